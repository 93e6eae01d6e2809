cimport cython
from libc.stdint cimport int64_t

from bnb.kernels.runtime.base cimport Move
from bnb.kernels.runtime.control cimport Control


cdef struct Step:  # one row of the table that a compiled hook reads
    int64_t job, machine, end


@cython.final
cdef class Hook:
    cdef Control control
    cdef object function, encoding
    cdef bint is_bound, returns_int
    cdef int64_t divisor, origin, offset
    cdef void* callback
    cdef void* user_data

    cdef int64_t ask(
        self, const Move* path, const Step* steps, int depth, int64_t bound
    ) noexcept nogil
    cdef int64_t ask_python(self, const Move* path, int depth, int64_t bound) noexcept
