"""Filters the extended network by the per-job bounds (section 4.3 of Detienne et al.)."""

from libc.stdint cimport int64_t, uint8_t, uint16_t

from bnb.kernels.lagrangian.excess cimport LANES
from bnb.kernels.lagrangian.job_table cimport JobTable, row_of
from bnb.kernels.lagrangian.network cimport JOB_BITS, PathNetwork
from bnb.kernels.runtime.base cimport vectorised

import numpy as np


def filter_per_job(PathNetwork network not None, prices, int64_t cutoff):
    """Drop each arc for which some job cannot be taken exactly once within the allowance."""
    network.label(prices)
    first_jobs, threads = range(0, network.n_jobs, LANES), network.team.size
    tables = [[JobTable(network, cutoff, forwards, LANES) for forwards in (True, False)]
              for _ in range(threads)]
    kept = network.control.array((threads, network.n_arcs + 1), np.uint8)
    kept[:] = True
    network.team.each(lambda rank: mark(network, cutoff, first_jobs[rank::threads], tables[rank][0],
                                        tables[rank][1], kept[rank]))
    network.control.check()
    tables.clear()
    for marks in kept[1:]:
        kept[0] &= marks
    network.keep(kept[0])


cdef void mark(PathNetwork network, int64_t cutoff, first_jobs, JobTable before, JobTable after,
               uint8_t[::1] kept):
    """Test the arcs on one vector of jobs at a time, which keeps the tables small."""
    cdef int64_t allowance = network.allowance(cutoff)
    cdef int node
    for first_job in first_jobs:
        before.first_job = after.first_job = first_job
        with nogil:
            before.fill(False)
            after.fill(False)
            for node in range(network.n_nodes - 1):
                if node & 0xFF == 0 and network.control.poll():
                    return
                test_arcs(network, before, after, node, allowance, &kept[0])


cdef vectorised test_arcs(PathNetwork network, JobTable before, JobTable after, int node,
                          int64_t allowance, uint8_t* kept) noexcept nogil:
    cdef const uint16_t* arriving = row_of(before, node)
    cdef const uint16_t* leaving
    cdef int arc, head, lane
    cdef uint16_t early, late, worst
    cdef int64_t room
    allowance -= network.forward[node].best >> JOB_BITS
    for arc in range(network.first_out[node], network.first_out[node + 1]):
        head = network.head[arc]
        room = allowance - (network.backward[head].best >> JOB_BITS)
        if room < 0:
            kept[arc] = False
            continue
        leaving, worst = row_of(after, head), 0
        for lane in range(LANES):
            early = arriving[LANES + lane] + leaving[lane]
            late = arriving[lane] + leaving[LANES + lane]
            worst = max(worst, min(early, late))
        kept[arc] &= worst <= room >> after.shift
