"""Bounds from holding one job at a time to "exactly once" (section 4.3 of Detienne et al.).

For each node and job, the cheapest paths that take the job never, and once, are kept as their
excess over the node's label. That is small, so sixteen jobs fit in a vector. Excesses are rounded
down and saturate, and both keep them lower bounds.
"""

cimport cython
from libc.stdint cimport int32_t, uint8_t

from bnb.kernels.flowshop.levels cimport find_positions
from bnb.kernels.lagrangian.network cimport JOB_BITS, Label, value_beside
from bnb.kernels.lagrangian.subgradient cimport to_fixed
from bnb.kernels.runtime.base cimport atomic_add, vectorised

import numpy as np


cdef extern from *:
    ctypedef uint16_t* lanes "uint16_t *__restrict"


cdef struct Pass:  # one direction of the network, and the table that it fills
    const Label* labels
    const int32_t* first
    const int32_t* other
    const int32_t* job
    int shift
    int first_job, n_blocks  # the jobs of this pass
    Excess* table


cdef struct Level:  # the nodes of one position, which threads fill side by side
    void* network
    Pass sweep
    int start, stop
    int64_t claimed


cdef enum:
    CHUNK = 64


@cython.final
cdef class Occurrences:
    """The backward table of a labelled network, which bounds nodes in the search."""

    def __init__(self, PathNetwork network not None, int64_t cutoff):
        self.network, self.allowance = network, network.allowance(cutoff)
        self.shift, self.n_blocks = shift_for(network, self.allowance), blocks_for(network)
        cdef uint8_t[::1] storage = network.control.array(
            <int64_t>network.n_nodes * self.n_blocks * sizeof(Excess) + 64, np.uint8
        )
        self.storage, self.table = storage, aligned(&storage[0])
        cdef int32_t[::1] position = network.control.array(network.n_nodes, np.int32)
        cdef Level level = Level(<void*>network, pass_over(network, False, self.shift, 0,
                                                           self.n_blocks, self.table),
                                 network.n_nodes - 1, 0, 0)
        with nogil:
            find_positions(network, &position[0])
            seed(network, &level.sweep, level.start)
            while level.start > 0 and not network.control.poll():
                level.stop, level.claimed = level.start, 0
                while level.start and position[level.start - 1] == position[level.stop - 1]:
                    level.start -= 1
                if level.stop - level.start > 4 * CHUNK:
                    network.team.run(fill_level, &level)
                else:
                    fill_level(&level, 0, 1)
        network.control.check()


cdef void fill_level(void* subject, int rank, int size) noexcept nogil:
    cdef Level* level = <Level*>subject
    cdef int node, stop
    while not (<PathNetwork>level.network).control.poll():
        stop = level.start + atomic_add(&level.claimed, CHUNK)
        if stop - CHUNK >= level.stop:
            return
        for node in range(stop - CHUNK, min(stop, level.stop)):
            fill_node(<PathNetwork>level.network, &level.sweep, node)


def filter_occurrences(PathNetwork network not None, prices, int64_t cutoff):
    """Drop each arc for which some job cannot be taken exactly once within the allowance."""
    network.label(prices)
    cdef Filter work = Filter(network, cutoff)
    with nogil:
        network.team.run(filter_blocks, <void*>work)
    network.control.check()
    kept = np.asarray(work.kept)
    work = None
    for marks in kept[1:]:
        kept[0] &= marks
    network.keep(kept[0])


@cython.final
cdef class Filter:
    cdef PathNetwork network
    cdef int64_t allowance, blocks_taken
    cdef uint8_t[:, ::1] kept, storage  # a row for each thread

    def __init__(self, PathNetwork network, int64_t cutoff):
        self.network, self.allowance = network, network.allowance(cutoff)
        threads = min(network.team.size, blocks_for(network))
        self.kept = network.control.array((threads, network.n_arcs + 1), np.uint8)
        self.kept[:, :] = True
        self.storage = network.control.array(
            (threads, 2 * <int64_t>network.n_nodes * sizeof(Excess) + 64), np.uint8
        )

    cdef void run(self, int rank) noexcept nogil:
        cdef Excess* before = aligned(&self.storage[rank, 0])
        cdef Excess* after = before + self.network.n_nodes
        cdef int node, block, shift = shift_for(self.network, self.allowance)
        cdef Pass ahead
        while True:
            block = atomic_add(&self.blocks_taken, 1) - 1
            if block >= blocks_for(self.network):
                return
            ahead = pass_over(self.network, False, shift, block, 1, after)
            fill(self.network, ahead)
            fill(self.network, pass_over(self.network, True, shift, block, 1, before))
            for node in range(self.network.n_nodes - 1):
                if node & 0xFF == 0 and self.network.control.poll():
                    return
                test_arcs(&ahead, node, &self.network.forward[node], &before[node], self.allowance,
                          &self.kept[rank, 0])


cdef void filter_blocks(void* work, int rank, int size) noexcept nogil:
    if rank < (<Filter>work).kept.shape[0]:
        (<Filter>work).run(rank)


