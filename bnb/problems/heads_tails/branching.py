"""The exact searches for a schedule that beats the incumbent, in the trees that suit the jobs."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

import numpy as np

from bnb.engine.search import Search
from bnb.kernels.heads_tails.carlier_tree import CarlierTree
from bnb.kernels.heads_tails.cover_tree import CoverTree
from bnb.kernels.heads_tails.jobs import Jobs
from bnb.kernels.heads_tails.list_tree import ListTree
from bnb.kernels.heads_tails.loads import MOST_JOBS, list_loads
from bnb.kernels.heads_tails.packing_tree import PackingTree
from bnb.kernels.heads_tails.subset_sum import MOST_ITEMS, bytes_for, fullest_subset
from bnb.kernels.heads_tails.windows import tighten
from bnb.kernels.search.tree import Tree
from bnb.problems.heads_tails.weights import Weights
from bnb.problems.schedule import plan_of

if TYPE_CHECKING:
    from bnb.problems.run import PlanRun

MOST_LOADS = 200_000
BYTES_PER_LOAD = 200  # with the copies made in sorting them


class Branching(ABC):
    """A round of search, begun afresh when a better schedule or weights would sharpen its tree."""

    node_work: int
    share = 2  # of a round's work, in quarters

    def __init__(self, run: PlanRun, jobs: Jobs, weights: Weights) -> None:
        self.run, self.jobs, self.weights = run, jobs, weights
        self._search: Search | None = None
        self._begun_with: object = None

    @abstractmethod
    def tree(self, target: int, work: int) -> Tree | None:
        """A tree that holds the best schedule within `target`, if `work` is enough to make one."""

    def advance(self, work: int) -> None:
        run, stage = self.run, self.weights.stage
        if work < self.node_work:
            return
        knowledge = run.cutoff, stage and (stage.weighing, stage.weighing.settled)
        if self._search is None or self._begun_with != knowledge:
            self._search = None  # frees its memory first
            self._begun_with, target = knowledge, run.cutoff - self.jobs.grain
            with run.phase("trees"):
                tree = self.tree(target, work)
            if tree is None:
                return
            self._search = run.open(tree, target + 1)
        self._search.advance(max(work // self.node_work, 1))
        run.raise_bound(self.jobs.round_up(run.lower_bound))
        run.check()

    def narrowed(self, target: int, work: int) -> Jobs:
        """The jobs with tightened windows. If there is no room for them, that ends the run."""
        run = self.run
        if run.hooked or not run.uses("windows"):  # hooks must see the true start times
            return self.jobs
        jobs = tighten(self.jobs, target, work, run.control)
        if jobs is None:
            run.raise_bound(target + self.jobs.grain)
        return jobs or self.jobs


def branchings(run: PlanRun, jobs: Jobs, weights: Weights) -> list[Branching]:
    """The searches that take turns. Hooks must see jobs placed one by one."""
    if jobs.machines == 1 and not run.hooked and run.exchanges("carlier"):
        return [ByBlocks(run, jobs, weights)]
    if jobs.count <= MOST_JOBS and not run.hooked and run.exchanges("cover"):
        return [ByMachines(run, jobs, weights), ByJobs(run, jobs, weights)]
    return [ByJobs(run, jobs, weights)]


class ByBlocks(Branching):
    share = 8

    def __init__(self, run: PlanRun, jobs: Jobs, weights: Weights) -> None:
        super().__init__(run, jobs, weights)
        self.node_work = 50 * jobs.count

    def tree(self, target: int, work: int) -> Tree:
        return CarlierTree(self.jobs, self.narrowed(target, work), target, self.run.uses("windows"))


class ByMachines(Branching):
    node_work, share = 100, 6

    def tree(self, target: int, work: int) -> Tree | None:
        run, paths = self.run, self.weights.paths(self.jobs, target)
        most = min(MOST_LOADS, work // 500, run.control.spare() // BYTES_PER_LOAD)
        loads = list_loads(self.jobs, target, paths, most, work, run.control)
        if loads is None:
            return None
        self.node_work = 100 + len(loads) // 100
        return CoverTree(self.jobs, run.lower_bound, paths, loads)


class ByJobs(Branching):
    def __init__(self, run: PlanRun, jobs: Jobs, weights: Weights) -> None:
        super().__init__(run, jobs, weights)
        # A large tree leaves so many nodes open that it gets few turns, unless nodes are the limit.
        per_job = 4 if run.options.node_limit is not None else max(4, jobs.count // 8)
        self.node_work = 100 + jobs.count * per_job

    def tree(self, target: int, work: int) -> Tree:
        run, jobs = self.run, self.jobs
        length_rule = run.exchanges("equal length")
        if jobs.is_plain and run.exchanges("packing"):
            return PackingTree(jobs, run.lower_bound, self.weights.paths(jobs, target), length_rule)
        jobs = self.narrowed(target, work)
        paths = self.weights.paths(jobs, target)
        return ListTree(jobs, run.lower_bound, paths, run.exchanges("idle time"), length_rule)


def split_in_two(run: PlanRun, jobs: Jobs, work: int) -> None:
    """Plain makespan on two machines is one subset sum. Solve it, once `work` would cover that."""
    if not (jobs.is_plain and jobs.machines == 2 and jobs.count <= MOST_ITEMS):
        return
    if run.uses("heuristic") and bytes_for(jobs.count) <= min(work, run.control.spare()):
        with run.phase("subset sum"):
            half = fullest_subset(jobs.processing, int(jobs.processing.sum()) // 2, run.control)
            run.offer(plan_of(np.arange(jobs.count), half))
            run.raise_bound(run.cutoff)
