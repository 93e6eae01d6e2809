"""The first free machine takes a job, ranked by the smoothed dual. The ranks are no bounds."""

cimport cython
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy

from bnb.kernels.parallel_setups.prefix cimport PrefixTree, machines_of, prefix_of
from bnb.kernels.parallel_setups.shop cimport Machine, Shop, end_on
from bnb.kernels.runtime.base cimport Move
from bnb.kernels.runtime.bitset cimport hash_words, words_for
from bnb.kernels.search.tree cimport Walk
from bnb.kernels.smoothed.guide cimport Guide, Option, label_near


@cython.final
cdef class GuidedTree(PrefixTree):
    """`trend` is by tick: what the way on from a machine that is free then roughly costs.

    A key ends with a hash of the last jobs, and a label with the state's rank but for its charges.
    A stage of the guide has `stage_ticks`.
    """

    cdef Guide guide
    cdef const double[::1] trend
    cdef double ticks  # in a unit of time
    cdef int stage_ticks

    def __init__(self, Shop shop not None, Guide guide not None, trend, int64_t tick,
                 int stage_ticks):
        self.lay_out(shop, sizeof(uint64_t), sizeof(double))
        self.label_size += sizeof(double)
        self.guide, self.trend, self.stage_ticks = guide, trend, stage_ticks
        self.ticks, self.max_children = 1 / <double>tick, shop.n_jobs
        self.scratch_size = shop.n_jobs * sizeof(Option)

    cdef inline double* rank_of(self, const void* state) noexcept nogil:
        return <double*>(<char*>state + self.state_size) - 1

    cdef inline int tick_of(self, int64_t time) noexcept nogil:
        return <int>min(max(time, 0) * self.ticks, self.trend.shape[0] - 1)

    cdef inline double way_on(self, int last, int64_t free) noexcept nogil:
        if last == self.n_jobs:
            return 0  # the same for every state of a level
        return self.trend[self.tick_of(free)] + label_near(
            self.guide, last, self.tick_of(free - self.shop.processing[last])
        )

    cdef int64_t start(self, void* state, Walk* walk) noexcept nogil:
        self.clear(state)
        return 0

    cdef void branch(self, const void* state, Walk* walk) noexcept nogil:
        cdef const Machine* machine = machines_of(self, state)
        cdef Option* options = <Option*>walk.scratch
        cdef int64_t end, next_free = machine[self.shop.n_machines > 1].free
        cdef double rank
        cdef int index, stage = self.tick_of(next_free) // self.stage_ticks
        cdef int count = self.guide.list_options(<const uint64_t*>state, stage, options, &rank)
        rank += self.rank_of(state)[0] - self.way_on(machine.last, machine.free)
        for index in range(count):
            end = end_on(self.shop, machine, options[index].job)
            options[index].rank += rank + end + self.way_on(options[index].job, end)
        self.guide.emit_best(options, count, machine.number, walk.depth == self.n_jobs - 1, walk)

    cdef int64_t apply(self, const void* state, Move move, void* child, Walk* walk) noexcept nogil:
        cdef const Machine* before = machines_of(self, state)
        cdef const Machine* moved = self.place(memcpy(child, state, self.state_size), move.job, 0)
        cdef uint64_t old = before.last, new = move.job
        (<uint64_t*>child)[words_for(self.n_jobs)] += hash_words(&new, 1) - hash_words(&old, 1)
        self.rank_of(child)[0] += (
            moved.free + self.guide.price[move.job] + self.way_on(move.job, moved.free)
            - self.way_on(before.last, before.free)
        )
        return prefix_of(self, child).cost

    cdef bint dominates(self, const void* state, const void* other) noexcept nogil:
        return self.rank_of(state)[0] <= self.rank_of(other)[0]
