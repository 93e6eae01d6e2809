"""The tree of orders, ranked by the smoothed dual. Its ranks are no bounds."""

cimport cython
from libc.stdint cimport int64_t, uint64_t

from bnb.kernels.flowshop.sequence cimport Prefix, SequenceTree, prefix_of
from bnb.kernels.flowshop.shop cimport Job, Relations, next_lag
from bnb.kernels.runtime.base cimport Move
from bnb.kernels.search.tree cimport Walk
from bnb.kernels.smoothed.guide cimport Guide, Option, label_near


@cython.final
cdef class GuidedTree(SequenceTree):
    """`worth` is what a unit of lag costs after each number of jobs: the labels' trend.

    The relations must have no rules, or a beam might be left with no order.
    """

    cdef Guide guide
    cdef const double[::1] worth
    cdef int64_t tick

    def __init__(self, Relations relations not None, Guide guide not None, worth, int64_t tick):
        self.prepare(relations)
        self.guide, self.worth, self.tick = guide, worth, tick
        self.scratch_size = self.n_jobs * sizeof(Option)

    cdef int64_t start(self, void* state, Walk* walk) noexcept nogil:
        self.begin(state)
        return 0

    cdef void branch(self, const void* state, Walk* walk) noexcept nogil:
        cdef const Prefix* prefix = prefix_of(self, state)
        cdef Option* options = <Option*>walk.scratch
        cdef const Job* times
        cdef double rank, ticks = 1 / <double>self.tick
        cdef int64_t lag
        cdef int index, after = self.n_jobs - prefix.left + 1
        cdef int count = self.guide.list_options(<const uint64_t*>state, after, options, &rank)
        rank += prefix.cost - prefix.unpaid
        for index in range(count):
            times = &self.shop.jobs[options[index].job]
            lag = next_lag(times, prefix.lag)
            options[index].rank += (rank + prefix.left * times.first + (1 + self.worth[after]) * lag
                                    + label_near(self.guide, after, <int64_t>(lag * ticks + 0.5)))
        self.guide.emit_best(options, count, 0, prefix.left == 1, walk)

    cdef int64_t apply(self, const void* state, Move move, void* child, Walk* walk) noexcept nogil:
        cdef Prefix* prefix = self.extend(state, move.job, child, walk)
        prefix.unpaid -= <int64_t>self.guide.price[move.job]  # the same for any order of these jobs
        return prefix.cost
