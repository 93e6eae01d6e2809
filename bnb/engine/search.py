"""The driver: hands open nodes to budgeted dives, and keeps the global bound."""

import math
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING, Any

from bnb.engine.beams import Beams
from bnb.engine.explorer import Explorer, ExplorerFactory, Outcome
from bnb.engine.frontier import Frontier, Open, best_first
from bnb.engine.run import Run
from bnb.kernels.runtime.control import Account

if TYPE_CHECKING:
    from bnb.engine.cluster import Cluster

MAX_HEAP = 100_000  # beyond this, freeing the frontier alone would delay a stop
MAX_SAVED_HEAP = 20_000  # and beyond this, writing it to a checkpoint
HEAP_SHARE = 1 / 8  # of the memory limit: the rest is for networks and the dominance memory
BYTES_PER_NODE = 400
DEPTH_FIRST_BATCH, BEST_FIRST_BATCH = 128, 8  # open nodes in a dive: fewer keep to the order
SHARED_SECONDS = 0.02  # the longest that a thread keeps nodes from one that may be idle
SHORT_BUDGET = 64  # while threads stand idle, a short dive soon has nodes to share with them
FIRST_NODES = 20_000  # searched before it is sent to a cluster
LOCAL_DIVES = 10  # less work than this is done sooner than it is sent to a cluster


class Search:
    """Finds the best solution below `cutoff`, or proves that there is none.

    Every such solution is matched by one under an open node. So the least bound among those
    nodes, capped by the cutoff, is a global bound.
    """

    def __init__(
        self,
        run: Run,
        factory: ExplorerFactory,
        cutoff: float = math.inf,
        nodes: list[Open] | None = None,
    ) -> None:
        self.run, self.factory, self.cutoff = run, factory, cutoff
        self.explorer = factory(run.control, run.team.size)
        key, self._budget, self._batch = _ordering(run, self.explorer)
        self.frontier = Frontier(key)
        self.frontier.push([self.explorer.root()] if nodes is None else nodes)
        self.allowance = 0  # nodes that this call of advance() may still hand out
        self._threads = run.team.size if self.explorer.compiled else 1
        self._news: SimpleQueue[None] = SimpleQueue()  # wakes idle threads
        self._cluster: Cluster | None = None
        self._account = Account(run.control)
        is_beam = run.options.strategy == "beam" and run.options.is_local
        self._beams = Beams(run, self.explorer, cutoff) if is_beam else None

    def advance(self, nodes: float = math.inf) -> bool:
        """Search for about `nodes` more nodes. Returns whether the search is over."""
        run = self.run
        with run.phase("search"):
            if self._beams is not None:
                self._beams.advance(int(min(nodes, run.nodes_left())))
            allowance = int(min(nodes, run.nodes_left()))
            if run.options.executor is not None:
                self._drive_cluster(allowance)
            elif self._beams is None or not self._beams.fits:
                self._drive_threads(allowance)
            self._publish_bound()
            if not self.finished and run.nodes_left() <= 0:
                run.control.halt("node_limit")
        return self.finished

    @property
    def finished(self) -> bool:
        return max(self.bound(), self.run.lower_bound) >= min(self.cutoff, self.run.objective)

    def bound(self) -> float:
        swept = -math.inf if self._beams is None else self._beams.bound
        return min(self.cutoff, max(self.frontier.bound(), swept))

    def take(self, thread: int, count: int, budget: int) -> tuple[list[Open], float, int]:
        """The nodes, the cutoff and the budget of a thread's next dive."""
        budget = min(budget, self.allowance)
        self.allowance -= budget
        nodes = self.frontier.take(thread, min(count, budget))
        return nodes, min(self.cutoff, self.run.objective), budget

    def finish(self, thread: int, budget: int, outcome: Outcome) -> None:
        """Put back what is left of a thread's nodes, and record what it found."""
        run = self.run
        left, entered, found, counts = outcome
        self.allowance += budget - entered
        run.nodes += entered
        run.dived += entered
        run.count(counts)
        if found is not None:
            run.record(*found)
        self.frontier.put_back(thread, left, deepen=self._is_crowded())
        self._publish_bound()

    def _drive_cluster(self, allowance: int) -> None:
        from bnb.engine.cluster import Cluster  # slow to import

        local = LOCAL_DIVES * self.explorer.budgets[0]
        if allowance < local:
            self._drive_threads(allowance)
            return
        if self._cluster is None:
            # Most searches end here, and the others gain enough open nodes to share out.
            first = min(FIRST_NODES, self.explorer.budgets[0], allowance)
            self._drive_threads(first)
            allowance -= first - self.allowance
            if self.finished:
                return
            self._cluster = Cluster(self.run, self.factory, self.explorer.compiled)
        self.allowance = allowance
        self._cluster.drive(self)

    def _drive_threads(self, allowance: int) -> None:
        self.allowance = allowance
        if self._threads > 1:
            self.run.team.each(self._work_in_team)
            return
        while self.allowance > 0 and not self.finished:
            self.run.check()
            nodes, cutoff, budget = self.take(0, self._batch, self._budget)
            self.finish(0, budget, self.explorer.dive(0, nodes, cutoff, budget, math.inf))

    def _work_in_team(self, rank: int) -> None:
        try:
            while self._dive_or_wait(rank):
                pass
        finally:
            self._news.put(None)

    def _dive_or_wait(self, rank: int) -> bool:
        """Dive once, or wait for another thread's nodes. Returns False when no work will come."""
        run, frontier = self.run, self.frontier
        with run.lock:
            run.check()
            if self.finished or not (self.allowance > 0 or frontier.taken):
                return False
            task = self._take_share(rank) if frontier and self.allowance > 0 else None
        if task is None:
            with suppress(Empty):
                self._news.get(timeout=SHARED_SECONDS)
            return True
        outcome = self.explorer.dive(rank, *task, SHARED_SECONDS)
        with run.lock:
            self.finish(rank, task[2], outcome)
            if len(frontier.taken) + self._news.qsize() < self._threads - 1:
                self._news.put(None)
        return True

    def _take_share(self, rank: int) -> tuple[list[Open], float, int]:
        waiting, threads = len(self.frontier), self._threads
        some_idle = waiting + len(self.frontier.taken) < threads
        budget = SHORT_BUDGET if some_idle else max(self.allowance // threads, SHORT_BUDGET)
        count = max(waiting // threads, 1)
        return self.take(rank, min(count, self._batch), min(budget, self._budget))

    def _is_crowded(self) -> bool:
        """Account for the frontier. If it has outgrown its share, the search must dive."""
        control, count = self.run.control, len(self.frontier)
        size = count * BYTES_PER_NODE
        if not self._account.resize(size):
            if size > control.memory_limit:  # diving has not been enough
                control.halt("memory_limit")
            return True
        most = MAX_HEAP if self.run.options.checkpoint is None else MAX_SAVED_HEAP
        return count > most or size > control.memory_limit * HEAP_SHARE

    def _publish_bound(self) -> None:
        bound = self.bound()
        if bound > self.run.lower_bound:
            self.run.raise_bound(bound)


def _ordering(run: Run, explorer: Explorer) -> tuple[Callable[[Open], Any] | None, int, int]:
    """The frontier's key, the budget of a dive, and the most open nodes that it takes."""
    strategy = run.options.strategy
    if callable(strategy):
        return (lambda node: run.call(strategy, explorer.view(node), "strategy")), 1, 1
    if strategy == "best-first":
        return best_first, explorer.budgets[1], BEST_FIRST_BATCH
    return None, explorer.budgets[0], DEPTH_FIRST_BATCH
