"""The LP bound: the positional model, with jobs split among positions at will.

    minimise    the sum over positions k of  left[k] * first[k] + wait[k] + second[k]
    subject to  wait[k] >= wait[k - 1] + second[k - 1] + drift[k],  wait[k] >= 0

Here first[k], drift[k] and second[k] are those of the mix of jobs at position k, and left[k] counts
the positions from k on. HiGHS only proposes prices. The bound is computed from them in integers.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bnb.kernels.arrays import Floats, Mask
from bnb.solvers.flowshop.blend import PARTS
from bnb.solvers.flowshop.bounds.jobs import Jobs

Pairs = Mask  # by job and position

TOLERANCE = 1e-9  # as a share of the longest time
KEPT, ADDED = 5, 6  # pairs a job, in each round
ONE = 2**64  # in fixed point


class Prices(NamedTuple):
    value: float
    jobs: Floats
    positions: Floats
    waits: Floats


def positional(jobs: Jobs) -> int:
    jobs.check_table_fits()
    times = np.stack([jobs.first, jobs.drift, jobs.second])
    unit = float(max(abs(times).max(), 1))  # HiGHS's tolerances are absolute
    blended = jobs.blended_bound(0)  # LR0 is the value of particular prices
    prices = None
    for prices in _generate_columns(times / unit, _blended_orders(jobs)):
        if (prices.value - TOLERANCE) * unit <= blended:
            return blended  # more pairs can only lower the value
    if prices is None:
        return blended
    return max(blended, certify(jobs, prices.jobs * unit, prices.waits))


def certify(jobs: Jobs, job_prices: Floats, wait_prices: Floats) -> int:
    """The Lagrangian bound, exactly. It is valid for any finite prices.

    Once job and wait constraints are priced, each position takes its cheapest job. No wait pays
    for itself if each price is at most one more than the next, so they are cut down to that.
    """
    first, drift, second = (times.astype(object) for times in (jobs.first, jobs.drift, jobs.second))
    rewards = np.array([int(price * ONE) for price in job_prices.tolist()], object)
    total, following = int(rewards.sum()), 0
    for left, proposed in enumerate(reversed(wait_prices.tolist()), start=1):
        price = min(max(int(proposed * ONE), 0), ONE + following)
        total += (left * ONE * first + price * drift + (ONE + following) * second - rewards).min()
        following = price
    return -(-total // ONE)


def _blended_orders(jobs: Jobs) -> Pairs:
    pairs = np.zeros((jobs.count, jobs.count), bool)
    for share in range(0, PARTS + 1, 2):
        pairs[np.argsort(jobs.blend(share), kind="stable"), np.arange(jobs.count)] = True
    return pairs


def _generate_columns(times: Floats, pairs: Pairs) -> Iterator[Prices]:
    """Solve on a few pairs, and add those that the prices favour, until there are none."""
    first, drift, second = times
    n_jobs = len(first)
    costs = np.outer(first, np.arange(n_jobs, 0, -1)) + second[:, None]
    least, added = np.inf, min(ADDED, n_jobs)
    while (prices := _solve(costs, drift, second, pairs)) is not None:
        yield prices
        reduced = costs - prices.jobs[:, None] - prices.positions
        reduced += np.outer(drift, prices.waits) + np.outer(second, np.r_[prices.waits[1:], 0])
        if not (reduced[~pairs] < -TOLERANCE).any():
            break
        # Dropping pairs only after progress rules out cycling. Those in use cost 0, and stay.
        if prices.value < least - TOLERANCE:
            least = prices.value
            pairs &= reduced <= np.sort(reduced[pairs])[: KEPT * n_jobs][-1].clip(0) + TOLERANCE
        reduced[pairs] = np.inf
        for axis in (0, 1):
            best = np.argpartition(reduced, added - 1, axis)
            np.put_along_axis(pairs, best.take(range(added), axis), True, axis)


def _solve(costs: Floats, drift: Floats, second: Floats, pairs: Pairs) -> Prices | None:
    """The LP on some pairs, or None if HiGHS fails. Its variables are the pairs, then the waits."""
    from scipy import sparse
    from scipy.optimize import linprog

    n_jobs = len(costs)
    job, position = np.nonzero(pairs)

    def matrix(rows: NDArray[np.intp], values: Floats) -> Any:
        return sparse.csr_array((values, (rows, np.arange(len(job)))), shape=(n_jobs, len(job)))

    ones, previous = np.ones(len(job)), sparse.eye(n_jobs, k=-1)
    once = sparse.vstack([matrix(job, ones), matrix(position, ones)])
    growth = matrix(position, drift[job]) + previous @ matrix(position, second[job])
    model = {
        "c": np.r_[costs[pairs], np.ones(n_jobs)],
        "A_ub": sparse.hstack([growth, previous - sparse.eye(n_jobs)]),
        "b_ub": np.zeros(n_jobs),
        "A_eq": sparse.hstack([once, sparse.csr_array((2 * n_jobs, n_jobs))]),
        "b_eq": np.ones(2 * n_jobs),
    }
    # The interior-point method is several times faster, but can call this feasible LP infeasible.
    for method in ("highs-ipm", "highs-ds"):
        result = linprog(**model, method=method, options={"presolve": False})
        if result.success:
            by_job, by_position = np.split(result.eqlin.marginals, 2)
            return Prices(result.fun, by_job, by_position, -result.ineqlin.marginals)
    return None
