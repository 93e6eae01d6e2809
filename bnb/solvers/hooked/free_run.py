"""Solves an instance without its hooks, and so with every rule on, for the run that has them.

Its bound holds for any hook, and if the hook passes its optimum, both runs are over. Between its
phases the hooked run looks for schedules of its own. Shares go by work, not time, so runs repeat.
"""

import threading
from collections.abc import Callable, Iterator, Set
from contextlib import contextmanager, suppress
from enum import Enum
from typing import Any, Protocol

from bnb.engine.options import Options
from bnb.engine.run import Run
from bnb.kernels.runtime.control import INFINITE, Halt
from bnb.kernels.search.tree import Tree
from bnb.problems.instance import Instance
from bnb.solvers.encoding import Plan
from bnb.solvers.run import PlanRun
from bnb.solvers.solver import Solver

MOST_NODES_IN_VAIN = 2_000_000  # while the hook refuses its best: seconds, for a bound alone
NODES_PER_DIVE = 200_000  # between pauses
TRIALS_PER_JOB = 40  # of a repair, for each phase so far
NODES_PER_JOB = 10  # of the dives after it, likewise
MOST_CELLS = 2**21  # nodes times jobs, in those dives
# Its own nodes for each hooked one, which costs ten times as much. They depend on its best plan.
SHARE_IF_PASSED, SHARE_IF_REFUSED = 128, 16


class Turns(Protocol):
    """What the hooked run does when its turn comes. See HookedRun."""

    def consider(self, plan: Plan) -> bool: ...
    def mend(self, plan: Plan, trials: int) -> None: ...
    def dive_plainly(self, nodes: int) -> None: ...


class FreeRun(PlanRun):
    def __init__(
        self,
        hooked: Run,
        turns: Turns,
        memory: int,
        find_solver: Callable[[Instance], type[Solver[Any]]],
        instance: Instance,
        without: Set[Enum],
    ) -> None:
        given = hooked.options
        options = Options(
            strategy="depth-first" if callable(given.strategy) else given.strategy,
            method=given.method,
            time_limit=max(hooked.seconds_left(), 0),
            memory_limit=memory,
            threads=given.threads,
            seed=given.seed,
            executor=given.executor,
        )
        super().__init__(find_solver, instance, options, without)
        self.most_sweep_bytes = hooked.most_sweep_bytes
        self._hooked, self._turns, self._thread = hooked, turns, threading.get_ident()
        self._unseen: Plan | None = None  # its best, until the hook has seen it
        self._is_refused = False  # its best
        self._phases_done, self._next_repair, self._reported_nodes, self._credit = 0, 1, 0, 0.0

    def solve(self) -> None:
        try:
            super().solve()
        finally:
            self._report()

    def try_out(self) -> None:
        super().try_out()
        if (error := self.control.error) is not None:
            self._hooked.control.fail(error)
            self.control.error = None  # its traceback leads back here
        elif self._is_refused and self.best is not None:
            self._turns.mend(self.best, INFINITE)

    def record(self, cost: float, solution: Plan) -> None:
        with self.lock:
            if cost < self.objective:
                super().record(cost, solution)
                self._unseen = solution
        if threading.get_ident() == self._thread:
            self._report()

    def raise_bound(self, bound: float) -> None:
        super().raise_bound(bound)
        if threading.get_ident() == self._thread:
            self._report()

    def nodes_left(self) -> int:
        left = self._hooked.nodes_left()
        left -= (self.nodes - self._reported_nodes) * (left < INFINITE)
        return max(min(left, MOST_NODES_IN_VAIN - self.nodes), 0) if self._is_refused else left

    def search(self, tree: Tree, cutoff: int = INFINITE) -> None:
        search = self.open(tree, cutoff)
        while not search.advance(max(NODES_PER_DIVE, self.nodes // 4)):
            pass

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        with super().phase(name):
            yield
        self._pause()

    def check(self) -> None:
        if threading.get_ident() == self._thread:
            self._hooked.check()
        super().check()

    def _on_poll(self) -> None:
        self._report()

    def _report(self) -> None:
        """Hand over all that is new, and stop if the hooked run is over."""
        hooked = self._hooked
        with self.lock:
            plan, self._unseen, nodes = self._unseen, None, self.nodes - self._reported_nodes
            self._reported_nodes, hooked.nodes = self.nodes, hooked.nodes + nodes
            self._credit += nodes / (SHARE_IF_REFUSED if self._is_refused else SHARE_IF_PASSED)
            hooked.count(self.cuts)
            self.cuts.clear()
            if plan is not None and self.control.error is None and hooked.control.error is None:
                with suppress(Halt):  # the caller may still have nodes to hand back
                    is_better = self.objective < hooked.objective
                    self._is_refused = is_better and not self._turns.consider(plan)
            hooked.raise_bound(INFINITE if self.exhausted else self.lower_bound)
        try:
            hooked.check()
        except Halt:
            self.control.halt("stopped")

    def _pause(self) -> None:
        """The hooked run's turn. Repairs come at ever longer intervals."""
        self._report()
        self._phases_done += 1
        n_jobs = self._instance.n_jobs
        if self._is_refused and self.best is not None and self._phases_done >= self._next_repair:
            self._next_repair, work = 2 * self._phases_done, n_jobs * self._phases_done
            self._credit += min(NODES_PER_JOB * work, MOST_CELLS / n_jobs)
            self._turns.mend(self.best, TRIALS_PER_JOB * work)
        if self._credit >= n_jobs and self.best is not None:
            nodes, self._credit = int(self._credit), 0
            self._turns.dive_plainly(nodes)
