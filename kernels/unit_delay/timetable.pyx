"""The slot rule in true time: in machine 0's order, each job takes machine 1's first free moment.

Machine 1 is then busy at the same moments as if it served jobs as they arrive, which is optimal.
But under this rule no job ever moves an earlier one, so a prefix's operations are final.
"""

from libc.string cimport memset

from bnb.kernels.unit_delay.vacancy cimport claim

import numpy as np


def second_starts(delay):
    """When each job starts on machine 1, given their delays in machine 0's order."""
    ranks = np.arange(len(delay))
    arrival = delay + ranks + 1
    busy = np.maximum.accumulate(np.sort(arrival) - ranks) + ranks
    cdef Py_ssize_t[::1] moment = busy.searchsorted(arrival)
    cdef int32_t[::1] skip = np.zeros(len(delay) + 1, np.int32)
    cdef int rank
    for rank in range(moment.shape[0]):
        moment[rank] = claim(&skip[0], moment[rank])
    return busy[np.asarray(moment)]


cdef int64_t next_start(
    const int64_t* delay, const Move* path, int depth, int job, int32_t* arriving
) noexcept nogil:
    """When a job that follows `path` starts on machine 1. `arriving` has 2 * depth + 1 cells.

    No busy period is longer than `depth`, so only arrivals that near to the job's own can matter.
    """
    cdef int64_t offset, origin = 1 + delay[job]
    cdef int rank, moment = 0, queue = 0
    memset(arriving, 0, (2 * depth + 1) * sizeof(int32_t))
    for rank in range(depth):
        offset = rank + 1 + delay[path[rank].job] - origin
        if 0 <= offset <= 2 * depth:
            arriving[offset] += 1
    while moment < depth or queue + arriving[moment]:
        queue = max(queue + arriving[moment] - 1, 0)
        moment += 1
    return origin + moment
