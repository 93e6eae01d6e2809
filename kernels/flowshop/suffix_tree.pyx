"""The tree that builds an order from its end, for times of very different sizes.

The long jobs come late, and any bound on them is off by more than all the short ones matter. From
the front, a search must then try every order of the short jobs. From the end, it settles the long
ones first.

What a suffix costs depends on the lag that it is entered at. Each of its jobs is held up once that
passes a threshold of its own.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy, memset

from bnb.kernels.flowshop.shop cimport Job, Shop, next_lag
from bnb.kernels.runtime.base cimport NEVER, Move, ceil_div
from bnb.kernels.runtime.bitset cimport contains, insert
from bnb.kernels.search.tree cimport Tree, Walk, emit

import numpy as np


cdef enum:
    PARTS = 8  # machine 0's share of a blend is counted in eighths


cdef struct Suffix:  # a state is the set of placed jobs, this, and its rising thresholds
    int64_t count
    int64_t cost                  # the sum of its ends, less max(lag, threshold) for each job
    int64_t least_lag, most_lag   # that the other jobs can leave, in an order below the cutoff


@cython.final
cdef class SuffixTree(Tree):
    """For sweeps only. It assumes that the shop has no constraints."""

    cdef Shop shop
    cdef const int32_t[::1] johnson  # the order that leaves any jobs' least lag
    cdef const int64_t[:, ::1] lengths  # by share and job
    cdef const int32_t[:, ::1] orders

    def __init__(self, Shop shop not None):
        self.shop, self.n_jobs, self.max_children = shop, shop.n_jobs, shop.n_jobs
        self.key_size, self.scratch_size = 8 * shop.words, shop.n_jobs * sizeof(int64_t)
        self.label_size = sizeof(Suffix) + shop.n_jobs * sizeof(int64_t)
        self.state_size = self.key_size + self.label_size
        first, drift, second = shop.times.T
        gains = drift + second > 0
        self.johnson = np.lexsort((np.where(gains, -drift, -second), ~gains)).astype(np.int32)
        lengths = PARTS * first + np.outer(PARTS - np.arange(PARTS + 1), drift + second)
        self.lengths, self.orders = lengths, np.argsort(lengths, axis=1).astype(np.int32)

    def plan_of(self, moves):
        return moves[::-1].copy()

    cdef inline Suffix* suffix_of(self, const void* state) noexcept nogil:
        return <Suffix*>(<char*>state + self.key_size)

    cdef int64_t start(self, void* state, Walk* walk) noexcept nogil:
        memset(state, 0, self.state_size)
        return 0

    cdef void branch(self, const void* state, Walk* walk) noexcept nogil:
        cdef int job
        for job in range(self.n_jobs):
            if not contains(<const uint64_t*>state, job):
                emit(walk, job, 0, 0)

    cdef int64_t apply(self, const void* state, Move move, void* child, Walk* walk) noexcept nogil:
        cdef const Job* times = &self.shop.jobs[move.job]
        cdef const int64_t* old = thresholds_of(self.suffix_of(state))
        cdef Suffix* suffix = self.suffix_of(memcpy(child, state, self.key_size + sizeof(Suffix)))
        cdef int64_t* thresholds = thresholds_of(suffix)
        cdef int64_t clock = 0, lag = 0
        cdef int index, job
        insert(<uint64_t*>child, move.job)
        for index in range(self.n_jobs):
            job = self.johnson[index]
            if not contains(<const uint64_t*>child, job):
                clock, lag = clock + self.shop.jobs[job].first, next_lag(&self.shop.jobs[job], lag)
        thresholds[0] = -times.drift
        for index in range(suffix.count):
            thresholds[index + 1] = max(old[index] - times.second, 0) - times.drift
        suffix.cost += clock + times.first + (suffix.count + 1) * (times.drift + times.second)
        suffix.count, suffix.least_lag = suffix.count + 1, lag
        cdef int64_t bound = cost_at(suffix, lag)
        if bound < walk.cutoff and suffix.count < self.n_jobs:
            bound += self.bound_rest(<const uint64_t*>child, clock + lag, walk.cutoff - bound,
                                     <int64_t*>walk.scratch)
        if bound < walk.cutoff:
            suffix.most_lag = last_lag(suffix, walk.cutoff - 1 - bound)
        return bound

    cdef int64_t bound_rest(self, const uint64_t* placed, int64_t makespan, int64_t enough,
                            int64_t* ends) noexcept nogil:
        """As in blend.pyx. But each place may also have the blend that suits it best."""
        cdef int64_t seconds = 0, least_second = NEVER, least_lead = NEVER
        cdef int64_t elapsed, total, best = 0
        cdef int share, index, job, count = 0
        for job in range(self.n_jobs):
            if not contains(placed, job):
                seconds += self.shop.jobs[job].second
                least_second = min(least_second, self.shop.jobs[job].second)
                least_lead = min(least_lead, max(-self.shop.jobs[job].drift, 0))
                ends[count], count = 0, count + 1
        ends[count - 1] = PARTS * makespan
        for share in range(PARTS + 1):
            elapsed, total, count = (PARTS - share) * least_lead, share * seconds, 0
            for index in range(self.n_jobs):
                job = self.orders[share, index]
                if not contains(placed, job):
                    elapsed += self.lengths[share, job]
                    ends[count] = max(ends[count], elapsed + share * least_second)
                    total, count = total + elapsed, count + 1
            best = max(best, total)
            if best // PARTS >= enough:
                break
        total = 0
        for index in range(count):
            total += ends[index]
        return ceil_div(max(best, total), PARTS)

    cdef bint dominates(self, const void* state, const void* other) noexcept nogil:
        """It costs no more at any lag that matters to the other.

        Between the other's thresholds the difference is convex, so those are the lags to try.
        """
        cdef const Suffix* ours = self.suffix_of(state)
        cdef const Suffix* theirs = self.suffix_of(other)
        cdef int64_t lag = theirs.least_lag, threshold
        cdef int index
        if cost_at(ours, lag) > cost_at(theirs, lag):
            return False
        for index in range(theirs.count, -1, -1):
            threshold = theirs.most_lag if index == theirs.count else thresholds_of(theirs)[index]
            if threshold != lag and theirs.least_lag < threshold <= theirs.most_lag:
                lag = threshold
                if cost_at(ours, lag) > cost_at(theirs, lag):
                    return False
        return True


cdef inline int64_t* thresholds_of(const Suffix* suffix) noexcept nogil:
    return <int64_t*>(suffix + 1)


cdef inline int64_t cost_at(const Suffix* suffix, int64_t lag) noexcept nogil:
    cdef const int64_t* thresholds = thresholds_of(suffix)
    cdef int64_t cost = suffix.cost
    cdef int index
    for index in range(suffix.count):
        cost += max(lag, thresholds[index])
    return cost


cdef inline int64_t last_lag(const Suffix* suffix, int64_t room) noexcept nogil:
    """The largest at which a suffix costs at most `room` more than at the least."""
    cdef const int64_t* thresholds = thresholds_of(suffix)
    cdef int64_t lag = suffix.least_lag
    cdef int held = 0  # jobs that a larger lag holds up
    while held < suffix.count and (thresholds[held] - lag) * held <= room:
        room -= max(thresholds[held] - lag, 0) * held
        lag, held = max(lag, thresholds[held]), held + 1
    return lag + room // held
