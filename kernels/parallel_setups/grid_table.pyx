"""The per-job table of job_table.pyx, for the backward labels of grids in place of a network."""

cimport cython
from libc.string cimport memcpy

from bnb.kernels.lagrangian.excess cimport BEYOND, LANES, lower_by_way_of, lower_to, to_entry
from bnb.kernels.lagrangian.network cimport JOB_BITS, NO_PATH, Label, value_beside
from bnb.kernels.lagrangian.subgradient cimport to_fixed
from bnb.kernels.parallel_setups.grid cimport TimeGrid
from bnb.kernels.runtime.base cimport vectorised

import numpy as np


def table_bytes(ClassGrids grids not None):
    cells = grids.n_classes * (grids.horizon + 1) * len(grids.ticks.job)
    return 2 * sizeof(uint16_t) * (grids.n_jobs + <size_t>LANES) * cells


@cython.final
cdef class GridTable:
    """For labelled grids. `gap`, from their bound to the cutoff, sets how finely entries count."""

    def __init__(self, ClassGrids grids not None, int64_t gap):
        self.grids, self.n_items = grids, len(grids.ticks.job)
        self.width = (grids.n_jobs + LANES - 1) // LANES * LANES
        self.n_cells = (grids.horizon + 1) * self.n_items
        while to_fixed(min(max(gap, 0), grids.ceiling), grids.precision) >> self.shift >= BEYOND:
            self.shift += 1
        cdef uint16_t[:, ::1] storage = grids.control.array(
            (grids.n_classes * self.n_cells + 1, 2 * self.width), np.uint16
        )
        self.storage, self.closing, self.rows = storage, &storage[0, 0], &storage[1, 0]
        cdef int job
        for job in range(grids.n_jobs):  # a job may yet run past the horizon
            self.closing[self.width + job] = to_entry(grids.late_cost(job), self.shift)
        with nogil:
            grids.team.run(fill_grids, <void*>self)
        grids.control.check()

    cdef void fill(self, int index) noexcept nogil:
        """In the order of TimeGrid.relax, by the time at which an item's neighbours are read."""
        cdef void* grid = self.grids.grids[index]
        cdef int time, item
        for time in range(self.grids.horizon + 1):
            if self.grids.control.poll():
                return
            for item in range(self.n_items - 1, -1, -1):
                if time + (<TimeGrid>grid).length[item] <= self.grids.horizon:
                    fill_cell(self, <TimeGrid>grid, index, item, time)


cdef void fill_grids(void* table, int rank, int size) noexcept nogil:
    while rank < (<GridTable>table).grids.n_classes:
        (<GridTable>table).fill(rank)
        rank += size


cdef vectorised fill_cell(GridTable table, TimeGrid grid, int index, int item,
                          int time) noexcept nogil:
    cdef int other, there, here = time + grid.length[item], end = grid.horizon - time
    cdef int lane, job = grid.job[item], count = 2 * table.width, shift = table.shift
    cdef const Label* label = grid.at(&grid.backward, item, here)
    cdef int64_t best = label.best >> JOB_BITS, later = (label - 1).best >> JOB_BITS
    cdef int64_t beside, own = grid.cost(item, end) - best, beyond = <int64_t>BEYOND << shift
    cdef uint16_t* row = cell_row(table, index, item, here)
    if best >= NO_PATH:
        return
    if grid.closed[end, item]:
        memcpy(row, cell_row(table, index, item, here - 1), count * sizeof(uint16_t))
        return
    for lane in range(count):
        row[lane] = BEYOND
    lower_to(row, table.closing, count, 0, to_entry(own, shift))
    for other in range(grid.n_items):
        there = max(time - grid.backward.setup[item * grid.n_items + other], -1)
        label = grid.at(&grid.backward, other, there)
        beside = value_beside(label, item)
        if own + beside < beyond and beside < NO_PATH:
            lower_by_way_of(row, cell_row(table, index, other, there), count,
                            beside - (label.best >> JOB_BITS), own + beside, shift)
    row[table.width + job], row[job] = row[job], BEYOND
    if later < NO_PATH:
        lower_to(row, cell_row(table, index, item, here - 1), count, 0,
                 to_entry(later - best, shift))
