"""A sweep that can be saved at any level, and that moves to a cluster once it is wide."""

from typing import TYPE_CHECKING

from bnb.engine.explorer import Found
from bnb.engine.kernel_run import KernelRun
from bnb.engine.paths import SavedLevel
from bnb.kernels.search.replay import replay
from bnb.kernels.search.sweep import Sweep
from bnb.kernels.search.tree import Tree

if TYPE_CHECKING:
    from bnb.engine.cluster_sweep import ClusterSweep

PAUSE_WIDTH = 20_000  # states in a level, beside which a turn of Python is nothing
CLUSTER_WIDTH = 100_000  # a narrower level is done sooner than it is sent round


class Levels:
    """A level has `width` states at most, and no more than there is room for, wherever it is.

    `bound` holds for every solution below the cutoff. Only a portable tree can be `saved`.
    """

    def __init__(
        self, run: KernelRun, tree: Tree, width: int, merging: bool, saved: SavedLevel | None = None
    ) -> None:
        self._run, self._tree, self._merging, self._saved = run, tree, merging, saved
        self._width, self._room = width, min(width, run.widest(tree))
        self._sweep: Sweep | ClusterSweep = Sweep(tree, run.team, self._room, merging)
        self._to_resume = saved
        self.bound = 0
        self.lacks_room = False  # for the saved level, which a run with more memory has left

    @property
    def is_over(self) -> bool:
        return self._sweep.is_over or self.lacks_room

    @property
    def wants_nodes(self) -> bool:
        """Whether the next level is beyond the node limit."""
        return self._sweep.count > self._run.nodes_left()

    @property
    def is_held_back(self) -> bool:
        """Whether a run with more nodes or more memory would get further."""
        return self.wants_nodes or self.lacks_room

    @property
    def depth(self) -> int:
        """Of the level that would be saved."""
        sweep = self._sweep
        if isinstance(sweep, Sweep):
            return max(sweep.depth * bool(sweep.count), self._saved.depth if self._saved else 0)
        return sweep.saved.depth

    def saved(self) -> SavedLevel | None:
        sweep = self._sweep
        if not isinstance(sweep, Sweep):
            return sweep.saved
        if self.depth > (self._saved.depth if self._saved else 0):
            self._saved = SavedLevel(sweep.paths(), sweep.dropped)
        return self._saved

    def advance(self, cutoff: int) -> Found:
        """Go a level or more. Record what it finds before the run is checked or saved."""
        run = self._run
        self._relocate(cutoff)
        if self.lacks_room:
            return None
        before = self._sweep.nodes
        found, counts = self._sweep.advance(cutoff, run.nodes_left(), PAUSE_WIDTH)
        self.bound = max(self.bound, self._sweep.bound)
        run.nodes += self._sweep.nodes - before
        run.count(counts)
        return found

    def _relocate(self, cutoff: int) -> None:
        run, sweep, saved = self._run, self._sweep, self._to_resume
        if not isinstance(sweep, Sweep):
            return
        self._to_resume = None
        is_wide = (saved.states if saved else sweep.count) >= CLUSTER_WIDTH
        if is_wide and run.options.executor is not None and self._tree.is_portable:
            from bnb.engine.cluster_sweep import ClusterSweep  # slow to import

            saved = saved or SavedLevel(sweep.paths(), sweep.dropped)
            self._sweep = ClusterSweep(run, self._tree, self._width, self._merging, saved)
            self._saved = None
        elif saved is not None and saved.states > self._room:
            self.lacks_room = True
        elif saved is not None:
            try:
                replay(sweep, saved.paths, cutoff, saved.dropped)
            except MemoryError:
                self.lacks_room = True
                self._sweep = Sweep(self._tree, run.team, 1, self._merging)  # frees the other
