cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

from bnb.kernels.search.tree cimport Walk


cdef struct Option:  # a job that might come next
    double rank
    int job


@cython.final
cdef class Guide:
    cdef int words
    cdef double margin, scale
    cdef const double[::1] price
    cdef const float[::1] label
    cdef const int32_t[::1] low, high, first_cell
    cdef const float[:, ::1] charge
    cdef const uint64_t[:, ::1] is_open

    cdef int list_options(self, const uint64_t* placed, int stage, Option* options,
                          double* charges) noexcept nogil
    cdef void emit_best(self, const Option* options, int count, int machine, bint is_last,
                        Walk* walk) noexcept nogil


cdef inline double label_near(Guide guide, int row, int64_t clock) noexcept nogil:
    """That of the row's nearest cell."""
    clock = min(max(clock, guide.low[row]), guide.high[row])
    return guide.label[guide.first_cell[row] + clock - guide.low[row]]
