cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

from bnb.kernels.heads_tails.jobs cimport Jobs


cdef enum:
    WORDS = 2  # of a set of jobs, whose bits go from the longest job to the shortest
    MAX_MEMBERS = 64


cdef struct Load:  # jobs that can share a machine
    int64_t cost, length, weight
    uint64_t members[WORDS]


cdef struct Sequence:
    int count
    int64_t cost   # of `best`, or the cutoff if no order is cheaper
    int64_t work   # left; when it runs out, `cost` means nothing
    int32_t members[MAX_MEMBERS]
    int32_t trial[MAX_MEMBERS]
    int32_t best[MAX_MEMBERS]


@cython.final
cdef class Sequencer:
    cdef Jobs jobs
    cdef const int32_t[::1] longest_first, urgency

    cdef void order(self, const uint64_t* members, Sequence* sequence) noexcept nogil
    cdef void extend(
        self, Sequence* sequence, uint64_t left, int64_t now, int64_t cost
    ) noexcept nogil
