"""A local search for plain makespan, which refills machines by exact subset sums.

Pool an overloaded machine's jobs with those of a partner and of a third machine. Fill the third as
fully as the target allows, then the partner, and leave the rest where the overload was. Equal
fills favour fewer jobs, so short jobs gather in the pool, where they make exact fits likely.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

from bnb.kernels.heads_tails.jobs cimport Jobs
from bnb.kernels.heads_tails.subset_sum cimport MAX_ITEMS, Item, SubsetSum
from bnb.kernels.runtime.control cimport Control
from bnb.kernels.runtime.random cimport random_below

import numpy as np

cdef enum:
    PARTNER_STEPS = 50  # on average, before another is drawn
    JOB_PENALTY = 256   # on average; the spread keeps the search moving among equal fills


def repack(Jobs jobs not None, plan, int64_t capacity, int64_t work, int width, uint64_t seed,
           Control control not None):
    """Where the search ends: a plan with no load over `capacity`, if it finds one.

    Needs two machines. One subset sum chooses among `width` jobs at most.
    """
    cdef Repacker repacker = Repacker(jobs, plan, capacity, width, seed, control)
    with nogil:
        repacker.run(work)
    return repacker.plan()


@cython.final
cdef class Repacker:
    cdef Jobs jobs
    cdef Control control
    cdef SubsetSum sums
    cdef int64_t capacity
    cdef int64_t[::1] load
    cdef int32_t[::1] first, after  # each machine's jobs, as a list that ends in -1
    cdef int32_t[::1] pool
    cdef int n_pooled, width
    cdef uint64_t random

    def __init__(self, Jobs jobs, const int32_t[:, :] plan, int64_t capacity, int width,
                 uint64_t seed, Control control):
        self.jobs, self.control, self.sums = jobs, control, SubsetSum(width, control)
        self.capacity, self.width, self.random = capacity, width, seed
        self.load = np.zeros(jobs.machines, np.int64)
        self.first = np.full(jobs.machines, -1, np.int32)
        self.after, self.pool = control.array((2, jobs.count), np.int32)
        cdef int row
        for row in range(jobs.count):
            self.put(plan[row, 0], plan[row, 1])

    cdef object plan(self):
        cdef int32_t[:, ::1] rows = np.empty((self.jobs.count, 2), np.int32)
        cdef int machine, job
        for machine in range(self.jobs.machines):
            job = self.first[machine]
            while job >= 0:
                rows[job, 0], rows[job, 1] = job, machine
                job = self.after[job]
        return np.asarray(rows)

    cdef void run(self, int64_t work) noexcept nogil:
        """No step overloads another machine, so one pass over them is enough."""
        cdef int over, partner, machines = self.jobs.machines
        for over in range(machines):
            partner = -1
            while self.load[over] > self.capacity:
                if self.sums.work >= work or self.control.poll():
                    return
                if partner < 0 or random_below(&self.random, PARTNER_STEPS) == 0:
                    partner = (over + 1 + random_below(&self.random, machines - 1)) % machines
                self.step(over, partner, self.draw_machine())

    cdef int draw_machine(self) noexcept nogil:
        """The lighter of two, as that has more to give."""
        cdef int one = random_below(&self.random, self.jobs.machines)
        cdef int other = random_below(&self.random, self.jobs.machines)
        return one if self.load[one] <= self.load[other] else other

    cdef void step(self, int over, int partner, int third) noexcept nogil:
        cdef bint is_triple = third != over and third != partner
        cdef int index, from_third = self.empty(third) if is_triple else 0
        cdef int from_partner = self.empty(partner)
        self.empty(over)
        if is_triple:
            self.fill(third, from_third)
        self.fill(partner, from_partner)
        for index in range(self.n_pooled):
            self.put(self.pool[index], over)
        self.n_pooled = 0

    cdef void fill(self, int machine, int own) noexcept nogil:
        """Choose among a sample of the pool. Its other first `own` jobs return if they fit."""
        cdef int32_t[MAX_ITEMS] sample
        cdef Item[MAX_ITEMS] items
        cdef int index, job, sampled = 0, pooled = self.n_pooled
        self.n_pooled = 0
        for index in range(pooled):
            job = self.pool[index]
            if random_below(&self.random, pooled - index) < self.width - sampled:
                sample[sampled] = job
                items[sampled].size = self.jobs.length[job]
                items[sampled].penalty = JOB_PENALTY // 2 + random_below(&self.random, JOB_PENALTY)
                sampled += 1
            elif index < own and self.load[machine] + self.jobs.length[job] <= self.capacity:
                self.put(job, machine)
            else:
                self.to_pool(job)
        self.sums.work += 8 * pooled + 50
        cdef uint64_t chosen = self.sums.fullest(items, sampled, self.capacity - self.load[machine])
        for index in range(sampled):
            if chosen >> index & 1:
                self.put(sample[index], machine)
            else:
                self.to_pool(sample[index])

    cdef int empty(self, int machine) noexcept nogil:
        """Pool a machine's jobs, and count them."""
        cdef int job = self.first[machine], before = self.n_pooled
        while job >= 0:
            self.to_pool(job)
            job = self.after[job]
        self.first[machine], self.load[machine] = -1, 0
        return self.n_pooled - before

    cdef inline void to_pool(self, int job) noexcept nogil:
        self.pool[self.n_pooled] = job
        self.n_pooled += 1

    cdef inline void put(self, int job, int machine) noexcept nogil:
        self.after[job] = self.first[machine]
        self.first[machine] = job
        self.load[machine] += self.jobs.length[job]
