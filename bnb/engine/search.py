"""The driver: lends open nodes to budgeted dives, and keeps the global bound."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING, Any

from bnb.engine.explorer import Explorer, Outcome, Recipe
from bnb.engine.frontier import Frontier, Open, best_first
from bnb.engine.run import Run
from bnb.kernels.runtime.control import Account

if TYPE_CHECKING:
    from bnb.engine.cluster import Cluster

MAX_HEAP = 100_000  # beyond this, freeing the frontier alone would delay a stop
MAX_SAVED_HEAP = 20_000  # and beyond this, writing it to a checkpoint
BYTES_PER_NODE = 400
SHARED_SECONDS = 0.02  # the longest that a thread keeps nodes from one that may be idle
HUNGRY_BUDGET = 64  # while threads stand idle, a short dive soon has nodes to share with them
FIRST_NODES = 20_000  # of a round, searched before it is sent to a cluster
LOCAL_DIVES = 10  # less work than this is done sooner than it is sent to a cluster


class Search:
    """One round: finds the best solution below `cutoff`, or proves that there is none.

    Every such solution is matched by one under an open node. So the least bound among those
    nodes, capped by the cutoff, is a global bound.
    """

    def __init__(
        self, run: Run, recipe: Recipe, cutoff: float = math.inf, nodes: list[Open] | None = None
    ) -> None:
        self.run, self.recipe, self.cutoff = run, recipe, cutoff
        self.explorer = recipe(run.control, run.team.size)
        key, self._budget, self._batch = _ordering(run, self.explorer)
        self.frontier = Frontier(key)
        self.frontier.push([self.explorer.root()] if nodes is None else nodes)
        self.allowance = 0  # nodes that this call of advance() may still hand out
        self._threads = run.team.size if self.explorer.compiled else 1
        self._news: SimpleQueue[None] = SimpleQueue()  # wakes idle threads
        self._cluster: Cluster | None = None
        self._account = Account(run.control)

    def advance(self, nodes: float = math.inf) -> bool:
        """Search for about `nodes` more nodes. Returns whether the round is over."""
        run = self.run
        with run.phase("search"):
            allowance = int(min(nodes, run.nodes_left()))
            if run.options.executor is None:
                self._drive_threads(allowance)
            else:
                self._drive_cluster(allowance)
            self._publish_bound()
            if not self.finished and run.nodes_left() <= 0:
                run.control.halt("node_limit")
        return self.finished

    @property
    def finished(self) -> bool:
        return max(self.bound(), self.run.lower_bound) >= min(self.cutoff, self.run.objective)

    def bound(self) -> float:
        return min(self.cutoff, self.frontier.bound())

    def lend(self, lane: int, count: int, budget: int) -> tuple[list[Open], float, int]:
        """The nodes, the cutoff and the budget of a lane's next dive."""
        budget = min(budget, self.allowance)
        self.allowance -= budget
        nodes = self.frontier.lend(lane, min(count, budget))
        return nodes, min(self.cutoff, self.run.objective), budget

    def settle(self, lane: int, budget: int, outcome: Outcome) -> None:
        """Take back what a lane was lent."""
        run = self.run
        left, entered, found, cuts = outcome
        self.allowance += budget - entered
        run.nodes += entered
        for rule, count in cuts.items():
            run.cuts[rule] += count
        if found is not None:
            run.record(*found)
        self.frontier.repay(lane, left, deepen=self._is_crowded())
        self._publish_bound()

    def _drive_cluster(self, allowance: int) -> None:
        from bnb.engine.cluster import Cluster

        local = LOCAL_DIVES * self.explorer.budgets[0]
        if allowance < local:
            self._drive_threads(allowance)
            return
        if self._cluster is None:
            # Most rounds end here, and the others gain enough open nodes to share out.
            first = min(FIRST_NODES, self.explorer.budgets[0], allowance)
            self._drive_threads(first)
            allowance -= first - self.allowance
            if self.finished:
                return
            self._cluster = Cluster(self.run, self.recipe, self.explorer.compiled)
        self.allowance = allowance
        self._cluster.drive(self)

    def _drive_threads(self, allowance: int) -> None:
        self.allowance = allowance
        if self._threads > 1:
            self.run.team.each(self._work_in_team)
            return
        while self.allowance > 0 and not self.finished:
            self.run.check()
            nodes, cutoff, budget = self.lend(0, self._batch, self._budget)
            self.settle(0, budget, self.explorer.dive(0, nodes, cutoff, budget, math.inf))

    def _work_in_team(self, rank: int) -> None:
        try:
            while self._take_turn(rank):
                pass
        finally:
            self._news.put(None)

    def _take_turn(self, rank: int) -> bool:
        """Dive once, or wait for another thread's nodes. Returns False when no work will come."""
        run, frontier = self.run, self.frontier
        with run.lock:
            run.check()
            if self.finished or not (self.allowance > 0 or frontier.loans):
                return False
            loan = self._lend_share(rank) if frontier and self.allowance > 0 else None
        if loan is None:
            with suppress(Empty):
                self._news.get(timeout=SHARED_SECONDS)
            return True
        outcome = self.explorer.dive(rank, *loan, SHARED_SECONDS)
        with run.lock:
            self.settle(rank, loan[2], outcome)
            if len(frontier.loans) + self._news.qsize() < self._threads - 1:
                self._news.put(None)
        return True

    def _lend_share(self, rank: int) -> tuple[list[Open], float, int]:
        waiting, threads = len(self.frontier), self._threads
        hungry = waiting + len(self.frontier.loans) < threads
        budget = HUNGRY_BUDGET if hungry else max(self.allowance // threads, HUNGRY_BUDGET)
        count = max(waiting // threads, 1)
        return self.lend(rank, min(count, self._batch), min(budget, self._budget))

    def _is_crowded(self) -> bool:
        """Account for the frontier. If it has outgrown its share, the search must dive."""
        control, count = self.run.control, len(self.frontier)
        size = count * BYTES_PER_NODE
        if not self._account.resize(size):
            if size > control.memory_limit:  # diving has not been enough
                control.halt("memory_limit")
            return True
        most = MAX_HEAP if self.run.options.checkpoint is None else MAX_SAVED_HEAP
        return count > most or size > control.memory_limit // 8

    def _publish_bound(self) -> None:
        bound = self.bound()
        if bound > self.run.lower_bound:
            self.run.raise_bound(bound)


def _ordering(run: Run, explorer: Explorer) -> tuple[Callable[[Open], Any] | None, int, int]:
    """The frontier's key, the budget of a dive, and the most open nodes that it is lent."""
    strategy = run.options.strategy
    if callable(strategy):
        return (lambda node: run.call(strategy, explorer.view(node))), 1, 1
    if strategy == "best-first":
        return best_first, explorer.budgets[1], 8
    return None, explorer.budgets[0], 128
