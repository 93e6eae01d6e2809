"""The path relaxation over every (job, end time), solved without storing a single arc.

Before the prices are good, cost fixing removes little and the network would have n * n arcs a
tick. Here a path may also idle, which gains it nothing but makes labels monotone in time. So at
each tick the neighbours can be ranked by a floor, and a scan ends after the first few.

A pass counts ticks from its own end of time: from 0 forwards, or from the horizon backwards. The
label of an item at a tick covers the partial paths that finish with it and fit in that many ticks.
"""

cimport cython

from bnb.kernels.lagrangian.network cimport (
    COST_BITS, JOB_BITS, JOB_MASK, NO_PATH, tagged, value_beside
)
from bnb.kernels.lagrangian.pairs cimport surcharge
from bnb.kernels.lagrangian.subgradient cimport to_fixed
from bnb.kernels.runtime.base cimport NEVER, atomic_add
from bnb.kernels.runtime.team cimport Team

import numpy as np


cdef enum:
    WORTH_TWO_THREADS = 5000    # cells
    CLAIM = 8                   # ticks that a pass takes at a time


cdef class Grid(Relaxation):
    """`paths` times the cheapest path through `ticks`, less the prices.

    Past the horizon there are no cells. Each job may run there once, beside any other.
    """

    cdef void lay_out(self, team, ticks, int n_jobs, int paths):
        cdef const int64_t[:, ::1] costs = ticks.costs
        self.ticks, self.paths, self.tick, self.horizon = ticks, paths, ticks.tick, ticks.horizon
        self.job, self.release, self.length = ticks.job, ticks.release, ticks.length
        self.n_items, self.opening, self.ceiling = len(ticks.job), ticks.opening, ticks.ceiling
        self.costs = <const EndCost*>&costs[0, 0]
        self.prepare(team, n_jobs, self.ceiling, COST_BITS)
        cdef int64_t heaviest = ticks.costs[:, 0].max()
        self.max_price = to_fixed(self.tick * self.horizon * heaviest, self.precision)

    def clip(self, prices):
        """The prices that look_ahead() uses. They give no lower a bound."""
        cdef const double[::1] values = np.ascontiguousarray(prices, np.float64)
        if values.shape[0] != self.n_jobs:
            raise ValueError("there must be one price a job")
        self.set_prices(&values[0])
        self.add_late_jobs(NULL)
        return np.asarray(self.price)[:self.n_jobs] * 2.0 ** -self.precision

    cdef void add_late_jobs(self, int32_t* uses) noexcept nogil:
        """Count the jobs that gain by running past the horizon. Without `uses`, price that away."""
        cdef int job
        cdef int64_t cost
        for job in range(0 if self.is_filled else self.n_jobs):
            cost = priced_cost(self, job, self.horizon)
            if cost < 0 and uses == NULL:
                self.price[job] -= cost
                self.total_price -= cost
            elif cost < 0:
                self.value += cost
                uses[job] += 1

    cdef void look_ahead(self, const double* prices) noexcept nogil:
        """Compute every backward label, for onward()."""
        self.set_prices(prices)
        self.add_late_jobs(NULL)
        self.label_backward()
        self.value = NEVER
        if self.shortest < NO_PATH:
            self.value = self.paths * self.shortest - self.total_price

    cdef void label_backward(self) noexcept nogil:
        """And find the `shortest` path's value."""

    cdef int64_t onward(self, int item, int end, int beside) noexcept nogil:
        """The cheapest path from an item, itself included, that follows `beside` to `end`."""
        return NO_PATH


