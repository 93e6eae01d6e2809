"""A flowshop in terms of lags, and the exchange arguments of Detienne et al. (2016).

A job's lag is the time between its two ends. With `left` jobs to go, itself included, a job
costs left * first + lag, and these costs add up to the total completion time.

Some optimal order obeys `precedes` throughout. Every other rule is strict, so that it removes no
optimal order. That is why the rules can be used together, and with the dominance memory.
"""

cimport cython

from bnb.kernels.runtime.base cimport lowest_bit
from bnb.kernels.runtime.bitset cimport insert, words_for
from bnb.kernels.runtime.control cimport Control

import numpy as np


@cython.final
cdef class Shop:
    """`times` has a row of (first, drift, second) for each job."""

    def __init__(self, times):
        self.times = np.ascontiguousarray(times, np.int64)
        cdef const int64_t[:, ::1] rows = self.times
        self.n_jobs = rows.shape[0]
        self.jobs = <const Job*>&rows[0, 0] if self.n_jobs else NULL
        self.words = words_for(self.n_jobs)

    def __reduce__(self):
        return Shop, (self.times,)

    def cost(self, const int32_t[:] order):
        """The total completion time of a complete order."""
        cdef int64_t lag = 0, cost = 0
        cdef int place
        for place in range(order.shape[0]):
            lag = next_lag(&self.jobs[order[place]], lag)
            cost += (self.n_jobs - place) * self.jobs[order[place]].first + lag
        return cost

    def ends(self, const int32_t[:] order):
        """When each job of an order, or of a prefix, ends on each machine."""
        ends = np.empty((order.shape[0], 2), np.int64)
        cdef int64_t[:, ::1] rows = ends
        cdef int64_t lag = 0, clock = 0
        cdef int place
        for place in range(order.shape[0]):
            lag = next_lag(&self.jobs[order[place]], lag)
            clock += self.jobs[order[place]].first
            rows[place, 0], rows[place, 1] = clock, clock + lag
        return ends

    cdef bint precedes(self, int job, int other) noexcept nogil:
        """Proposition 1 (Allahverdi, 2000): exchanging the two into this order never costs.

        Identical jobs go by index, which keeps the relation acyclic.
        """
        cdef const Job* one = &self.jobs[job]
        cdef const Job* two = &self.jobs[other]
        if one.first == two.first and one.drift == two.drift and one.second == two.second:
            return job < other
        return (one.drift >= two.drift and one.second >= two.second
                and one.first + one.drift + one.second <= two.first + two.drift + two.second)

    cdef bint rivals(self, int job, int other) noexcept nogil:
        """Whether `other` is no longer than `job` on machine 0, and no shorter on machine 1."""
        cdef const Job* one = &self.jobs[job]
        cdef const Job* two = &self.jobs[other]
        return (job != other and two.first <= one.first and two.second >= one.second
                and two.first + two.drift >= one.first + one.drift)

    cdef bint is_outdone(
        self, int job, int64_t lag, const uint64_t* rivals, const uint64_t* placed
    ) noexcept nogil:
        """Proposition 3: whether a rival that is not in `placed` would end strictly sooner.

        Exchanging the two then delays no position, and advances this one.
        """
        cdef int64_t end = self.jobs[job].first + next_lag(&self.jobs[job], lag)
        cdef const Job* rival
        cdef uint64_t free
        cdef int word
        for word in range(self.words):
            free = rivals[word] & ~placed[word]
            while free:
                rival = &self.jobs[64 * word + lowest_bit(free)]
                if rival.first + next_lag(rival, lag) < end:
                    return True
                free &= free - 1
        return False

    cdef bint is_improvable(
        self, const int32_t* window, int count, int64_t lag, int left
    ) noexcept nogil:
        """Proposition 5: whether another order of `count` consecutive jobs is strictly better.

        A larger lag at the end is allowed, at its handicap. Orders that keep the last job last
        are not tried: they were, when the window ended one job earlier.
        """
        cdef Job jobs[MAX_WINDOW]
        cdef int64_t cost = 0, end = lag
        cdef int place
        for place in range(count):
            jobs[place] = self.jobs[window[place]]
            end = next_lag(&jobs[place], end)
            cost += (count - place) * jobs[place].first + end
        return beats(jobs, (1 << count) - 1, 1 << (count - 1), count, lag, cost, end, left - count)


cdef bint beats(const Job* jobs, int unplaced, int last, int left, int64_t lag, int64_t budget,
                int64_t end, int after) noexcept nogil:
    """Whether the `unplaced` jobs have an order, not ending in `last`, that is under budget."""
    if not unplaced:
        return handicap(lag, end, after) < budget
    cdef int choices = unplaced, index
    cdef int64_t following, cost
    if left == 2 and unplaced & last:
        choices = last
    while choices:
        index = lowest_bit(choices)
        choices &= choices - 1
        following = next_lag(&jobs[index], lag)
        cost = left * jobs[index].first + following
        if cost < budget and beats(jobs, unplaced ^ (1 << index), last, left - 1, following,
                                   budget - cost, end, after):
            return True
    return False


@cython.final
cdef class Relations:
    """Propositions 1 and 3 as sets of jobs. A rule that is switched off has empty sets.

    Beyond `most_jobs` there are no sets at all. Proposition 5 tests the last `window` jobs.
    """

    def __init__(self, Shop shop not None, Control control not None, bint precedence, bint rivalry,
                 int window, int most_jobs):
        cdef int job, other, n_jobs = shop.n_jobs
        self.shop, self.rules = shop, (precedence, rivalry, window, most_jobs)
        self.window = min(window, <int>MAX_WINDOW) if n_jobs <= 0xFFFF else 0
        self.has_sets = n_jobs <= most_jobs
        if not self.has_sets:
            return
        self.before, self.after, self.rivals = control.array((3, n_jobs, shop.words), np.uint64)
        self.earliest = np.zeros(n_jobs, np.int32)
        self.latest = np.full(n_jobs, n_jobs - 1, np.int32)
        with nogil:
            for job in range(n_jobs):
                for other in range(n_jobs):
                    if precedence and shop.precedes(job, other):
                        insert(&self.before[other, 0], job)
                        insert(&self.after[job, 0], other)
                        self.earliest[other] += 1
                        self.latest[job] -= 1
                    if rivalry and shop.rivals(job, other):
                        insert(&self.rivals[job, 0], other)
                if control.poll():
                    break
        control.check()

    def __reduce__(self):
        return Relations, (self.shop, Control(), *self.rules)
