"""The tree that only asks whether the deadlines can be met."""

cimport cython
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy

from bnb.kernels.flowshop.sequence cimport Prefix, SequenceTree, prefix_of
from bnb.kernels.flowshop.shop cimport Relations, is_ready
from bnb.kernels.runtime.base cimport NEVER, Move
from bnb.kernels.runtime.bitset cimport contains
from bnb.kernels.search.tree cimport Walk, emit

from bnb.kernels.runtime.sets import as_sets


cdef enum:
    STRAY_SHARE = 4  # divides the deadlines of the jobs placed, beside the idle time


@cython.final
cdef class UrgentTree(SequenceTree):
    """Orders of the `urgent` jobs alone: the others can follow them all, and then delay nobody.

    A node's bound is only a rank: the idle time of machine 1, and how far it has strayed from
    earliest deadline first. `relations` must have no exchange rule on.
    """

    cdef const uint64_t[::1] others

    def __init__(self, Relations relations not None, urgent):
        self.prepare(relations)
        self.others, self.n_jobs = as_sets(~urgent), urgent.sum()

    cdef int64_t start(self, void* state, Walk* walk) noexcept nogil:
        self.begin(state)
        memcpy(state, &self.others[0], self.key_size)
        return 0

    cdef void branch(self, const void* state, Walk* walk) noexcept nogil:
        cdef const uint64_t* placed = <const uint64_t*>state
        cdef int job
        for job in range(self.shop.n_jobs):
            if not contains(placed, job) and is_ready(self.shop, placed, job):
                emit(walk, job, 0, 0)

    cdef int64_t apply(self, const void* state, Move move, void* child, Walk* walk) noexcept nogil:
        cdef Prefix* prefix = self.extend(state, move.job, child, walk)
        if prefix == NULL:
            return -1
        prefix.cost = (prefix_of(self, state).cost + self.shop.deadline[move.job] // STRAY_SHARE
                       + max(0, -prefix_of(self, state).lag - self.shop.jobs[move.job].drift))
        prefix.cost = min(prefix.cost, NEVER // 2)
        return prefix.cost

    cdef bint dominates(self, const void* state, const void* other) noexcept nogil:
        return prefix_of(self, state).lag <= prefix_of(self, other).lag
