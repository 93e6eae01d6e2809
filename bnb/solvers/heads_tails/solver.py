"""Cheap bounds, then rounds of local search, the path bound and branching."""

import numpy as np

from bnb.engine.pipeline import Rounds, Stage, Stages, Turn
from bnb.kernels.heads_tails.full_tree import FullTree
from bnb.kernels.heads_tails.jackson import list_schedule
from bnb.kernels.heads_tails.list_tree import ListTree
from bnb.kernels.heads_tails.loads import MOST_JOBS
from bnb.kernels.heads_tails.subset_sum import MOST_ITEMS, bytes_for, fullest_subset
from bnb.kernels.search.tree import Tree
from bnb.solvers.constraints.machines import ParallelFeasibility
from bnb.solvers.encoding import plan_of
from bnb.solvers.heads_tails.bounds import longest_job, named_bounds, opening_bounds
from bnb.solvers.heads_tails.branching import Branching, ByBlocks, ByJobs, ByMachines
from bnb.solvers.heads_tails.constrained import Constrained
from bnb.solvers.heads_tails.covering import FromBelow
from bnb.solvers.heads_tails.encoding import HeadsTailsEncoding
from bnb.solvers.heads_tails.local_search import LocalSearch
from bnb.solvers.heads_tails.params import Params, Rule
from bnb.solvers.heads_tails.path_bound import PathBound
from bnb.solvers.rules import Common
from bnb.solvers.solver import Solver


class HeadsTailsSolver(Solver[HeadsTailsEncoding]):
    encode, bounds, params = HeadsTailsEncoding, named_bounds, Params()

    def stages(self) -> Stages:
        self.run.raise_bound(longest_job(self.encoding.jobs))
        if (shop := self.encoding.constrained) is None:
            return self._plain()
        return self._under_constraints(ParallelFeasibility(self.run, shop, self.encoding.order))

    def plain_tree(self) -> Tree:
        if (shop := self.encoding.constrained) is None:
            return FullTree(self.encoding.timing)
        feasibility = ParallelFeasibility(self.run, shop, self.encoding.order)
        return Constrained(self.run, self.params, feasibility).tree()

    def _plain(self) -> Stages:
        run, params, jobs = self.run, self.params, self.encoding.jobs
        self.local_search = LocalSearch(run, params, jobs)
        run.offer(self.local_search.plan, repair=False)
        is_quick = jobs.count <= params.few_jobs and not run.hooked
        is_quick = is_quick and run.uses(Common.SHORTCUT) and run.uses(Common.HEURISTIC)
        yield Stage("trees", self._sweep, applies=is_quick, once=True)
        yield Stage("bounds", self._bound, applies=run.uses(Rule.BOUNDS), once=True)

        self.path_bound = PathBound(run, params, jobs)
        work = params.first_work + params.first_work_per_job * jobs.count
        if run.restricted:
            yield Stage("search", run.search, self.plain_tree())
            return
        searches = [kind(run, params, jobs, self.path_bound) for kind in self._branchings()]
        if jobs.machines == 1:  # Carlier's tree seldom needs help
            yield Stage("trees", searches[0].advance, 2 * work)
        is_one_subset_sum = jobs.is_plain and jobs.machines == 2 and jobs.count <= MOST_ITEMS
        heuristic = run.uses(Common.HEURISTIC)
        turns = [
            Turn("local search", self.local_search.improve, heuristic),
            Turn("weights", self._refute_and_round, run.uses(Rule.WEIGHTS)),
            *(Turn("trees", search.take_turn) for search in searches),
            Turn("subset sum", self._split_in_two, is_one_subset_sum and heuristic),
        ]
        yield Rounds(turns, work)

    def _branchings(self) -> list[type[Branching]]:
        """The searches that take turns. Hooks must see jobs placed one by one."""
        run, params, jobs = self.run, self.params, self.encoding.jobs
        if jobs.machines == 1 and not run.hooked and run.uses(Rule.CARLIER):
            return [ByBlocks]
        if run.hooked or not run.uses(Rule.COVER) or jobs.count > MOST_JOBS:
            return [ByJobs]
        if jobs.count <= params.rounding_jobs * jobs.machines:
            return [FromBelow, ByJobs]
        return [ByMachines, ByJobs] if jobs.count <= params.few_for_cover else [ByJobs]

    def _under_constraints(self, feasibility: ParallelFeasibility) -> Stages:
        run, params, jobs = self.run, self.params, self.encoding.jobs
        solver, plan = Constrained(run, params, feasibility), list_schedule(jobs)
        starts = np.empty(jobs.count, np.int64)
        starts[plan[:, 0]] = jobs.ends(plan) - jobs.processing[plan[:, 0]]
        yield from feasibility.stages(starts, [Turn("targets", solver.refute_from_above)])
        if run.restricted:
            yield Stage("search", lambda: run.search(solver.tree()))
            return

        work = params.first_work + params.first_work_per_job * jobs.count
        turns = [
            Turn("targets", solver.refute_from_below),
            Turn("local search", solver.anneal, run.uses(Common.HEURISTIC)),
            Turn("rounding", solver.round, run.uses(Common.HEURISTIC)),
            Turn("targets", solver.refute_from_above),
            Turn("trees", solver.dive),
        ]
        yield Rounds(turns, work)

    def _sweep(self) -> None:
        run = self.run
        rules = run.uses(Rule.IDLE_TIME), run.uses(Rule.EQUAL_LENGTH)
        tree = ListTree(self.encoding.jobs, run.lower_bound, None, *rules)
        for width in self.params.few_widths:
            run.sweep(tree, width)

    def _bound(self) -> None:
        for bound in opening_bounds(self.encoding.jobs, self.params, self.run.control):
            self.run.raise_bound(bound)
            self.run.control.check()

    def _refute_and_round(self, work: int) -> Stages:
        self.path_bound.refute(self.run.cutoff, work)
        applies = self.path_bound.settled and self.run.uses(Common.HEURISTIC)
        yield Stage("rounding", self.local_search.improve_by_rounding, work, applies=applies)

    def _split_in_two(self, work: int) -> None:
        """Plain makespan on two machines is one subset sum. Solve it, once `work` covers that."""
        run, jobs = self.run, self.encoding.jobs
        if bytes_for(jobs.count) <= min(work, run.control.spare()):
            half = fullest_subset(jobs.processing, int(jobs.processing.sum()) // 2, run.control)
            run.offer(plan_of(np.arange(jobs.count), half))
            run.raise_bound(run.cutoff)
