"""A run on a scheduling instance: it joins a solver's stages to the engine."""

import math
from collections.abc import Callable, Set
from enum import Enum
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from bnb.engine.kernel_run import KernelRun
from bnb.engine.levels import Levels
from bnb.engine.options import Options
from bnb.engine.pipeline import Pipeline
from bnb.engine.result import Deferred, Result
from bnb.engine.search import Search
from bnb.engine.stage_log import StageLog
from bnb.kernels.runtime.control import INFINITE
from bnb.kernels.search.hooks import Hook
from bnb.kernels.search.sweep import Sweep
from bnb.kernels.search.tree import Tree
from bnb.problems.dates import Labels
from bnb.problems.instance import Instance
from bnb.problems.schedule import Schedule, Timetable
from bnb.solvers.encoding import Encoding, Plan, plan_of
from bnb.solvers.explorer import PlanExplorer
from bnb.solvers.initial import read_initial
from bnb.solvers.reduction import Reduction
from bnb.solvers.rules import Common
from bnb.solvers.solver import Solver, StateT

if TYPE_CHECKING:
    from bnb.engine.checkpoint import InnerFile
    from bnb.solvers.checkpoint import Checkpoint

MOST_BUILT_AT_ONCE = 20_000  # jobs, whose operations take about 20 ms to build
HEAD_START_NODES = 20_000  # between looks at the clock
SEED_STRIDE = 1_000_003  # from one resumed run to the next: solvers count up from their seed


