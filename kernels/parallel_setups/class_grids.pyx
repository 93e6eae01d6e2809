"""The path relaxation under constraints: a grid for each class of machines.

Deadlines, breaks and eligibility close cells. `available` and the frozen jobs only set where a
machine's path begins. Precedences have prices, and as paths may idle, a job can wait for another.
"""

cimport cython
from libc.stdint cimport uint8_t

from bnb.kernels.lagrangian.network cimport COST_BITS, NO_PATH
from bnb.kernels.lagrangian.subgradient cimport to_fixed
from bnb.kernels.machines.shop cimport NONE, cost_of, end_after, end_from, is_eligible
from bnb.kernels.parallel_setups.grid cimport NOBODY, TimeGrid
from bnb.kernels.runtime.team cimport Team

import numpy as np


@cython.final
cdef class ClassGrids(Network):
    """`ticks` must have the windows' earliest starts as its releases. No pair has a frozen job."""

    def __init__(self, Team team not None, Windows windows not None, ticks, pairs, prices=None):
        self.windows, self.shop, self.ticks = windows, windows.shop, ticks
        self.tick, self.horizon, self.ceiling = ticks.tick, ticks.horizon, ticks.ceiling
        self.prepare(team, self.shop.n_jobs, self.ceiling, COST_BITS, pairs, ticks.longest_path)
        self.item = np.unique(ticks.job, return_index=True)[1].astype(np.int32)
        machines = np.unique(self.shop.machine_class, return_index=True)[1]
        cdef Py_ssize_t[::1] pointers = np.zeros(len(machines), np.intp)
        self.storage, self.grids, self.n_classes = [pointers], <void**>&pointers[0], len(machines)
        cdef TimeGrid grid
        for index, machine in enumerate(machines):
            grid = TimeGrid(team, ticks, self.n_jobs, 1, closed_cells(self, machine))
            grid.price, grid.pairs = self.price, self.pairs
            self.grids[index] = <void*>grid
            self.storage.append(grid)
        if prices is not None:
            self.label(prices)

    def __reduce__(self):
        pairs = self.pairs and self.pairs.pairs
        return ClassGrids, (self.team, self.windows, self.ticks, pairs, self.prices)

    cdef int64_t late_cost(self, int job) noexcept nogil:
        """At most what a job costs if it ends past the horizon. NO_PATH if it may not."""
        if (self.shop.frozen_on[job] != NONE
                or self.windows.deadline[job] // self.tick <= self.horizon):
            return NO_PATH
        return (<TimeGrid>self.grids[0]).cost(self.item[job], self.horizon)

    cdef void evaluate(self, int32_t* uses) noexcept nogil:
        """Past the horizon there is no grid: each job may run there once, beside any other."""
        cdef int job
        self.solve(uses)
        for job in range(self.n_jobs):
            if self.late_cost(job) < 0:
                self.value += self.late_cost(job)
                self.use(uses, job, self.horizon, 1)

    def label(self, prices):
        """Compute all labels, for a tree. First raise any price at which being late would pay."""
        cdef int32_t[::1] uses = np.zeros(self.n_jobs, np.int32)
        cdef int job
        self.set_label_prices(prices)
        with nogil:
            for job in range(self.n_jobs):
                self.total_price -= min(self.late_cost(job), 0)
                self.price[job] -= min(self.late_cost(job), 0)
            self.solve(&uses[0])
        self.control.check()

    cdef void solve(self, int32_t* uses) noexcept nogil:
        cdef int job, machine
        cdef int64_t end
        self.team.run_if(self.n_classes > 1, label_grids, <void*>self)
        self.value = -self.total_price
        for machine in range(self.shop.n_machines):
            if self.control.poll():
                return
            self.value += self.first_job(machine, uses)
        for job in range(self.n_jobs):
            if self.shop.frozen_on[job] != NONE:
                uses[job] += 1
                end = self.windows.head[job] + self.shop.processing[job]
                self.value += self.price[job] + to_fixed(cost_of(self.shop, job, end),
                                                         self.precision)

    cdef int64_t first_job(self, int machine, int32_t* uses) noexcept nogil:
        """The value of a machine's cheapest path, whose jobs are counted."""
        cdef void* grid = self.grids[self.shop.machine_class[machine]]
        cdef int job, chosen = NONE, time = 0
        cdef int64_t end, value, best = 0
        for job in range(self.n_jobs):
            end = end_after(self.shop, machine, self.shop.last_frozen[machine],
                            self.windows.opens[machine], self.windows.head[job], job) // self.tick
            if end <= self.horizon:
                value = (<TimeGrid>grid).onward(self.item[job], end, NOBODY)
                if value < best:
                    best, chosen = value, self.item[job]
                    time = self.horizon - end + (<TimeGrid>grid).length[chosen]
        if chosen != NONE:
            uses[(<TimeGrid>grid).job[chosen]] += 1
            (<TimeGrid>grid).trace(&(<TimeGrid>grid).backward, chosen, time, NOBODY, uses)
        return best


cdef void label_grids(void* grids, int rank, int size) noexcept nogil:
    while rank < (<ClassGrids>grids).n_classes:
        (<TimeGrid>(<ClassGrids>grids).grids[rank]).label_backward()
        rank += size


cdef closed_cells(ClassGrids grids, int machine):
    """By tick and item: whether the job can end at no time within that tick."""
    cdef ConstrainedShop shop = grids.shop
    cdef const int32_t[::1] jobs = grids.ticks.job
    cdef uint8_t[:, ::1] closed = grids.control.array((grids.horizon + 1, len(jobs)), np.uint8)
    cdef int time, item, job
    cdef int64_t end
    for time in range(grids.horizon + 1):
        grids.control.check()
        for item in range(jobs.shape[0]):
            job = jobs[item]
            end = end_from(shop, machine, max(time * grids.tick - shop.processing[job],
                                              grids.windows.head[job]), job)
            closed[time, item] = (end >= (time + 1) * grids.tick
                                  or end > grids.windows.deadline[job]
                                  or shop.frozen_on[job] != NONE
                                  or not is_eligible(shop, machine, job))
    return closed
