from libc.stdint cimport int32_t, int64_t

from bnb.kernels.runtime.base cimport Move


cdef int64_t next_start(
    const int64_t* delay, const Move* path, int depth, int job, int32_t* arriving
) noexcept nogil
