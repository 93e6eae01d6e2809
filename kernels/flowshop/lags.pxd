cimport cython
from libc.stdint cimport int32_t, int64_t

from bnb.kernels.flowshop.shop cimport Shop
from bnb.kernels.lagrangian.subgradient cimport Network


cdef enum:
    LABEL_BITS = 27       # every cost, and every sum of prices, stays below 2**27
    UNREACHABLE = 1 << 28  # a label from here up is on no path


cdef struct Span:  # a range of lags, ends included; empty if low > high
    int32_t low, high


cdef struct Row:  # one position's labels, by lag
    int32_t* best
    int32_t* second  # the best by another job
    int32_t* job     # on the arc that gave `best`


cdef inline int32_t avoiding(Row row, int lag, int job) noexcept nogil:
    return row.second[lag] if row.job[lag] == job else row.best[lag]


@cython.final
cdef class LagNetwork(Network):
    cdef readonly Shop shop
    cdef readonly int64_t tick, n_arcs
    cdef int64_t ceiling
    cdef bint timed                    # its positions count ticks of machine 0, and not jobs
    cdef int n_positions
    cdef const int32_t[::1] step       # by job: how many positions it takes up
    cdef int64_t excess                # what the steps of the jobs shorter than a tick overstate
    cdef int32_t[:, :, ::1] spans      # by position and job: the lags at which it may start
    cdef int32_t[:, ::1] reach         # by position: the Span of lags in use
    cdef int32_t[:, ::1] candidates    # by position: the jobs whose span is not empty, then -1
    cdef int32_t[:, :, :, ::1] labels  # forward and backward, by position, field and lag
    cdef int32_t[::1] drift, second    # in ticks, rounded down
    cdef int32_t tick_cost
    cdef int64_t unclaimed             # positions that no thread has begun to label
    cdef int middle                    # the position where two threads meet
    cdef int64_t allowed               # the allowance that spans are being trimmed to

    cdef Span* span(self, int position, int job) noexcept nogil
    cdef Row row(self, bint forwards, int position) noexcept nogil
    cdef int next_lag(self, int job, int lag) noexcept nogil
    cdef int32_t entry_cost(self, int position, int job) noexcept nogil
    cdef int32_t onward(self, int position, int lag, int job) noexcept nogil
    cdef void clear(self, bint forwards, int position) noexcept nogil
    cdef void survey(self) noexcept nogil
    cdef int relax(self, bint forwards, int64_t* unclaimed) noexcept nogil
    cdef void trace_forward(self, int position, int lag, int beside, int32_t* uses) noexcept nogil
    cdef void trace_backward(self, int position, int lag, int beside, int32_t* uses) noexcept nogil
    cdef int64_t allowance(self, int64_t cutoff) noexcept nogil
    cdef void trim(self, int position) noexcept nogil
