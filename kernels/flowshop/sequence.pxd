from libc.stdint cimport int32_t, int64_t, uint16_t, uint64_t

from bnb.kernels.flowshop.shop cimport MAX_WINDOW, Relations, Shop
from bnb.kernels.lagrangian.pairs cimport PairPrices
from bnb.kernels.search.tree cimport Tree, Walk


cdef struct Prefix:  # a state is the set of placed jobs, then this
    int64_t cost      # of the placed jobs, with the time they take from the rest on machine 0
    int64_t lag
    int32_t left      # jobs to go; the label ends after `node`
    int32_t node      # where it stands in a network
    int64_t clock     # on machine 0
    int64_t unpaid    # the prices of the jobs to go
    int64_t window_lag                # the lag before the recent jobs
    uint16_t recent[MAX_WINDOW - 1]   # the oldest first


cdef class SequenceTree(Tree):
    cdef Shop shop
    cdef Relations relations
    cdef int window
    cdef bint tests_rivals

    cdef void prepare(self, Relations relations)
    cdef Prefix* begin(self, void* state) noexcept nogil
    cdef int64_t owed(self, PairPrices pairs, const void* state, int position) noexcept nogil
    cdef bint admits(self, const void* state, int job, Walk* walk) noexcept nogil
    cdef Prefix* extend(self, const void* state, int job, void* child, Walk* walk) noexcept nogil


cdef inline Prefix* prefix_of(SequenceTree tree, const void* state) noexcept nogil:
    return <Prefix*>(<uint64_t*>state + tree.shop.words)
