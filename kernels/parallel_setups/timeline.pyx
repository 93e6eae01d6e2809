"""The path relaxation where there are no setups, so that one label a tick is enough.

It only forbids a job to follow itself. A cell takes one bit, and cost fixing closes most of them
while the prices are still being found.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

from bnb.kernels.lagrangian.network cimport JOB_BITS, JOB_MASK, NO_PATH
from bnb.kernels.lagrangian.subgradient cimport to_fixed
from bnb.kernels.parallel_setups.grid cimport NOBODY, Grid, priced_cost
from bnb.kernels.runtime.base cimport NEVER, lowest_bit
from bnb.kernels.runtime.bitset cimport contains, insert, remove, words_for

import numpy as np


cdef enum:
    POLL_MASK = 0xFF


cdef struct Ways:  # the two cheapest to or from a tick by different jobs: each a value and a job
    int64_t best, second

cdef Ways NO_WAY = Ways(2 * NO_PATH << JOB_BITS | NOBODY, 2 * NO_PATH << JOB_BITS | NOBODY)
cdef Ways EMPTY = Ways(NOBODY, NOBODY)


cdef inline int64_t avoiding(Ways ways, int job) noexcept nogil:
    return ways.second if ways.best & JOB_MASK == job else ways.best


cdef inline void admit(Ways* ways, int64_t way) noexcept nogil:
    if (way ^ ways.best) & JOB_MASK:
        ways.second = min(ways.second, max(way, ways.best))
    ways.best = min(ways.best, way)


@cython.final
cdef class Timeline(Grid):
    """Every job must last a tick or more.

    `windows` has each job's first and last end. They are for one machine that never idles, and is
    done at the horizon.
    """

    cdef uint64_t[:, ::1] starts  # by tick: the jobs that may start then
    cdef readonly int64_t work    # cells labelled so far
    cdef object storage
    cdef Ways* forward
    cdef Ways* backward

    def __init__(self, team, ticks, int paths, windows=None):
        if not ticks.length.all():
            raise ValueError("every job must last")
        self.lay_out(team, ticks, len(ticks.job), paths)
        self.is_filled = windows is not None
        self.starts = self.control.array((self.horizon + 1, words_for(self.n_jobs)), np.uint64)
        cdef int64_t[:, ::1] storage = self.control.array((2, 2 * self.horizon + 4), np.int64)
        self.storage = storage
        self.forward, self.backward = <Ways*>&storage[0, 0], <Ways*>&storage[1, 0]
        first, last = windows or (ticks.release + ticks.length, [self.horizon] * self.n_jobs)
        cdef int job, end
        for job in range(self.n_jobs):
            self.control.check()
            for end in range(first[job], last[job] + 1):
                insert(&self.starts[end - self.length[job], 0], job)

    cdef void label_backward(self) noexcept nogil:
        cdef Ways* labels = self.backward
        cdef const int32_t* length = &self.length[0]
        cdef int time, word, job, end
        cdef uint64_t jobs
        cdef int64_t way, best, second, work = self.work
        labels[self.horizon] = EMPTY
        for time in range(self.horizon - 1, -1, -1):
            if time & POLL_MASK == 0 and self.control.poll():
                return
            best = second = NO_WAY.best
            for word in range(self.starts.shape[1]):
                jobs = self.starts[time, word]
                while jobs:
                    job, jobs = 64 * word + lowest_bit(jobs), jobs & (jobs - 1)
                    end, work = time + length[job], work + 1
                    way = ((avoiding(labels[end], job) & ~JOB_MASK) + job
                           + priced_cost(self, job, end) * (JOB_MASK + 1))
                    second, best = min(second, max(way, best)), min(best, way)
            labels[time] = Ways(best, second)
            if not self.is_filled:  # it may idle
                admit(&labels[time], labels[time + 1].best)
                admit(&labels[time], labels[time + 1].second)
        self.shortest, self.work = labels[0].best >> JOB_BITS, work

    cdef void evaluate(self, int32_t* uses) noexcept nogil:
        self.label_backward()
        self.value = NEVER
        if self.shortest >= NO_PATH or self.control.poll():
            return
        self.value = self.paths * self.shortest - self.total_price
        self.add_late_jobs(uses)
        cdef int time = 0, job = NOBODY - 1
        cdef int64_t way = self.backward[0].best
        while way & JOB_MASK != NOBODY:
            while not self.is_filled and avoiding(self.backward[time + 1], job) == way:
                time += 1
            job = way & JOB_MASK
            uses[job] += self.paths
            time += self.length[job]
            way = avoiding(self.backward[time], job)

    cdef int64_t onward(self, int item, int end, int beside) noexcept nogil:
        if end > self.horizon:
            return NO_PATH if self.is_filled else priced_cost(self, item, end)
        if not contains(&self.starts[end - self.length[item], 0], item):
            return NO_PATH
        return priced_cost(self, item, end) + (avoiding(self.backward[end], item) >> JOB_BITS)

    def fix(self, const double[::1] prices, int64_t cutoff):
        """Close the cells that no schedule below `cutoff` uses. See PathNetwork.fix."""
        if prices.shape[0] != self.n_jobs:
            raise ValueError("there must be one price a job")
        with nogil:
            self.look_ahead(&prices[0])
            if self.value < NEVER and cutoff <= self.ceiling and not self.control.poll():
                self.close_above(to_fixed(max(cutoff - 1, 0), self.precision) - self.value
                                 + self.shortest)
        self.control.check()

    cdef void close_above(self, int64_t allowance) noexcept nogil:
        cdef Ways* labels = self.forward
        cdef int time, word, job, end
        cdef uint64_t jobs
        cdef int64_t value
        for time in range(self.horizon + 1):
            labels[time] = NO_WAY if time else EMPTY
        for time in range(self.horizon):
            if time & POLL_MASK == 0 and self.control.poll():
                return
            if time and not self.is_filled:
                admit(&labels[time], labels[time - 1].best)
                admit(&labels[time], labels[time - 1].second)
            for word in range(self.starts.shape[1]):
                jobs = self.starts[time, word]
                while jobs:
                    job, jobs = 64 * word + lowest_bit(jobs), jobs & (jobs - 1)
                    end = time + self.length[job]
                    value = (avoiding(labels[time], job) >> JOB_BITS) + priced_cost(self, job, end)
                    if value + (avoiding(self.backward[end], job) >> JOB_BITS) > allowance:
                        remove(&self.starts[time, 0], job)
                    else:
                        admit(&labels[end], value * (JOB_MASK + 1) + job)
