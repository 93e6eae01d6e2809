"""The lag network G1 of Detienne et al. (2016): a node for each position and lag, an arc a job.

It is held densely. The arcs of one job at one position are a span of consecutive lags, so each
dynamic program is a series of vector operations. No path takes a job twice in a row.

With a `tick` above 1, lags are counted in ticks and rounded down. A smaller lag never costs
more, so the bound stays valid.
"""

cimport cython

from bnb.kernels.flowshop.minplus cimport contend, least_of_run, relax_fan, relax_run, shifted
from bnb.kernels.flowshop.shop cimport Job
from bnb.kernels.lagrangian.subgradient cimport to_fixed
from bnb.kernels.runtime.base cimport NEVER, atomic_add
from bnb.kernels.runtime.team cimport Team

import numpy as np


cdef enum:
    WORTH_TWO_THREADS = 100000  # arcs


@cython.final
cdef class LagNetwork(Network):
    """`ceiling` is above the cost of any order, and n_jobs times any useful price."""

    def __init__(self, Team team not None, Shop shop not None, int64_t tick, spans,
                 int64_t ceiling, prices=None):
        self.prepare(team, shop.n_jobs, ceiling, LABEL_BITS)
        self.shop, self.tick, self.spans, self.ceiling = shop, tick, spans, ceiling
        self.drift = (shop.times[:, 1] // tick).astype(np.int32)
        self.second = (shop.times[:, 2] // tick).astype(np.int32)
        self.tick_cost = to_fixed(tick, self.precision)
        self.reach = np.zeros((self.n_jobs + 1, 2), np.int32)
        self.candidates = self.control.array((self.n_jobs, self.n_jobs + 1), np.int32)
        self.survey()
        width = int(np.asarray(self.reach)[:, 1].max()) + 1
        self.labels = self.control.array((2, self.n_jobs + 1, 3, width), np.int32)
        if prices is not None:
            self.label(prices)

    def __reduce__(self):
        spans = np.array(self.spans)
        return LagNetwork, (self.team, self.shop, self.tick, spans, self.ceiling, self.prices)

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
        cdef int64_t cost = (self.n_jobs - position) * times.first + times.second
        assert to_fixed(cost, self.precision) < UNREACHABLE, "an arc's cost fits in a label"
        return self.price[job] + to_fixed(cost, self.precision)

    cdef int32_t onward(self, int position, int lag, int job) noexcept nogil:
        """The cheapest path to the sink that begins with an arc."""
        cdef int wait = max(0, lag + self.drift[job])
        return (self.entry_cost(position, job) + wait * self.tick_cost
                + avoiding(self.row(False, position + 1), wait + self.second[job], job))

    cdef void survey(self) noexcept nogil:
        """Recount the arcs, and find the lags and the jobs that each position still has."""
        cdef int position, job, count
        cdef Span* span
        cdef Span* here
        cdef Span* after
        self.n_arcs = 0
        self.reach[0, 0] = self.reach[0, 1] = 0
        for position in range(self.n_jobs):
            here, after = <Span*>&self.reach[position, 0], <Span*>&self.reach[position + 1, 0]
            after[0], count = Span(1 << 30, -1), 0
            for job in range(self.n_jobs):
                span = self.span(position, job)
                span.low, span.high = max(span.low, here.low), min(span.high, here.high)
                if span.low <= span.high:
                    self.candidates[position, count] = job
                    count += 1
                    self.n_arcs += span.high - span.low + 1
                    after.low = min(after.low, self.next_lag(job, span.low))
                    after.high = max(after.high, self.next_lag(job, span.high))
            self.candidates[position, count] = -1

    cdef int relax(self, bint forwards, int64_t* unclaimed) noexcept nogil:
        """Label positions from one end, while any are unclaimed. Returns the last one reached."""
        cdef int position = 0 if forwards else self.n_jobs, step = 1 if forwards else -1
        cdef int lag, job, arcs, busy, count, drift, second
        cdef int32_t cost, least
        cdef const int32_t* candidate
        cdef Span* span
        cdef Row known = self.row(forwards, position), fresh, source, target
        for lag in range(self.reach[position, 0], self.reach[position, 1] + 1):
            known.best[lag], known.second[lag], known.job[lag] = 0, 0, -1
        while atomic_add(unclaimed, -1) >= 0 and not self.control.poll():
            arcs = position if forwards else position - 1
            position += step
            fresh = self.row(forwards, position)
            for lag in range(self.reach[position, 0], self.reach[position, 1] + 1):
                fresh.best[lag] = fresh.second[lag] = 2 * UNREACHABLE
            candidate = &self.candidates[arcs, 0]
            while candidate[0] >= 0:
                job, candidate = candidate[0], candidate + 1
                span, cost = self.span(arcs, job), self.entry_cost(arcs, job)
                drift, second = self.drift[job], self.second[job]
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
            known = fresh
        return position

    cdef void evaluate(self, int32_t* uses) noexcept nogil:
        self.unclaimed = self.n_jobs
        self.share(relax_halves)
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
            uses[chosen] += 1
            beside, lag = chosen, origin

    cdef void trace_backward(self, int position, int lag, int beside, int32_t* uses) noexcept nogil:
        """The same from a node to the sink."""
        cdef int job, chosen
        cdef int32_t best
        cdef const int32_t* candidate
        while position < self.n_jobs:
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
            uses[chosen] += 1
            beside, lag = chosen, self.next_lag(chosen, lag)
            position += 1

    def label(self, prices):
        """Compute all forward and backward labels. A tree may then read them."""
        self.set_label_prices(prices)
        with nogil:
            self.share(relax_both)
        self.control.check()
        cdef int32_t shortest = self.row(False, 0).best[0]
        self.value = shortest - self.total_price if shortest < UNREACHABLE else NEVER

    cdef int64_t allowance(self, int64_t cutoff) noexcept nogil:
        """The dearest path, at the labelled prices, that is an order below `cutoff`."""
        return to_fixed(min(max(cutoff - 1, 0), self.ceiling), self.precision) + self.total_price

    def fix(self, prices, int64_t cutoff):
        """Cost fixing: trim off each span the arcs that no order below `cutoff` uses."""
        self.label(prices)
        self.allowed = self.allowance(cutoff)
        with nogil:
            self.share(trim_positions)
            self.survey()
        self.control.check()

    cdef void trim(self, int position) noexcept nogil:
        cdef Row before = self.row(True, position), here = self.row(False, position)
        cdef Row after = self.row(False, position + 1)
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
            span, room = self.span(position, job), self.allowed - self.entry_cost(position, job)
            span[0] = Span(max(span.low, alive.low), min(span.high, alive.high))
            drift, second = self.drift[job], self.second[job]
            for side in range(2):
                while span.low <= span.high:
                    lag = span.high if side else span.low
                    wait = max(0, lag + drift)
                    if (avoiding(before, lag, job) + wait * self.tick_cost
                            + avoiding(after, wait + second, job) <= room):
                        break
                    span[0] = Span(span.low + 1 - side, span.high - side)

    cdef void share(self, Task task) noexcept nogil:
        self.team.run_if(self.n_arcs > WORTH_TWO_THREADS, task, <void*>self)


cdef void trim_positions(void* network, int rank, int size) noexcept nogil:
    while rank < (<LagNetwork>network).n_jobs and not (<LagNetwork>network).control.poll():
        (<LagNetwork>network).trim(rank)
        rank += size


cdef void relax_halves(void* network, int rank, int size) noexcept nogil:
    """Two threads start from opposite ends, and meet wherever their speeds bring them."""
    if rank == 0:
        (<LagNetwork>network).middle = (<LagNetwork>network).relax(
            False, &(<LagNetwork>network).unclaimed
        )
    if rank == min(1, size - 1):
        (<LagNetwork>network).relax(True, &(<LagNetwork>network).unclaimed)


cdef void relax_both(void* network, int rank, int size) noexcept nogil:
    cdef int64_t forward = (<LagNetwork>network).n_jobs, backward = forward
    if rank == 0:
        (<LagNetwork>network).relax(True, &forward)
    if rank == min(1, size - 1):
        (<LagNetwork>network).relax(False, &backward)
