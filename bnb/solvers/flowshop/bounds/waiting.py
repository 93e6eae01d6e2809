"""Bounds on the total time that jobs wait between the machines: what WT1 to WT5 add to BK1.

A job's lag is its wait plus its time on machine 1. The next job waits max(0, lag + drift), so a
bound on one wait gives a bound on the next.
"""

from collections.abc import Callable

import numpy as np

from bnb.problems.validation import Times
from bnb.solvers.flowshop.bounds.jobs import Jobs

EXACT_BITS = 50  # leaves a double room for the few sums of potentials in an assignment's steps


def alone(jobs: Jobs) -> int:
    """WT1: no job waits less than it would as the first."""
    return int(_opening_waits(jobs).sum())


def after_one(jobs: Jobs) -> int:
    """WT2: all jobs but one follow another."""
    opening = _opening_waits(jobs)
    if jobs.count == 1:
        return int(opening[0])
    following = _following_waits(jobs, opening)
    return int(following.sum() + (opening - following).min())


def by_position(jobs: Jobs) -> int:
    """WT3: each job takes a position of its own, after the least lag that position allows."""
    jobs.check_table_fits()
    waits = [_opening_waits(jobs)]
    while len(waits) < jobs.count:
        waits.append(_following_waits(jobs, waits[-1]))
    return _cheapest_assignment(np.array(waits), at_least=after_one(jobs))


def by_predecessor(jobs: Jobs) -> int:
    """WT4: each job has a predecessor of its own, which waited as if it were the first."""
    jobs.check_table_fits()
    lags = _opening_waits(jobs) + jobs.second
    waits = np.add.outer(lags, jobs.drift).clip(min=0)
    return _cheapest_successors(jobs, waits, at_least=after_one(jobs))


def with_inversions(jobs: Jobs) -> int:
    """WT5: waits after a predecessor that did not wait, and the price of disorder on machine 0.

    Each pair that is not shortest first there adds its difference to BK1's sum; this counts the
    adjacent pairs. So it bounds the excess over BK1, but not the waiting alone.
    """
    jobs.check_table_fits()
    costs = np.add.outer(jobs.second, jobs.drift).clip(min=0)
    costs += np.subtract.outer(jobs.first, jobs.first).clip(min=0)
    return _cheapest_successors(jobs, costs, at_least=alone(jobs))


LEVELS: tuple[Callable[[Jobs], int], ...] = (
    lambda jobs: 0,
    alone,
    after_one,
    by_position,
    by_predecessor,
    with_inversions,
)


def _opening_waits(jobs: Jobs) -> Times:
    return jobs.drift.clip(min=0)


def _following_waits(jobs: Jobs, waits: Times) -> Times:
    """Each job's wait after the other job of least lag, if that one waited as in `waits`."""
    lags = waits + jobs.second
    least, runner_up = np.argpartition(lags, 1)[:2]
    before: Times = np.full(jobs.count, lags[least])
    before[least] = lags[runner_up]
    return np.maximum(before + jobs.drift, 0)


def _cheapest_successors(jobs: Jobs, costs: Times, at_least: int) -> int:
    """An order is a cycle through the jobs and a dummy. Any cover by cycles is allowed here."""
    costs = np.pad(costs, (0, 1))
    costs[-1, :-1] = _opening_waits(jobs)
    return _cheapest_assignment(costs, at_least, diagonal=False)


def _cheapest_assignment(costs: Times, at_least: int, diagonal: bool = True) -> int:
    """SciPy works in doubles, which are exact on integers that are small enough.

    Larger costs are rounded down, which can only lower the optimum: `at_least` is a bound on it
    that the result should not fall below.
    """
    from scipy.optimize import linear_sum_assignment

    shift = max(0, (len(costs) * int(costs.max())).bit_length() - EXACT_BITS)
    rounded = (costs >> shift).astype(float)
    if not diagonal:
        np.fill_diagonal(rounded, np.inf)
    return max(int(rounded[linear_sum_assignment(rounded)].sum()) << shift, at_least)
