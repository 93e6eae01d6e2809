"""Builds the network of (job, end time) that cost fixing leaves, and nothing of the rest."""

cimport cython
from libc.stdint cimport int32_t, int64_t

from bnb.kernels.lagrangian.builder cimport NetworkBuilder
from bnb.kernels.lagrangian.network cimport NO_PATH
from bnb.kernels.lagrangian.subgradient cimport to_fixed
from bnb.kernels.parallel_setups.families cimport Families, is_out_of_order
from bnb.kernels.parallel_setups.grid cimport Grid, priced_cost
from bnb.kernels.parallel_setups.shop cimport Shop, end_after
from bnb.kernels.runtime.base cimport NEVER
from bnb.kernels.schedules.end_cost cimport EndCost, cost_at

import numpy as np

from bnb.kernels.runtime.control import TooLarge


cdef struct Arrival:  # the cheapest path to a cell of the grid, the cell included
    int64_t value
    int32_t node      # 0 until the cell is reached, then -1 until it is added


cdef struct Swap:  # the most that swapping two neighbours can add to the setups around them
    int64_t before, after
    int64_t known


def build_network(Shop shop not None, Grid grid not None, prices, int64_t cutoff,
                  int64_t max_arcs, bint swaps, Families families=None,
                  int64_t known_bound=-NEVER):
    """The paths that a schedule below `cutoff` may use. Raises TooLarge beyond `max_arcs`.

    With `swaps`, only those that an optimal schedule may use. With `families`, only those in order.
    `known_bound` may come from a stronger relaxation at these prices, whose paths may end anywhere.
    """
    swaps = swaps and grid.ticks.exact
    return Expander(shop, grid, max_arcs, swaps, families).build(prices, cutoff, known_bound)


