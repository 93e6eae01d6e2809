"""The tree whose bound is LR2 of Gharbi et al. (2013): linear time a node, at any time scale.

A job ends no sooner than machine 0 lets it, waiting included, and no sooner than machine 1 does.
So it ends no sooner than any blend of the two, and a blend is least in shortest-first order.
"""

cimport cython
from libc.stdint cimport int64_t, uint64_t

from bnb.kernels.flowshop.sequence cimport Prefix, SequenceTree, prefix_of
from bnb.kernels.flowshop.shop cimport Job, Relations, next_lag
from bnb.kernels.runtime.base cimport NEVER, Move, ceil_div
from bnb.kernels.runtime.bitset cimport contains
from bnb.kernels.search.tree cimport BY_BOUND, Walk, cut, emit

import numpy as np


cdef enum:
    PARTS = 20  # machine 0's share of a blend is counted in twentieths


@cython.final
cdef class BlendTree(SequenceTree):
    def __init__(self, Relations relations not None, shares):
        self.prepare(relations)
        self.scratch_size = 2 * self.n_jobs * sizeof(int64_t)
        first, drift, second = self.shop.times.T
        self.shares = shares = np.array(shares, np.int64)
        lengths = np.outer(shares, first) + np.outer(PARTS - shares, first + drift + second)
        self.lengths = lengths
        self.orders = np.argsort(lengths, axis=1).astype(np.int32)

    cdef int64_t start(self, void* state, Walk* walk) noexcept nogil:
        self.begin(state)
        return 0

    cdef void branch(self, const void* state, Walk* walk) noexcept nogil:
        cdef const int64_t* bounds = self.bound_children(state, walk)
        cdef int job
        for job in range(self.n_jobs if bounds != NULL else 0):
            if not contains(<const uint64_t*>state, job) and self.admits(state, job, walk):
                emit(walk, job, 0, bounds[job])

    cdef void tighten(self, const void* state, Walk* walk) noexcept nogil:
        """Bound again the children that another sequence tree has emitted, in its scratch space."""
        cdef int index, job, count = walk.n_children
        cdef const int64_t* bounds = self.bound_children(state, walk) if count else NULL
        walk.n_children = 0
        for index in range(count if bounds != NULL else 0):
            job = walk.children[index].move.job
            emit(walk, job, 0, max(walk.children[index].bound, bounds[job]))

    cdef const int64_t* bound_children(self, const void* state, Walk* walk) noexcept nogil:
        """By job, in the scratch space. NULL if the state itself is cut."""
        cdef const uint64_t* placed = <const uint64_t*>state
        cdef const Prefix* prefix = prefix_of(self, state)
        cdef int64_t* wait = <int64_t*>walk.scratch
        cdef int64_t* rest = wait + self.n_jobs  # after each child, in twentieths
        cdef Waits waits = self.bound_waits(placed, prefix.lag, wait)
        cdef int64_t seconds = 0, share, total, elapsed, length, lag, own = 0
        cdef int blend, place, job, behind, left = prefix.left
        for job in range(self.n_jobs):
            rest[job] = 0
            seconds += 0 if contains(placed, job) else self.shop.jobs[job].second
        for blend in range(self.shares.shape[0]):
            share, total, elapsed = self.shares[blend], 0, 0
            for place in range(self.n_jobs):
                job = self.orders[blend, place]
                if not contains(placed, job):
                    elapsed += self.lengths[blend, job]
                    total += elapsed
            own = max(own, total + share * (seconds + waits.total + waits.first)
                      + (PARTS - share) * left * prefix.lag)
            if prefix.cost + ceil_div(own, PARTS) >= walk.cutoff:
                cut(walk, BY_BOUND)
                return NULL
            elapsed, behind = 0, left
            for place in range(self.n_jobs):
                job = self.orders[blend, place]
                if not contains(placed, job):
                    length = self.lengths[blend, job]
                    lag = next_lag(&self.shop.jobs[job], prefix.lag)
                    rest[job] = max(rest[job], total - elapsed - behind * length
                                    + share * (seconds - self.shop.jobs[job].second
                                               + max(0, waits.total - wait[job] - waits.largest))
                                    + (PARTS - share) * (left - 1) * lag)
                    elapsed += length
                    behind -= 1
        own = prefix.cost + ceil_div(own, PARTS)
        for job in range(self.n_jobs):
            if not contains(placed, job):
                total = (prefix.cost + left * self.shop.jobs[job].first
                         + next_lag(&self.shop.jobs[job], prefix.lag) + ceil_div(rest[job], PARTS))
                rest[job] = max(total, own)
        return rest

    cdef Waits bound_waits(self, const uint64_t* placed, int64_t lag, int64_t* wait) noexcept nogil:
        """A job that is not first follows one whose lag is at least the least of any other job."""
        cdef int64_t least = NEVER, runner_up = NEVER, own
        cdef const Job* times
        cdef int job, holder = -1
        cdef Waits waits = Waits(0, 0, NEVER)
        for job in range(self.n_jobs):
            if not contains(placed, job):
                own = next_lag(&self.shop.jobs[job], 0)
                runner_up = min(runner_up, max(own, least))
                if own < least:
                    least, holder = own, job
        if runner_up == NEVER:
            runner_up = 0
        for job in range(self.n_jobs):
            if not contains(placed, job):
                times = &self.shop.jobs[job]
                wait[job] = max(0, times.drift + (runner_up if job == holder else least))
                waits.total += wait[job]
                waits.largest = max(waits.largest, wait[job])
                waits.first = min(waits.first, max(0, lag + times.drift) - wait[job])
        return waits

    cdef int64_t apply(self, const void* state, Move move, void* child, Walk* walk) noexcept nogil:
        cdef const Prefix* prefix = self.extend(state, move.job, child, walk)
        return -1 if prefix == NULL else prefix.cost
