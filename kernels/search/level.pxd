# One level of a sweep: its states in rows, a part for each thread, and how they are weeded out.

from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from bnb.kernels.runtime.base cimport NEVER
from bnb.kernels.runtime.bitset cimport same_words
from bnb.kernels.runtime.control cimport Buffer, Control
from bnb.kernels.search.trail cimport Link
from bnb.kernels.search.tree cimport BY_MEMORY, Tree, Walk


cdef enum:
    BINS = 1024


cdef struct Record:  # followed by the state
    int64_t bound  # NEVER once dominated
    Link link
    uint32_t code  # the hash of the key


cdef struct Slot:
    uint32_t code
    Record* record


cdef struct Part:  # one thread's share of the work
    Walk* walk
    Buffer parents, children, table
    Buffer path, steps  # to the state in hand, if they are traced
    void* prune         # its own Hooks, or NULL
    void* bound
    size_t n_parents, n_children
    size_t stride     # bytes from one record to the next
    size_t offset     # of its parents in their level
    int64_t claimed   # parents that threads have taken
    int64_t ceiling   # children at or above this bound no longer fit in the level
    int64_t least     # the least bound among its children
    int64_t dropped   # the least bound given up for want of room
    int64_t found     # the cost of its best complete child
    Link last
    char padding[64]


cdef inline Record* parent_of(Part* part, size_t index) noexcept nogil:
    return <Record*>(part.parents.data + index * part.stride)


cdef inline Record* child_of(Part* part, size_t index) noexcept nogil:
    return <Record*>(part.children.data + index * part.stride)


cdef inline void merge_record(Tree tree, Slot* table, size_t mask, Record* record,
                              Walk* walk) noexcept nogil:
    """Strike out `record` if a state in the table dominates it, and those that it dominates."""
    cdef size_t slot = record.code & mask
    cdef Slot* vacancy = NULL
    cdef Record* kept
    while table[slot].record != NULL:
        kept = table[slot].record
        if table[slot].code == record.code and kept.bound != NEVER and same_words(
            <uint64_t*>(kept + 1), <uint64_t*>(record + 1), tree.key_size >> 3
        ):
            if tree.dominates(kept + 1, record + 1):
                record.bound = NEVER
                walk.cuts[<int>BY_MEMORY] += 1
                return
            if tree.dominates(record + 1, kept + 1):
                kept.bound = NEVER
                walk.cuts[<int>BY_MEMORY] += 1
                vacancy = &table[slot]
        slot = (slot + 1) & mask
    (vacancy if vacancy != NULL else &table[slot])[0] = Slot(record.code, record)


cdef inline int64_t thin(Control control, Part* parts, int n_parts, size_t keep) noexcept nogil:
    """Strike out all but the `keep` children of least bound. Returns the least bound struck."""
    cdef int64_t low = NEVER, high = 0, bound
    cdef size_t index, alive = 0
    cdef size_t bins[BINS]
    cdef int rank, shift, chosen
    for rank in range(n_parts):
        for index in range(parts[rank].n_children):
            bound = child_of(&parts[rank], index).bound
            if bound != NEVER:
                low, high, alive = min(low, bound), max(high, bound), alive + 1
    if alive <= keep:
        return NEVER
    while low < high and not control.poll():  # a radix selection
        shift = 0
        while (high - low) >> shift >= BINS:
            shift += 1
        memset(bins, 0, sizeof(bins))
        for rank in range(n_parts):
            for index in range(parts[rank].n_children):
                bound = child_of(&parts[rank], index).bound
                if low <= bound <= high:
                    bins[(bound - low) >> shift] += 1
        chosen = 0
        while bins[chosen] <= keep:
            keep -= bins[chosen]
            chosen += 1
        low += <int64_t>chosen << shift
        high = min(high, low + (<int64_t>1 << shift) - 1)
    cdef Record* record
    for rank in range(n_parts):
        for index in range(parts[rank].n_children):
            record = child_of(&parts[rank], index)
            if record.bound == low and keep:
                keep -= 1
            elif record.bound >= low:
                record.bound = NEVER
    parts[0].dropped = min(parts[0].dropped, low)
    return low


cdef inline int64_t compact(Control control, Part* part) noexcept nogil:
    """Close up a part's children over those struck out. Returns their least bound."""
    cdef size_t index, kept = 0
    cdef int64_t least = NEVER
    cdef Record* record
    for index in range(part.n_children):
        record = child_of(part, index)
        if record.bound != NEVER:
            least = min(least, record.bound)
            if kept != index:
                memcpy(child_of(part, kept), record, part.stride)
            kept += 1
        if index & 0xFFFF == 0xFFFF and control.poll():
            break
    part.n_children = kept
    return least
