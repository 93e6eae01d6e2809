from libc.stdint cimport int32_t, int64_t

from bnb.kernels.runtime.heap cimport Entry


cdef struct Pool:  # jobs whose heads and tails a search may have raised
    int count
    const int64_t* head
    const int64_t* length
    const int64_t* tail
    const int32_t* by_head


cdef int64_t preemptive_makespan(Pool jobs, int speed, Entry* ready, int64_t* left) noexcept nogil
