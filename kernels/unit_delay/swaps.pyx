"""Min-conflict search: jobs trade ranks and slots until none has its slot too early.

A trade that makes nothing worse passes a shortfall on to another job. So shortfalls wander, each
step in constant time, until they meet jobs with time to spare. Jobs are numbered here as in
`Shop.jobs`.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

from bnb.kernels.runtime.control cimport Control
from bnb.kernels.runtime.random cimport random_below
from bnb.kernels.unit_delay.pool cimport Pool, add, draw, remove
from bnb.kernels.unit_delay.shop cimport Shop

import numpy as np


cdef enum:
    NOISE = 200  # one in so many trades that cost 1 is made all the same


@cython.final
cdef class Swaps:
    """Starts from `places`: each job's rank, and each job's slot."""

    cdef Shop shop
    cdef Control control
    cdef int n_jobs, scales
    cdef uint64_t seed
    cdef int32_t[:, ::1] places, holders, cells
    cdef int32_t[::1] shortfall  # by how much a job's slot is too early; negative if it waits
    cdef Pool conflicts

    def __init__(self, Shop shop not None, Control control not None, places, uint64_t seed):
        cdef int job, n_jobs = shop.n_jobs
        self.shop, self.control, self.n_jobs, self.seed = shop, control, n_jobs, seed
        self.scales = int(n_jobs).bit_length()
        self.places, self.holders = places, np.empty((2, n_jobs), np.int32)
        self.shortfall, self.cells = np.zeros(n_jobs, np.int32), np.zeros((2, n_jobs), np.int32)
        self.conflicts = Pool(0, &self.cells[0, 0], &self.cells[1, 0])
        for job in range(n_jobs):
            self.holders[0, self.places[0, job]] = self.holders[1, self.places[1, job]] = job
            self.shift(job, shop.kinds[shop.kind_of[shop.jobs[job]]].lead - self.span(job))

    @property
    def fits(self):
        return self.conflicts.size == 0

    def run(self, int64_t steps):
        """Try trades until every job fits, `steps` at most."""
        cdef int64_t step
        with nogil:
            for step in range(steps):
                if self.conflicts.size == 0 or (step & 1023 == 0 and self.control.poll()):
                    break
                self.try_trade(draw(&self.conflicts, &self.seed))

    def order(self):
        """The shop's jobs by rank."""
        return np.take(self.shop.jobs, self.holders[0])

    cdef inline void try_trade(self, int job) noexcept nogil:
        # Mostly about as far as the job needs, and otherwise on any scale.
        cdef int limit = self.shortfall[job] + 1
        if random_below(&self.seed, 4) == 0:
            limit = 1 << random_below(&self.seed, self.scales)
        cdef int distance = 1 + random_below(&self.seed, limit)
        cdef int choice = random_below(&self.seed, 5), machine = choice & 1, other, cell, gain
        if choice == 4:  # both places, with a job of a shorter delay
            other = job + distance
            if other >= self.n_jobs:
                return
            gain = self.span(other) - self.span(job)
            if self.harm(job, other, gain) > 0:
                return
            self.trade(1, job, other)
        else:  # an earlier rank, or a later slot
            cell = self.places[machine, job] + (distance if machine else -distance)
            if not 0 <= cell < self.n_jobs:
                return
            other, gain = self.holders[machine, cell], distance
            if self.harm(job, other, gain) > (random_below(&self.seed, NOISE) == 0):
                return
        self.trade(machine, job, other)
        self.shift(job, -gain)
        self.shift(other, gain)

    cdef inline int span(self, int job) noexcept nogil:
        return self.places[1, job] - self.places[0, job]

    cdef inline int harm(self, int job, int other, int gain) noexcept nogil:
        """The rise in total shortfall if `job` gains what `other` loses."""
        cdef int own = self.shortfall[job], theirs = self.shortfall[other]
        return max(own - gain, 0) - own + max(theirs + gain, 0) - max(theirs, 0)

    cdef inline void trade(self, int machine, int job, int other) noexcept nogil:
        cdef int32_t* places = &self.places[machine, 0]
        places[job], places[other] = places[other], places[job]
        self.holders[machine, places[job]], self.holders[machine, places[other]] = job, other

    cdef inline void shift(self, int job, int change) noexcept nogil:
        if self.shortfall[job] > 0:
            remove(&self.conflicts, job)
        self.shortfall[job] += change
        if self.shortfall[job] > 0:
            add(&self.conflicts, job)
