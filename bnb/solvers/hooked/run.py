"""A run under a prune hook: first without the hook, and then in trees that hold every schedule."""

import math
from collections.abc import Callable, Iterator, Set
from contextlib import contextmanager, suppress
from enum import Enum
from functools import cached_property
from typing import Any

from bnb.engine.options import Options, is_compiled
from bnb.engine.pipeline import Pipeline, Stage
from bnb.engine.search import Search
from bnb.kernels.runtime.control import INFINITE, Account
from bnb.kernels.schedules.operations import Watch
from bnb.kernels.search.hooks import Hook
from bnb.kernels.search.sweep import Sweep
from bnb.kernels.search.tree import Tree
from bnb.problems.instance import Instance
from bnb.problems.schedule import Timetable
from bnb.solvers.encoding import Demands, Encoding, Plan, plan_of
from bnb.solvers.hooked.free_run import FreeRun
from bnb.solvers.hooked.repair import OFFER_TRIALS, PERTURB_TRIALS, Repair
from bnb.solvers.prefixes import PrefixCheck
from bnb.solvers.rules import Common, Dominance
from bnb.solvers.run import PlanRun
from bnb.solvers.solver import Solver

FIRST_REPAIR_NODES = 50_000  # before the search pauses for a repair
REPAIR_SPACING = 1.25  # each pause comes this much later, as repairs find less and less
REPAIRS_BEFORE_SWEEP = 10  # in a row that gain nothing: a sweep is slow under a poor cutoff
PATIENCE = 0.05  # seconds past a limit, to ask about the last schedule that was found without it
FREE_SHARE = 7 / 8  # of the memory. Beside the free run there are only short dives


class Renumber(Exception):
    """The hook has read a machine's number, in a search that takes the machines to be alike."""


