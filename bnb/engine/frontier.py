"""The open nodes, and the order in which they are taken."""

import heapq
import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

Open = tuple[float, int, Any]
"""An open node: its bound, its depth, and a state that only its explorer can read."""


class Frontier:
    """A heap under a stack. The stack is taken first, so pushing there makes the search dive.

    With no `key` the heap is not used, and the search is depth-first. Nodes that a thread has
    taken, here or on a worker, stay open until it puts back what is left of them.

    A second Ctrl-C can strike between any two lines, so every method adds before it removes. A node
    may then be listed twice, but is never missing.
    """

    def __init__(self, key: Callable[[Open], Any] | None) -> None:
        self._key = key
        self._stack: list[tuple[float, Open]] = []  # each with the least bound up to its height
        self._heap: list[tuple[Any, int, Open]] = []
        self._heap_bounds: list[float] = []  # a heap too, of the keys of _counts
        self._counts: Counter[float] = Counter()
        self._newest_first = itertools.count(0, -1)
        self.taken: dict[int, tuple[float, list[Open]]] = {}  # by thread: a bound, and the nodes

    def __len__(self) -> int:
        """The number of nodes that no thread has taken."""
        return len(self._stack) + len(self._heap)

    def __iter__(self) -> Iterator[Open]:
        """Every open node, those that the search would take first coming last."""
        yield from (entry[2] for entry in reversed(self._heap))
        yield from (entry[1] for entry in self._stack)
        for _, nodes in self.taken.values():
            yield from nodes

    def push(self, nodes: list[Open], deepen: bool = False) -> None:
        """Add nodes, the most promising last."""
        if self._key is None or deepen:
            least = self._stack[-1][0] if self._stack else math.inf
            self._stack += [
                (least := node[0] if node[0] < least else least, node) for node in nodes
            ]
            return
        for node in nodes:
            if node[0] not in self._counts:
                heapq.heappush(self._heap_bounds, node[0])
            self._counts[node[0]] += 1
            heapq.heappush(self._heap, (self._key(node), next(self._newest_first), node))

    def take(self, thread: int, count: int) -> list[Open]:
        """Up to `count` nodes, the most promising last."""
        nodes = [entry[1] for entry in self._stack[-count:]]
        self.taken[thread] = self._waiting_bound(), nodes
        if nodes:
            del self._stack[-count:]
            return nodes
        while self._heap and len(nodes) < count:
            nodes.append(self._heap[0][2])
            self._counts[heapq.heappop(self._heap)[2][0]] -= 1
        nodes.reverse()
        return nodes

    def put_back(self, thread: int, nodes: list[Open], deepen: bool = False) -> None:
        self.push(nodes, deepen)
        del self.taken[thread]

    def bound(self) -> float:
        """A bound on every open node: the least, once none is taken."""
        least = self._waiting_bound()
        for bound, _ in self.taken.values():
            least = min(least, bound)
        return least

    def _waiting_bound(self) -> float:
        bounds = self._heap_bounds
        while bounds and not self._counts[bounds[0]]:
            del self._counts[bounds[0]]
            heapq.heappop(bounds)
        return min(
            self._stack[-1][0] if self._stack else math.inf, bounds[0] if bounds else math.inf
        )


def best_first(node: Open) -> tuple[float, int]:
    return node[0], -node[1]
