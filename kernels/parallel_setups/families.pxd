cimport cython
from libc.stdint cimport int32_t, int64_t

from bnb.kernels.parallel_setups.shop cimport Shop


@cython.final
cdef class Families:
    cdef Shop shop
    cdef readonly bint has_siblings
    cdef bint has_ties        # two siblings are equally long, but not twins
    cdef int32_t[::1] family  # by job: the first of its family
    cdef int32_t[::1] rank    # by length, release and number
    cdef int32_t[::1] twin    # the one before it, or -1


cdef inline bint is_out_of_order(Families families, int job, int64_t start,
                                 int follower) noexcept nogil:
    """Whether a sibling of lower rank follows a job at whose start it was released.

    Swapping the two changes no setup, and neither of the two ends is then later. It assumes that
    nothing but releases restricts the jobs.
    """
    return (families.family[job] == families.family[follower]
            and families.rank[follower] < families.rank[job]
            and families.shop.release[follower] <= start)
