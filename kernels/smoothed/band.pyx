"""A band of a path relaxation, in which a soft minimum takes the place of the cheapest path.

At a temperature T, a path's weight is exp(-value / T). The dual is then smooth, and its slope tells
about every good path at once, so that a few hundred steps find the prices of any number of jobs.
It gives no bound: the band leaves out most cells and arcs, and its sums are approximate.
"""

cimport cython
from libc.math cimport log, log2
from libc.stdint cimport int32_t, uint64_t
from libc.string cimport memcpy, memset

from bnb.kernels.runtime.base cimport vectorised
from bnb.kernels.runtime.control cimport Control
from bnb.kernels.runtime.random cimport random_word
from bnb.kernels.smoothed.lanes cimport (
    FAR, HALVING, LANES, add_weights, least_excess, pass_on, reach, share_flow, total_of, worth_of
)

import numpy as np

from bnb.kernels.smoothed.layout import Cells


cdef enum:
    PADDING = 2 * LANES + 1  # cells on no path, around each row
    BIN_BITS = 6             # arcs are ranked to a quarter of a halving
    BINS = 256
    DRAWS = 1024
    POLL_MASK = 0xFF

cdef float LEAST_FLOW = 1e-9  # less is not passed on, which also keeps clear of subnormal floats
cdef int32_t DRAW[DRAWS]      # exponentially distributed, so that an arc is kept as it weighs
DRAW[:] = [round(-HALVING * log2((index + 0.5) / DRAWS)) for index in range(DRAWS)]


cdef struct Arc:
    int32_t head     # the cell that the first lane would lead to, were there no floor
    int32_t floored  # how many lanes lead to the floor
    int32_t job
    int32_t cost


cdef struct Block:
    int32_t cell, width, row, n_arcs
    int32_t own[LANES]  # the cells' costs
    float total[LANES]  # of the arcs' weights, with that of the least as 1


