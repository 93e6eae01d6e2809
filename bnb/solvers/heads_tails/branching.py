"""The exact searches for a schedule that beats the incumbent, in the trees that suit the jobs."""

from abc import ABC, abstractmethod

from bnb.engine.search import Search
from bnb.kernels.heads_tails.carlier_tree import CarlierTree
from bnb.kernels.heads_tails.cover_tree import CoverTree
from bnb.kernels.heads_tails.jobs import Jobs
from bnb.kernels.heads_tails.list_tree import ListTree
from bnb.kernels.heads_tails.loads import list_loads
from bnb.kernels.heads_tails.packing_tree import PackingTree
from bnb.kernels.heads_tails.paths import Paths
from bnb.kernels.runtime.control import INFINITE
from bnb.kernels.search.tree import Tree
from bnb.solvers.heads_tails.params import Params, Rule
from bnb.solvers.heads_tails.path_bound import PathBound
from bnb.solvers.heads_tails.windows import tighten
from bnb.solvers.rules import Common
from bnb.solvers.solver import Context


class Branching(ABC):
    """A search, begun afresh when a better schedule or better weights would sharpen its tree."""

    def __init__(self, run: Context, params: Params, jobs: Jobs, path_bound: PathBound) -> None:
        self.run, self.params, self.jobs, self.path_bound = run, params, jobs, path_bound
        self.share, self.node_work = self.costs()
        self._search: Search | None = None
        self._begun_with: object = None

    @abstractmethod
    def costs(self) -> tuple[float, int]:
        """Its share of a turn's work, and the work of a node."""

    @abstractmethod
    def tree(self, target: int, work: int) -> Tree | None:
        """A tree that holds the best schedule within `target`, if `work` is enough to make one."""

    def take_turn(self, work: int) -> None:
        self.advance(int(work * self.share))

    def advance(self, work: int) -> None:
        if work < self.node_work:
            return
        cutoff = self.run.cutoff
        if self._search is None or self._begun_with != (cutoff, self.path_bound.milestone):
            self._search = None  # frees its memory first
            self._begun_with = cutoff, self.path_bound.milestone
            if (tree := self.tree(cutoff - 1, work)) is None:
                return
            self._search = self.run.open(tree, cutoff)
        self._search.advance(max(work // self.node_work, 1))

    def narrowed(self, target: int, work: int) -> Jobs:
        """The jobs with tightened windows. If there is no room for them, that ends the run."""
        run = self.run
        if run.hooked or not run.uses(Common.WINDOWS):  # hooks must see the true start times
            return self.jobs
        jobs = tighten(self.jobs, target, work, run.control)
        if jobs is None:
            run.raise_bound(target + 1)
        return jobs or self.jobs


class ByBlocks(Branching):
    def costs(self) -> tuple[float, int]:
        return self.params.blocks_share, self.params.block_work * self.jobs.count

    def tree(self, target: int, work: int) -> Tree:
        edge_finding = self.run.uses(Common.WINDOWS)
        return CarlierTree(self.jobs, self.narrowed(target, work), target, edge_finding)


class ByMachines(Branching):
    n_loads = 0  # in its last tree

    def costs(self) -> tuple[float, int]:
        return self.params.machines_share, self.params.node_work

    def tree(self, target: int, work: int) -> Tree | None:
        return self.cover_tree(target, self.path_bound.paths(self.jobs, target), work)

    def cover_tree(self, target: int, paths: Paths | None, work: int) -> Tree | None:
        run, params = self.run, self.params
        room = run.control.spare() // params.bytes_per_load
        most = min(params.most_loads, work // params.listing_work, room)
        loads = list_loads(self.jobs, target, paths, most, work, run.control)
        if loads is None:
            return None
        self.n_loads = len(loads)
        self.node_work = params.node_work + len(loads) // params.loads_per_work
        return CoverTree(self.jobs, run.lower_bound, paths, loads)


class ByJobs(Branching):
    def costs(self) -> tuple[float, int]:
        params, count = self.params, self.jobs.count
        # A large tree leaves so many nodes open that it gets few turns, unless nodes are the limit.
        crowding = count // params.crowding if self.run.nodes_left() >= INFINITE else 0
        return params.jobs_share, params.node_work + count * max(params.job_work, crowding)

    def tree(self, target: int, work: int) -> Tree:
        run, jobs, length_rule = self.run, self.jobs, self.run.uses(Rule.EQUAL_LENGTH)
        if jobs.is_plain and run.uses(Rule.PACKING):
            return PackingTree(
                jobs, run.lower_bound, self.path_bound.paths(jobs, target), length_rule
            )
        jobs = self.narrowed(target, work)
        paths = self.path_bound.paths(jobs, target)
        return ListTree(jobs, run.lower_bound, paths, run.uses(Rule.IDLE_TIME), length_rule)
