"""The costs of jobs' ends, for whole arrays. See end_cost.pxd."""

import numpy as np

from bnb.kernels.arrays import Values


def plain_costs(n_jobs: int) -> Values:
    """Those of total completion time."""
    return np.tile(np.array([1, 0], np.int64), (n_jobs, 1))


def total_cost(costs: Values, ends: Values) -> int:
    return int(costs[:, 0] @ np.maximum(ends - costs[:, 1], 0))
