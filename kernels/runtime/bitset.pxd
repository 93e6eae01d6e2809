# Sets of jobs, as arrays of 64-bit words.

from libc.stdint cimport uint64_t

from bnb.kernels.runtime.base cimport lowest_bit


cdef inline int words_for(int count) noexcept nogil:
    return (count + 63) >> 6


cdef inline bint contains(const uint64_t* members, int item) noexcept nogil:
    return (members[item >> 6] >> (item & 63)) & 1


cdef inline void insert(uint64_t* members, int item) noexcept nogil:
    members[item >> 6] |= (<uint64_t>1) << (item & 63)


cdef inline void remove(uint64_t* members, int item) noexcept nogil:
    members[item >> 6] &= ~((<uint64_t>1) << (item & 63))


cdef inline int next_member(const uint64_t* members, int item, int words) noexcept nogil:
    """The first from `item` on, or -1."""
    cdef uint64_t rest
    while item >> 6 < words:
        rest = members[item >> 6] >> (item & 63)
        if rest:
            return item + lowest_bit(rest)
        item = (item | 63) + 1
    return -1


cdef inline bint is_subset(const uint64_t* part, const uint64_t* whole, int words) noexcept nogil:
    cdef int word
    for word in range(words):
        if part[word] & ~whole[word]:
            return False
    return True


cdef inline uint64_t hash_words(const uint64_t* key, int words) noexcept nogil:
    cdef uint64_t mixed = 0
    cdef int word
    for word in range(words):
        mixed = (mixed ^ key[word]) * 0x9E3779B97F4A7C15ULL
        mixed ^= mixed >> 29
    mixed *= 0xBF58476D1CE4E5B9ULL
    return mixed ^ (mixed >> 32)


cdef inline bint same_words(const uint64_t* one, const uint64_t* other, int words) noexcept nogil:
    cdef int word
    for word in range(words):
        if one[word] != other[word]:
            return False
    return True
