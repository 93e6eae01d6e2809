cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t

from bnb.kernels.heads_tails.paths cimport Arc, Paths
from bnb.kernels.machines.windows cimport Windows


cdef struct Shift:  # counts ticks from its own start
    int start, length
    int machine_class
    int n_arcs
    bint is_ordered    # any jobs that fit in it do so in the order of its arcs
    Arc* arcs
    int64_t* heaviest  # from each tick on
    uint8_t* takes     # by arc and tick, if it is ordered: whether the heaviest path does


@cython.final
cdef class ShiftPaths(Paths):
    cdef Windows windows
    cdef int n_jobs, n_shifts
    cdef Shift* shifts
    cdef tuple arguments
    cdef list arrays
    cdef const int32_t[::1] token_shift, token_time
    cdef int64_t[:, ::1] by_class  # the heaviest of all the shifts from each tick on

    cdef void lay_out(self, Shift* shift, eligible, release, length, deadline)
    cdef void add_up(self) noexcept nogil
    cdef int64_t token_weight(self, int token) noexcept nogil
    cdef int64_t carried(self, int machine, int64_t time) noexcept nogil
