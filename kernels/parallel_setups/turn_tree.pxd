from libc.stdint cimport uint64_t

from bnb.kernels.parallel_setups.families cimport Families, is_next_in_order
from bnb.kernels.parallel_setups.prefix cimport PrefixTree, is_placed
from bnb.kernels.parallel_setups.shop cimport Machine, Shop
from bnb.kernels.runtime.base cimport Move


cdef class TurnTree(PrefixTree):
    cdef bint may_stay_empty     # a machine
    cdef Families families       # None if their order is not imposed
    cdef uint64_t[::1] row_hash  # by last job

    cdef void arrange(self, Shop shop, bint exhaustive, int extra_size, Families families=*)
    cdef int first_job(self, const void* state, int index) noexcept nogil
    cdef Machine* take_turn(self, const void* state, Move move, void* child) noexcept nogil
    cdef bint wins_tie(self, const Machine* ours, const Machine* theirs) noexcept nogil


cdef inline bint may_place(TurnTree tree, const void* state, int job) noexcept nogil:
    return not is_placed(state, job) and (
        tree.families is None or is_next_in_order(tree.families, <const uint64_t*>state, job)
    )
