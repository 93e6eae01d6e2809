from libc.stdint cimport int64_t, uint64_t

from bnb.kernels.parallel_setups.shop cimport Machine, Shop
from bnb.kernels.search.tree cimport Tree


cdef struct Prefix:  # in a state, after the key
    int64_t cost
    int64_t weight_left  # of the jobs to go
    Machine[1] machines  # all of them, by rising (free, number)


cdef class PrefixTree(Tree):
    cdef Shop shop

    cdef void lay_out(self, Shop shop, int extra_key_size, int extra_size)
    cdef void clear(self, void* state) noexcept nogil
    cdef Machine* place(self, void* state, int job, int index) noexcept nogil
    cdef bint keeps_up(self, const void* state, const void* other, int64_t delay) noexcept nogil


cdef inline Prefix* prefix_of(PrefixTree tree, const void* state) noexcept nogil:
    return <Prefix*>(<char*>state + tree.key_size)


cdef inline Machine* machines_of(PrefixTree tree, const void* state) noexcept nogil:
    return prefix_of(tree, state).machines


cdef inline void* extra_of(PrefixTree tree, const void* state) noexcept nogil:
    return <char*>state + tree.key_size + tree.label_size


cdef inline int index_of(PrefixTree tree, const void* state, int number) noexcept nogil:
    """Where a machine stands in a state's order, or -1."""
    cdef int index
    for index in range(tree.shop.n_machines):
        if machines_of(tree, state)[index].number == number:
            return index
    return -1


cdef inline bint is_placed(const void* state, int job) noexcept nogil:
    return ((<const uint64_t*>state)[job >> 6] >> (job & 63)) & 1