@cython.final
cdef class Expander:
    cdef Shop shop
    cdef Grid grid
    cdef NetworkBuilder builder
    cdef object storage
    cdef Arrival* cells  # a row a tick
    cdef int64_t[:, :, ::1] swaps
    cdef const int32_t[:, ::1] setup
    cdef const int32_t[::1] least_setup
    cdef int64_t[::1] floor  # by item: no arc to it from the present tick has a cheaper way on
    cdef bint tries_swaps
    cdef Families families
    cdef int last_time
    cdef int64_t allowance

    def __init__(self, Shop shop, Grid grid, int64_t max_arcs, bint swaps, Families families):
        self.shop, self.grid, self.builder = shop, grid, NetworkBuilder(grid.team, max_arcs)
        self.tries_swaps, self.families = swaps, families
        self.setup, self.least_setup = grid.ticks.setup, grid.ticks.setup.min(axis=0)
        self.floor = np.zeros(grid.n_items, np.int64)
        self.swaps = grid.control.array((shop.n_jobs, shop.n_jobs, 3), np.int64)

    cdef build(self, prices, int64_t cutoff, int64_t known_bound):
        cdef Grid grid = self.grid
        cdef const double[::1] values = np.ascontiguousarray(prices, np.float64)
        if values.shape[0] != grid.n_jobs:
            raise ValueError("there must be one price a job")
        with nogil:
            grid.look_ahead(&values[0])
        grid.control.check()
        # Each of the schedule's other paths costs at least the shortest.
        self.allowance = NO_PATH - 1
        if grid.value >= NEVER:
            self.allowance = -NO_PATH
        elif cutoff <= grid.ceiling:
            self.allowance = (to_fixed(max(cutoff - 1, 0), grid.precision)
                              - grid.value + grid.shortest)
        gap = <object>cutoff - max(grid.bound, known_bound)
        slack = max(gap + 2 * 2.0 ** -grid.precision, 0)
        last_time = grid.horizon
        if not grid.is_filled:
            last_time = grid.ticks.last_end(slack - grid.clip(prices))
        if last_time > grid.ticks.limit:
            raise TooLarge("the network runs too far past the grid")
        self.last_time = last_time
        cdef char[::1] cells = grid.control.array(
            (last_time + 1) * grid.n_items * sizeof(Arrival), np.int8
        )
        self.storage, self.cells = cells, <Arrival*>&cells[0]
        with nogil:
            self.add_nodes()
            self.resolve_heads()
        return self.builder.finish(grid.n_jobs, grid.ceiling, grid.paths)

    cdef void add_nodes(self) noexcept nogil:
        """Each node lists its arcs by the cells that they reach, and its tag is its end."""
        cdef int item, job, time
        cdef Arrival* cell = self.cells
        self.builder.add_node(self.grid.n_jobs, 0, 0)
        if not self.grid.is_filled:
            self.builder.add_arc(0, -1)
        for item in range(self.grid.n_jobs):
            self.reach(0, 0, self.grid.n_items, 0, item, self.end_of(item, self.grid.opening[item]))
        for time in range(self.last_time + 1):
            if self.builder.full or self.grid.control.poll():
                return
            self.find_floors(time)
            for item in range(self.grid.n_items):
                if cell.node:
                    job = self.grid.job[item]
                    cell.node = self.builder.add_node(
                        job, cost_at(self.shop.costs[job], self.grid.tick * time), time
                    )
                    self.add_arcs(cell, item, time)
                cell += 1

    cdef void find_floors(self, int time) noexcept nogil:
        cdef int item
        for item in range(self.grid.n_items):
            self.floor[item] = self.grid.onward(
                item, self.end_of(item, time + self.least_setup[item]), -1
            )

    cdef void add_arcs(self, const Arrival* cell, int item, int time) noexcept nogil:
        cdef const int32_t* setup = &self.setup[item, 0]
        cdef int other
        if cell.value <= self.allowance and (time == self.last_time or not self.grid.is_filled):
            self.builder.add_arc(cell.node, -1)
        for other in range(self.grid.n_items):
            if cell.value + self.floor[other] <= self.allowance:
                self.reach(cell.node, cell.value, item, time, other,
                           self.end_of(other, time + setup[other]))

    cdef inline int end_of(self, int item, int ready) noexcept nogil:
        return max(ready, self.grid.release[item]) + self.grid.length[item]

    cdef inline void reach(self, int node, int64_t value, int item, int time, int other,
                           int end) noexcept nogil:
        if end > self.last_time or value + self.grid.onward(other, end, item) > self.allowance:
            return
        if node and self.is_dominated(self.grid.job[item], self.grid.tick * time,
                                      self.grid.job[other]):
            return
        cdef int index = end * self.grid.n_items + other
        value += priced_cost(self.grid, self.grid.job[other], end)
        if self.cells[index].node == 0 or value < self.cells[index].value:
            self.cells[index] = Arrival(value, -1)
        self.builder.add_arc(node, index)

    cdef inline bint is_dominated(self, int job, int64_t end, int follower) noexcept nogil:
        if self.families is not None and is_out_of_order(
            self.families, job, end - self.shop.processing[job], follower,
            self.families.is_exact and self.grid.tick == 1
        ):
            return True
        return self.tries_swaps and self.swap_is_better(job, end, follower)

    cdef bint swap_is_better(self, int first, int64_t end, int second) noexcept nogil:
        """Whether swapping two neighbours is strictly cheaper, whatever jobs surround them.

        The saving must pay for the worst change in the setup after them, on every other job.
        """
        cdef Swap* swap = <Swap*>&self.swaps[first, second, 0]
        cdef const int64_t** setup = self.shop.setup
        cdef int job
        if not swap.known:
            swap[0] = Swap(0, -NEVER, True)
            swap.before = setup[self.shop.n_jobs][second] - setup[self.shop.n_jobs][first]
            for job in range(self.shop.n_jobs):
                if job != first and job != second:
                    swap.before = max(swap.before, setup[job][second] - setup[job][first])
                    swap.after = max(swap.after, setup[first][job] - setup[second][job])
        cdef int64_t later = end_after(self.shop, first, end, second)
        cdef int64_t swapped = self.shop.processing[second] + max(
            end - self.shop.processing[first] + swap.before, self.shop.release[second]
        )
        cdef int64_t swapped_later = end_after(self.shop, second, swapped, first)
        cdef int64_t delay = max(swapped_later - later + swap.after, 0)
        cdef const EndCost* costs = self.shop.costs
        cdef int64_t saving = (cost_at(costs[first], end) - cost_at(costs[first], swapped_later)
                               + cost_at(costs[second], later) - cost_at(costs[second], swapped))
        cdef int64_t others = self.shop.total_weight - costs[first].weight - costs[second].weight
        return saving > others * delay

    cdef void resolve_heads(self) noexcept nogil:
        cdef int32_t* heads = <int32_t*>self.builder.heads.data
        cdef int arc
        for arc in range(0 if self.builder.full else self.builder.n_arcs):
            if arc & 0xFFFFF == 0 and self.grid.control.poll():
                return
            if heads[arc] >= 0:
                heads[arc] = self.cells[heads[arc]].node