@cython.final
cdef class TimeGrid(Grid):
    """Its paths are free of i-j-i repeats.

    With `closed` cells it has only backward labels, and is a part of ClassGrids.
    """

    def __init__(self, Team team not None, ticks, int n_jobs, int paths, closed=None):
        self.lay_out(team, ticks, n_jobs, paths)
        self.n_lasting = np.count_nonzero(ticks.length)
        self.longest_setup = min(ticks.longest_setup, ticks.horizon)
        self.storage = []
        self.closed, self.is_constrained = closed, closed is not None
        if closed is None:
            self.prepare_pass(&self.forward, True, ticks.setup.T)
        self.prepare_pass(&self.backward, False, ticks.setup)
        # The passes overlap by the longest setup, which must leave something to share.
        self.splits = (team.size > 1 and 8 * self.longest_setup <= self.horizon
                       and self.n_items * self.horizon > WORTH_TWO_THREADS)

    cdef void prepare_pass(self, Pass* side, bint forwards, setup):
        cdef const int32_t[:, ::1] setups = np.ascontiguousarray(setup)
        cdef const int32_t[::1] least = setup.min(axis=0)
        cdef int64_t[:, ::1] labels = self.control.array(
            (self.n_items, 2 * (self.horizon + 2)), np.int64
        )
        cdef char[::1] candidates = np.zeros((self.n_items + 1) * sizeof(Candidate), np.int8)
        self.storage += [setups, least, labels, candidates]
        side.forwards, side.setup, side.least = forwards, &setups[0, 0], &least[0]
        side.labels, side.candidates = <Label*>&labels[0, 0], <Candidate*>&candidates[0]
        cdef int item, time
        for item in range(self.n_items):
            self.control.check()
            side.candidates[item] = Candidate(0, self.at(side, item, 0), item)
            for time in range(-1, min(self.length[item], self.horizon + 1)):
                self.at(side, item, time)[0] = Label(2 * NO_PATH << JOB_BITS | item, NOBODY)
        side.candidates[self.n_items].floor = NEVER

    cdef inline Label* at(self, Pass* side, int item, int time) noexcept nogil:
        return side.labels + <size_t>item * (self.horizon + 2) + time + 1

    cdef inline int64_t cost(self, int item, int end) noexcept nogil:
        return priced_cost(self, self.job[item], end) + surcharge(self.pairs, self.job[item], end)

    cdef void relax(self, Pass* side) noexcept nogil:
        """Label ticks from one end, as far as `n_steps` and while any are unclaimed."""
        cdef int time, index, item
        for time in range(side.n_steps):
            if time % CLAIM == 1 and (atomic_add(&self.unclaimed, -CLAIM) <= -CLAIM
                                      or self.control.poll()):
                side.n_steps = time
                return
            self.rank(side, time)
            # Items of no length come first, as others reach them within the same tick.
            for index in range(self.n_items - self.n_lasting):
                item = self.n_lasting + index if side.forwards else self.n_items - 1 - index
                self.extend(side, item, time)
            for item in range(self.n_lasting):
                if time + self.length[item] <= self.horizon:
                    self.extend(side, item, time)

    cdef inline void rank(self, Pass* side, int time) noexcept nogil:
        """Sort the neighbours by their floors. The last tick's order is nearly right."""
        cdef Candidate* candidates = side.candidates
        cdef Candidate candidate
        cdef int index, place
        for index in range(self.n_items):
            candidate, place = candidates[index], index
            candidate.floor = (
                candidate.row[max(time - side.least[candidate.item], -1)].best
                if candidate.item < self.n_lasting else -NEVER
            )
            while place and candidates[place - 1].floor > candidate.floor:
                candidates[place] = candidates[place - 1]
                place -= 1
            candidates[place] = candidate

    cdef inline int64_t alone(self, Pass* side, int item, int time) noexcept nogil:
        """What it costs to have no neighbour. A first job must wait for its initial setup."""
        return 3 * NO_PATH // 2 if side.forwards and time < self.opening[item] else 0

    cdef inline void extend(self, Pass* side, int item, int time) noexcept nogil:
        """Run an item from `time` on, next to the best neighbour that fits before it."""
        cdef int length = self.length[item]
        cdef int end = time + length if side.forwards else self.horizon - time
        cdef Label* label = self.at(side, item, time + length)
        if end - length < self.release[item] or (self.is_constrained and self.closed[end, item]):
            label[0] = (label - 1)[0]
            return
        cdef const int32_t* setup = side.setup + item * self.n_items
        cdef const Candidate* candidate = side.candidates
        cdef int64_t path, best = self.alone(side, item, time) << JOB_BITS | NOBODY, second = best
        while candidate.floor < second:
            path = tagged(&candidate.row[max(time - setup[candidate.item], -1)], item)
            second, best = min(second, max(path, best)), min(best, path)
            candidate += 1
        cdef int64_t own = self.cost(item, end) * (JOB_MASK + 1), earlier
        best, second = best + own, second + own
        # Cover the earlier ticks too. Backwards the new start is best, unless it is constrained.
        if side.forwards or self.is_constrained:
            label -= 1
            earlier = (label.best & ~JOB_MASK) | (label.detour & JOB_MASK)
            second = min(second, label.best + (label.detour & ~JOB_MASK),
                         max(best, earlier) if (best ^ earlier) & JOB_MASK else second)
            best = min(best, earlier)
            label += 1
        label.detour = ((second | JOB_MASK) - (best | JOB_MASK)) | (best & JOB_MASK)
        label.best = (best & ~JOB_MASK) + item

    cdef void evaluate(self, int32_t* uses) noexcept nogil:
        """Two threads meet wherever their speeds bring them, and overlap by the longest setup."""
        if self.splits:
            self.forward.n_steps = self.backward.n_steps = self.horizon + 1
            self.unclaimed = self.horizon + self.longest_setup + CLAIM  # one may go unused
            self.team.run_halves(True, relax_one_way, <void*>self)
            self.middle = self.forward.n_steps - 1
        else:
            self.forward.n_steps, self.backward.n_steps = 1, self.horizon + 1
            self.unclaimed = NEVER
            self.team.run_halves(False, relax_one_way, <void*>self)
        if self.control.poll():
            return
        self.join(uses)
        self.value = self.paths * self.shortest - self.total_price
        self.add_late_jobs(uses)

    cdef void join(self, int32_t* uses) noexcept nogil:
        """Find the cheapest path by its last job to start by the middle, or else its first."""
        cdef int item, end, start, chosen = -1, chosen_start = 0, before = NOBODY, after = NOBODY
        cdef int64_t both, left, right
        cdef const Label* forward
        cdef const Label* backward
        self.shortest = 0
        for item in range(self.n_items):
            start = self.opening[item]
            if self.middle < start <= self.horizon:
                both = self.at(&self.backward, item, self.horizon - start).best >> JOB_BITS
                if both < self.shortest:
                    self.shortest, chosen, chosen_start = both, item, start
                    before = after = NOBODY
            for end in range(max(self.release[item] + self.length[item],
                                 self.middle - self.longest_setup),
                             min(self.middle + self.length[item], self.horizon) + 1):
                start = end - self.length[item]
                forward = self.at(&self.forward, item, end)
                backward = self.at(&self.backward, item, self.horizon - start)
                # One side must give way if both have the same neighbour.
                left = value_beside(forward, backward.detour & JOB_MASK) + (
                    backward.best >> JOB_BITS)
                right = value_beside(backward, forward.detour & JOB_MASK) + (
                    forward.best >> JOB_BITS)
                both = min(left, right) - self.cost(item, end)
                if both < self.shortest:
                    self.shortest, chosen, chosen_start = both, item, start
                    after = backward.detour & JOB_MASK if left < right else NOBODY
                    before = NOBODY if left < right else forward.detour & JOB_MASK
        if chosen >= 0:
            uses[self.job[chosen]] += self.paths
            self.trace(&self.backward, chosen, self.horizon - chosen_start, before, uses)
            if chosen_start <= self.middle:
                self.trace(&self.forward, chosen, chosen_start + self.length[chosen], after, uses)

    cdef void trace(self, Pass* side, int item, int time, int beside,
                    int32_t* uses) noexcept nogil:
        """Count the other jobs on the partial path behind a label."""
        cdef int other, chosen
        cdef int64_t best, path
        cdef const int32_t* setup
        while True:
            path = value_beside(self.at(side, item, time), beside)
            while value_beside(self.at(side, item, time - 1), beside) == path:
                time -= 1
            time -= self.length[item]
            if self.pairs is not None:
                self.pairs.count(self.job[item], self.horizon - time, self.paths)
            setup, best, chosen = side.setup + item * self.n_items, self.alone(side, item, time), -1
            for other in range(self.n_items):
                path = value_beside(self.at(side, other, max(time - setup[other], -1)), item)
                if path < best and other != beside:
                    best, chosen = path, other
            if chosen < 0:
                return
            uses[self.job[chosen]] += self.paths
            beside, item, time = item, chosen, time - setup[chosen]

    cdef void label_backward(self) noexcept nogil:
        self.backward.n_steps, self.unclaimed = self.horizon + 1, NEVER
        self.relax(&self.backward)
        cdef int item, end
        self.shortest = 0
        for item in range(self.n_items):
            end = self.opening[item] + self.length[item]
            if end <= self.horizon:
                self.shortest = min(self.shortest, self.onward(item, end, -1))

    cdef int64_t onward(self, int item, int end, int beside) noexcept nogil:
        if end > self.horizon:
            return self.cost(item, end)
        return value_beside(
            self.at(&self.backward, item, self.horizon - end + self.length[item]), beside
        )


cdef void relax_one_way(void* grid, bint forwards) noexcept nogil:
    (<TimeGrid>grid).relax(&(<TimeGrid>grid).forward if forwards else &(<TimeGrid>grid).backward)
