"""Families: jobs with the same setups before and after them, as the matrix shows them.

Two jobs of a family are siblings, and twins if their times and costs agree too. Without setups,
all jobs are one family.
"""

cimport cython

from bnb.kernels.runtime.random cimport random_word

import numpy as np


@cython.final
cdef class Families:
    """`predecessors` is a set of jobs for each job. It must put twins in order of their ranks."""

    def __init__(self, Shop shop not None, bint is_exact=True, predecessors=None):
        self.shop, self.is_exact, self.predecessors = shop, is_exact, predecessors
        self.family = family = find_families(shop)
        release, processing, _, costs = shop.arrays
        keys = np.array([release, -costs[:, 0], processing, costs[:, 1], family])
        order = np.lexsort(keys).astype(np.int32)
        agrees = np.diff(keys[:, order]) == 0  # from one rank to the next, by key
        are_twins = agrees.all(axis=0)
        self.rank = rank = order.argsort().astype(np.int32)
        self.twin = np.append(np.int32(-1), np.where(are_twins, order[:shop.n_jobs - 1], -1))[rank]
        self.has_siblings = agrees[4].any()
        self.has_ties = shop.is_weighted or (agrees[1:].all(axis=0) & ~are_twins).any()
        self.space = " in families" + shop.is_weighted * f" {is_exact} {predecessors is None}"

    def __reduce__(self):
        predecessors = None if self.predecessors is None else np.asarray(self.predecessors)
        return Families, (self.shop, self.is_exact, predecessors)

    def never_followed(self):
        """By job and follower: whether the two are out of order whenever the first starts."""
        cdef int job, follower, n_jobs = self.shop.n_jobs
        cdef unsigned char[:, ::1] never = np.zeros((n_jobs, n_jobs), np.uint8)
        for job in range(n_jobs):
            for follower in range(n_jobs):
                never[job, follower] = job != follower and is_out_of_order(
                    self, job, self.shop.release[job], follower, False
                )
        return np.asarray(never).view(np.bool_)


cdef find_families(Shop shop):
    cdef int job, other, n_jobs = shop.n_jobs
    if not (shop.has_setups or shop.has_initial_setups):
        return np.zeros(n_jobs, np.int32)
    cdef int32_t[::1] family = np.arange(n_jobs, dtype=np.int32)
    # A hash of each job's row and column spares comparing all but true siblings.
    cdef uint64_t[:, ::1] salt = np.empty((2, n_jobs), np.uint64)
    cdef uint64_t random = 0
    for job in range(n_jobs):
        salt[0, job], salt[1, job] = random_word(&random), random_word(&random)
    cdef uint64_t[::1] hashes = np.zeros(n_jobs, np.uint64)
    cdef uint64_t own_entries
    for job in range(n_jobs):
        for other in range(n_jobs):
            hashes[job] += salt[0, other] * shop.setup[job][other] * (job != other)
            hashes[other] += salt[1, job] * shop.setup[job][other] * (job != other)
    for job in range(n_jobs):
        for other in range(job):
            own_entries = shop.setup[job][other] * (
                salt[0, other] + salt[1, other] - salt[0, job] - salt[1, job]
            )
            if (family[other] == other and hashes[job] - hashes[other] == own_entries
                    and are_siblings(shop, job, other)):
                family[job] = other
                break
    return np.asarray(family)


cdef bint are_siblings(Shop shop, int job, int other) noexcept:
    cdef const int64_t** setup = shop.setup
    cdef int third
    for third in range(shop.n_jobs):
        if third != job and third != other and (
            setup[job][third] != setup[other][third] or setup[third][job] != setup[third][other]
        ):
            return False
    return (setup[job][other] == setup[other][job]
            and setup[shop.n_jobs][job] == setup[shop.n_jobs][other])
