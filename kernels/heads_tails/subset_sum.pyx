"""Exact subset sum by meeting in the middle (Horowitz and Sahni, 1974), at any time scale."""

cimport cython

from bnb.kernels.runtime.control cimport Control

import numpy as np

MOST_ITEMS = MAX_ITEMS


def bytes_for(int count):
    """The memory that subsets of `count` items take."""
    return 3 * sizeof(Subset) << (count + 1) // 2


def fullest_subset(const int64_t[::1] sizes, int64_t room, Control control not None):
    """A mask of the items with the largest total that fits in `room`."""
    cdef SubsetSum solver = SubsetSum(len(sizes), control)
    cdef Item[MAX_ITEMS] items
    cdef int index, count = len(sizes)
    cdef uint64_t members
    with nogil:
        for index in range(count):
            items[index] = Item(sizes[index], 0)
        members = solver.fullest(items, count, room)
    return np.array([members >> index & 1 for index in range(count)], bool)


@cython.final
cdef class SubsetSum:
    def __init__(self, int most_items, Control control not None):
        if most_items > MAX_ITEMS:
            raise ValueError(f"subset sums take at most {MOST_ITEMS} items")
        self.storage = control.array((3, bytes_for(most_items) // 3), np.uint8)
        cdef unsigned char[:, ::1] storage = self.storage
        cdef int index
        for index in range(3):
            self.lists[index] = <Subset*>&storage[index, 0]

    cdef uint64_t fullest(self, const Item* items, int count, int64_t room) noexcept nogil:
        """One bit for each item of the best subset. `room` is not negative."""
        cdef int half = count // 2, index
        cdef int n_lower = self.list_sums(0, items, half, room)
        cdef int n_upper = self.list_sums(1, items + half, count - half, room)
        cdef const Subset* lower
        cdef const Subset* upper = self.lists[1] + n_upper - 1
        cdef Item pair, best = Item(-1, 0)
        cdef uint64_t members = 0
        for index in range(n_lower):
            lower = self.lists[0] + index
            while lower.size + upper.size > room:
                upper -= 1
            pair = Item(lower.size + upper.size, lower.penalty + upper.penalty)
            if pair.size > best.size or pair.size == best.size and pair.penalty < best.penalty:
                best, members = pair, lower.members | <uint64_t>upper.members << half
        return members

    cdef int list_sums(self, int half, const Item* items, int count, int64_t room) noexcept nogil:
        """List the distinct sums that fit, rising, by merging in one item at a time."""
        cdef int item, source, waiting, written, length = 1
        cdef Subset* old
        cdef Subset* merged
        cdef Subset grown
        self.lists[half][0] = Subset(0, 0, 0)
        for item in range(count):
            old, merged = self.lists[half], self.lists[2]
            waiting = written = 0
            for source in range(length):
                grown = Subset(old[source].size + items[item].size,
                               old[source].penalty + items[item].penalty,
                               old[source].members | 1U << item)
                if grown.size > room:
                    break
                while waiting < length and old[waiting].size < grown.size:
                    merged[written] = old[waiting]
                    written, waiting = written + 1, waiting + 1
                if waiting < length and old[waiting].size == grown.size:
                    if old[waiting].penalty < grown.penalty:
                        grown = old[waiting]
                    waiting += 1
                merged[written] = grown
                written += 1
            while waiting < length:
                merged[written] = old[waiting]
                written, waiting = written + 1, waiting + 1
            self.lists[half], self.lists[2], length = merged, old, written
            self.work += 4 * written
        return length
