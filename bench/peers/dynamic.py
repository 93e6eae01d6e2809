"""Dynamic programs for DIDPPy, with the dominance and the bounds that its language can state.

Resource variables let it drop a state that is no sooner and no cheaper than another. A table summed
over all pairs of a set gives the cost of that set in Smith's order, and so a bound.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from itertools import product
from typing import Any

import didppy as dp

from bench.peers.shop import FLOWSHOP, PARALLEL, Shop, require, takes

REST = dp.IntExpr.state_cost()
MOST_JOBS = 200  # the tables are quadratic, and are summed at every state


class Program:
    """A model whose state has the set of jobs that are left."""

    def __init__(self, shop: Shop) -> None:
        require(shop.n_jobs <= MOST_JOBS)
        self.model, self.jobs = dp.Model(), shop.jobs
        self.kind = self.model.add_object_type(number=shop.n_jobs)
        self.left = self.model.add_set_var(object_type=self.kind, target=list(shop.jobs))

    def clock(self, start: int = 0) -> dp.IntResourceVar:
        return self.model.add_int_resource_var(target=start, less_is_better=True)

    def sum(self, values: Sequence[int]) -> dp.IntExpr:
        return self.model.add_int_table(list(values))[self.left]

    def in_smiths_order(self, lengths: Sequence[int], weights: Sequence[int]) -> dp.IntExpr:
        """The least weighted sum of the ends of the jobs left, on one machine from time 0."""
        table = [
            [min(lengths[i] * weights[j], lengths[j] * weights[i]) * (i <= j) for j in self.jobs]
            for i in self.jobs
        ]
        return self.model.add_int_table(table)[self.left, self.left]

    def none_left(self, jobs: Iterable[int]) -> dp.Condition:
        some = self.model.create_set_const(object_type=self.kind, value=list(jobs))
        return (self.left & some).is_empty()

    def take(
        self, job: int, cost: dp.IntExpr, effects: list, conditions: list, forced: bool = False
    ) -> None:
        transition = dp.Transition(
            name=str(job),
            cost=cost,
            effects=[(self.left, self.left.remove(job)), *effects],
            preconditions=[self.left.contains(job), *conditions],
        )
        self.model.add_transition(transition, forced=forced)

    def finish(self, last_cost: Any = 0) -> dp.Model:
        self.model.add_base_case([self.left.is_empty()], cost=last_cost)
        self.model.add_dual_bound(last_cost)
        return self.model


@takes(FLOWSHOP)
def lags(shop: Shop) -> dp.Model:
    """The state has the lag between the machines. Machine 0's time is charged to all jobs left."""
    program, (opens, second_opens) = Program(shop), shop.available
    first = [shop.s1[job] + shop.p1[job] for job in shop.jobs]
    second = [shop.s2[job] + shop.p2[job] for job in shop.jobs]
    lag, count, ones = program.clock(second_opens - opens), program.left.len(), [1] * shop.n_jobs
    now = opens + sum(first) - program.sum(first)
    for job in shop.jobs:
        new_lag = dp.max(lag + shop.s2[job] - first[job], 0) + shop.p2[job]
        ahead = shop.frozen[: shop.frozen.index(job)] if job in shop.frozen else shop.frozen
        conditions = [program.none_left([*ahead, *(a for a, b in shop.precedence if b == job)])]
        if shop.deadline[job] < shop.horizon:
            conditions.append(now + first[job] + new_lag <= shop.deadline[job])
            in_time = now + first[job] + shop.p2[job] <= shop.deadline[job]
            program.model.add_state_constr(~program.left.contains(job) | in_time)
        program.take(job, count * first[job] + new_lag + REST, [(lag, new_lag)], conditions)
    for share in range(3):  # in halves, of machine 0 in a blend of the two
        blend = [share * first[job] + (2 - share) * second[job] for job in shop.jobs]
        waits = share * program.sum(shop.p2) + (2 - share) * count * lag
        program.model.add_dual_bound((program.in_smiths_order(blend, ones) + waits) // 2)
    return program.finish(opens * shop.n_jobs)


@takes("delay")
def slots(shop: Shop) -> dp.Model:
    """The next job on machine 0 takes the first free slot of machine 1 that it can reach."""
    program, delay, times = Program(shop), sorted(shop.delay), list(range(shop.horizon))
    model, count = program.model, program.left.len()
    kind = model.add_object_type(number=shop.horizon + max(delay) + 2)
    free, rank = model.add_set_var(kind, target=times), model.add_element_var(kind, target=0)
    sets = [times[time:] for time in range(shop.horizon + max(delay) + 2)]
    later = model.add_set_table(sets, object_type=kind)
    for job, slot in product(shop.jobs, times):
        conditions = [
            rank + 1 + delay[job] <= slot,
            free.contains(slot),
            ((free & later[rank + 1 + delay[job]]) - later[slot]).is_empty(),
        ]
        if job and delay[job - 1] == delay[job]:
            conditions.insert(0, ~program.left.contains(job - 1))
        effects = [(free, free.remove(slot)), (rank, rank + 1)]
        program.take(job, dp.max(slot + 1, REST), effects, conditions)
    mean_delay = (program.sum(delay) + count - 1) // dp.max(count, 1)
    model.add_dual_bound(program.left.is_empty().if_then_else(0, shop.n_jobs + 1 + mean_delay))
    return program.finish(shop.floor)


@takes("release processing weight due")
def from_the_end(shop: Shop) -> dp.Model:
    """One machine without releases, from its last job back, with Emmons' first rule."""
    require(shop.machines == 1 and not any(shop.release))
    program, length, weight, due = Program(shop), shop.processing, shop.weight, shop.due
    end, keys = program.sum(length), [(length[job], -weight[job], due[job]) for job in shop.jobs]
    for job in shop.jobs:
        program.take(job, 0 + REST, [], [end <= due[job]], forced=True)
        follows = [
            other
            for other in shop.jobs
            if all(map(int.__le__, keys[job], keys[other]))
            and (keys[job], job) < (keys[other], other)
        ]
        cost = weight[job] * dp.max(end - due[job], 0)
        program.take(job, cost + REST, [], [program.none_left(follows)])
    promised = program.sum([weight[job] * due[job] for job in shop.jobs])
    program.model.add_dual_bound(program.in_smiths_order(length, weight) - promised)
    return program.finish()


@takes("release processing delivery")
def longest_first(shop: Shop) -> dp.Model:
    """Plain makespan: each job in turn picks a machine. The loads are kept sorted."""
    require(shop.is_plain_makespan)
    model, lengths = dp.Model(), sorted(shop.processing, reverse=True)
    job = model.add_element_var(model.add_object_type(number=shop.n_jobs + 1), target=0)
    loads, length = (
        [model.add_int_var(0) for _ in range(shop.machines)],
        model.add_int_table(lengths),
    )
    for machine, load in enumerate(loads):
        end, later = load + length[job], loads[machine:]
        transition = dp.Transition(
            name=str(machine),
            cost=dp.max(end, REST),
            effects=[(job, job + 1), *zip(later, _sorted_in(end, later, later, end), strict=True)],
            preconditions=[load > loads[machine - 1]] if machine else [],
        )
        model.add_transition(transition)
    model.add_base_case([job == shop.n_jobs], cost=shop.floor)
    model.add_dual_bound(shop.floor)
    return model


@takes(PARALLEL, "setup")
def first_free(shop: Shop) -> dp.Model:
    """The first free machine takes a job or, with setups, closes. The machines are kept sorted."""
    require(not (shop.setup and shop.precedence))  # it might have to wait for another machine
    parallel = Parallel(shop)
    clocks, lasts = parallel.clocks, parallel.lasts

    def moved(end: Any, job: int) -> list:
        effects = list(zip(clocks, _sorted_in(end, clocks, clocks, end), strict=True))
        return effects + list(zip(lasts, _sorted_in(end, clocks, lasts, job), strict=True))

    for job in shop.jobs:
        parallel.place(job, 0, moved, parallel.leaves_no_hole(job))
    if shop.setup and shop.machines > 1:
        closed = shop.horizon + 1
        effects, conditions = moved(closed, shop.n_jobs), [clocks[1] < closed]
        parallel.model.add_transition(dp.Transition("close", 0 + REST, conditions, effects))
    return parallel.finish_from(clocks[0])


@takes(PARALLEL, "setup eligible breaks")
def any_machine(shop: Shop) -> dp.Model:
    """Any job goes next on any machine."""
    require(not shop.has_alike_machines or (shop.setup and shop.precedence))
    parallel = Parallel(shop)
    for job in shop.jobs:
        for machine in shop.eligible[job]:

            def moved(end: Any, job: int, machine: int = machine) -> list:
                last = [(parallel.lasts[machine], job)] if shop.setup else []
                return [(parallel.clocks[machine], end), *last]

            parallel.place(job, machine, moved, [])
    return parallel.finish_from(reduce(dp.min, parallel.clocks))


class Parallel(Program):
    """The state has each machine's clock and last job, and when each waiting job is ready."""

    def __init__(self, shop: Shop) -> None:
        super().__init__(shop)
        self.shop, machines = shop, range(shop.machines)
        self.clocks, self.lasts = [self.clock() for _ in machines], []
        self.ready = {after: self.clock() for after in {after for _, after in shop.precedence}}
        if shop.setup:
            kind = self.model.add_object_type(number=shop.n_jobs + 1)
            self.lasts = [self.model.add_element_var(kind, target=shop.n_jobs) for _ in machines]
            self.setup = self.model.add_int_table([*shop.setup, [0] * shop.n_jobs])

    def place(self, job: int, machine: int, moved: Callable, conditions: list) -> None:
        shop, length = self.shop, self.shop.processing[job]
        setup = self.setup[self.lasts[machine], job] if shop.setup else 0
        start = dp.max(self.clocks[machine] + setup, shop.release[job])
        start = dp.max(start, self.ready[job]) if job in self.ready else start
        waits = (
            ((start > low) & (start < high)).if_then_else(high - start, 0)
            for low, high in _barred_starts(shop.breaks[machine], length)
        )
        end = sum(waits, start + length)
        effects = moved(end, job) + ([(self.ready[job], 0)] if job in self.ready else [])
        for after in {after for before, after in shop.precedence if before == job}:
            effects.append((self.ready[after], dp.max(self.ready[after], end)))
        if shop.delivery:
            cost = dp.max(end + shop.delivery[job], REST)
        else:
            cost = shop.weight[job] * dp.max(end - shop.due[job], 0) + REST
        is_free = self.none_left(before for before, after in shop.precedence if after == job)
        self.take(job, cost, effects, [is_free, *conditions, end <= shop.deadline[job]])

    def leaves_no_hole(self, job: int) -> list:
        """No other job would fit on the first free machine before this one's release."""
        shop, release = self.shop, self.shop.release[job]
        if shop.setup or shop.precedence or not release or not all(shop.processing):
            return []
        fits = [
            length if other_release + length <= release else release + 1
            for other_release, length in zip(shop.release, shop.processing, strict=True)
        ]
        return [self.clocks[0] + self.model.add_int_table(fits).min(self.left) > release]

    def finish_from(self, now: dp.IntExpr) -> dp.Model:
        """Add the bounds, given a time before which no job that is left can start."""
        shop, model, machines = self.shop, self.model, self.shop.machines
        length, weight, tail = shop.processing, shop.weight, shop.delivery
        for job in shop.jobs:
            if shop.deadline[job] < shop.horizon:
                in_time = now + length[job] <= shop.deadline[job]
                model.add_state_constr(~self.left.contains(job) | in_time)
        if tail:
            for job in shop.jobs:  # its own tail, after all the work with a tail as long
                work = self.sum([length[other] * (tail[other] >= tail[job]) for other in shop.jobs])
                bound = now + dp.max((work + machines - 1) // machines, length[job]) + tail[job]
                model.add_dual_bound(self.left.contains(job).if_then_else(bound, 0))
            mean_end = (sum(self.clocks) + self.sum(length) + machines - 1) // machines
            model.add_dual_bound(mean_end)
            return self.finish(reduce(dp.max, self.clocks, shop.floor))
        # Eastman, Even and Isaacs' bound, with each job lengthened by its least following setup.
        setups = shop.setup or [[0] * shop.n_jobs] * shop.n_jobs
        least = [min(row[:job] + row[job + 1 :], default=0) for job, row in enumerate(setups)]
        longer = [length[job] + least[job] for job in shop.jobs]
        own = self.sum([weight[job] * longer[job] for job in shop.jobs])
        ends = (2 * self.in_smiths_order(longer, weight) + (machines - 1) * own) // (2 * machines)
        spared = self.sum([weight[job] * (least[job] + shop.due[job]) for job in shop.jobs])
        model.add_dual_bound(now * self.sum(weight) + ends - spared)
        alone = (
            self.left.contains(job).if_then_else(
                weight[job]
                * dp.max(dp.max(now, shop.release[job]) + length[job] - shop.due[job], 0),
                0,
            )
            for job in shop.jobs
        )
        model.add_dual_bound(sum(alone))
        return self.finish()


def _sorted_in(end: Any, clocks: Sequence, values: Sequence, value: Any) -> list:
    """`values` without its first, and with `value` where `end` belongs among the sorted clocks."""
    result = []
    for place, old in enumerate(values):
        new = (clocks[place] <= end).if_then_else(value, old) if place else value
        if place + 1 < len(values):
            new = (clocks[place + 1] <= end).if_then_else(values[place + 1], new)
        result.append(new)
    return result


def _barred_starts(breaks: Sequence[Sequence[int]], length: int) -> list[list[int]]:
    """The open intervals of starts at which a job would meet a break, merged."""
    barred = []
    for low, high in sorted(breaks):
        if barred and low - length < barred[-1][1]:
            barred[-1][1] = max(barred[-1][1], high)
        else:
            barred.append([low - length, high])
    return barred
