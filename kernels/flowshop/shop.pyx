"""A flowshop in terms of lags, and the exchange arguments of Detienne et al. (2016).

A job's lag is the time between its two ends. With `left` jobs to go, itself included, a job
costs left * first + lag, and these costs add up to the total completion time.

Some optimal order obeys `precedes` throughout. Every other rule is strict, so that it removes no
optimal order. That is why the rules can be used together, and with the dominance memory.

They hold for any first lag, and so survive `available`. Frozen jobs count as precedences.
"""

cimport cython

from bnb.kernels.runtime.base cimport NEVER, lowest_bit
from bnb.kernels.runtime.bitset cimport insert, words_for
from bnb.kernels.runtime.control cimport Control

import numpy as np

from bnb.kernels.runtime.sets import as_mask, as_sets


@cython.final
cdef class Shop:
    """`times` has a row of (first, drift, second) for each job.

    A job ends at machine 0's clock plus its lag, and that is the scale of `deadline`.
    """

    def __init__(self, times, int64_t first_lag=0, deadline=None, ancestors=None, descendants=None):
        self.times = np.ascontiguousarray(times, np.int64)
        cdef const int64_t[:, ::1] rows = self.times
        self.n_jobs = rows.shape[0]
        self.jobs = <const Job*>&rows[0, 0] if self.n_jobs else NULL
        self.words = words_for(self.n_jobs)
        self.first_lag, self.rules = first_lag, (first_lag, deadline, ancestors, descendants)
        self.has_deadlines, self.has_precedences = deadline is not None, ancestors is not None
        self.deadline, self.ancestors, self.descendants = deadline, ancestors, descendants
        if self.has_deadlines:
            dated = np.flatnonzero(deadline < NEVER).astype(np.int32)
            self.dated = as_sets(deadline < NEVER)
            self.due_first = dated[np.argsort((deadline - self.times[:, 2])[dated])]
            self.due_second = dated[np.argsort(deadline[dated])]

    def __reduce__(self):
        return Shop, (self.times, *self.rules)

    def cost(self, const int32_t[:] order):
        """The total completion time of a complete order, or NEVER if it breaks a constraint."""
        cdef int64_t lag = self.first_lag, cost = 0
        cdef int place
        if (self.has_precedences and not self.is_in_order(order)) or (
            self.has_deadlines and self.lateness(order)
        ):
            return NEVER
        for place in range(order.shape[0]):
            lag = next_lag(&self.jobs[order[place]], lag)
            cost += (self.n_jobs - place) * self.jobs[order[place]].first + lag
        return cost

    def is_in_order(self, const int32_t[:] order):
        cdef uint64_t[::1] placed = np.zeros(self.words, np.uint64)
        cdef int place
        for place in range(order.shape[0]):
            if not is_ready(self, &placed[0], order[place]):
                return False
            insert(&placed[0], order[place])
        return True

    def lateness(self, order):
        """By how much the jobs of an order, or of a prefix, miss their deadlines in all."""
        if not self.has_deadlines:
            return 0
        return int((self.ends(order)[:, 1] - np.asarray(self.deadline)[order]).clip(0).sum())

    def ends(self, const int32_t[:] order):
        """When each job of an order, or of a prefix, ends on each machine."""
        ends = np.empty((order.shape[0], 2), np.int64)
        cdef int64_t[:, ::1] rows = ends
        cdef int64_t lag = self.first_lag, clock = 0
        cdef int place
        for place in range(order.shape[0]):
            lag = next_lag(&self.jobs[order[place]], lag)
            clock += self.jobs[order[place]].first
            rows[place, 0], rows[place, 1] = clock, clock + lag
        return ends

    cdef bint keeps_deadlines(self, const uint64_t* placed, int64_t clock,
                              int64_t lag) noexcept nogil:
        """Whether each machine alone could still meet them. Earliest first is its best order."""
        cdef int64_t first = clock, second = clock + lag
        cdef const Job* times
        cdef int index, job
        for index in range(self.due_first.shape[0]):
            job = self.due_first[index]
            if not contains(placed, job):
                first += self.jobs[job].first
                if first + self.jobs[job].second > self.deadline[job]:
                    return False
            job = self.due_second[index]
            if not contains(placed, job):
                times = &self.jobs[job]
                second += times.first + times.drift + times.second
                if second > self.deadline[job]:
                    return False
        return True

    cdef bint may_trade(self, int early, int late) noexcept nogil:
        """Whether two jobs can take each other's positions, if that delays no position.

        The one that moves up must wait for no more jobs. The one that moves back must hold up no
        more, and be due no sooner.
        """
        if self.has_deadlines and self.deadline[early] > self.deadline[late]:
            return False
        return not self.has_precedences or (
            is_subset(&self.ancestors[early, 0], &self.ancestors[late, 0], self.words)
            and is_subset(&self.descendants[late, 0], &self.descendants[early, 0], self.words)
        )

    cdef bint precedes(self, int job, int other) noexcept nogil:
        """Proposition 1 (Allahverdi, 2000): exchanging the two into this order delays no position.

        It survives the constraints where they may trade. Identical jobs go by index, which keeps
        the relation acyclic.
        """
        cdef const Job* one = &self.jobs[job]
        cdef const Job* two = &self.jobs[other]
        if one.first == two.first and one.drift == two.drift and one.second == two.second:
            return self.may_trade(job, other) and (job < other or not self.may_trade(other, job))
        return (one.drift >= two.drift and one.second >= two.second
                and one.first + one.drift + one.second <= two.first + two.drift + two.second
                and self.may_trade(job, other))

    cdef bint rivals(self, int job, int other) noexcept nogil:
        """Whether `other` is no longer than `job` on machine 0, no shorter on machine 1, and
        free to trade with it.
        """
        cdef const Job* one = &self.jobs[job]
        cdef const Job* two = &self.jobs[other]
        return (job != other and two.first <= one.first and two.second >= one.second
                and two.first + two.drift >= one.first + one.drift and self.may_trade(other, job))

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
        self, const int32_t* window, int count, int64_t lag, int left, bint firm
    ) noexcept nogil:
        """Proposition 5: whether another order of `count` consecutive jobs is strictly better.

        A larger lag at the end is allowed at its handicap, unless it is `firm`. Orders that keep
        the last job last are not tried: they were, when the window ended one job earlier. It
        survives the constraints if none of the jobs has a deadline, or must precede another.
        """
        cdef Job jobs[MAX_WINDOW]
        cdef int64_t cost = 0, end = lag
        cdef int place, earlier
        for place in range(count if self.has_deadlines or self.has_precedences else 0):
            if self.has_deadlines and contains(&self.dated[0], window[place]):
                return False
            for earlier in range(place):
                if must_precede(self, window[earlier], window[place]):
                    return False
        for place in range(count):
            jobs[place] = self.jobs[window[place]]
            end = next_lag(&jobs[place], end)
            cost += (count - place) * jobs[place].first + end
        return beats(jobs, (1 << count) - 1, 1 << (count - 1), count, lag, cost, end,
                     -1 if firm else left - count)


cdef bint beats(const Job* jobs, int unplaced, int last, int left, int64_t lag, int64_t budget,
                int64_t end, int after) noexcept nogil:
    """Whether the `unplaced` jobs have an order, not ending in `last`, that is under budget.

    `after` is the number of jobs that a lag beyond `end` delays, or -1 if there may be none.
    """
    if not unplaced:
        return lag <= end if after < 0 else handicap(lag, end, after) < budget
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
    """Propositions 1 and 3 as sets of jobs, beside the precedences that the shop declares.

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
                    if must_precede(shop, job, other) or (precedence and shop.precedes(job, other)):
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

    def work_around(self, work):
        """For each job, the `work` of all the jobs that come before it, and of those after it."""
        sides = np.asarray(self.before), np.asarray(self.after)
        return [as_mask(sets, self.shop.n_jobs) @ work for sets in sides]
