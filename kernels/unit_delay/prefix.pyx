"""A partial schedule, kept in a thread's scratch memory and moved from node to node."""

from bnb.kernels.runtime.base cimport lowest_bit
from bnb.kernels.runtime.bitset cimport contains, insert, words_for

import numpy as np


cdef size_t sets_size(Shop shop) noexcept nogil:
    """The bytes of `placed` and `taken`: all that a prefix's completions depend on."""
    return 8 * (words_for(shop.n_jobs) + words_for(shop.n_slots))


cdef size_t prefix_size(Shop shop) noexcept nogil:
    cdef size_t cells = shop.n_kinds + 2 * (<size_t>shop.n_slots + 1) + 3 * shop.n_jobs
    cdef size_t size = sizeof(Prefix) + sets_size(shop) + shop.n_jobs * sizeof(Placed) + 4 * cells
    return (size + 7) & ~7


cdef Prefix* follow(Shop shop, char* memory, const Move* path, int depth) noexcept nogil:
    """Make the prefix in `memory`, which is all zero at first, that of a path."""
    cdef Prefix* prefix = <Prefix*>memory
    cdef int rank = 0
    if prefix.n_jobs == 0:
        lay_out(shop, prefix)
    while rank < min(depth, prefix.depth) and prefix.ranks[rank].job == path[rank].job:
        rank += 1
    while prefix.depth > rank:
        take_back(prefix)
    while prefix.depth < depth:
        place(prefix, path[prefix.depth].job)
    return prefix


cdef void lay_out(Shop shop, Prefix* prefix) noexcept nogil:
    cdef int kind
    prefix.n_jobs, prefix.n_kinds, prefix.n_slots = shop.n_jobs, shop.n_kinds, shop.n_slots
    prefix.kinds, prefix.jobs, prefix.kind_of = &shop.kinds[0], &shop.jobs[0], &shop.kind_of[0]
    prefix.placed = <uint64_t*>(prefix + 1)
    prefix.taken = prefix.placed + words_for(shop.n_jobs)
    prefix.ranks = <Placed*>(prefix.taken + words_for(shop.n_slots))
    prefix.left = <int32_t*>(prefix.ranks + shop.n_jobs)
    prefix.spare = prefix.left + shop.n_kinds
    for kind in range(shop.n_kinds):
        prefix.left[kind] = shop.kinds[kind].count


cdef int next_slot(const Prefix* prefix, int kind) noexcept nogil:
    """The slot that a job of this kind would get if it came next."""
    cdef int slot = max(prefix.depth + prefix.kinds[kind].lead, 0), word = slot >> 6
    cdef uint64_t free = ~prefix.taken[word] >> (slot & 63) << (slot & 63)
    while not free:
        word += 1
        free = ~prefix.taken[word]
    return 64 * word + lowest_bit(free)


cdef void place(Prefix* prefix, int job) noexcept nogil:
    cdef int slot = next_slot(prefix, prefix.kind_of[job])
    prefix.ranks[prefix.depth] = Placed(job, slot, max(reach(prefix), slot + 1))
    prefix.depth += 1
    prefix.left[prefix.kind_of[job]] -= 1
    insert(prefix.placed, job)
    insert(prefix.taken, slot)


cdef void take_back(Prefix* prefix) noexcept nogil:
    prefix.depth -= 1
    cdef Placed last = prefix.ranks[prefix.depth]
    prefix.left[prefix.kind_of[last.job]] += 1
    prefix.placed[last.job >> 6] ^= (<uint64_t>1) << (last.job & 63)
    prefix.taken[last.slot >> 6] ^= (<uint64_t>1) << (last.slot & 63)


cdef class OwnedPrefix:
    """A prefix with memory of its own, for use outside a search."""

    def __init__(self, Shop shop not None, jobs=()):
        self.shop, self.memory = shop, np.zeros(prefix_size(shop) // 8, np.uint64)
        self.prefix = follow(shop, <char*>&self.memory[0], NULL, 0)
        for job in jobs:
            if not 0 <= job < shop.n_jobs or contains(self.prefix.placed, job):
                raise ValueError(f"job {job} cannot come next")
            place(self.prefix, job)