@cython.final
cdef class Band:
    """Around some prices. Each block keeps a sample of `most_arcs` of its arcs, by their weights.

    It is priority sampling (Duffield, Lund and Thorup, 2007): the light arcs that are kept weigh
    more, for those that are not.
    """

    cdef Control control
    cdef readonly object rows
    cdef object first_cell, centre, storage
    cdef int n_blocks, n_jobs, most_arcs, source, paths
    cdef double scale  # labels for each unit of cost
    cdef Block* blocks
    cdef Arc* arcs     # `most_arcs` for each block, and then room for one's candidates
    cdef int32_t[::1] label, shift  # by cell; and by job, how far its price is from the centre
    cdef int32_t[:, ::1] values     # by the arcs of the block in hand
    cdef float[::1] flow
    cdef float[:, ::1] tally        # by job and lane

    def __init__(self, Control control not None, rows, blocks, arcs, prices, double tick,
                 int paths, double temperature, int most_arcs, uint64_t seed):
        self.control, self.rows, self.centre, self.paths = control, rows, np.array(prices), paths
        self.scale = HALVING / (temperature * log(2))
        self.n_blocks, self.n_jobs, self.most_arcs = len(blocks.row), len(prices), most_arcs
        ends = PADDING + np.cumsum(rows.high - rows.low + 1 + PADDING, dtype=np.int64)
        if max(ends[len(ends) - 1], <object>self.n_blocks * most_arcs) >= FAR:
            raise MemoryError("no room for a band")
        self.first_cell = first_cell = np.append(PADDING, ends[:len(ends) - 1]).astype(np.int32)
        self.label = control.array(ends[len(ends) - 1], np.int32)
        self.flow = control.array(len(self.label), np.float32)
        self.label[:] = 2 * FAR
        cdef int sink = first_cell[len(ends) - 1]
        self.source, self.label[sink] = first_cell[rows.source], 0
        self.shift = np.zeros(self.n_jobs + 1, np.int32)
        self.values = np.zeros((self.n_jobs + 1, LANES), np.int32)
        self.tally = np.zeros((self.n_jobs + 1, LANES), np.float32)
        cdef char[::1] storage = control.array(
            self.n_blocks * (sizeof(Block) + most_arcs * sizeof(Arc))
            + (self.n_jobs + 1) * sizeof(Arc), np.int8
        )
        self.storage, self.blocks = storage, <Block*>&storage[0]
        self.arcs = <Arc*>(self.blocks + self.n_blocks)
        self.lay_out(blocks, arcs, tick, seed)

    cdef void lay_out(self, blocks, arcs, double tick, uint64_t random):
        """Choose each block's arcs, by the labels of the blocks before it."""
        cdef const int32_t[::1] rows = blocks.row, clocks = blocks.clock, widths = blocks.width
        cdef const int32_t[::1] stages = blocks.stage, floor = arcs.floor, first = self.first_cell
        cdef const int32_t[::1] low = self.rows.low, high = self.rows.high
        cdef const int32_t[:, :] heads = arcs.head, steps = arcs.step
        cdef const double[:, :] costs = arcs.cost
        cdef const double[::1] offset = self.rows.offset, price = np.append(self.centre, 0)
        cdef const Py_ssize_t[:] open_jobs = arcs.is_open.nonzero()[1]
        cdef const Py_ssize_t[::1] first_open = np.append(0, arcs.is_open.sum(axis=1).cumsum())
        cdef Arc* candidates = self.arcs + self.n_blocks * self.most_arcs
        cdef Block* block
        cdef int index, lane, row, job, head, count, clock, lowest
        cdef Py_ssize_t place
        cdef double cost
        with nogil:
            for index in range(self.n_blocks):
                if index & POLL_MASK == 0 and self.control.poll():
                    break
                block, row, count = &self.blocks[index], rows[index], 0
                block.cell = first[row] + clocks[index] - low[row]
                block.row, block.width = row, widths[index]
                for lane in range(LANES):
                    block.own[lane] = to_label(self, tick * (clocks[index] - low[row] + lane))
                for place in range(first_open[stages[index]], first_open[stages[index] + 1]):
                    job = open_jobs[place]
                    head, clock = heads[row, job], clocks[index] + steps[row, job]
                    lowest = max(floor[job], low[head])
                    if max(clock, lowest) <= high[head]:
                        clock = max(clock, lowest - LANES)
                        cost = costs[row, job] + price[job] + tick * low[row]
                        candidates[count] = Arc(
                            first[head] + clock - low[head], max(lowest - clock, 0), job,
                            to_label(self, cost + offset[head] - offset[row])
                        )
                        count += 1
                # The source has room for all its arcs, which many machines need.
                block.n_arcs = count if block.cell == self.source else self.most_arcs
                sample(self, block, candidates, count, self.arcs + index * self.most_arcs, &random)
                label_block(self, block, self.arcs + index * self.most_arcs)
        self.control.check()

    def slope(self, prices, float[:, ::1] by_row=None):
        """The smoothed dual's slope. `by_row` is given the flow from each row, by job."""
        cdef int index, job
        cdef const double[::1] shift = prices - self.centre
        for job in range(self.n_jobs):
            self.shift[job] = to_label(self, shift[job])
        self.flow[:], self.tally[:, :] = 0, 0
        self.flow[self.source] = self.paths
        cdef bint is_tallied = by_row is not None
        with nogil:
            for index in range(self.n_blocks):
                if index & POLL_MASK == 0 and self.control.poll():
                    break
                label_block(self, &self.blocks[index], self.arcs + index * self.most_arcs)
            for index in range(self.n_blocks - 1, -1, -1):
                if index & POLL_MASK == 0 and self.control.poll():
                    break
                spread(self, &self.blocks[index], self.arcs + index * self.most_arcs,
                       &by_row[self.blocks[index].row, 0] if is_tallied else NULL)
        self.control.check()
        return np.sum(self.tally[:self.n_jobs], axis=1, dtype=np.float64) - 1

    def cells(self):
        """As of the last evaluation."""
        sizes = self.rows.high - self.rows.low + 1
        row = np.arange(len(sizes), dtype=np.int32).repeat(sizes)
        place = np.arange(len(row), dtype=np.int32) - (sizes.cumsum(dtype=np.int32) - sizes)[row]
        labels = np.asarray(self.label)[self.first_cell[row] + place]
        labels = np.where(labels < FAR, labels / self.scale + self.rows.offset[row], np.inf)
        flows = np.asarray(self.flow)[self.first_cell[row] + place]
        return Cells(row, self.rows.low[row] + place, labels, flows)


