"""The search for a first schedule that meets every deadline, or for a proof that there is none."""

import math
from abc import ABC, abstractmethod
from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bnb.engine.pipeline import Rounds, Stage, Stages, Turn
from bnb.kernels.arrays import Indices, Mask, Values
from bnb.kernels.runtime.control import INFINITE, Halt
from bnb.kernels.search.tree import Tree
from bnb.solvers.constraints.implied import PartialOrder
from bnb.solvers.encoding import Plan, plan_of
from bnb.solvers.rules import Common
from bnb.solvers.solver import Context


@dataclass(frozen=True)
class Params:
    margins: int = 10  # tried, each twice the last, before deadlines alone order the jobs
    first_moves: int = 20_000  # of annealing, in the first round
    moves_per_state: int = 4  # and job: a level-by-level search gets about the annealer's time
    window_work: int = 10**7  # for energetic reasoning, once there is a schedule
    lookahead: int = 50  # jobs past the first late one: more only slow each move
    hot: float = 0.3  # typical times of lateness
    cooling: int = 20  # the first temperature over the last


class Feasibility(ABC):
    """`plan` ends as the best that was found. It obeys every constraint but perhaps the deadlines.

    Only the `urgent` jobs are searched: the others can follow them, and then delay nobody.
    """

    params = Params()

    def __init__(
        self, run: Context, order: PartialOrder, latest_start: Values, typical_time: float
    ) -> None:
        self.run, self.order, self.latest_start = run, order, latest_start
        self.typical_time, self.seed = typical_time, run.seed
        self.plan = plan_of([])
        self._is_too_wide = False

    @abstractmethod
    def extend(self, plan: Plan, jobs: Indices) -> Plan | None:
        """Place more jobs, as far as can be in their order. None if no schedule exists."""

    @abstractmethod
    def starts(self, plan: Plan) -> Values:
        """By job, on the scale of `latest_start`."""

    @abstractmethod
    def lateness(self, plan: Plan) -> int: ...

    @abstractmethod
    def anneal(self, plan: Plan, moves: int, hot: float, cold: float) -> Plan:
        """Lessen the lateness of a plan that may lack some jobs."""

    @abstractmethod
    def urgent(self) -> Mask: ...

    @abstractmethod
    def tree(self, urgent: Mask) -> Tree:
        """Holds a timely plan of the urgent jobs, if there is any."""

    def stages(self, natural_start: Values, refuters: Sequence[Turn] = ()) -> Stages:
        """`natural_start` has each job's start in a good schedule that ignores the constraints.

        The `refuters` take their turns beside the search. It ends without a schedule only if its
        levels no longer fit.
        """
        run = self.run
        first = None if self.order.cyclic else self.listed(natural_start)
        if first is None:
            run.raise_bound(math.inf)
            raise Halt
        self.plan = first
        if run.uses(Common.HEURISTIC):
            self._bring_forward()
        run.offer(self.plan, repair=False)
        if run.best is not None and self.lateness(self.plan):
            self.plan = run.best
        elif run.uses(Common.HEURISTIC) and self.lateness(self.plan):
            yield Stage("feasibility", self._search, natural_start, refuters)

    def listed(self, keys: Values) -> Plan | None:
        """The jobs by their keys, as far as precedences and deadlines allow. It may be late."""
        keys = self.order.earliest(keys, np.ones_like(keys))
        return self.extend(plan_of([]), self.order.sorted(np.minimum(keys, self.latest_start)))

    def _bring_forward(self) -> None:
        """List jobs ever longer before their latest starts, and in the end by those alone."""
        margins = self.typical_time * 2 ** np.arange(self.params.margins) / 2
        for margin in [*margins.clip(max=INFINITE // 8).astype(int), INFINITE // 4]:
            if self.lateness(self.plan):
                keys = np.minimum(self.starts(self.plan), self.latest_start - margin)
                self.plan = self._extended(plan_of([]), self.order.sorted(keys))

    def _search(self, natural_start: Values, refuters: Sequence[Turn]) -> Stages:
        urgent, jobs = self.urgent(), self.order.sorted(natural_start)
        self._others, self._tree = jobs[~urgent[jobs]], self.tree(urgent)
        self._urgent_plan = self.plan[urgent[self.plan[:, 0]]]
        turns = [Turn("feasibility", self._sweep), Turn("feasibility", self._mend), *refuters]

        def is_over() -> bool:
            return self._is_too_wide or not self.lateness(self.plan)

        yield Rounds(turns, self.params.first_moves, until=is_over)

    def _sweep(self, moves: int) -> None:
        width = moves // (self.params.moves_per_state * len(self._urgent_plan) ** 2)
        widest = self.run.widest(self._tree)
        self._is_too_wide = width > widest
        if width and (plan := self.run.seek(self._tree, min(width, widest))) is not None:
            self._take(plan)

    def _mend(self, moves: int) -> None:
        """Anneal only a little way past the first late job. What follows is then placed afresh."""
        params, plan = self.params, self._urgent_plan
        hot = params.hot * self.typical_time
        while (timely := self._count_timely(plan)) < len(plan):
            self.seed += self.run.team.size
            head, rest = np.split(plan, [timely + params.lookahead])
            head = self.anneal(head, moves, hot, hot / params.cooling)
            self._take(plan := self._extended(head, rest[:, 0]))
            if self.lateness(head):
                return

    def _count_timely(self, plan: Plan) -> int:
        return bisect(range(len(plan)), 0, key=lambda row: self.lateness(plan[: row + 1]))

    def _take(self, urgent_plan: Plan) -> None:
        self._urgent_plan, self.plan = urgent_plan, self._extended(urgent_plan, self._others)
        self.run.offer(self.plan, repair=False)
        self.run.control.check()

    def _extended(self, plan: Plan, jobs: Indices) -> Plan:
        extended = self.extend(plan, jobs)
        assert extended is not None, "the jobs have been placed before"
        return extended
