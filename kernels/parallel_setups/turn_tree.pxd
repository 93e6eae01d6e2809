from libc.stdint cimport uint64_t

from bnb.kernels.parallel_setups.prefix cimport PrefixTree
from bnb.kernels.parallel_setups.shop cimport Machine, Shop
from bnb.kernels.runtime.base cimport Move


cdef class TurnTree(PrefixTree):
    cdef bint exhaustive
    cdef uint64_t[::1] family  # by last job

    cdef void arrange(self, Shop shop, bint exhaustive, int extra_size)
    cdef int first_job(self, const void* state, int index) noexcept nogil
    cdef Machine* take_turn(self, const void* state, Move move, void* child) noexcept nogil