cdef inline Excess* aligned(uint8_t* storage) noexcept nogil:
    return <Excess*>(storage + (-<size_t>storage & 63))


cdef inline int blocks_for(PathNetwork network) noexcept nogil:
    return (network.n_jobs + LANES - 1) // LANES


cdef int shift_for(PathNetwork network, int64_t allowance) noexcept nogil:
    cdef int shift = 0
    while (allowance - network.shortest) >> shift >= BEYOND:
        shift += 1
    return shift


cdef Pass pass_over(PathNetwork network, bint forwards, int shift, int first_block, int n_blocks,
                    Excess* table) noexcept nogil:
    cdef Pass sweep = Pass(network.backward, &network.first_out[0], &network.head[0],
                           &network.job[0], shift, first_block * LANES, n_blocks, table)
    if forwards:
        sweep.labels, sweep.first = network.forward, &network.first_in[0]
        sweep.other = &network.tail[0]
    return sweep


cdef void fill(PathNetwork network, Pass sweep) noexcept nogil:
    cdef bint forwards = sweep.labels == network.forward
    cdef int index, sink = network.n_nodes - 1
    seed(network, &sweep, 0 if forwards else sink)
    for index in range(1, network.n_nodes):
        if index & 0xFF == 0 and network.control.poll():
            return
        fill_node(network, &sweep, index if forwards else sink - index)


cdef void seed(PathNetwork network, const Pass* sweep, int node) noexcept nogil:
    """Fill the row of an end of the network."""
    cdef Excess* row = sweep.table + <size_t>node * sweep.n_blocks
    cdef int block, lane, job
    for block in range(sweep.n_blocks):
        for lane in range(LANES):
            row[block].never[lane] = 0
            # A lane beyond the last job counts as taken, and so constrains nothing.
            job = sweep.first_job + block * LANES + lane
            row[block].once[lane] = BEYOND if job < network.n_jobs else 0


cdef inline void fill_node(PathNetwork network, const Pass* sweep, int node) noexcept nogil:
    relax_node(sweep, node, network.n_jobs, (sweep.labels[node].best >> JOB_BITS)
               - to_fixed(network.cost[node], network.precision) - network.price[network.job[node]])


cdef inline uint16_t units(int64_t excess, int shift) noexcept nogil:
    return min(excess >> shift, <int64_t>BEYOND)


cdef vectorised relax_node(const Pass* sweep, int node, int n_jobs, int64_t best) noexcept nogil:
    """Fill a node's row. `best` is the least of its neighbours' labels."""
    cdef Excess* row = sweep.table + <size_t>node * sweep.n_blocks
    cdef uint16_t* least = <uint16_t*>row
    cdef int arc, neighbour, index, job = sweep.job[node], count = 2 * LANES * sweep.n_blocks
    cdef int64_t label, beside
    cdef uint16_t detour
    for index in range(count):
        least[index] = BEYOND
    for arc in range(sweep.first[node], sweep.first[node + 1]):
        neighbour = sweep.other[arc]
        label = sweep.labels[neighbour].best >> JOB_BITS
        beside = value_beside(&sweep.labels[neighbour], job)
        # Avoiding i-j-i costs `detour` on any path. Only what an excess has beyond that is extra.
        detour = units(beside - label + (<int64_t>1 << sweep.shift) - 1, sweep.shift)
        lower_to(least, <uint16_t*>(sweep.table + <size_t>neighbour * sweep.n_blocks), count,
                 detour, units(beside - best, sweep.shift))
    index = job - sweep.first_job
    if job < n_jobs and 0 <= index < LANES * sweep.n_blocks:
        row += index // LANES
        row.once[index % LANES] = row.never[index % LANES]
        row.never[index % LANES] = BEYOND


cdef inline void lower_to(lanes least, lanes theirs, int count, uint16_t detour,
                          uint16_t step) noexcept nogil:
    cdef int lane
    cdef uint16_t excess
    for lane in range(count):
        excess = max(theirs[lane], detour) - detour + step
        least[lane] = min(least[lane], excess)


cdef vectorised test_arcs(const Pass* ahead, int node, const Label* forward, const Excess* before,
                          int64_t allowance, uint8_t* kept) noexcept nogil:
    cdef int arc, head, lane
    cdef const Excess* after
    cdef uint16_t early, late, over, slack
    cdef int64_t room
    for arc in range(ahead.first[node], ahead.first[node + 1]):
        head = ahead.other[arc]
        room = allowance - (forward.best >> JOB_BITS) - (ahead.labels[head].best >> JOB_BITS)
        if room < 0:
            kept[arc] = False
            continue
        after, slack, over = &ahead.table[head], min(room >> ahead.shift, <int64_t>0xFFFF), 0
        for lane in range(LANES):
            early = before.once[lane] + after.never[lane]
            late = before.never[lane] + after.once[lane]
            over = max(over, min(early, late))
        kept[arc] &= over <= slack