class HookedRun(PlanRun):
    restricted = True

    def __init__(
        self,
        find_solver: Callable[[Instance], type[Solver[Any]]],
        instance: Instance,
        options: Options,
        without: Set[Enum] = frozenset(),
    ) -> None:
        super().__init__(find_solver, instance, options, without)
        may_sweep = self.uses(Common.SWEEP) and not callable(options.strategy)
        self.can_sweep = may_sweep and options.order_free and options.is_local
        self._refused_initial: Plan | None = None
        self._plain_search: Search | None = None
        self._assumes_symmetry = False

    @cached_property
    def encoding(self) -> Encoding[Any]:
        options, instance = self.options, self._instance
        may_differ = not (options.symmetric or instance._in_series or instance.machines == 1)
        is_unseen = is_compiled(options.prune) or options.executor is not None
        # The constrained trees break ties by machine, so that even a hook on the order can tell.
        is_unseen |= bool(instance._constraints.in_force) and not options.order_free
        firm = options.order_free and options.method == "auto"
        demands = Demands(numbered=may_differ and is_unseen, firm=firm, by_start=not firm)
        encoding = self._solver.encode(instance, demands)
        encoding.watch = Watch() if may_differ and not is_unseen else None
        return encoding

    @cached_property
    def _repair(self) -> Repair:
        return Repair(self._prefixes, self.seed, self.uses(Common.HEURISTIC))

    def solve(self) -> None:
        prune = Hook(self.options.prune, False, self.encoding, self.control)
        self._prefixes = PrefixCheck(self.encoding, prune)
        try:
            super().solve()
        finally:
            self._plain_search = None  # it leads back here
            self.count(prune.take_tally())

    def uses(self, rule: Enum) -> bool:
        if rule is Common.MEMORY:
            is_safe = self.options.order_free
        elif rule is Common.SYMMETRY:
            is_safe = not self.encoding.demands.numbered
        else:
            is_safe = not isinstance(rule.value, Dominance)
        return is_safe and super().uses(rule)

    def offer(self, plan: Plan, repair: bool = True) -> None:
        if self.encoding.cost(plan) < self.cutoff:
            with self.lock:
                self._repair.adopt(self, plan, OFFER_TRIALS * repair)

    def raise_bound(self, bound: float) -> None:
        self._check_symmetry()
        super().raise_bound(bound)

    def check(self) -> None:
        super().check()
        self._check_symmetry()

    def search(self, tree: Tree, cutoff: int = INFINITE) -> None:
        search, nodes = self.open(tree, cutoff), FIRST_REPAIR_NODES
        while not search.advance(nodes):
            self.perturb()
            nodes = int(nodes * REPAIR_SPACING)

    def prove(self, tree: Tree, cutoff: int = INFINITE) -> None:
        if not (self.can_sweep and tree.can_be_firm):
            self.search(tree, cutoff)
            return
        idle = 0
        while idle < REPAIRS_BEFORE_SWEEP:
            before = self.objective
            self.perturb()
            idle = idle + 1 if self.objective == before else 0
        super().prove(tree, cutoff)

    def consider(self, plan: Plan) -> bool:
        """Take a plan of the free run as it stands, if the hook passes it."""
        with self.lock:
            self._renumber()
            return self._repair.adopt(self, plan, 0, PATIENCE)

    def mend(self, plan: Plan, trials: int) -> None:
        with self.phase("repair"), self.lock:
            self._renumber()
            self._repair.adopt(self, plan, min(trials, PERTURB_TRIALS))

    def perturb(self) -> None:
        with self.phase("repair"):
            self._repair.perturb(self)

    def dive_plainly(self, nodes: int) -> None:
        """Go on in the solver's plainest tree, which a strict hook leaves small."""
        self._renumber()
        dived = self.dived
        with suppress(Renumber), self._as_numbered():
            if self._plain_search is None and (tree := self._new_solver().plain_tree()) is not None:
                self._plain_search = self.open(tree)
            if self._plain_search is not None:
                self._plain_search.advance(nodes)
        self.dived = dived  # they must not pass for progress of the free run, which is never saved

    def _start_from(self, table: Timetable) -> None:
        """No limit cuts this short. A hook that reads machines is asked with the user's too."""
        encoding = self.encoding
        if encoding.watch is not None:
            if self._repair.adopt(self, encoding.plan(table), 0, math.inf):
                return
            self._renumber()
        if not self._repair.adopt(self, encoding.plan(table), 0, math.inf):
            self._refused_initial = encoding.plan(table)

    def _allows_no_jobs(self) -> bool:
        return self._prefixes.allows([plan_of([])], math.inf)

    def _run_stages(self) -> None:
        if self._refused_initial is not None:
            self.offer(self._refused_initial)
        if self.uses(Common.FREE_RUN):
            free = Stage("without hooks", self._solve_freely, once=True)
            Pipeline(self, self._log).execute(iter([free]))
        while True:
            self._renumber()
            with suppress(Renumber), self._as_numbered():
                return super()._run_stages()
            self._log.abandon()

    def _solve_freely(self) -> None:
        memory, account = int(self.control.spare() * FREE_SHARE), Account(self.control)
        account.resize(memory)
        FreeRun(self, self, self._instance, memory).try_out()
        self._plain_search = None
        self.check()

    def _sweep(self, tree: Tree, width: int, cutoff: int, limit: int) -> int:
        """States are merged even without the promise, but the sweep then proves nothing."""
        options, tree.is_firm = self.options, True
        merging = tree.can_be_firm and super().uses(Common.MEMORY)
        bound = None
        if options.bound is not None:
            bound = Hook(options.bound, True, self.encoding, self.control)
        with self.phase("sweep"):
            sweep = Sweep(tree, self.team, width, merging, self._prefixes.prune, bound)
            if (found := self._run_sweep(sweep, cutoff)) is not None:
                self.record(*found)
            # A checkpoint would need a transcript of its cuts.
            if (options.order_free or not merging) and options.checkpoint is None:
                self.raise_bound(min(sweep.bound, limit))
        return sweep.nodes

    def _sweep_to_prove(self, tree: Tree, cutoff: int) -> None:
        self._sweep(tree, self.widest(tree), cutoff, INFINITE)

    @contextmanager
    def _as_numbered(self) -> Iterator[None]:
        """Search in trees that are made for the numbering now in force."""
        self._assumes_symmetry = self.encoding.watch is not None
        try:
            yield
        finally:
            self._assumes_symmetry = False

    def _check_symmetry(self) -> None:
        """What was proved before the hook read a number holds for every numbering."""
        if self._assumes_symmetry and self.encoding.is_told_apart:
            raise Renumber

    def _renumber(self) -> None:
        if self.encoding.watch is not None and self.encoding.is_told_apart:
            self.encoding.number_machines()
            self._plain_search = None
