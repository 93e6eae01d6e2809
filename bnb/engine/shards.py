"""A worker's side of a sweep on a Dask cluster: the shards of a level that fall to it.

They stay in this object between tasks. As results of tasks they would each depend on the level
before, and Dask would keep that whole chain, and run it again to replace one that is lost.
"""

import pickle
import threading
import time
from collections import Counter
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bnb.engine.explorer import Counts, Found
from bnb.engine.memory import default_memory_limit
from bnb.engine.path_table import PathTable
from bnb.engine.paths import encode, plan_of, sort_rows, span_of, to_tree
from bnb.engine.tree_explorer import place_bytes
from bnb.kernels.runtime.control import INFINITE, Control
from bnb.kernels.search.shard import Shard
from bnb.kernels.search.tree import Tree

ALONE_SECONDS = 0.5  # between reports, for a level that is all on one worker


class Lost(Exception):
    """A worker has gone, or has been made afresh without its shards."""


class States(NamedTuple):
    rows: NDArray[np.void]
    table: PathTable


class Room(NamedTuple):
    width: int  # of a shard, if the memory allows
    rounds: int  # a thread holds a shard for each


class Report(NamedTuple):
    """All that the driver hears of a task."""

    counts: Counts
    dropped: int
    found: Found = None
    nodes: int = 0  # expanded
    depth: int = 0  # of their children
    states: int = 0  # that are left of those, once merged
    least: int = INFINITE  # of their bounds


def combined(reports: list[Report]) -> Report:
    counts, dropped, found, nodes, depth, states, least = zip(*reports, strict=True)
    best = min(filter(None, found), key=itemgetter(0), default=None)
    total = sum(map(Counter, counts), Counter[Any]())
    return Report(total, min(dropped), best, sum(nodes), max(depth), sum(states), min(least))


class Shards:
    """A shard's key is its own for good, so a task of an abandoned level can do no harm.

    `_after` takes the results of the tasks that must run first.
    """

    def __init__(self, memory_limit: int, merging: bool, *parts: bytes) -> None:
        self._memory_limit, self._merging, self._parts = memory_limit, merging, parts
        self._lock, self._tree = threading.Lock(), list[Tree]()
        self._shards: dict[int, States] = {}
        self._children: dict[int, list[States]] = {}  # by the key of the shard that they go to

    def __reduce__(self) -> tuple[object, ...]:
        return Shards, (self._memory_limit, self._merging, *self._parts)

    def expand(self, key: int, targets: range, cutoff: int, room: Room) -> Report:
        """If the shard is gone, the merges will miss its children.

        That is no error here. Dask runs this again when a worker is lost, and older releases would
        pass the error on to the tables from which the level is to be restored.
        """
        if key not in self._shards:
            return Report({}, INFINITE)
        (rows, table), shard = self._shards.pop(key), self._begin(room)
        leaf, span = shard.expand(rows, table.depth, cutoff), span_of(self.tree)
        del rows
        for target, children in zip(targets, shard.split(len(targets)), strict=True):
            moves = encode(children["job"], children["machine"], span)
            paths = table.take(children["parent"]).followed_by(moves)
            self._children.setdefault(target, []).append(States(children, paths))
        found = None
        if leaf is not None:
            cost, parent, *move = leaf
            (path,) = table.take(np.array([parent])).rows()
            found = cost, np.vstack([plan_of(path, span), move]).astype(np.int32)
        return Report(shard.take_counts(), shard.dropped, found, len(table), table.depth + 1)

    def descend(
        self, key: int, targets: range, cutoff: int, room: Room, budget: int, narrow: int
    ) -> Report:
        """As `expand`, for a level's only shard. It goes on by itself while levels are `narrow`."""
        report, end = self.expand(key, targets, cutoff, room), time.monotonic() + ALONE_SECONDS
        while len(targets) == 1 and report.nodes and not report.found and time.monotonic() < end:
            (children,) = self._children[targets[0]]
            if not 0 < len(children.rows) <= min(narrow, budget - report.nodes):
                break
            merged = self.merge(targets[0], 1, room, [])._replace(states=0, least=INFINITE)
            report = combined([report, merged, self.expand(targets[0], targets, cutoff, room)])
        return report

    def restore(self, table: PathTable, targets: range, cutoff: int, room: Room) -> Report:
        """As `expand`, but the children are the states that these paths lead to."""
        paths, shard = sort_rows(table.rows()), self._begin(room)
        shard.restore(to_tree(paths, span_of(self.tree)), cutoff)
        table = PathTable.of(paths)
        for target, rows in zip(targets, shard.split(len(targets)), strict=True):
            self._children.setdefault(target, []).append(States(rows, table.take(rows["parent"])))
        return Report({}, shard.dropped, depth=table.depth)

    def hand_over(self, key: int, *_after: Any) -> list[States]:
        return self._children.pop(key, [])

    def merge(
        self, key: int, n_parts: int, room: Room, others: list[list[States]], *_after: Any
    ) -> Report:
        parts = [part for each in (self.hand_over(key), *others) for part in each]
        if len(parts) != n_parts:
            raise Lost
        shard = self._begin(room)
        shard.merge([part.rows for part in parts])
        table = PathTable.joined([part.table for part in parts])
        del parts
        (rows,) = shard.split(1)
        self._shards[key] = States(rows, table.take(rows["parent"]).compacted())
        least = int(rows["bound"].min(initial=INFINITE))
        return Report(shard.take_counts(), shard.dropped, states=len(rows), least=least)

    def table_of(self, key: int, *_after: Any) -> PathTable:
        if key not in self._shards:
            raise Lost
        return self._shards[key].table

    def forget(self, before: int) -> None:
        """What an abandoned level has left."""
        for store in self._shards, self._children:
            for key in [key for key in list(store) if key < before]:
                store.pop(key, None)

    @property
    def tree(self) -> Tree:
        with self._lock:
            if not self._tree:
                self._tree.append(pickle.loads(b"".join(self._parts)))
        return self._tree[0]

    def _begin(self, room: Room) -> Shard:
        from distributed import get_worker

        limit = min(self._memory_limit // get_worker().state.nthreads, default_memory_limit())
        width = min(room.width, limit // room.rounds // place_bytes(self.tree))
        return Shard(self.tree, Control(memory_limit=limit), width, self._merging)
