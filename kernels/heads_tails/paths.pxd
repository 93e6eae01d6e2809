from libc.stdint cimport int32_t, int64_t

from bnb.kernels.heads_tails.jobs cimport Jobs


cdef struct Arc:  # a job, in ticks of the grid
    int32_t release, length, deadline, job
    int64_t weight


cdef class Paths:
    cdef Jobs jobs
    cdef readonly int64_t target
    cdef int64_t origin, tick
    cdef int horizon, n_arcs
    cdef int64_t[:, ::1] storage
    cdef Arc* arcs
    cdef int64_t[::1] weights
    cdef int64_t[::1] heaviest  # of the paths that begin at each tick, or later
    cdef int64_t work

    cdef int64_t label(self, int64_t target) noexcept nogil
    cdef int trace(self, int first, int32_t* path) noexcept nogil
    cdef int64_t heaviest_from(self, int64_t time) noexcept nogil


cdef int64_t label_arcs(const Arc* arcs, int n_arcs, int64_t* heaviest, int horizon) noexcept nogil
cdef int trace_arcs(const Arc* arcs, int n_arcs, const int64_t* heaviest, int time, int first,
                    int turn, int32_t* path, int64_t* work) noexcept nogil
