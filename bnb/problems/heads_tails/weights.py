"""The path bound: refutes targets by weighing first the long jobs, then all of them."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bnb.kernels.heads_tails.column_generation import ColumnGeneration
from bnb.kernels.heads_tails.jobs import Jobs
from bnb.kernels.heads_tails.paths import Paths
from bnb.kernels.runtime.control import Control

if TYPE_CHECKING:
    from bnb.problems.run import PlanRun

MAX_KINDS = 500  # of jobs: the simplex basis is dense
MAX_ARCS = 2**22  # kinds times ticks
MAX_TICKS = 2**18
SHORT = 4  # a job is short if the longest is this many times as long


class Stage(NamedTuple):
    """The weighing of some of the jobs. Leaving the others out only relaxes the problem."""

    weighing: ColumnGeneration
    members: NDArray[np.intp]
    kind_of_member: NDArray[np.intp]
    tick: int


def make_stage(
    jobs: Jobs, wanted: NDArray[np.bool_], machines: int, ceiling: int, control: Control
) -> Stage | None:
    """None if the wanted jobs are too few to crowd the machines, or too varied to weigh."""
    ticks = min(MAX_TICKS, MAX_ARCS // min(jobs.count, MAX_KINDS))
    tick = jobs.round_up((ceiling - int(jobs.release.min())) // ticks + 1)
    members = np.flatnonzero(wanted & (jobs.processing >= tick))
    if len(members) <= machines:
        return None
    rows = np.array((jobs.release, jobs.processing, jobs.delivery))[:, members]
    order = np.lexsort(rows)
    is_new = np.append(True, np.diff(rows[:, order]).any(axis=0))
    n_kinds = int(is_new.sum())
    if n_kinds > MAX_KINDS or 16 * n_kinds**2 > control.spare():
        return None
    kind_of_member = np.empty_like(order)
    kind_of_member[order] = np.cumsum(is_new) - 1
    kinds, copies = jobs.subset(members[order[is_new]]), np.bincount(kind_of_member)
    weighing = ColumnGeneration(kinds, copies, machines, tick, ceiling, control)
    return Stage(weighing, members, kind_of_member, tick)


class Weights:
    def __init__(self, run: PlanRun, jobs: Jobs) -> None:
        self.run, self.jobs = run, jobs
        self.stage: Stage | None = None
        # Short jobs seldom matter, and slow the programme down.
        is_long = jobs.processing >= jobs.processing.max() // SHORT
        self._to_weigh = [is_long] if is_long.all() else [is_long, np.ones_like(is_long)]

    @property
    def settled(self) -> bool:
        """Whether the path bound has been taken as far as it goes."""
        return self.stage is not None and self.stage.weighing.settled and not self._to_weigh

    def refute(self, cost: int, work: int) -> None:
        """Raise the bound towards `cost`, which a schedule has, and which never rises."""
        run, jobs = self.run, self.jobs
        if cost <= run.lower_bound or not run.uses("weights"):
            return
        with run.phase("weights"):
            while (stage := self._unsettled_stage(cost)) is not None:
                stage.weighing.refute(run.lower_bound, cost - jobs.grain, work)
                run.raise_bound(jobs.round_up(stage.weighing.bound))
                if not stage.weighing.settled:
                    return

    def paths(self, jobs: Jobs, target: int) -> Paths | None:
        """The best weights so far, on the same jobs with windows that may be narrower."""
        if self.stage is None:
            return None
        weights = np.zeros(jobs.count, np.int64)
        weights[self.stage.members] = self.stage.weighing.weights[self.stage.kind_of_member]
        return Paths(jobs, weights, self.stage.tick, target)

    def _unsettled_stage(self, ceiling: int) -> Stage | None:
        while self.stage is None or self.stage.weighing.settled:
            if not self._to_weigh:
                return None
            self.run.check()
            wanted, machines = self._to_weigh.pop(0), self.jobs.machines
            stage = make_stage(self.jobs, wanted, machines, ceiling, self.run.control)
            self.stage = stage or self.stage
        return self.stage
