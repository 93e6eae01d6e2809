"""The tree of paths through the extended network (equation 22 of Detienne et al.)."""

cimport cython
from libc.stdint cimport int64_t, uint16_t, uint64_t

from bnb.kernels.flowshop.blend cimport BlendTree
from bnb.kernels.flowshop.sequence cimport Prefix, SequenceTree, prefix_of
from bnb.kernels.flowshop.shop cimport Relations
from bnb.kernels.lagrangian.excess cimport LANES
from bnb.kernels.lagrangian.job_table cimport JobTable, excess_at, mask_for, row_of
from bnb.kernels.lagrangian.network cimport (
    JOB_BITS, JOB_MASK, NO_PATH, Label, PathNetwork, value_beside
)
from bnb.kernels.lagrangian.subgradient cimport to_whole
from bnb.kernels.runtime.base cimport Move, prefetch
from bnb.kernels.runtime.bitset cimport contains
from bnb.kernels.search.tree cimport BY_BOUND, Walk, cut, emit


cdef struct Step:  # a child that the label alone does not cut
    int64_t onward
    int head


@cython.final
cdef class PathTree(SequenceTree):
    """The network must be labelled. `cutoff` sets how finely the per-job bounds count."""

    cdef PathNetwork network
    cdef BlendTree blends  # a second bound, if there is one
    cdef JobTable table

    def __init__(self, PathNetwork network not None, Relations relations not None, int64_t cutoff,
                 bint per_job, BlendTree blends=None):
        self.prepare(relations)
        self.network, self.blends = network, blends
        self.table = JobTable(network, cutoff) if per_job else None
        self.tests_rivals = not per_job  # those bounds leave the rule one child in a million
        self.scratch_size = self.n_jobs * sizeof(Step) + 4 * (self.n_jobs + LANES)  # and a row
        self.scratch_size = max(self.scratch_size, 0 if blends is None else blends.scratch_size)

    cdef int64_t start(self, void* state, Walk* walk) noexcept nogil:
        self.begin(state).unpaid = self.network.total_price
        return 0

    cdef void branch(self, const void* state, Walk* walk) noexcept nogil:
        cdef const Prefix* prefix = prefix_of(self, state)
        cdef int arc, head, job, index, count = 0, own = self.network.job[prefix.node]
        cdef Step* steps = <Step*>walk.scratch
        cdef const Label* label
        cdef int64_t onward, bound
        cdef int64_t owed = self.owed(self.network.pairs, state, self.n_jobs - prefix.left)
        for arc in range(self.network.first_out[prefix.node],
                         self.network.first_out[prefix.node + 1]):
            head = self.network.head[arc]
            label = &self.network.backward[head]
            onward = value_beside(label, own)
            if contains(<const uint64_t*>state, label.best & JOB_MASK) or onward >= NO_PATH:
                continue
            if self.bound(prefix, onward + owed) >= walk.cutoff:
                cut(walk, BY_BOUND)
            else:
                steps[count] = Step(onward, head)
                count += 1
        if count and self.table is not None:
            self.tighten(<const uint64_t*>state, steps, count, <uint16_t*>(steps + self.n_jobs))
        for index in range(count):
            job = self.network.backward[steps[index].head].best & JOB_MASK
            bound = self.bound(prefix, steps[index].onward + owed)
            if bound >= walk.cutoff or self.admits(state, job, walk):
                emit(walk, job, 0, bound)
        if self.blends is not None:
            self.blends.tighten(state, walk)

    cdef void tighten(self, const uint64_t* placed, Step* steps, int count,
                      uint16_t* mask) noexcept nogil:
        """What follows must take each placed job never, and each other job once."""
        cdef int index, line
        for index in range(count):
            for line in range(self.table.width // LANES):
                prefetch(row_of(self.table, steps[index].head) + 2 * LANES * line)
        mask_for(self.table, placed, mask)
        for index in range(count):
            steps[index].onward = max(
                steps[index].onward, (self.network.backward[steps[index].head].best >> JOB_BITS)
                + excess_at(self.table, steps[index].head, mask)
            )

    cdef inline int64_t bound(self, const Prefix* prefix, int64_t onward) noexcept nogil:
        cdef int64_t rest = to_whole(onward - prefix.unpaid, self.network.precision)
        return prefix.cost + max(0, min(rest, self.network.ceiling))

    cdef int64_t apply(self, const void* state, Move move, void* child, Walk* walk) noexcept nogil:
        cdef int arc, node = prefix_of(self, state).node
        for arc in range(self.network.first_out[node], self.network.first_out[node + 1]):
            if self.network.backward[self.network.head[arc]].best & JOB_MASK == move.job:
                break
        else:
            return -1
        cdef Prefix* prefix = self.extend(state, move.job, child, walk)
        if prefix == NULL:
            return -1
        prefix.node = self.network.head[arc]
        prefix.unpaid -= self.network.price[move.job]
        return prefix.cost
