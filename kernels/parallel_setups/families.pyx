"""Families: jobs with the same setups before and after them, as the matrix shows them.

Two jobs of a family are siblings, and twins if their lengths and releases agree too.
"""

cimport cython

import numpy as np


@cython.final
cdef class Families:
    def __init__(self, Shop shop not None):
        cdef int job, other, place, n_jobs = shop.n_jobs
        self.shop = shop
        self.family = family = np.arange(n_jobs, dtype=np.int32)
        for job in range(n_jobs):
            for other in range(job):
                if self.family[other] == other and are_siblings(shop, job, other):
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
