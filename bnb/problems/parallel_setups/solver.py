"""The two methods for parallel machines with setups."""

from contextlib import suppress
from functools import cached_property

import numpy as np

from bnb.kernels.parallel_setups.dispatch import PriorityRule, by_release, by_rule
from bnb.kernels.parallel_setups.list_tree import ListTree, obeys_triangle
from bnb.kernels.parallel_setups.preemptive import PreemptiveBound
from bnb.kernels.parallel_setups.shop import Shop
from bnb.kernels.parallel_setups.turn_tree import PlainTree
from bnb.kernels.search.tree import Tree
from bnb.problems.parallel_setups.instance import ParallelSetups
from bnb.problems.parallel_setups.local_search import LocalSearch
from bnb.problems.parallel_setups.network_search import WIDE_BEAM, NetworkSearch
from bnb.problems.parallel_setups.pricing import Pricing
from bnb.problems.parallel_setups.ticks import MAX_SLOTS
from bnb.problems.run import PlanRun
from bnb.problems.schedule import Lanes, Operation, Plan, Schedule, plan_of
from bnb.problems.solver import Bound, Solver
from bnb.problems.validation import Times

FEW_JOBS = 10  # lists are then swept in less time than annealing would take
RULE_WORK = 10**9  # beyond this, annealing makes better use of the time than a priority rule
LIST_WORK_PER_CELL = 8  # a sweep of lists takes n**3 operations for each unit of width


class ParallelSetupsSolver(Solver[ParallelSetups]):
    methods = ("auto", "nessah")

    @cached_property
    def shop(self) -> Shop:
        data = self.instance
        return Shop(data.machines, data.release, data.processing, data.setup)

    def solve(self, run: PlanRun) -> None:
        plan = by_release(self.shop)
        run.offer(plan, mend=False)
        with run.phase("bounds"):
            relaxation = PreemptiveBound(self.shop, run.control)
            if run.uses("root bound"):
                run.raise_bound(relaxation.value)
                if run.method == "auto":
                    run.raise_bound(unreleased_bound(self.instance, relaxation.lengths))
        for rule in self._rules(run):
            with run.phase("priority rules"):
                ruled = by_rule(self.shop, rule, run.control)
                run.offer(ruled, mend=run.method == "nessah")
            plan = min(plan, ruled, key=self.cost)
        if run.method == "nessah":
            run.search(self._unpriced_tree(run, relaxation))
        else:
            self._solve_auto(run, relaxation, LocalSearch(run, self.instance, self.shop, plan))

    def _rules(self, run: PlanRun) -> list[PriorityRule]:
        if not run.uses("heuristic"):
            return []
        if run.method == "nessah":
            return list(PriorityRule)
        return (
            [PriorityRule.PRTF] if self.shop.n_jobs**2 * self.shop.n_machines <= RULE_WORK else []
        )

    def _solve_auto(
        self, run: PlanRun, relaxation: PreemptiveBound, local_search: LocalSearch
    ) -> None:
        n_jobs = self.instance.n_jobs
        if n_jobs <= FEW_JOBS and run.uses("shortcuts") and not run.hooked:
            run.sweep(self._unpriced_tree(run, relaxation), WIDE_BEAM)
        local_search.improve()
        if run.uses("network") and n_jobs <= MAX_SLOTS:
            pricing = Pricing(run, self.instance, self.shop, local_search)
            # With few jobs or long waits, lists may be done in a fraction of the grid's time.
            width = LIST_WORK_PER_CELL * pricing.cells // n_jobs**3
            shortcut = run.uses("shortcuts") and not run.hooked and run.first_time("lists")
            if shortcut and width >= 2 * n_jobs:
                run.sweep(self._unpriced_tree(run, relaxation), min(width, WIDE_BEAM))
            if pricing.units:
                with suppress(MemoryError):
                    NetworkSearch(pricing, *pricing.climb()).solve()
        tree = self._unpriced_tree(run, relaxation)
        if run.restricted:
            run.search(tree)
            return
        search = run.open(tree)
        while not search.advance(local_search.steps // n_jobs**2 + 1):
            local_search.improve()

    def _unpriced_tree(self, run: PlanRun, relaxation: PreemptiveBound) -> Tree:
        if run.restricted:  # lists miss schedules that a hook may prefer
            return PlainTree(relaxation)
        with run.phase("bounds"):
            fs_active = run.exchanges("FS-active") and obeys_triangle(self.shop, run.control)
        complete = run.method == "nessah" and run.uses("heuristic")
        return ListTree(relaxation, fs_active, run.exchanges("swap"), complete)

    def bounds(self) -> dict[str, Bound]:
        return {"NCY": Bound(lambda: PreemptiveBound(self.shop).value)}

    def schedule(self, plan: Plan) -> Schedule:
        if not len(plan):
            return ()
        jobs, machines = plan.T
        ends = self.shop.ends(plan)[jobs]
        columns = jobs, machines, ends - self.instance.processing[jobs], ends
        return tuple(map(Operation, *(column.tolist() for column in columns)))

    def cost(self, plan: Plan) -> int:
        return int(self.shop.ends(plan).sum()) if len(plan) else 0

    def plan(self, lanes: Lanes) -> Plan:
        used = [lane for lane in lanes.values() if lane]
        machines = [number for number, lane in enumerate(used) for _ in lane]
        return plan_of([row.job for lane in used for row in lane], machines)

    def canonical(self, plan: Plan) -> Plan:
        return self.shop.in_turns(plan)


def unreleased_bound(instance: ParallelSetups, lengths: Times) -> int:
    """Release every job with the first, with the least setups in `lengths`: SPT is optimal."""
    followers = np.arange(instance.n_jobs)[::-1] // instance.machines
    waiting = int(np.sort(lengths) @ followers)
    return instance.n_jobs * int(instance.release.min()) + int(instance.processing.sum()) + waiting
