"""The tree whose bound is the lag network's backward label (equation 21 of Detienne et al.)."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

from bnb.kernels.flowshop.blend cimport BlendTree
from bnb.kernels.flowshop.lags cimport UNREACHABLE, LagNetwork, Span, avoiding
from bnb.kernels.flowshop.sequence cimport Prefix, SequenceTree, prefix_of
from bnb.kernels.flowshop.shop cimport Job, Relations, next_lag
from bnb.kernels.lagrangian.pairs cimport surcharge
from bnb.kernels.lagrangian.subgradient cimport to_whole
from bnb.kernels.runtime.base cimport Move
from bnb.kernels.runtime.bitset cimport contains
from bnb.kernels.search.tree cimport Walk, emit


@cython.final
cdef class LagTree(SequenceTree):
    """The network must be labelled. If coarse it must be unfiltered too, since true lags, once
    rounded, need not follow one of its paths.
    """

    cdef LagNetwork network
    cdef BlendTree blends  # a second bound, if there is one

    def __init__(self, LagNetwork network not None, Relations relations not None,
                 BlendTree blends=None):
        self.prepare(relations)
        self.network, self.blends = network, blends
        self.scratch_size = 0 if blends is None else blends.scratch_size

    cdef int64_t start(self, void* state, Walk* walk) noexcept nogil:
        self.begin(state).unpaid = self.network.total_price
        return 0

    cdef void branch(self, const void* state, Walk* walk) noexcept nogil:
        cdef const Prefix* prefix = prefix_of(self, state)
        cdef int job, position = prefix.node, after
        cdef const int32_t* candidate = &self.network.candidates[position, 0]
        cdef const Span* spans = self.network.span(position, 0)
        cdef const Span* reach = <Span*>&self.network.reach[0, 0]
        cdef int64_t tick = self.network.tick, here = prefix.lag // tick, lag, there, bound, rest
        cdef int64_t unpaid = prefix.unpaid - self.owed(self.network.pairs, state, position)
        cdef const Job* times
        while candidate[0] >= 0:
            job, candidate = candidate[0], candidate + 1
            if contains(<const uint64_t*>state, job):
                continue
            if tick == 1 and not spans[job].low <= here <= spans[job].high:
                continue
            times, after = &self.shop.jobs[job], position + self.network.step[job]
            lag = next_lag(times, prefix.lag)
            there = lag if tick == 1 else min(lag // tick, reach[after].high)
            if there < reach[after].low:
                continue
            rest = avoiding(self.network.row(False, after), there, job)
            if rest >= UNREACHABLE:
                continue
            rest += self.network.price[job] + surcharge(self.network.pairs, job, position) - unpaid
            rest = to_whole(rest, self.network.precision)
            if self.network.timed:  # its labels count the clock so far, as the prefix's cost does
                rest -= (prefix.left - 1) * min(prefix.clock + times.first, tick * after)
            bound = prefix.cost + prefix.left * times.first + lag + max(0, rest)
            if bound >= walk.cutoff or self.admits(state, job, walk):
                emit(walk, job, 0, bound)
        if self.blends is not None:
            self.blends.tighten(state, walk)

    cdef int64_t apply(self, const void* state, Move move, void* child, Walk* walk) noexcept nogil:
        cdef Prefix* prefix = self.extend(state, move.job, child, walk)
        if prefix == NULL:
            return -1
        prefix.node += self.network.step[move.job]
        prefix.unpaid -= self.network.price[move.job]
        return prefix.cost
