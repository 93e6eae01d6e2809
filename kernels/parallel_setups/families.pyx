"""Families: jobs with the same setups before and after them, as the matrix shows them.

Two jobs of a family are siblings, and twins if their lengths and releases agree too.
"""

cimport cython
from libc.stdint cimport uint64_t

from bnb.kernels.runtime.random cimport random_word

import numpy as np


@cython.final
cdef class Families:
    def __init__(self, Shop shop not None):
        cdef int job, other, place, n_jobs = shop.n_jobs
        self.shop = shop
        self.family = family = np.arange(n_jobs, dtype=np.int32)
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
                if (self.family[other] == other and hashes[job] - hashes[other] == own_entries
                        and are_siblings(shop, job, other)):
                    self.family[job], self.has_siblings = other, True
                    break
        cdef const Py_ssize_t[::1] order = np.lexsort((*shop.arrays[:2], family))
        self.rank, self.twin = np.argsort(order).astype(np.int32), np.full(n_jobs, -1, np.int32)
        for place in range(1, n_jobs):
            job, other = order[place], order[place - 1]
            if (self.family[job] == self.family[other]
                    and shop.processing[job] == shop.processing[other]):
                if shop.release[job] == shop.release[other]:
                    self.twin[job] = other
                else:
                    self.has_ties = True

    def __reduce__(self):
        return Families, (self.shop,)

    def never_followed(self):
        """By job and follower: whether the two are out of order whenever the first starts."""
        cdef int job, follower, n_jobs = self.shop.n_jobs
        cdef unsigned char[:, ::1] never = np.zeros((n_jobs, n_jobs), np.uint8)
        for job in range(n_jobs):
            for follower in range(n_jobs):
                never[job, follower] = is_out_of_order(self, job, self.shop.release[job], follower)
        return np.asarray(never).view(np.bool_)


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
