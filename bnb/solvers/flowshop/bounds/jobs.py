"""The times as the bounds see them, and the bounds that need no more than a sort."""

import numpy as np

from bnb.problems.flowshop import Flowshop
from bnb.problems.validation import Times
from bnb.solvers.flowshop.blend import PARTS

MAX_TABLE_JOBS = 5_000


class Jobs:
    """No schedule costs over 2**56, so twenty times any sum of ends fits in 64 bits."""

    def __init__(self, instance: Flowshop) -> None:
        self.instance, self.count = instance, instance.n_jobs
        self.first = instance.s1 + instance.p1
        self.second = instance.p2
        self.drift = instance.s2 - self.first
        self.second_with_setup = instance.s2 + instance.p2

    def first_machine_bound(self) -> int:
        """BK1: machine 1 takes every job as it arrives."""
        return int(earliest_ends(self.first).sum() + self.second.sum())

    def second_machine_bound(self) -> int:
        """BK2: machine 0 takes no time."""
        return int(earliest_ends(self.second_with_setup).sum())

    def blend(self, share: int) -> Times:
        """Each job's length in twentieths, with `share` of them from machine 0."""
        return share * self.first + (PARTS - share) * self.second_with_setup

    def blended_bound(self, wait: int) -> int:
        """LR0 to LR4, given a bound on the total wait between the machines.

        An order costs at least what either machine says, and so at least any blend of the two.
        """
        after_first = int(self.second.sum()) + wait
        best = max(
            int(earliest_ends(self.blend(share)).sum()) + share * after_first
            for share in range(PARTS + 1)
        )
        return -(-best // PARTS)

    def check_table_fits(self) -> None:
        if self.count > MAX_TABLE_JOBS:
            raise ValueError(
                f"WT3 to WT5, LR3, LR4 and LP take at most {MAX_TABLE_JOBS:,} jobs, "
                f"not {self.count:,}"
            )


def earliest_ends(lengths: Times) -> Times:
    """Shortest first makes the k-th end least, for every k."""
    return np.sort(lengths).cumsum()
