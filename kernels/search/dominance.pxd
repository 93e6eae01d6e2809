cimport cython
from libc.stdint cimport int64_t, uint32_t

from bnb.kernels.runtime.control cimport Buffer, Control
from bnb.kernels.search.tree cimport Tree


cdef enum:
    SHARD_BITS = 7


cdef struct Shard:  # an open-addressed table: `capacity` tags (0 if free), then as many entries
    int64_t lock
    Buffer table
    size_t capacity, count
    char padding[24]  # a cache line each


@cython.final
cdef class DominanceMemory:
    cdef Tree tree
    cdef Control control
    cdef size_t entry_size
    cdef Shard shards[1 << SHARD_BITS]

    cdef bint admit(self, const void* state) noexcept nogil
    cdef bint admit_to(self, Shard* shard, uint32_t tag, const void* state) noexcept nogil
    cdef bint grow(self, Shard* shard) noexcept nogil
    cdef char* entry(self, Shard* shard, size_t slot) noexcept nogil
