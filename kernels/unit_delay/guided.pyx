"""The tree of `method="auto"`: cut and steered by the fractional program, and with a memory."""

cimport cython
from libc.stdint cimport int32_t, int64_t

from bnb.kernels.runtime.control cimport Control
from bnb.kernels.search.tree cimport Walk, cut
from bnb.kernels.unit_delay.bounds cimport val4
from bnb.kernels.unit_delay.fractional cimport (
    Program, pose, program_size, refute, share_of_next_rank
)
from bnb.kernels.unit_delay.order cimport NEXT_RULE, OrderTree
from bnb.kernels.unit_delay.prefix cimport Prefix
from bnb.kernels.unit_delay.shop cimport Shop


cdef enum:
    BY_FRACTIONS = NEXT_RULE


@cython.final
cdef class GuidedTree(OrderTree):
    """The fractional program gets up to `steps` steps at each node: none, if that is 0."""

    cdef int steps
    cdef size_t program_offset

    def __init__(self, Shop shop not None, int steps, bint twins, bint same_slot):
        self.prepare(shop, twins, same_slot, True)
        self.rules += ("fractional",)
        self.steps, self.program_offset = steps, self.scratch_size
        if steps:
            self.scratch_size += program_size(shop)

    cdef int raise_horizon(self, Prefix* prefix, int horizon, Walk* walk) noexcept nogil:
        return val4(prefix, horizon)

    cdef void branch(self, const void* state, Walk* walk) noexcept nogil:
        cdef Prefix* prefix = self.prefix(walk)
        cdef Program* program = NULL
        cdef int index, horizon = self.horizon(state)
        cdef int64_t steps = min(self.steps, 4 * (self.n_jobs - prefix.depth))
        while steps:
            program = pose(walk.scratch + self.program_offset, prefix, horizon)
            if not refute(program, steps, <Control>walk.control):
                break
            horizon += 1
            if self.shop.start + horizon >= walk.cutoff or (<Control>walk.control).poll():
                cut(walk, BY_FRACTIONS)
                return
        cdef int32_t* kinds = prefix.spare
        cdef int count = self.list_kinds(prefix, kinds, walk)
        if program != NULL:
            sort_by_share(program, kinds, count)
        for index in range(count):
            self.emit_kind(prefix, kinds[index], horizon, walk)


cdef void sort_by_share(const Program* program, int32_t* kinds, int count) noexcept nogil:
    """Put first the kinds that have the most of the next rank in the fractional schedule."""
    cdef int index, place, kind
    cdef double share
    for index in range(1, count):
        kind, place = kinds[index], index
        share = share_of_next_rank(program, kind)
        while place and share_of_next_rank(program, kinds[place - 1]) < share:
            kinds[place] = kinds[place - 1]
            place -= 1
        kinds[place] = kind