cdef inline int32_t to_label(Band band, double cost) noexcept nogil:
    """Within a quarter of FAR, so that no sum overflows."""
    cost *= band.scale
    return <int32_t>min(max(cost, <double>(-FAR // 4)), <double>(FAR // 4))


cdef inline void reach_all(Band band, const Arc* arcs, int count, int32_t* least) noexcept nogil:
    cdef int32_t* labels = &band.label[0]
    cdef int32_t* values = &band.values[0, 0]
    cdef const int32_t* shift = &band.shift[0]
    cdef int index
    for index in range(LANES):
        least[index] = 3 * FAR
    for index in range(count):
        reach(values + index * LANES, least, labels + arcs[index].head, arcs[index].floored,
              arcs[index].cost + shift[arcs[index].job])


cdef vectorised sample(Band band, Block* block, const Arc* candidates, int count, Arc* kept,
                       uint64_t* random) noexcept nogil:
    """Keep up to `n_arcs` of least key, which is an arc's least excess in any lane, less a draw."""
    cdef int32_t least[LANES]
    cdef int32_t bins[BINS]
    cdef int32_t* values = &band.values[0, 0]
    cdef int32_t excess, key, threshold = 0, room = block.n_arcs
    cdef uint64_t dice = random_word(random)
    cdef int index
    reach_all(band, candidates, count, least)
    for index in range(LANES):  # no arc is kept for a lane that is not a cell, or on no path
        least[index] = least[index] if index < block.width and least[index] < FAR else -FAR
    memset(bins, 0, sizeof(bins))
    for index in range(count):
        excess, dice = least_excess(values + index * LANES, least), dice * 0xD1342543DE82EF95ULL + 1
        key = min((excess + DRAW[0] - DRAW[dice >> 54]) >> BIN_BITS, BINS - 1)
        values[index * LANES], values[index * LANES + 1] = excess, key
        bins[key] += 1
    while threshold < BINS - 1 and bins[threshold] <= room:
        room, threshold = room - bins[threshold], threshold + 1
    block.n_arcs = 0
    for index in range(count):
        if values[index * LANES + 1] < threshold:
            kept[block.n_arcs] = candidates[index]
            kept[block.n_arcs].cost -= max(
                values[index * LANES] - (threshold << BIN_BITS) + DRAW[0], 0
            )
            block.n_arcs += 1


cdef vectorised label_block(Band band, Block* block, const Arc* arcs) noexcept nogil:
    cdef int32_t least[LANES]
    cdef int32_t fresh[LANES]
    cdef float total[LANES]
    cdef int32_t label
    cdef int index
    reach_all(band, arcs, block.n_arcs, least)
    for index in range(LANES):
        total[index] = 0
    for index in range(block.n_arcs):
        add_weights(total, &band.values[index, 0], least)
    for index in range(LANES):
        label = max(least[index] + block.own[index] - worth_of(total[index]), -FAR // 2)
        fresh[index] = label if label < FAR else 2 * FAR
    memcpy(block.total, total, sizeof(total))
    if block.width == LANES:
        memcpy(&band.label[block.cell], fresh, sizeof(fresh))
    else:
        memcpy(&band.label[block.cell], fresh, block.width * sizeof(int32_t))


cdef vectorised spread(Band band, const Block* block, const Arc* arcs,
                       float* by_row) noexcept nogil:
    """Pass a block's flow on along its arcs."""
    cdef int32_t least[LANES]
    cdef float flow[LANES]
    cdef float shares[LANES]
    cdef float* flows = &band.flow[0]
    cdef int index
    if total_of(flows + block.cell, block.width) < LEAST_FLOW or not block.n_arcs:
        return
    for index in range(LANES):
        flow[index] = flows[block.cell + index] * (flows[block.cell + index] > LEAST_FLOW)
        flow[index] /= block.total[index]
    for index in range(block.width, LANES):
        flow[index] = 0
    reach_all(band, arcs, block.n_arcs, least)
    for index in range(block.n_arcs):
        share_flow(shares, &band.tally[arcs[index].job, 0], flow, &band.values[index, 0], least)
        pass_on(flows + arcs[index].head, shares, arcs[index].floored)
        if by_row != NULL:
            by_row[arcs[index].job] += total_of(shares, LANES)
