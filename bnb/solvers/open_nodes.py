"""A search's open nodes as arrays, small enough to be written without delaying a stop."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np

from bnb.engine.frontier import Open
from bnb.kernels.arrays import Arrays
from bnb.solvers.encoding import Plan
from bnb.solvers.explorer import MOST_LOOSE, MOVE

ROW_BYTES = 40


def pack(index: int, nodes: Iterable[Open], most_bytes: int) -> Arrays:
    """Rows of (bound, depth, path, job, machine). Nodes share paths, so each is stored once."""
    paths: dict[bytes, int] = {}
    parts, rows = [], list[tuple[float, ...]]()
    for bound, depth, (moves, job, machine) in _within(list(nodes), most_bytes):
        path = paths.setdefault(moves, len(paths))
        if isinstance(job, np.ndarray):
            parts += [rows, np.insert(job, [1, 1], [depth, path], axis=1)]
            rows = []
        else:
            rows.append((bound, depth, path, job, machine))
    table = [np.array(part, np.int64).reshape(-1, 5) for part in (*parts, rows)]
    return {
        f"nodes {index}": np.concatenate(table),
        f"moves {index}": np.frombuffer(b"".join(paths), np.int32),
        f"ends {index}": np.cumsum([0, *map(len, paths)]),
    }


def unpack(index: int, arrays: Arrays) -> list[Open]:
    moves, rows = arrays[f"moves {index}"].tobytes(), arrays[f"nodes {index}"]
    paths = [moves[start:end] for start, end in pairwise(arrays[f"ends {index}"].tolist())]
    # A long run of siblings with the best last becomes a block again.
    steps = np.diff(rows[:, :3], axis=0)
    breaks = np.flatnonzero((steps[:, 0] > 0) | steps[:, 1:].any(axis=1)) + 1
    nodes: list[Open] = []
    loose_from = 0
    for first, stop in pairwise([0, *breaks.tolist(), len(rows)]):
        if stop - first > MOST_LOOSE:
            bound, depth, path = rows[stop - 1, :3].tolist()
            nodes += _loose(rows[loose_from:first].tolist(), paths)
            nodes.append((bound, depth, (paths[path], rows[first:stop, [0, 3, 4]], 0)))
            loose_from = stop
    return nodes + _loose(rows[loose_from:].tolist(), paths)


def parents(nodes: Iterable[Open]) -> Iterator[Plan]:
    """Each path that leads to an open node, in an order that keeps like ones together."""
    paths = {moves[: (depth - 1) * MOVE.size] for _, depth, (moves, _, _) in nodes if depth > 1}
    return (np.frombuffer(path, np.int32).reshape(-1, 2).copy() for path in sorted(paths))


def _loose(rows: list[list[int]], paths: list[bytes]) -> list[Open]:
    return [
        (bound, depth, (paths[path], job, machine)) for bound, depth, path, job, machine in rows
    ]


def _within(nodes: list[Open], most_bytes: int) -> list[Open]:
    """If the nodes take too much room, the deepest give way to their ancestors at some depth."""
    depths = np.array([node[1] for node in nodes], np.int64)
    counts = np.array(
        [1 if type(job) is int else len(job) for _, _, (_, job, _) in nodes], np.int64
    )
    lengths = np.array([len(path) for path in {node[2][0] for node in nodes}], np.int64)
    limit = deepest = int(depths.max(initial=0))
    while limit and (
        ROW_BYTES * counts[depths <= limit].sum() + lengths.clip(max=limit * MOVE.size).sum()
        > most_bytes
    ):
        limit = limit * 3 // 4
    if limit == deepest:
        return nodes
    if limit == 0:
        return [(0, 0, (b"", -1, -1))]
    # An ancestor has descendants that were cut, so the bounds of the open ones do not hold for it.
    size = limit * MOVE.size
    ancestors = dict.fromkeys(moves[:size] for _, depth, (moves, _, _) in nodes if depth > limit)
    return [
        *(
            (bound, depth, (moves[:size], *move))
            for bound, depth, (moves, *move) in nodes
            if depth <= limit
        ),
        *((0, limit, (path, *MOVE.unpack(path[-MOVE.size :]))) for path in ancestors),
    ]
