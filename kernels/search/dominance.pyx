"""Remembers the states that dives have expanded, to cut those that they dominate."""

cimport cython
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from bnb.kernels.runtime.base cimport atomic_replace, atomic_store, give_way
from bnb.kernels.runtime.bitset cimport hash_words, same_words


@cython.final
@cython.no_gc_clear
cdef class DominanceMemory:
    """Shared by all threads. When memory runs short it forgets, which only costs time."""

    def __init__(self, Tree tree not None, Control control not None):
        self.tree, self.control = tree, control
        self.entry_size = tree.key_size + tree.label_size

    def __dealloc__(self):
        cdef int index
        if self.control is not None:
            for index in range(1 << SHARD_BITS):
                self.control.release(&self.shards[index].table)

    cdef bint admit(self, const void* state) noexcept nogil:
        """Record a state that is about to be expanded, unless a recorded one dominates it.

        Test and record are one step under one lock. So of two states that dominate each other,
        exactly one is admitted, and a cut always rests on a state that does get expanded.
        """
        cdef uint64_t code = hash_words(<const uint64_t*>state, self.tree.key_size >> 3)
        cdef Shard* shard = &self.shards[code >> (64 - SHARD_BITS)]
        while not atomic_replace(&shard.lock, 0, 1):
            give_way()
        cdef bint admitted = self.admit_to(shard, <uint32_t>code | 0x80000000U, state)
        atomic_store(&shard.lock, 0)
        return admitted

    cdef bint admit_to(self, Shard* shard, uint32_t tag, const void* state) noexcept nogil:
        cdef bint roomy = 4 * shard.count < 3 * shard.capacity or self.grow(shard)
        if shard.capacity == 0:
            return True
        cdef uint32_t* tags = <uint32_t*>shard.table.data
        cdef size_t mask = shard.capacity - 1, slot = tag & mask
        cdef Py_ssize_t target = -1
        cdef char* kept
        while tags[slot]:
            kept = self.entry(shard, slot)
            if tags[slot] == tag and same_words(
                <const uint64_t*>kept, <const uint64_t*>state, self.tree.key_size >> 3
            ):
                if self.tree.dominates(kept, state):
                    return False
                if target < 0 and self.tree.dominates(state, kept):
                    target = slot
            slot = (slot + 1) & mask
        if target < 0:
            if roomy:
                target = slot
                shard.count += 1
            elif tags[tag & mask]:
                target = tag & mask  # evicting in place leaves every probe sequence unbroken
            else:
                return True
        tags[target] = tag
        memcpy(self.entry(shard, target), state, self.entry_size)
        return True

    cdef bint grow(self, Shard* shard) noexcept nogil:
        cdef Shard grown
        grown.capacity = max(8, 2 * shard.capacity)
        grown.table = Buffer(NULL, 0)
        cdef int64_t size = grown.capacity * (sizeof(uint32_t) + self.entry_size)
        # The last quarter of the limit is for what the search cannot do without.
        if self.control.spare() - size < self.control.memory_limit // 4:
            return False
        if not self.control.allocate(&grown.table, size):
            return False
        cdef uint32_t* old_tags = <uint32_t*>shard.table.data
        cdef uint32_t* tags = <uint32_t*>grown.table.data
        cdef size_t old, slot, mask = grown.capacity - 1
        for old in range(shard.capacity):
            if old_tags[old]:
                slot = old_tags[old] & mask
                while tags[slot]:
                    slot = (slot + 1) & mask
                tags[slot] = old_tags[old]
                memcpy(self.entry(&grown, slot), self.entry(shard, old), self.entry_size)
        self.control.release(&shard.table)
        shard.table, shard.capacity = grown.table, grown.capacity
        return True

    cdef char* entry(self, Shard* shard, size_t slot) noexcept nogil:
        return shard.table.data + shard.capacity * sizeof(uint32_t) + slot * self.entry_size
