"""The exact cover from below, for a few jobs a machine and times of any fineness.

At the least target that is not refuted, the best weights leave next to no slack, and so few loads.
Each further unit multiplies them. So targets are taken in rising order, and each is weighed anew.
"""

import numpy as np

from bnb.engine.search import Search
from bnb.kernels.heads_tails.jobs import Jobs
from bnb.kernels.heads_tails.paths import Paths
from bnb.solvers.heads_tails.branching import ByMachines
from bnb.solvers.heads_tails.params import Params
from bnb.solvers.heads_tails.path_bound import PathBound, Program, make_program
from bnb.solvers.solver import Context


class FromBelow(ByMachines):
    """Until the path bound has settled, it searches from above, if there are few enough jobs."""

    def __init__(self, run: Context, params: Params, jobs: Jobs, path_bound: PathBound) -> None:
        super().__init__(run, params, jobs, path_bound)
        self._program: Program | None = None
        self._target, self._stride = -1, 1
        self._rising: Search | None = None

    def take_turn(self, work: int) -> None:
        run, params, jobs = self.run, self.params, self.jobs
        if self._program is None and self.path_bound.settled:
            everyone = np.ones(jobs.count, np.bool_)
            self._program = make_program(
                jobs, params, everyone, jobs.machines, run.cutoff, run.control
            )
        if self._program is None:
            if jobs.count <= params.few_for_cover:
                super().take_turn(work)
            return
        self._search, work = None, int(work * params.from_below_share)
        while work > 0:
            run.control.check()
            if self._target < run.lower_bound:
                self._target = min(run.lower_bound + self._stride, run.cutoff) - 1
                self._rising = None
            if self._rising is None:
                work -= self._begin(self._program, work)
            else:
                nodes = min(work // self.node_work + 1, params.nodes_between_looks)
                self._rising.advance(nodes)
                work -= nodes * self.node_work

    def _begin(self, program: Program, work: int) -> int:
        """Weigh the jobs at the target, and list their loads. Returns the work that it took."""
        run, columns, target, before = self.run, program.columns, self._target, program.columns.work
        columns.thorough = True
        columns.refute(target, target, work)
        if columns.bound > target:
            run.raise_bound(target + 1)
        elif columns.settled:
            paths = Paths(self.jobs, program.weights(self.jobs), program.tick, target)
            earlier = self.n_loads
            if (tree := self.cover_tree(target, paths, work)) is None:
                self._target, self._stride = run.lower_bound, 1
                self._program = None if self._target < target else program  # it cannot go back
                return work
            self._rising = run.open(tree, target + 1)
            is_slow = self.n_loads < self.params.load_growth * earlier
            self._stride = 2 * self._stride if is_slow else max(self._stride // 2, 1)
            return self.n_loads * self.params.listing_work + self.params.program_work
        return columns.work - before + self.params.program_work
