from libc.stdint cimport int32_t, int64_t

from bnb.kernels.search.tree cimport FIRST_RULE, Tree, Walk
from bnb.kernels.unit_delay.prefix cimport Prefix
from bnb.kernels.unit_delay.shop cimport Shop


cdef enum:
    BY_SAME_SLOT = FIRST_RULE
    NEXT_RULE


cdef struct Summary:  # of a node; follows the key in its state
    int64_t end      # of the last job, on machine 1, in true time
    int64_t horizon  # the slots that its completions need, at least


cdef class OrderTree(Tree):
    cdef Shop shop
    cdef bint twins, same_slot

    cdef void prepare(self, Shop shop, bint twins, bint same_slot, bint keyed)
    cdef Prefix* prefix(self, Walk* walk) noexcept nogil
    cdef int horizon(self, const void* state) noexcept nogil
    cdef int raise_horizon(self, Prefix* prefix, int horizon, Walk* walk) noexcept nogil
    cdef int64_t describe(self, Prefix* prefix, int horizon, void* state, Walk* walk) noexcept nogil
    cdef int list_kinds(self, const Prefix* prefix, int32_t* kinds, Walk* walk) noexcept nogil
    cdef void emit_kind(
        self, const Prefix* prefix, int kind, int horizon, Walk* walk
    ) noexcept nogil
