"""Bounds from holding one job at a time to "exactly once" (section 4.3 of Detienne et al., 2016).

A node's label is its cheapest path, whichever jobs that takes. But what follows a prefix must take
each placed job never, and each other job once. So for each node and job, the cheapest paths that
take the job never, and once, are kept as their excess over the label, the node itself included.

An excess is small, so sixteen fit in a vector. They are rounded down and saturate, and both keep
them lower bounds.
"""

cimport cython
from libc.stdint cimport int32_t, uint8_t
from libc.string cimport memcpy

from bnb.kernels.lagrangian.excess cimport BEYOND, LANES, lower_by_way_of
from bnb.kernels.lagrangian.network cimport JOB_BITS, Label, own_cost, value_beside
from bnb.kernels.runtime.base cimport atomic_add, vectorised

import numpy as np


cdef enum:
    CHUNK = 64       # nodes that a thread takes at a time
    CACHE_LINE = 64  # bytes


cdef uint16_t SPREAD[256][8]  # a byte's bits, each as a whole lane
SPREAD[:] = [[0xFFFF * (byte >> bit & 1) for bit in range(8)] for byte in range(256)]


def table_bytes(PathNetwork network not None):
    """At least what a table of every job takes."""
    return 2 * sizeof(uint16_t) * (network.n_jobs + <size_t>LANES) * network.n_nodes


@cython.final
cdef class JobTable:
    """For a labelled network. `cutoff` only sets how finely the entries count.

    By default it has every job, for the paths to the sink. Given a `width`, it has that many from
    `first_job` on, and is left for the caller to fill(). An `optional` job may count as taken
    before the path begins.
    """

    def __init__(self, PathNetwork network not None, int64_t cutoff, bint forwards=False,
                 int width=0, const uint8_t[::1] optional=None):
        self.network, self.forwards, self.optional = network, forwards, optional
        self.width = width or (network.n_jobs + LANES - 1) // LANES * LANES
        while (network.allowance(cutoff) - network.shortest) >> self.shift >= BEYOND:
            self.shift += 1
        cdef uint8_t[::1] storage = network.control.array(
            <int64_t>network.n_nodes * 2 * self.width * sizeof(uint16_t) + CACHE_LINE, np.uint8
        )
        self.storage = storage
        self.rows = <uint16_t*>&storage[-<size_t>&storage[0] % CACHE_LINE]
        if not width:
            with nogil:
                self.fill(network.team.size > 1)
            network.control.check()

    cdef void fill(self, bint shared) noexcept nogil:
        """Fill every row. The work may be `shared` out among the team."""
        cdef int index, job, sink = self.network.n_nodes - 1
        cdef uint16_t* row = row_of(self, 0 if self.forwards else sink)
        for index in range(self.width):
            # A lane beyond the last job counts as taken, and so constrains nothing.
            job, row[index] = self.first_job + index, 0
            row[self.width + index] = BEYOND * (
                job < self.network.n_jobs and (self.optional is None or not self.optional[job])
            )
        if shared:
            fill_in_layers(self)
            return
        for index in range(1, sink + 1):
            if index % CHUNK == 0 and self.network.control.poll():
                return
            fill_row(self, index if self.forwards else sink - index)


cdef void fill_in_layers(JobTable table) noexcept nogil:
    """Nodes with no arc between them are filled side by side."""
    cdef const int32_t* first_in = &table.network.first_in[0]
    cdef const int32_t* tail = &table.network.tail[0]
    cdef int last_tail, n_nodes = table.network.n_nodes
    table.start, table.stop = n_nodes - 1, 1
    while not table.network.control.poll():
        table.claimed, last_tail = 0, -1
        if table.forwards:
            table.start = table.stop
            while table.stop < n_nodes and (
                first_in[table.stop] == first_in[table.stop + 1]
                or tail[first_in[table.stop + 1] - 1] < table.start
            ):
                table.stop += 1
        else:
            table.stop = table.start
            while table.start - 1 > last_tail:
                table.start -= 1
                if first_in[table.start] < first_in[table.start + 1]:
                    last_tail = max(last_tail, tail[first_in[table.start + 1] - 1])
        if table.start == table.stop:
            return
        table.network.team.run_if(table.stop - table.start > 4 * CHUNK, fill_layer, <void*>table)


cdef void fill_layer(void* table, int rank, int size) noexcept nogil:
    cdef int node, start
    while not (<JobTable>table).network.control.poll():
        start = (<JobTable>table).start + atomic_add(&(<JobTable>table).claimed, CHUNK) - CHUNK
        if start >= (<JobTable>table).stop:
            return
        for node in range(start, min(start + CHUNK, (<JobTable>table).stop)):
            fill_row(<JobTable>table, node)


cdef vectorised fill_row(JobTable table, int node) noexcept nogil:
    cdef const Label* labels = table.network.backward
    cdef const int32_t* first = &table.network.first_out[0]
    cdef const int32_t* other = &table.network.head[0]
    if table.forwards:
        labels, first = table.network.forward, &table.network.first_in[0]
        other = &table.network.tail[0]
    cdef uint16_t* row = row_of(table, node)
    cdef int arc, index, job = table.network.job[node], count = 2 * table.width, shift = table.shift
    cdef int64_t label, beside
    cdef int64_t best = (labels[node].best >> JOB_BITS) - own_cost(table.network, node)
    for index in range(count):
        row[index] = BEYOND
    for arc in range(first[node], first[node + 1]):
        label = labels[other[arc]].best >> JOB_BITS
        beside = value_beside(&labels[other[arc]], job)
        beside = max(beside, best)  # it is less only at a label that has been lifted
        lower_by_way_of(row, row_of(table, other[arc]), count, beside - label, beside - best, shift)
    index = job - table.first_job
    if job < table.network.n_jobs and 0 <= index < table.width:
        row[table.width + index], row[index] = row[index], BEYOND


cdef void mask_for(JobTable table, const uint64_t* placed, uint16_t* mask) noexcept nogil:
    """Mark the entries that hold for the rest of an order: placed jobs never, and others once."""
    cdef int index, bits
    for index in range(table.width // 8):
        bits = (placed[index >> 3] >> 8 * (index & 7)) & 0xFF
        memcpy(mask + 8 * index, SPREAD[bits], sizeof(SPREAD[0]))
        memcpy(mask + table.width + 8 * index, SPREAD[bits ^ 0xFF], sizeof(SPREAD[0]))


cdef int64_t excess_at(JobTable table, int node, const uint16_t* mask) noexcept nogil:
    """The largest of a node's marked entries, in the units of its label."""
    cdef uint16_t excess
    largest_masked(row_of(table, node), mask, 2 * table.width, &excess)
    return <int64_t>excess << table.shift


cdef vectorised largest_masked(const uint16_t* values, const uint16_t* mask, int count,
                               uint16_t* largest) noexcept nogil:
    cdef uint16_t value, most = 0
    cdef int index
    for index in range(count):
        value = values[index] & mask[index]
        most = max(most, value)
    largest[0] = most
