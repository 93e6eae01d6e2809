"""For every node and job, what it costs to go on without that job, or with it exactly once.

The cheapest ways on from the machines' nodes ignore which jobs are placed. But a placed job must
be on none of them, and any other job once on exactly one. Holding the paths to that for a single
job at a time, the worst one, shrinks a search by orders of magnitude.
"""

cimport cython

from bnb.kernels.lagrangian.network cimport JOB_BITS, value_beside
from bnb.kernels.runtime.base cimport vectorised
from bnb.kernels.runtime.bitset cimport contains

import numpy as np


cdef enum:
    LANES = 16
    CAP = 0x3FFF  # entries saturate here, which errs low, and two still add up within 16 bits


@cython.final
cdef class Detours:
    """Entries are the excess over the node's cheapest way on, rounded down, at its prices."""

    def __init__(self, PathNetwork network not None, int64_t cutoff):
        cdef int64_t slack = network.allowance(cutoff) - network.shortest
        cdef int node
        self.network = network
        self.width = (network.n_jobs + LANES - 1) // LANES * LANES
        while slack >> self.shift > CAP // 2:
            self.shift += 1
        self.table = network.control.array((network.n_nodes, 2 * self.width), np.int16)
        with nogil:
            for node in range(network.n_nodes - 1, -1, -1):
                if node & 0xFF == 0 and network.control.poll():
                    break
                self.fill(node)
        network.control.check()

    cdef void fill(self, int node) noexcept nogil:
        cdef int16_t* without = &self.table[node, 0]
        cdef int16_t* once = without + self.width
        cdef const int16_t* onward
        cdef int index, arc, head, job
        cdef int16_t step, floor, kept_without = 0, kept_once = 0
        cdef bint is_sink = node == self.network.n_nodes - 1
        cdef int64_t best = to_go(self.network, node)
        for index in range(self.width):
            without[index], once[index] = 0 if is_sink else CAP, CAP
        for arc in range(self.network.first_out[node], self.network.first_out[node + 1]):
            head = self.network.head[arc]
            job, onward = self.network.job[head], &self.table[head, 0]
            # The head's entries count from its best path, which may come straight back here.
            step = clip(((self.network.backward[head].best >> JOB_BITS) - best) >> self.shift)
            floor = clip((value_beside(&self.network.backward[head], self.network.job[node])
                          - best) >> self.shift)
            if job < self.network.n_jobs:
                kept_without, kept_once = without[job], once[job]
            relax(without, onward, step, floor, 2 * self.width)
            if job < self.network.n_jobs:
                without[job] = kept_without
                once[job] = min(kept_once, max(floor, step + onward[job]))

    cdef size_t scratch_size(self) noexcept:
        return 2 * self.width * sizeof(int16_t)

    cdef void gather(self, const uint64_t* placed, const Machine* others, int count,
                     int16_t* rest) noexcept nogil:
        """What the other machines add for each job: if one more path lacks it, and if it has it."""
        cdef int16_t* if_lacking = rest
        cdef int16_t* if_having = rest + self.width
        cdef int index, job
        for job in range(self.width):
            if_lacking[job], if_having[job] = CAP, 0
        for index in range(count):
            combine(if_lacking, if_having, &self.table[others[index].node, 0], self.width)
        for job in range(self.width):
            if job >= self.network.n_jobs or contains(placed, job):
                if_lacking[job], if_having[job] = if_having[job], CAP

    cdef int64_t of_taking(self, const int16_t* rest, int job) noexcept nogil:
        """What it costs the other machines that one more takes `job` from them."""
        return <int64_t>rest[self.width + job] << self.shift

    cdef int64_t worst(self, const int16_t* rest, int node) noexcept nogil:
        """The most that any one job adds, once that machine has moved to `node`."""
        cdef int16_t excess
        cdef int job = self.network.job[node]
        weigh(rest, &self.table[node, 0], self.width, job, &excess)
        if job < self.network.n_jobs:  # it is placed now, so every path must do without it
            excess = greater(excess, self.table[node, job] + rest[self.width + job])
        return <int64_t>excess << self.shift


cdef inline int16_t clip(int64_t value) noexcept nogil:
    return <int16_t>max(min(value, CAP), -CAP)


cdef inline int16_t lesser(int16_t one, int16_t other) noexcept nogil:
    return one if one < other else other


cdef inline int16_t greater(int16_t one, int16_t other) noexcept nogil:
    return one if one > other else other


cdef vectorised relax(int16_t* row, const int16_t* onward, int16_t step, int16_t floor,
                      int count) noexcept nogil:
    cdef int index
    for index in range(count):
        row[index] = lesser(row[index], greater(floor, step + onward[index]))


cdef vectorised combine(int16_t* once, int16_t* without, const int16_t* row,
                        int width) noexcept nogil:
    cdef int job
    for job in range(width):
        once[job] = lesser(lesser(once[job] + row[job], without[job] + row[width + job]), CAP)
        without[job] = lesser(without[job] + row[job], CAP)


cdef vectorised weigh(const int16_t* rest, const int16_t* row, int width, int16_t skipped,
                      int16_t* excess) noexcept nogil:
    cdef int16_t job, added, worst = 0
    for job in range(<int16_t>width):
        added = lesser(row[job] + rest[job], row[width + job] + rest[width + job])
        worst = greater(worst, 0 if job == skipped else added)
    excess[0] = worst
