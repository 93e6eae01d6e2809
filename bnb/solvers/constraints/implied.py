"""What constraints imply: the order among jobs, their deadlines, and classes of machines."""

from collections.abc import Iterable
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

import numpy as np

from bnb.kernels.arrays import Indices, Mask, Sets, Values
from bnb.kernels.runtime.control import INFINITE
from bnb.kernels.schedules.sorting import numbered
from bnb.problems.constraints import Constraints, Pair
from bnb.solvers.encoding import TimeScale


class PartialOrder:
    """The declared precedences, and those among frozen jobs.

    If the two contradict each other it is `cyclic`, and has no pairs.
    """

    def __init__(self, constraints: Constraints) -> None:
        self.n_jobs = constraints.n_jobs
        pairs = sorted({*(constraints.precedence or ()), *_frozen_pairs(constraints)})
        graph = TopologicalSorter[int](dict.fromkeys(range(self.n_jobs), ()))
        for before, after in pairs:
            graph.add(after, before)
        try:
            jobs, self.cyclic = list(graph.static_order()), False
        except CycleError:
            jobs, pairs, self.cyclic = list(range(self.n_jobs)), [], True
        self.jobs: Indices = np.array(jobs, np.int32)  # each after its predecessors
        rank = self.jobs.argsort().tolist()

        # A job's latest predecessors come first, so an earlier one is needed only if it is new.
        self._ancestors, self._pairs = [0] * self.n_jobs, list[Pair]()
        for before, after in sorted(pairs, key=lambda pair: (rank[pair[1]], -rank[pair[0]])):
            if not self._ancestors[after] >> before & 1:
                self._ancestors[after] |= self._ancestors[before] | 1 << before
                self._pairs.append((before, after))
        # The transitive reduction, in the order of its second jobs.
        self.pairs: Indices = np.array(self._pairs, np.int32).reshape(-1, 2)

    @cached_property
    def ancestors(self) -> Sets:
        return self._as_sets(self._ancestors)

    @cached_property
    def descendants(self) -> Sets:
        descendants = [0] * self.n_jobs
        for before, after in reversed(self._pairs):
            descendants[before] |= descendants[after] | 1 << after
        return self._as_sets(descendants)

    def earliest(self, times: Values, gaps: Values) -> Values:
        """Times raised until each job's is at least its predecessors', with their `gaps`."""
        raised, gap = times.tolist(), gaps.tolist()
        for before, after in self._pairs:
            raised[after] = max(raised[after], raised[before] + gap[before])
        return np.array(raised, np.int64)

    def latest(self, times: Values, gaps: Values) -> Values:
        """Times lowered until each job's is at most its successors', less their `gaps`."""
        lowered, gap = times.tolist(), gaps.tolist()
        for before, after in reversed(self._pairs):
            if lowered[after] < INFINITE:
                lowered[before] = min(lowered[before], lowered[after] - gap[after])
        return np.array(lowered, np.int64)

    def with_ancestors(self, jobs: Mask) -> Mask:
        marked: Mask = self.latest(1 - jobs, np.zeros(self.n_jobs, np.int64)) == 0
        return marked

    def sorted(self, keys: Values) -> Indices:
        """The jobs by rising key, but that a job takes its predecessors along."""
        inherited = self.latest(keys, np.zeros_like(keys))
        return self.jobs[inherited[self.jobs].argsort(kind="stable")]

    def _as_sets(self, masks: list[int]) -> Sets:
        words = -(-self.n_jobs // 64)
        data = b"".join(mask.to_bytes(8 * words, "little") for mask in masks)
        return np.frombuffer(data, "<u8").astype(np.uint64).reshape(self.n_jobs, words)


def deadlines(constraints: Constraints, scale: TimeScale, horizon: int) -> Values:
    """On the solver's scale. INFINITE for none, or for one that no left-shifted schedule misses."""
    given = constraints.deadline or [None] * constraints.n_jobs
    times = np.array([INFINITE if time is None else time for time in given], np.int64)
    scaled = (times - scale.origin) // scale.divisor
    return np.where((times < INFINITE) & (scaled < horizon), scaled, INFINITE)


def frozen_jobs(constraints: Constraints) -> Mask:
    frozen = np.zeros(constraints.n_jobs, bool)
    frozen[[job for jobs in constraints.frozen or () for job in jobs]] = True
    return frozen


def eligibility(constraints: Constraints) -> Mask:
    """By machine and job. A frozen job has its own machine at most."""
    eligible = np.ones((constraints.machines, constraints.n_jobs), bool)
    for job, machines in enumerate(constraints.eligible or ()):
        if machines is not None:
            eligible[:, job] = False
            eligible[list(machines), job] = True
    for machine, jobs in enumerate(constraints.frozen or ()):
        eligible[:machine, list(jobs)] = eligible[machine + 1 :, list(jobs)] = False
    return eligible


def machine_classes(constraints: Constraints, eligible: Mask) -> Indices:
    """A number for each machine. Those of a class differ only in how they begin."""
    jobs = map(bytes, eligible[:, ~frozen_jobs(constraints)])
    breaks = (constraints.merged_breaks(each).tobytes() for each in range(constraints.machines))
    return numbered(zip(jobs, breaks, strict=True))


def _frozen_pairs(constraints: Constraints) -> Iterable[Pair]:
    for jobs in constraints.frozen or ():
        yield from pairwise(jobs)
        if jobs and constraints.in_series:
            yield from (
                (jobs[-1], job) for job in np.flatnonzero(~frozen_jobs(constraints)).tolist()
            )