class PlanRun(KernelRun):
    """The solver's Context. `without` is for tests and benchmarks: the rules to switch off."""

    lower_bound: int
    restricted = False

    def __init__(
        self,
        find_solver: Callable[[Instance], type[Solver[Any]]],
        instance: Instance,
        options: Options,
        without: Set[Enum] = frozenset(),
    ) -> None:
        super().__init__(options, lower_bound=0)
        self.seed = int(options.seed) % 2**63
        self.hooked = self.restricted or options.bound is not None or callable(options.strategy)
        self._find_solver, self._without, self._log = find_solver, without, StageLog()
        self.can_sweep = Common.SWEEP not in without and not self.hooked
        self.is_local = options.is_local
        self._instance = instance
        self._checkpoint: Checkpoint | None = None

    # These two are made within the run: they can take a while, and Ctrl-C must give a result then.
    @cached_property
    def _solver(self) -> type[Solver[Any]]:
        return self._find_solver(self._instance)

    @cached_property
    def encoding(self) -> Encoding[Any]:
        return self._solver.encode(self._instance)

    def solve(self) -> None:
        options, instance, solver = self.options, self._instance, self._solver
        if options.method not in solver.methods:
            methods = ", ".join(solver.methods)
            raise ValueError(f"{instance.problem} has no method {options.method!r}: try {methods}")
        costs = [name for name in instance._cost_fields if name in instance._given()]
        if options.method != "auto" and (declared := [*costs, *instance._constraints.in_force]):
            raise ValueError(
                f"the method {options.method!r} does not take {' or '.join(declared)}: use 'auto'"
            )
        if options.bound is not None:
            Hook(options.bound, True, self.encoding, self.control)  # refuses a wrong signature now
        if (initial := read_initial(options.initial, self.encoding)) is not None:
            self._start_from(initial)
        if options.checkpoint is not None:
            self._checkpoint = self._open_checkpoint()
            # Or every run would spend its time on the same random choices.
            self.seed = (self.seed + self._checkpoint.earlier_runs * SEED_STRIDE) % 2**63
            self.save(last=False)  # a path that cannot be written fails now
        if not instance.n_jobs:
            if self._allows_no_jobs():
                self.record(0, plan_of([]))
            self.raise_bound(math.inf)
        elif self.control.reason != "finished":
            self._run_stages()

    def explain(self) -> str:
        from bnb.solvers.explanation import Explainer  # seldom needed

        return Explainer(self, self._instance, partial(PlanRun, self._find_solver)).explanation()

    def present(self, solution: Plan) -> Schedule | Deferred:
        build = partial(self.encoding.by_machine, solution)
        return build() if len(solution) <= MOST_BUILT_AT_ONCE else Deferred(build)

    def _result(self, interrupted: bool = False) -> Result[Any]:
        result = super()._result(interrupted)
        vars(result)["_tabulate"] = Labels(self._instance.names, self._instance._dates)
        return result

    def reported(self, cost: float) -> int:
        return self.encoding.scale.true_cost(int(cost))

    def save(self, last: bool) -> None:
        if self._checkpoint is not None:
            with self.lock:
                self._checkpoint.save(self, last)
        if last:
            self._checkpoint = None  # a frontier's ordering may lead back here

    @property
    def cutoff(self) -> int:
        """The incumbent's cost, or INFINITE."""
        return int(min(self.objective, INFINITE))

    def uses(self, rule: Enum) -> bool:
        """Whether a bound, a heuristic or a dominance rule is on."""
        return rule not in self._without

    def keep(self, name: str, state: StateT) -> StateT:
        """Mark a dataclass as worth saving. It is returned with any values saved before."""
        return self._log.keep(name, state)

    def offer(self, plan: Plan, repair: bool = True) -> None:
        """Take a heuristic's plan if it is better. If `prune` refuses it, repair it or drop it."""
        if (cost := self.encoding.cost(plan)) < self.cutoff:
            self.record(cost, plan.copy())

    def sweep(self, tree: Tree, width: int, limit: int = INFINITE) -> int:
        """A beam search. Returns the number of states that it expands.

        A tree that was filtered against a `limit` proves no more than that.
        """
        return self._sweep(tree, width, self.cutoff, limit)

    def seek(self, tree: Tree, width: int) -> Plan | None:
        """A beam search for any leaf, in a tree that has one if the instance has a schedule.

        The tree's bounds only rank its nodes, so all that it can prove is that there is none.
        """
        sweep = Sweep(tree, self.team, width, Common.MEMORY not in self._without)
        found = self._run_sweep(sweep, INFINITE)
        if found is None and sweep.bound >= INFINITE:
            self.raise_bound(math.inf)
        elif found is None and self.nodes_left() < width:
            self.control.halt("node_limit")
        return None if found is None else found[1]

    def relax(self, tree: Tree, width: int, cutoff: int) -> tuple[int, int]:
        """Sweep a relaxation's tree. Returns a bound on its leaves, and the best, or the cutoff."""
        levels = Levels(self, tree, width, self.uses(Common.MEMORY))
        while not levels.is_over:
            found = levels.advance(cutoff)
            cutoff = cutoff if found is None else int(found[0])
        if levels.wants_nodes:  # or a weak bound would be saved as all that there is to gain
            self.control.halt("node_limit")
        self.check()
        return levels.bound, cutoff

    def open(self, tree: Tree, cutoff: int = INFINITE) -> Search:
        """Begin a search by dives, to be advanced a budget at a time."""
        self.check()  # the tree of a run that is over may be half-built
        options, checkpoint = self.options, self._checkpoint
        transcript = checkpoint and checkpoint.transcript
        # What workers cut stays with them, and what a memory cuts rests on what the hook passed.
        if transcript and (options.executor is not None or options.order_free):
            transcript.add(None)
            transcript = None
        factory = partial(
            PlanExplorer,
            tree,
            self.encoding,
            remembers=self.uses(Common.MEMORY),
            prune=options.prune,
            bound=options.bound,
            user_orders=callable(options.strategy),
            on_transcript=transcript.add if transcript else None,
        )
        cutoff = min(cutoff, self.cutoff)
        nodes = None if checkpoint is None else checkpoint.open_nodes(tree.space, cutoff)
        search = Search(self, factory, math.inf if cutoff >= INFINITE else cutoff, nodes)
        if checkpoint is not None:
            checkpoint.follow(self, tree.space, cutoff, search.frontier)
        return search

    def search(self, tree: Tree, cutoff: int = INFINITE) -> None:
        """Dive until the best solution below `cutoff` is found, or the bound has reached it."""
        self.open(tree, cutoff).advance()

    def prove(self, tree: Tree, cutoff: int = INFINITE) -> None:
        """As `search`, but by a sweep if that is allowed and fits."""
        if self.can_sweep and (self.is_local or tree.is_portable):
            self._sweep_to_prove(tree, min(cutoff, self.cutoff))
        if self.lower_bound < min(cutoff, self.cutoff):
            self.search(tree, cutoff)

    def solve_parts(self, reduction: Reduction) -> None:
        """Left to a ReducingRun, as the parts' runs are of a subclass."""

    def _sweep(self, tree: Tree, width: int, cutoff: int, limit: int) -> int:
        with self.phase("sweep"):
            sweep = Sweep(tree, self.team, width, self.uses(Common.MEMORY))
            if (found := self._run_sweep(sweep, cutoff)) is not None:
                self._take_leaf(tree, *found)
            self.raise_bound(min(sweep.bound, limit))
        return sweep.nodes

    def _sweep_to_prove(self, tree: Tree, cutoff: int) -> None:
        checkpoint = self._checkpoint
        saved = checkpoint and checkpoint.take_up_sweep(self, tree.space, cutoff)
        if checkpoint and not saved:
            return
        begun = self.seconds
        if saved and saved.head_start and self._dive_for(saved.head_start, tree, cutoff):
            return
        with self.phase("sweep"):
            level = saved.level if saved else None
            levels = Levels(self, tree, INFINITE, self.uses(Common.MEMORY), level)
            if saved:
                saved.follow(levels, cutoff, begun)
                # It counts its own shortfalls, so the stage around it is not blamed.
                self.dived += 1
            while not levels.is_over:
                if (found := levels.advance(min(cutoff, self.cutoff))) is not None:
                    self._take_leaf(tree, *found)
                self.raise_bound(levels.bound)
        if checkpoint and not levels.is_held_back:
            checkpoint.sweep = None

    def _dive_for(self, seconds: float, tree: Tree, cutoff: int) -> bool:
        """Returns whether the search is over."""
        search, end = self.open(tree, cutoff), self.seconds + seconds
        while not search.advance(HEAD_START_NODES) and self.seconds < end:
            self.check()
        return search.finished

    def _take_leaf(self, tree: Tree, cost: float, moves: Plan) -> None:
        plan = tree.plan_of(moves)
        assert cost == self.encoding.cost(plan), "a leaf's bound is its cost"
        self.record(cost, plan.copy())

    def _run_sweep(self, sweep: Sweep, cutoff: int) -> tuple[int, Plan] | None:
        found, counts = sweep.run(cutoff, self.nodes_left())
        self.nodes += sweep.nodes
        self.count(counts)
        return found

    def _open_checkpoint(self, file: "InnerFile | None" = None) -> "Checkpoint":
        from bnb.solvers.checkpoint import Checkpoint  # slow to import

        return Checkpoint(self, self.encoding, self._log, file)

    def _start_from(self, table: Timetable) -> None:
        self.offer(self.encoding.plan(table))

    def _allows_no_jobs(self) -> bool:
        return True

    def _run_stages(self) -> None:
        Pipeline(self, self._log).execute(self._new_solver().stages())

    def _new_solver(self) -> Solver[Any]:
        return self._solver(self, self.encoding, self.options.method)
