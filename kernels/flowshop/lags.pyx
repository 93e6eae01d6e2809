"""The lag network G1 of Detienne et al. (2016): a node for each position and lag, an arc a job.

It is held densely. The arcs of one job at one position are a span of consecutive lags, so each
dynamic program is a series of vector operations. No path takes a job twice in a row.

With a `tick` above 1, lags are counted in ticks and rounded down. A smaller lag never costs
more, so the bound stays valid.

In a timed network a position is a tick of machine 0's clock. It has far more arcs, but each knows
when its job ends, and so whether it meets its deadline.
"""

cimport cython

from bnb.kernels.flowshop.minplus cimport contend, least_of_run, relax_fan, relax_run, shifted
from bnb.kernels.flowshop.shop cimport Job
from bnb.kernels.lagrangian.pairs cimport surcharge
from bnb.kernels.lagrangian.subgradient cimport to_fixed
from bnb.kernels.runtime.base cimport NEVER, atomic_add
from bnb.kernels.runtime.team cimport Team

import numpy as np


cdef enum:
    WORTH_TWO_THREADS = 100000  # arcs

EXACT_CEILING = 1 << LABEL_BITS  # from here up, labels cannot count single units of time


@cython.final
cdef class LagNetwork(Network):
    """`ceiling` is above the cost of any path, and its jobs times any useful price.

    `steps` makes it timed: each job's ticks on machine 0, rounded down, but at least 1.
    """

    def __init__(self, Team team not None, Shop shop not None, int64_t tick, spans,
                 int64_t ceiling, prices=None, pairs=None, steps=None):
        self.timed, self.n_positions = steps is not None, len(spans)
        self.prepare(team, shop.n_jobs, ceiling, LABEL_BITS, pairs,
                     longest_path(steps) if self.timed else 0)
        self.shop, self.tick, self.spans, self.ceiling = shop, tick, spans, ceiling
        self.step = steps if self.timed else np.ones(self.n_jobs, np.int32)
        self.excess = (tick - shop.times[:, 0]).clip(0).sum() if self.timed else 0
        self.drift = (shop.times[:, 1] // tick).astype(np.int32)
        self.second = (shop.times[:, 2] // tick).astype(np.int32)
        self.tick_cost = to_fixed(tick, self.precision)
        self.reach = np.zeros((self.n_positions + 1, 2), np.int32)
        self.candidates = self.control.array((self.n_positions, self.n_jobs + 1), np.int32)
        self.survey()
        width = int(np.asarray(self.reach)[:, 1].max()) + 1
        self.labels = self.control.array((2, self.n_positions + 1, 3, width), np.int32)
        if prices is not None:
            self.label(prices)

    def __reduce__(self):
        layout = self.team, self.shop, self.tick, np.array(self.spans), self.ceiling
        steps = np.asarray(self.step) if self.timed else None
        return LagNetwork, (*layout, self.prices, self.pairs and self.pairs.pairs, steps)

    cdef Span* span(self, int position, int job) noexcept nogil:
        return <Span*>&self.spans[position, job, 0]

    cdef Row row(self, bint forwards, int position) noexcept nogil:
        return Row(&self.labels[forwards, position, 0, 0], &self.labels[forwards, position, 1, 0],
                   &self.labels[forwards, position, 2, 0])

    cdef int next_lag(self, int job, int lag) noexcept nogil:
        return max(0, lag + self.drift[job]) + self.second[job]

    cdef int32_t entry_cost(self, int position, int job) noexcept nogil:
        """An arc's cost and price, but for the job's wait between the machines."""
        cdef const Job* times = &self.shop.jobs[job]
        cdef int64_t cost = (self.n_jobs - position) * times.first
        if self.timed:
            cost = max(self.tick * (position + self.step[job]) - self.excess, 0)
        cost += times.second
        assert to_fixed(cost, self.precision) < UNREACHABLE, "an arc's cost fits in a label"
        return (self.price[job] + surcharge(self.pairs, job, position)
                + to_fixed(cost, self.precision))

    cdef int32_t onward(self, int position, int lag, int job) noexcept nogil:
        """The cheapest path to the sink that begins with an arc."""
        cdef int wait = max(0, lag + self.drift[job])
        return self.entry_cost(position, job) + wait * self.tick_cost + avoiding(
            self.row(False, position + self.step[job]), wait + self.second[job], job
        )

    cdef void clear(self, bint forwards, int position) noexcept nogil:
        cdef Row row = self.row(forwards, position)
        cdef int lag
        for lag in range(self.reach[position, 0], self.reach[position, 1] + 1):
            row.best[lag] = row.second[lag] = 2 * UNREACHABLE

    cdef void survey(self) noexcept nogil:
        """Recount the arcs, and find the lags and the jobs that each position still has."""
        cdef int position, job, count
        cdef Span* span
        cdef Span* here = <Span*>&self.reach[0, 0]
        cdef Span* after
        self.n_arcs = 0
        here.low = here.high = self.shop.first_lag // self.tick
        for position in range(self.n_positions):
            here[position + 1] = Span(1 << 30, -1)
        for position in range(self.n_positions):
            here, count = <Span*>&self.reach[position, 0], 0
            for job in range(self.n_jobs):
                span = self.span(position, job)
                span.low, span.high = max(span.low, here.low), min(span.high, here.high)
                if span.low <= span.high:
                    self.candidates[position, count] = job
                    count += 1
                    self.n_arcs += span.high - span.low + 1
                    after = here + self.step[job]
                    after.low = min(after.low, self.next_lag(job, span.low))
                    after.high = max(after.high, self.next_lag(job, span.high))
            self.candidates[position, count] = -1

    cdef int relax(self, bint forwards, int64_t* unclaimed) noexcept nogil:
        """Label positions from one end, while any are unclaimed. Returns the last one reached."""
        cdef int position = 0 if forwards else self.n_positions, step = 1 if forwards else -1
        cdef int lag, job, arcs, busy, count, drift, second
        cdef int32_t cost, least
        cdef const int32_t* candidate
        cdef Span* span
        cdef Row known = self.row(forwards, position), fresh, source, target
        for arcs in range(self.n_positions if self.timed and forwards else 0):
            self.clear(True, arcs + 1)
        for lag in range(self.reach[position, 0], self.reach[position, 1] + 1):
            known.best[lag], known.second[lag], known.job[lag] = 0, 0, -1
        while atomic_add(unclaimed, -1) >= 0 and not self.control.poll():
            arcs = position if forwards else position - 1
            position += step
            fresh = self.row(forwards, position)
            if not (self.timed and forwards):
                self.clear(forwards, position)
            candidate = &self.candidates[arcs, 0]
            while candidate[0] >= 0:
                job, candidate = candidate[0], candidate + 1
                span, cost = self.span(arcs, job), self.entry_cost(arcs, job)
                drift, second = self.drift[job], self.second[job]
                if self.timed and forwards:
                    fresh = self.row(True, arcs + self.step[job])
                elif self.timed:
                    known = self.row(False, arcs + self.step[job])
                busy = min(max(span.low, 1 - drift), span.high + 1)  # from here on, the job waits
                count = busy - span.low
                if count and forwards:
                    source = shifted(known, span.low)
                    least_of_run(source.best, source.second, source.job, count, job, &least)
                    contend(fresh.best, fresh.second, fresh.job, second, cost + least, job)
                elif count:
                    target = shifted(fresh, span.low)
                    relax_fan(target.best, target.second, target.job, count, job,
                              cost + avoiding(known, second, job))
                if busy <= span.high:
                    source = shifted(known, busy if forwards else busy + drift + second)
                    target = shifted(fresh, busy + drift + second if forwards else busy)
                    relax_run(target.best, target.second, target.job, source.best, source.second,
                              source.job, span.high - busy + 1, job,
                              cost + (busy + drift) * self.tick_cost, self.tick_cost)
            known = self.row(forwards, position)
        return position

    cdef void evaluate(self, int32_t* uses) noexcept nogil:
        self.unclaimed = self.n_positions
        # Arcs that skip positions would leave two threads no one place to meet.
        self.team.run_halves(self.n_arcs > WORTH_TWO_THREADS and not self.timed, relax_half,
                             <void*>self)
        cdef int middle = self.middle
        self.value = NEVER
        if self.control.poll():
            return
        cdef Row before = self.row(True, middle), after = self.row(False, middle)
        cdef int lag, meeting = -1, previous = -1
        cdef int32_t path, shortest = UNREACHABLE
        for lag in range(self.reach[middle, 0], self.reach[middle, 1] + 1):
            path = before.best[lag] + avoiding(after, lag, before.job[lag])
            if path < shortest:
                shortest, meeting, previous = path, lag, before.job[lag]
            path = after.best[lag] + avoiding(before, lag, after.job[lag])
            if path < shortest:
                shortest, meeting, previous = path, lag, -1
        if meeting >= 0:
            self.value = shortest - self.total_price
            self.trace_forward(middle, meeting, -1 if previous >= 0 else after.job[meeting], uses)
            self.trace_backward(middle, meeting, previous, uses)

    cdef void trace_forward(self, int position, int lag, int beside, int32_t* uses) noexcept nogil:
        """Count the jobs on the best path to a node whose last job is not `beside`."""
        cdef int job, chosen, origin, start, wait
        cdef int32_t best, path
        cdef const int32_t* candidate
        cdef Span* span
        while position > 0:
            position -= 1
            best, chosen, origin = 2 * UNREACHABLE, -1, 0
            candidate = &self.candidates[position, 0]
            while candidate[0] >= 0:
                job, candidate = candidate[0], candidate + 1
                span, wait = self.span(position, job), lag - self.second[job]
                if wait < 0 or job == beside:
                    continue
                for start in range(max(span.low, wait - self.drift[job] if wait else 0),
                                   min(span.high, wait - self.drift[job]) + 1):
                    path = (avoiding(self.row(True, position), start, job)
                            + self.entry_cost(position, job) + wait * self.tick_cost)
                    if path < best:
                        best, chosen, origin = path, job, start
            if chosen < 0:
                return
            self.use(uses, chosen, position, 1)
            beside, lag = chosen, origin

    cdef void trace_backward(self, int position, int lag, int beside, int32_t* uses) noexcept nogil:
        """The same from a node to the sink."""
        cdef int job, chosen
        cdef int32_t best
        cdef const int32_t* candidate
        while position < self.n_positions:
            chosen = self.row(False, position).job[lag]
            if chosen == beside:
                best, chosen, candidate = 2 * UNREACHABLE, -1, &self.candidates[position, 0]
                while candidate[0] >= 0:
                    job, candidate = candidate[0], candidate + 1
                    if (job != beside and self.span(position, job).low <= lag
                            <= self.span(position, job).high
                            and self.onward(position, lag, job) < best):
                        best, chosen = self.onward(position, lag, job), job
                if chosen < 0:
                    return
            self.use(uses, chosen, position, 1)
            beside, lag = chosen, self.next_lag(chosen, lag)
            position += self.step[chosen]

    def label(self, prices):
        """Compute all forward and backward labels. A tree may then read them."""
        self.set_label_prices(prices)
        with nogil:
            self.team.run_halves(self.n_arcs > WORTH_TWO_THREADS, relax_one_way, <void*>self)
        self.control.check()
        cdef int32_t shortest = self.row(False, 0).best[self.reach[0, 0]]
        self.value = shortest - self.total_price if shortest < UNREACHABLE else NEVER

    cdef int64_t allowance(self, int64_t cutoff) noexcept nogil:
        """The dearest path, at the labelled prices, that is an order below `cutoff`."""
        return to_fixed(min(max(cutoff - 1, 0), self.ceiling), self.precision) + self.total_price

    def fix(self, prices, int64_t cutoff):
        """Cost fixing: trim off each span the arcs that no order below `cutoff` uses."""
        self.label(prices)
        self.allowed = self.allowance(cutoff)
        with nogil:
            self.team.run_if(self.n_arcs > WORTH_TWO_THREADS, trim_positions, <void*>self)
            self.survey()
        self.control.check()

    cdef void trim(self, int position) noexcept nogil:
        cdef Row before = self.row(True, position), here = self.row(False, position), after
        cdef Span alive = (<Span*>&self.reach[position, 0])[0]
        cdef Span* span
        cdef int job, side, lag, wait, drift, second
        cdef int64_t room
        # Whole nodes first: that settles most arcs at a stroke.
        room = self.allowed
        while alive.low <= alive.high and before.best[alive.low] + here.best[alive.low] > room:
            alive.low += 1
        while alive.low < alive.high and before.best[alive.high] + here.best[alive.high] > room:
            alive.high -= 1
        for job in range(self.n_jobs):
            span = self.span(position, job)
            span[0] = Span(max(span.low, alive.low), min(span.high, alive.high))
            if span.low > span.high:
                continue
            drift, second = self.drift[job], self.second[job]
            after = self.row(False, position + self.step[job])
            room = self.allowed - self.entry_cost(position, job)
            for side in range(2):
                while span.low <= span.high:
                    lag = span.high if side else span.low
                    wait = max(0, lag + drift)
                    if (avoiding(before, lag, job) + wait * self.tick_cost
                            + avoiding(after, wait + second, job) <= room):
                        break
                    span[0] = Span(span.low + 1 - side, span.high - side)


def longest_path(steps):
    """The most jobs on a path of a timed network: the two shortest, by turns."""
    return 2 * int(steps.sum()) // int(np.sort(steps)[:2].sum()) + 1


cdef void trim_positions(void* network, int rank, int size) noexcept nogil:
    while (rank < (<LagNetwork>network).n_positions
           and not (<LagNetwork>network).control.poll()):
        (<LagNetwork>network).trim(rank)
        rank += size


cdef void relax_half(void* network, bint forwards) noexcept nogil:
    """Two threads start from opposite ends, and meet wherever their speeds bring them."""
    cdef int reached = (<LagNetwork>network).relax(forwards, &(<LagNetwork>network).unclaimed)
    if not forwards:
        (<LagNetwork>network).middle = reached


cdef void relax_one_way(void* network, bint forwards) noexcept nogil:
    cdef int64_t unclaimed = (<LagNetwork>network).n_positions
    (<LagNetwork>network).relax(forwards, &unclaimed)
