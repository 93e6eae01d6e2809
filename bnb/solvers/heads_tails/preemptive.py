"""PLB: the least makespan of a preemptive schedule, by Horn's (1974) maximum flow."""

from bisect import bisect_left
from typing import Any

import numpy as np

from bnb.kernels.heads_tails.jackson import list_schedule
from bnb.kernels.heads_tails.jobs import Jobs

MAX_PAIRS = 2**26  # of a job and an interval
FLOW_BITS = 30  # SciPy's flows are 32-bit


def preemptive_bound(jobs: Jobs, lowest: int) -> int:
    """`lowest` is a bound on it that is at least LB0, and nearly always the answer."""
    if _can_preempt(jobs, lowest):
        return lowest
    targets = range(lowest + 1, jobs.cost(list_schedule(jobs)))
    return targets.start + bisect_left(targets, True, key=lambda end: _can_preempt(jobs, end))


def _can_preempt(jobs: Jobs, target: int) -> bool:
    """Work flows from each job to the intervals of its window, and from those to the machines."""
    from scipy.sparse import csr_matrix

    deadline = target - jobs.delivery
    times = np.union1d(jobs.release, deadline)
    spans = np.diff(times)
    if jobs.count * len(spans) > MAX_PAIRS:
        raise ValueError(
            f"PLB takes {MAX_PAIRS:,} pairs of a job and an interval at most: try JPPB"
        )
    job, span = np.nonzero((jobs.release[:, None] <= times[:-1]) & (times[1:] <= deadline[:, None]))
    job_nodes, span_nodes = 2 + np.arange(jobs.count), 2 + jobs.count + np.arange(len(spans))
    tails = np.concatenate((np.zeros_like(job_nodes), job_nodes[job], span_nodes))
    heads = np.concatenate((job_nodes, span_nodes[span], np.ones_like(span_nodes)))
    capacities = np.concatenate((jobs.processing, spans[span], jobs.machines * spans))
    size = 2 + jobs.count + len(spans)
    return _carries(
        csr_matrix((capacities, (tails, heads)), (size, size)), int(jobs.processing.sum())
    )


def _carries(network: Any, demand: int) -> bool:
    """Whether `demand` can flow from node 0 to node 1. Large ones are sent the high bits first."""
    from scipy.sparse.csgraph import maximum_flow

    while demand:
        shift = max(demand.bit_length() - FLOW_BITS, 0)
        coarse = network.copy()
        coarse.data = (np.minimum(network.data, demand) >> shift).astype(np.int32)
        result = maximum_flow(coarse, 0, 1)
        demand -= int(result.flow_value) << shift
        # Rounding has hidden less than one coarse unit on each arc of the least cut.
        if demand > network.nnz * ((1 << shift) - 1):
            return False
        network = network - result.flow.astype(np.int64) * (1 << shift)
    return True
