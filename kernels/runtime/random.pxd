# SplitMix64 (Steele, Lea and Flood, 2014). The whole state is one word, and any seed will do.

from libc.stdint cimport uint64_t


cdef inline uint64_t random_word(uint64_t* state) noexcept nogil:
    state[0] += 0x9E3779B97F4A7C15ULL
    cdef uint64_t mixed = (state[0] ^ (state[0] >> 30)) * 0xBF58476D1CE4E5B9ULL
    mixed = (mixed ^ (mixed >> 27)) * 0x94D049BB133111EBULL
    return mixed ^ (mixed >> 31)


cdef inline int random_below(uint64_t* state, int limit) noexcept nogil:
    return <int>(((random_word(state) >> 32) * <uint64_t>limit) >> 32)


cdef inline double random_unit(uint64_t* state) noexcept nogil:
    return (random_word(state) >> 11) / 9007199254740992.0
