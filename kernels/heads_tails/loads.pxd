cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

from bnb.kernels.heads_tails.jobs cimport Jobs


cdef enum:
    MAX_JOBS = 64  # a set of them is one word, whose bits go from the longest job to the shortest


cdef struct Load:  # jobs that can share a machine
    uint64_t members
    int64_t cost, length, weight


cdef struct Sequence:
    int count
    int64_t cost   # of `best`, or the cutoff if no order is cheaper
    int64_t work   # left; when it runs out, `cost` means nothing
    int32_t members[MAX_JOBS]
    int32_t trial[MAX_JOBS]
    int32_t best[MAX_JOBS]


@cython.final
cdef class Sequencer:
    cdef Jobs jobs
    cdef const int32_t[::1] longest_first, bit

    cdef void order(self, uint64_t members, Sequence* sequence) noexcept nogil
    cdef void extend(
        self, Sequence* sequence, uint64_t left, int64_t now, int64_t cost
    ) noexcept nogil
