"""Solves an instance without its hooks, and so with every rule on, for the run that has them.

Its bound holds for any hook, and if the hook passes its optimum, both runs are over. Between its
phases the hooked run looks for schedules of its own. Shares go by work, not time, so runs repeat.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Protocol

from bnb.kernels.runtime.control import INFINITE
from bnb.kernels.search.tree import Tree
from bnb.problems.instance import Instance
from bnb.solvers.encoding import Plan
from bnb.solvers.inner_run import InnerRun
from bnb.solvers.parts import ReducingRun
from bnb.solvers.run import PlanRun

MOST_NODES_IN_VAIN = 2_000_000  # while the hook refuses its best: seconds, for a bound alone
NODES_PER_DIVE = 200_000  # between pauses
TRIALS_PER_JOB = 40  # of a repair, for each phase so far
NODES_PER_JOB = 10  # of the dives after it, likewise
MOST_CELLS = 2**21  # nodes times jobs, in those dives, likewise
LAST_PERTURBATIONS = 3  # once the nodes have run out, and no search may mend the plan
# Its own nodes for each hooked one, which costs ten times as much. They depend on its best plan.
SHARE_IF_PASSED, SHARE_IF_REFUSED = 128, 16


class Turns(Protocol):
    """What the hooked run does when its turn comes. See HookedRun."""

    def consider(self, plan: Plan) -> bool: ...
    def mend(self, plan: Plan, trials: int) -> None: ...
    def perturb(self) -> None: ...
    def dive_plainly(self, nodes: int) -> None: ...


class FreeRun(InnerRun, ReducingRun):
    def __init__(self, hooked: PlanRun, turns: Turns, instance: Instance, memory: int) -> None:
        super().__init__(hooked, instance, memory_limit=memory)
        self._turns, self._is_refused = turns, False  # its best
        self._phases_done, self._next_repair, self._credited_nodes, self._credit = 0, 1, 0, 0.0

    def try_out(self) -> None:
        super().try_out()
        if self._is_refused and self.best is not None and self._outer.control.error is None:
            self._turns.mend(self.best, INFINITE)
            for _ in range(LAST_PERTURBATIONS * (self.control.reason == "node_limit")):
                self._turns.perturb()

    def nodes_left(self) -> int:
        left = super().nodes_left()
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

    def _hand_over(self, plan: Plan) -> None:
        self._earn_credit()
        is_better = self.objective < self._outer.objective
        self._is_refused = is_better and not self._turns.consider(plan)

    def _hand_over_bound(self) -> None:
        self._outer.raise_bound(INFINITE if self.exhausted else self.lower_bound)

    def _earn_credit(self) -> None:
        nodes, self._credited_nodes = self.nodes - self._credited_nodes, self.nodes
        self._credit += nodes / (SHARE_IF_REFUSED if self._is_refused else SHARE_IF_PASSED)

    def _pause(self) -> None:
        """The hooked run's turn. Repairs come at ever longer intervals."""
        self._report()
        self._earn_credit()
        self._phases_done += 1
        n_jobs = self._instance.n_jobs
        if self._is_refused and self.best is not None and self._phases_done >= self._next_repair:
            self._next_repair, work = 2 * self._phases_done, n_jobs * self._phases_done
            self._credit += min(NODES_PER_JOB * n_jobs, MOST_CELLS / n_jobs) * self._phases_done
            self._turns.mend(self.best, TRIALS_PER_JOB * work)
        # Dives that used up the nodes would end the hooked run before its last repairs.
        if n_jobs <= self._credit < self._outer.nodes_left() and self.best is not None:
            nodes, self._credit = int(self._credit), 0
            self._turns.dive_plainly(nodes)
