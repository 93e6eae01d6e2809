"""The path bound: refutes targets by weighing first the long jobs, then all of them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bnb.kernels.arrays import Mask, Values
from bnb.kernels.heads_tails.column_generation import ColumnGeneration
from bnb.kernels.heads_tails.jobs import Jobs
from bnb.kernels.heads_tails.paths import Paths
from bnb.kernels.runtime.control import Control
from bnb.solvers.heads_tails.params import Params
from bnb.solvers.solver import Context

BASIS_BYTES = 16  # for each pair of kinds: the inverse, and as much again to spare


class Program(NamedTuple):
    """The covering of some of the jobs by paths. Leaving the others out only relaxes it."""

    columns: ColumnGeneration
    members: NDArray[np.intp]
    kind_of_member: NDArray[np.intp]
    tick: int

    def weights(self, jobs: Jobs) -> Values:
        """The best so far, by job."""
        values = np.zeros(jobs.count, np.int64)
        values[self.members] = self.columns.weights[self.kind_of_member]
        return values


def make_program(
    jobs: Jobs,
    params: Params,
    wanted: Mask,
    machines: int,
    ceiling: int,
    control: Control,
) -> Program | None:
    """None if the wanted jobs are too few to crowd the machines, or too varied to weigh."""
    ticks = min(params.most_ticks, params.most_arcs // min(jobs.count, params.most_kinds))
    tick = (ceiling - int(jobs.release.min())) // ticks + 1
    members = np.flatnonzero(wanted & (jobs.processing >= tick))
    if len(members) <= machines:
        return None
    rows = np.array((jobs.release, jobs.processing, jobs.delivery))[:, members]
    order = np.lexsort(rows)
    is_new = np.append(True, np.diff(rows[:, order]).any(axis=0))
    n_kinds = int(is_new.sum())
    if n_kinds > params.most_kinds or BASIS_BYTES * n_kinds**2 > control.spare():
        return None
    kind_of_member = np.empty_like(order)
    kind_of_member[order] = np.cumsum(is_new) - 1
    kinds, copies = jobs.subset(members[order[is_new]]), np.bincount(kind_of_member)
    paths = Paths(kinds, np.zeros(n_kinds, np.int64), tick, ceiling)
    guess = kinds.processing / kinds.processing.max()
    columns = ColumnGeneration(paths, copies, machines, guess, control)
    return Program(columns, members, kind_of_member, tick)


@dataclass
class Weights:
    """The best so far, by job: a state worth keeping."""

    values: Values | None = None
    tick: int = 1
    settled: bool = False  # the path bound has been taken as far as it goes


class PathBound:
    def __init__(self, run: Context, params: Params, jobs: Jobs) -> None:
        self.run, self.params, self.jobs = run, params, jobs
        self._weights = run.keep("weights", Weights())
        self._program: Program | None = None
        # Short jobs seldom matter, and slow the program down.
        is_long = jobs.processing >= jobs.processing.max() // params.short
        self._to_weigh = [is_long] if is_long.all() else [is_long, np.ones_like(is_long)]

    @property
    def settled(self) -> bool:
        return self._weights.settled

    @property
    def milestone(self) -> object:
        """Changes when the weights have improved enough to be worth a new tree."""
        return self._program and (self._program.columns, self._program.columns.settled)

    def refute(self, cost: int, work: int) -> None:
        """Raise the bound towards `cost`, which a schedule has, and which never rises."""
        run, weights = self.run, self._weights
        if cost <= run.lower_bound or weights.settled:
            return
        while (program := self._unsettled_program(cost)) is not None:
            program.columns.refute(run.lower_bound, cost - 1, work)
            run.raise_bound(program.columns.bound)
            weights.values, weights.tick = program.weights(self.jobs), program.tick
            if not program.columns.settled:
                return
        weights.settled = self._program is not None

    def paths(self, jobs: Jobs, target: int) -> Paths | None:
        """The best weights so far, on the same jobs with windows that may be narrower."""
        weights = self._weights
        return None if weights.values is None else Paths(jobs, weights.values, weights.tick, target)

    def _unsettled_program(self, ceiling: int) -> Program | None:
        jobs, control = self.jobs, self.run.control
        while self._program is None or self._program.columns.settled:
            if not self._to_weigh:
                return None
            control.check()
            wanted = self._to_weigh.pop(0)
            program = make_program(jobs, self.params, wanted, jobs.machines, ceiling, control)
            self._program = program or self._program
        return self._program
