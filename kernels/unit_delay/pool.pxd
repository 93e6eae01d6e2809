# A set of small integers that can be added to, taken from and drawn from in constant time.

from libc.stdint cimport int32_t, uint64_t

from bnb.kernels.runtime.random cimport random_below


cdef struct Pool:
    int size
    int32_t* members
    int32_t* places  # of each member in `members`, plus 1; 0 for the others


cdef inline void add(Pool* pool, int item) noexcept nogil:
    pool.members[pool.size] = item
    pool.size += 1
    pool.places[item] = pool.size


cdef inline void remove(Pool* pool, int item) noexcept nogil:
    pool.size -= 1
    cdef int last = pool.members[pool.size]
    pool.members[pool.places[item] - 1] = last
    pool.places[last] = pool.places[item]
    pool.places[item] = 0


cdef inline int draw(const Pool* pool, uint64_t* seed) noexcept nogil:
    return pool.members[random_below(seed, pool.size)]
