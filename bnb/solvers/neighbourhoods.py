"""The neighbourhoods of ng-paths, grown as by Roberti and Mingozzi (2014)."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from bnb.kernels.arrays import Mask, Values


def nearest(distance: Values, count: int) -> Mask:
    """For each job, itself and the `count` that are nearest."""
    neighbours = np.eye(len(distance), dtype=np.bool_)
    order = np.where(neighbours, -1, distance).argsort(axis=1, kind="stable")
    np.put_along_axis(neighbours, order[:, : count + 1], True, axis=1)
    return neighbours


def grow(neighbours: Mask, paths: Iterable[Sequence[int]], largest: int, most_added: int) -> int:
    """Forbid the commonest short cycles of some paths, in place. Returns how many jobs it added."""
    counts = Counter(cycle for path in paths for cycle in _cycles(path))
    rows = [set(np.flatnonzero(row).tolist()) for row in neighbours]

    def forgetful(job: int, between: frozenset[int]) -> list[int]:
        return [other for other in between if job not in rows[other]]

    added = 0
    for job, between in sorted(counts, key=lambda it: len(forgetful(*it)) ** 2 / counts[it]):
        others = forgetful(job, between)
        if added < most_added and all(len(rows[other]) < largest for other in others):
            for other in others:
                rows[other].add(job)
            neighbours[others, job] = True
            added += len(others)
    return added


def _cycles(path: Sequence[int]) -> Iterator[tuple[int, frozenset[int]]]:
    """Each job that a path returns to, and those in between."""
    seen: dict[int, int] = {}
    for place, job in enumerate(path):
        if job in seen:
            yield job, frozenset(path[seen[job] + 1 : place])
        seen[job] = place
