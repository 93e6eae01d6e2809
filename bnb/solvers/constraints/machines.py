"""Parallel machines under constraints: their encoding, and a first schedule for them."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import TypeVar

import numpy as np

from bnb.engine.pipeline import Stage, Stages, Turn
from bnb.kernels.arrays import Indices, Mask, Values
from bnb.kernels.machines.annealing import ListAnnealer
from bnb.kernels.machines.data import ShopData
from bnb.kernels.machines.shop import ConstrainedShop
from bnb.kernels.machines.urgent_tree import UrgentTree, shortcuts
from bnb.kernels.machines.windows import Windows
from bnb.kernels.runtime.control import INFINITE, Halt
from bnb.kernels.search.tree import Tree
from bnb.problems.constraint_input import MAX_JOBS, MAX_MACHINES
from bnb.problems.constraints import Constraints
from bnb.problems.parallel import Parallel
from bnb.problems.schedule import Timetable
from bnb.problems.validation import MAX_OBJECTIVE
from bnb.solvers.constraints import implied
from bnb.solvers.constraints.feasibility import Feasibility
from bnb.solvers.encoding import Encoding, Plan, in_parallel, plan_of
from bnb.solvers.rules import Common
from bnb.solvers.solver import Context

ParallelT = TypeVar("ParallelT", bound=Parallel)


def starting_times(constraints: Constraints, origin: int) -> Values:
    """The times in constraints on which a job's start can depend, and so the divisor."""
    ends = [end - origin for breaks in constraints.breaks or () for _, end in breaks]
    available = [time - origin for time in constraints.available or (0,)]
    first = available if constraints.initial_setup else [max(time, 0) for time in available]
    return np.array([*first, *(constraints.initial_setup or ()), *np.clip(ends, 0, None)], np.int64)


class ParallelEncoding(Encoding[ParallelT]):
    """Under constraints, machines keep their numbers, and a job comes after its predecessors.

    Only the constrained trees can be firm, so that demand is met as an empty set of constraints.
    """

    constrained: ConstrainedShop | None = None
    order: implied.PartialOrder

    @property
    def n_machines(self) -> int:  # type: ignore[override]
        keeps_all = self.demands.numbered or self.constrained is not None
        return min(self.instance.machines, INFINITE if keeps_all else self.instance.n_jobs)

    def constrain(
        self,
        release: Values,
        processing: Values,
        setup: Values | None = None,
        delivery: Values | None = None,
        costs: Values | None = None,
    ) -> None:
        """The arguments are on the encoding's scale, before whose origin no job can start."""
        constraints, (divisor, origin, *_) = self.instance._constraints, self.scale
        machines, n_jobs = range(self.instance.machines), self.instance.n_jobs
        if not (n_jobs and (constraints.in_force or self.demands.firm)):
            return
        longest = 0 if setup is None else setup.max(axis=0)
        horizon = max(int(release.max()), (constraints.longest_wait - origin) // divisor + 1)
        horizon += int((processing + longest).sum())
        if not constraints.in_force:
            end = horizon + (0 if delivery is None else int(delivery.max()))
            overflows = (n_jobs + len(machines)) * end > MAX_OBJECTIVE
            if n_jobs > MAX_JOBS or len(machines) > MAX_MACHINES or overflows:
                return  # the plain trees will do, without their memory
            constraints = Constraints(n_jobs, len(machines), False, None)
        self.order = order = implied.PartialOrder(constraints)
        eligible = implied.eligibility(constraints)
        deadline = order.latest(implied.deadlines(constraints, self.scale, horizon), processing)
        data = ShopData(
            release=release,
            processing=processing,
            delivery=None if delivery is None else -order.latest(-delivery, processing),
            costs=costs,
            setup=setup,
            initial_setup=np.array(constraints.initial_setup or [0] * n_jobs, np.int64) // divisor,
            deadline=deadline,
            order=order.jobs,
            pairs=order.pairs,
            available=(np.array(constraints.available or [0] * len(machines)) - origin) // divisor,
            frozen=[
                np.array(jobs, np.int32) for jobs in constraints.frozen or [()] * len(machines)
            ],
            eligible=eligible,
            breaks=[(constraints.merged_breaks(each) - origin) // divisor for each in machines],
            machine_class=implied.machine_classes(constraints, eligible),
            by_start=self.demands.by_start and delivery is not None,
        )
        self.constrained = ConstrainedShop(data)

    def plan(self, table: Timetable) -> Plan:
        if self.constrained is None:
            return super().plan(table)
        return plan_of(*table.rows(self.instance._constraints.placing_order(table))[:2])

    def timetable_of(self, plan: Plan, ends: Values) -> Timetable:
        """`ends` is by job, and on the encoding's scale."""
        return in_parallel(plan, self.scale.true_times(ends[plan[:, 0]]), self.instance.processing)


class ParallelFeasibility(Feasibility):
    """`windows` holds in every schedule."""

    def __init__(self, run: Context, shop: ConstrainedShop, order: implied.PartialOrder) -> None:
        self.shop, data = shop, shop.data
        self.windows = Windows(shop, data.release, data.deadline)
        typical_time = max(float((data.processing + shop.least_setups).mean()), 1)
        latest_start = np.where(shop.is_frozen, -INFINITE // 2, data.deadline - data.processing)
        super().__init__(run, order, latest_start, typical_time)

    def stages(self, natural_start: Values, refuters: Sequence[Turn] = ()) -> Stages:
        turn = Turn("windows", self.narrow, self.run.uses(Common.WINDOWS))
        yield from super().stages(natural_start, [turn, *refuters])
        yield Stage("windows", self.narrow, self.params.window_work * turn.applies)

    def narrow(self, work: int) -> None:
        if not self.windows.narrow(work, self.run.control):
            self.run.raise_bound(math.inf)

    def extend(self, plan: Plan, jobs: Indices) -> Plan | None:
        return self.shop.extend(plan, jobs)

    def starts(self, plan: Plan) -> Values:
        return self.shop.ends(plan) - self.shop.data.processing

    def lateness(self, plan: Plan) -> int:
        return self.shop.lateness(plan)

    def anneal(self, plan: Plan, moves: int, hot: float, cold: float) -> Plan:
        return anneal(self.run, self.shop, plan, self.seed, moves, hot, cold)

    def urgent(self) -> Mask:
        needed = (self.shop.data.deadline < INFINITE) | shortcuts(self.shop, self.run.control)
        return self.order.with_ancestors(needed | self.shop.is_frozen)

    def tree(self, urgent: Mask) -> Tree:
        self.narrow(0)
        return UrgentTree(self.windows, urgent)


def anneal(
    run: Context, shop: ConstrainedShop, plan: Plan, seed: int, moves: int, hot: float, cold: float
) -> Plan:
    """One cooling on each thread. It ends early at the run's bound, or at its limits."""
    seeds = range(seed, seed + run.team.size)
    chains = [ListAnnealer(shop, run.control, plan, each, run.lower_bound) for each in seeds]
    with suppress(Halt):  # a run that is out of time still wants what was found
        run.team.each(lambda rank: chains[rank].run(moves, hot, cold))
    return min(chains, key=lambda chain: chain.score).plan
