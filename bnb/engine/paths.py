"""The paths to a sweep's level: as a tree, which is small, and as a table, which can be divided.

The table has a row for each state and a code for each move: its job, plus `span` times its machine.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from bnb.kernels.arrays import Indices
from bnb.kernels.search.trail import Paths
from bnb.kernels.search.tree import Tree

Codes: TypeAlias = NDArray[np.integer[Any]]


class SavedLevel(NamedTuple):
    """Each solution below the cutoff and `dropped` is matched by one under these paths."""

    paths: Paths
    dropped: int

    @property
    def depth(self) -> int:
        return len(self.paths.sizes) - 1

    @property
    def states(self) -> int:
        return int(self.paths.sizes[-1])


def span_of(tree: Tree) -> int:
    return max(tree.n_jobs, tree.max_children)


def encode(jobs: Codes, machines: Codes, span: int) -> Codes:
    codes: Codes = jobs + span * machines.astype(np.int64)
    return codes.astype(np.min_scalar_type(int(codes.max(initial=0))))


def plan_of(row: Codes, span: int) -> Indices:
    return np.column_stack(np.divmod(row.astype(np.int64), span)[::-1]).astype(np.int32)


def to_table(paths: Paths, span: int) -> Codes:
    codes, starts = encode(paths.jobs, paths.machines, span), np.cumsum(paths.sizes) - paths.sizes
    places = np.arange(paths.sizes[-1])
    table = np.empty((len(starts) - 1, len(places)), codes.dtype)
    for depth in range(len(table), 0, -1):
        places = places + starts[depth]
        table[depth - 1], places = codes[places], paths.parents[places].astype(np.int64)
    return np.ascontiguousarray(table.T)


def as_strings(table: Codes) -> NDArray[Any]:
    """Its rows as single values, which sort far sooner."""
    if not table.size:
        return np.zeros(len(table))
    return np.ascontiguousarray(table).view(f"V{table.shape[1] * table.itemsize}").ravel()


def sort_rows(table: Codes) -> Codes:
    """Into an order that keeps rows with the same beginning together."""
    return table[np.argsort(as_strings(table))]


def to_tree(table: Codes, span: int) -> Paths:
    """The last level is in the order of the rows. The tree is smallest if they are sorted."""
    is_new, places = np.arange(len(table)) == 0, np.zeros(len(table), np.uint32)
    parents, codes = [np.zeros(1, np.uint32)], [np.zeros(1, table.dtype)]
    for column in np.ascontiguousarray(table.T):
        is_new[1:] |= column[1:] != column[:-1]
        parents.append(places[is_new])
        codes.append(column[is_new])
        places = np.cumsum(is_new, dtype=np.uint32) - np.uint32(1)
    machines, jobs = np.divmod(np.concatenate(codes), np.uint32(span))
    small = (each.astype(np.min_scalar_type(int(each.max()))) for each in (jobs, machines))
    return Paths(np.array(list(map(len, codes))), np.concatenate(parents), *small)
