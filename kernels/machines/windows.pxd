cimport cython
from libc.stdint cimport int64_t

from bnb.kernels.machines.shop cimport ConstrainedShop


@cython.final
cdef class Windows:
    cdef readonly ConstrainedShop shop
    cdef int64_t[::1] head, deadline  # by job: its earliest start, and its latest end
    cdef int64_t[::1] opens           # by machine: when it can be done with its frozen jobs

    cdef bint push_heads(self) noexcept nogil
    cdef bint pull_deadlines(self) noexcept nogil
    cdef int64_t first_end(self, int machine, int job) noexcept nogil
