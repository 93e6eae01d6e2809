"""Shows a prune hook the prefixes of plans that no dive has built."""

import time
from collections.abc import Iterable
from typing import Any

import numpy as np

from bnb.kernels.search.hooks import Hook
from bnb.solvers.encoding import Encoding, Plan, plan_of


class PrefixCheck:
    """No limit cuts a question short within its `patience`, in seconds."""

    def __init__(self, encoding: Encoding[Any], prune: Hook) -> None:
        self.encoding, self.prune = encoding, prune

    def allows(self, plans: Iterable[Plan], patience: float) -> bool:
        """Whether it passes every prefix. What a plan shares with the last is not asked again."""
        until, previous = time.monotonic() + patience, plan_of([])
        for plan in plans:
            known = common_prefix(plan, previous)
            if self.refusal(plan, known, 0, until - time.monotonic()) is not None:
                return False
            previous = plan
        return True

    def refusal(self, plan: Plan, known: int, bound: int, patience: float) -> int | None:
        """The depth of the first refused prefix beyond `known`, or None."""
        is_whole = 0 < len(plan) == self.encoding.instance.n_jobs
        steps, cost = None, self.encoding.cost(plan) if is_whole else bound
        if self.prune.compiled:
            steps = np.zeros((len(plan), 3), np.int64)
            if len(plan):  # a job's last operation is its last row
                ends = self.encoding.timetable(plan).end.reshape(len(plan), -1)[:, -1]
                steps[:, :2], steps[:, 2] = plan, ends
        return self.prune.refusal(plan, steps, known, bound, cost, patience)


def common_prefix(one: Plan, other: Plan) -> int:
    shared = min(len(one), len(other))
    differences = np.flatnonzero(one[:shared] != other[:shared])
    return int(differences[0]) // 2 if len(differences) else shared
