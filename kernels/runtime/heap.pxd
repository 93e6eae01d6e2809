# A binary min-heap over storage that the caller owns.

from libc.stdint cimport int64_t


cdef struct Entry:
    int64_t key
    int64_t item


cdef struct Heap:
    Entry* entries  # the least is first
    int size


cdef inline void push(Heap* heap, int64_t key, int item) noexcept nogil:
    cdef int place = heap.size
    heap.size += 1
    while place and heap.entries[(place - 1) >> 1].key > key:
        heap.entries[place] = heap.entries[(place - 1) >> 1]
        place = (place - 1) >> 1
    heap.entries[place] = Entry(key, item)


cdef inline int pop(Heap* heap) noexcept nogil:
    cdef Entry* entries = heap.entries
    cdef int least = <int>entries[0].item, place = 0, child = 1
    heap.size -= 1
    cdef Entry last = entries[heap.size]
    while child < heap.size:
        child += child + 1 < heap.size and entries[child + 1].key < entries[child].key
        if entries[child].key >= last.key:
            break
        entries[place] = entries[child]
        place, child = child, 2 * child + 1
    entries[place] = last
    return least
