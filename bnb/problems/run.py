"""A run on a scheduling instance: all that a problem's solver needs from the engine."""

from __future__ import annotations

import math
from functools import partial
from typing import TYPE_CHECKING, Any

from numpy.typing import NDArray

from bnb.engine.options import Options
from bnb.engine.run import Run
from bnb.engine.search import Search
from bnb.kernels.runtime.control import INFINITE
from bnb.kernels.search.hooks import Hook
from bnb.kernels.search.sweep import Sweep
from bnb.kernels.search.tree import Tree
from bnb.problems.explorer import TreeExplorer
from bnb.problems.instance import Instance
from bnb.problems.repair import Repair
from bnb.problems.schedule import Plan, Schedule, plan_of, read_lanes

if TYPE_CHECKING:
    from bnb.problems.journal import Journal

SWEEP_BYTES = 3 * 2**30  # what an exact sweep may take, unless a memory limit allows it more


class PlanRun(Run):
    lower_bound: int

    def __init__(self, instance: Instance, options: Options) -> None:
        super().__init__(options, lower_bound=0)
        self.instance, self.solver, self.method = instance, instance._solver(), options.method
        if self.method not in self.solver.methods:
            methods = ", ".join(self.solver.methods)
            raise ValueError(f"{instance.problem} has no method {self.method!r}: try {methods}")
        self.seed = int(options.seed) % 2**63
        timetable = self.solver.schedule
        self.repair: Repair | None = None
        if options.prune is not None:
            prune = Hook(options.prune, False, timetable, self.control)
            self.repair = Repair(self.solver, prune, self.seed)
        if options.bound is not None:
            Hook(options.bound, True, timetable, self.control)  # refuses a wrong signature now
        self._journal: Journal | None = None
        self.notes: dict[str, NDArray[Any]] = {}
        """Arrays, such as prices, that spare a resumed run work. It must be right without."""
        self.resumed_cutoff: int | None = None
        """The cutoff of the round in which an earlier run stopped. Open it again to go on."""
        self.earlier_runs = 0  # on this checkpoint
        self.begun: dict[str, bool] = {}  # optional stages, and whether it was this run that began

    @property
    def restricted(self) -> bool:
        """Whether a prune hook rules out exchange arguments, and a heuristic's word."""
        return self.options.prune is not None

    @property
    def hooked(self) -> bool:
        """Whether user code will see nodes, so that the tree must place jobs one by one."""
        return self.restricted or self.options.bound is not None or callable(self.options.strategy)

    @property
    def must_dive(self) -> bool:
        """Whether long proofs must be dives: a sweep can be neither saved nor sent away."""
        return self.options.checkpoint is not None or self.options.executor is not None

    @property
    def cutoff(self) -> int:
        """The incumbent's cost, or INFINITE."""
        return int(min(self.objective, INFINITE))

    def uses(self, device: str) -> bool:
        """Whether a bound or a heuristic is on. Tests switch them off to expose the rest."""
        return device not in self.options.without

    def exchanges(self, rule: str) -> bool:
        """Whether a dominance rule is on. None is under a prune hook."""
        return not self.restricted and self.uses(rule)

    def first_time(self, stage: str) -> bool:
        """False if an earlier run began this optional stage, so that short runs get past it."""
        return self.begun.setdefault(stage, True)

    def present(self, solution: Plan) -> Schedule:
        return self.solver.by_machine(solution)

    def solve(self) -> None:
        initial = self._initial_plan()
        if self.options.checkpoint is not None:
            from bnb.problems.journal import Journal

            self._journal = Journal(self, self.options.checkpoint)
            self.save(last=False)  # a path that cannot be written fails now
        if not self.instance.n_jobs:
            if self.allows(plan_of([])):
                self.record(0, plan_of([]))
            self.raise_bound(math.inf)
            return
        if initial is not None:
            if self.allows(initial):
                self.record(self.solver.cost(initial), initial)
            else:
                self.offer(initial)
        if self.control.reason != "finished":
            self.solver.solve(self)

    def save(self, last: bool) -> None:
        if self._journal is not None:
            with self.lock:
                self._journal.save(self, last)
        if last:
            self._journal = None  # a frontier's ordering may lead back here

    def record(self, cost: float, solution: Plan) -> None:
        self.control.improve(int(cost))
        super().record(cost, solution)

    def raise_bound(self, bound: float) -> None:
        # Threads cut nodes by a solution as soon as one finds it, which is before it is recorded.
        bound = min(bound, self.control.best_cost)
        super().raise_bound(math.inf if bound >= INFINITE else int(bound))

    def allows(self, plan: Plan) -> bool:
        """Whether `prune` passes a plan as it stands. No limit cuts this short."""
        return self.repair is None or self.repair.refusal(plan) is None

    def offer(self, plan: Plan, mend: bool = True) -> None:
        """Take a heuristic's plan if it is better. If `prune` refuses it, `mend` it or drop it."""
        cost = self.solver.cost(plan)
        if cost >= self.objective:
            return
        if self.repair is None:
            self.record(cost, plan.copy())
        else:
            with self.lock:
                self.repair.adopt(self, plan, mend)

    def sweep(self, tree: Tree, width: int, cutoff: int = INFINITE, whole: int = INFINITE) -> bool:
        """A beam search below `cutoff`, blind to hooks. Returns whether it was exhaustive.

        A tree filtered against a lower cutoff is `whole` only below that, and proves no more.
        """
        cutoff = min(cutoff, self.cutoff)
        with self.phase("sweep"):
            sweep = Sweep(tree, self.team, width, self.exchanges("memory"))
            found, cuts = sweep.run(cutoff, self.nodes_left())
            self.nodes += sweep.nodes
            self.cuts.update(cuts)
            if found is not None:
                self.offer(found[1])
            self.raise_bound(min(sweep.bound, whole))
        return self.lower_bound >= cutoff

    def open(self, tree: Tree, cutoff: int = INFINITE) -> Search:
        """Begin a round of dives, to be advanced a budget at a time."""
        options, journal, space = self.options, self._journal, tree.space
        timetable, remembers = self.solver.schedule, self.exchanges("memory")
        recipe = partial(TreeExplorer, tree, timetable, remembers, options.prune, options.bound)
        cutoff = int(min(cutoff, self.cutoff))
        nodes = None if journal is None else journal.open_nodes(space, cutoff)
        search = Search(self, recipe, math.inf if cutoff >= INFINITE else cutoff, nodes)
        if journal is not None:
            journal.follow(self, space, cutoff, search.frontier)
        return search

    def search(self, tree: Tree, cutoff: int = INFINITE) -> None:
        """Dive until the best solution below `cutoff` is found, or the bound has reached it."""
        search = self.open(tree, cutoff)
        if self.repair is None:
            search.advance()
            return
        nodes = 200_000
        while not search.advance(nodes):
            with self.phase("repair"):
                self.repair.shake(self)
            nodes += nodes // 4

    def prove(self, tree: Tree, cutoff: int = INFINITE) -> None:
        """As `search`, but by a sweep where memory allows and no hook must see the nodes."""
        if self.uses("sweep") and not (self.hooked or self.must_dive):
            room = self.control.spare()
            if self.options.memory_limit is None:
                room = min(room, SWEEP_BYTES)
            if self.sweep(tree, room // (8 * tree.state_size + 600), cutoff):
                return
        self.search(tree, cutoff)

    def _initial_plan(self) -> Plan | None:
        if self.options.initial is None:
            return None
        lanes = read_lanes(self.options.initial, self.instance.n_jobs, self.instance.machines)
        self.instance._evaluate(lanes)
        if not self.instance.n_jobs:
            return None
        plan = self.solver.plan(lanes)
        return self.solver.canonical(plan) if self.restricted else plan
