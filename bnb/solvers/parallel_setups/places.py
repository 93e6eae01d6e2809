"""The network by place from the end, which needs no clock.

A job that is k-th from its machine's end adds its setup and its length to k ends. So a node is a
job and a place, at any time scale. Only a first job waits for its release here.
"""

from typing import NamedTuple

import numpy as np

from bnb.kernels.arrays import Values
from bnb.kernels.lagrangian.network import PathNetwork
from bnb.kernels.parallel_setups.families import Families
from bnb.kernels.runtime.control import INFINITE, TooLarge
from bnb.solvers.parallel_setups.encoding import ParallelSetupsEncoding
from bnb.solvers.solver import Context


class Places(NamedTuple):
    """`transitions` has the setups, and in one more row each job's start if it is first."""

    processing: Values
    transitions: Values
    machines: int

    @classmethod
    def of(cls, encoding: ParallelSetupsEncoding) -> "Places":
        transitions = np.vstack([encoding.setup, np.maximum(encoding.initial, encoding.release)])
        np.fill_diagonal(transitions, INFINITE)
        return cls(encoding.processing, transitions, encoding.shop.n_machines)

    def ignored_waits(self, release: Values) -> int:
        """The longest that each job can wait for its release after another, in all."""
        ready = (release + self.processing)[:, None] + self.transitions[:-1]
        return int((release - ready.min(axis=0)).clip(0).sum())

    def most_jobs(self, cutoff: int) -> int:
        """How many a machine can have below a cutoff, were each to follow its shortest setup."""
        n_jobs, others = len(self.processing), self.machines - 1
        if not others:
            return n_jobs
        durations = np.sort(self.processing + self.transitions.min(axis=0))[::-1]

        def least_cost(count: int) -> int:
            places = np.append(np.arange(count), np.arange(n_jobs - count) // others) + 1
            return int(np.sort(places) @ durations)

        return max((count for count in range(n_jobs + 1) if least_cost(count) < cutoff), default=0)

    def network(self, run: Context, families: Families | None, most_arcs: int) -> PathNetwork:
        """The schedules below the cutoff. Its tags are the places.

        Ahead of the jobs at each place stands a node that opens a machine with that many.
        """
        n_jobs, cutoff = len(self.processing), run.cutoff
        most, layer = self.most_jobs(cutoff), n_jobs + 1
        counts = np.arange(most + 1) if self.machines > 1 else np.array([most])
        if most * layer * n_jobs > most_arcs or n_jobs * cutoff >= INFINITE:
            raise TooLarge("the network by place has too many arcs")
        durations = self.transitions + self.processing
        if families is not None:
            durations[:-1][families.never_followed()] = INFINITE

        # After the source come the places, falling, each with its jobs and then its opening.
        first_node = 1 + layer * np.arange(most + 1, -1, -1)  # by place; at 0, the sink
        places = np.arange(most + 1, 0, -1).repeat(layer)
        job = np.tile(np.arange(layer), most + 1)
        heads, degrees = [first_node[counts + 1] + n_jobs], [[len(counts)]]
        for place in range(most, 0, -1):
            run.control.check()
            allowed = durations <= (cutoff - 1) // place
            heads.append((first_node[place] + allowed.nonzero()[1]).astype(np.int32))
            degrees.append(allowed.sum(axis=1))
        heads.append(np.full(layer, first_node[0]))
        degrees += [[1] * layer, [0]]
        return PathNetwork(
            run.team,
            n_jobs,
            np.concatenate([[n_jobs], job, [n_jobs + 1]], dtype=np.int32),
            np.pad(places * np.append(self.processing, 0)[job], 1).clip(max=cutoff),
            np.pad(places, 1),
            np.concatenate([[0], *degrees]).cumsum(dtype=np.int32),
            np.concatenate(heads, dtype=np.int32),
            n_jobs * cutoff,
            self.machines,
        )
