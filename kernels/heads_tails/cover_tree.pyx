"""The tree for a few jobs a machine: a move gives a whole machine its jobs, from a list of loads.

The next machine always takes the longest unplaced job, which breaks their symmetry.
"""

cimport cython
from libc.stdint cimport int64_t, uint64_t

from bnb.kernels.heads_tails.jobs cimport Jobs
from bnb.kernels.heads_tails.loads cimport Load, Sequence, Sequencer
from bnb.kernels.heads_tails.paths cimport Paths
from bnb.kernels.runtime.base cimport NEVER, Move, lowest_bit
from bnb.kernels.search.tree cimport Tree, Walk, emit, offer

import hashlib

import numpy as np


cdef struct State:
    uint64_t unplaced  # the key, with `machines`
    int64_t machines   # still empty
    int64_t cost       # the label
    int64_t length, weight  # of the unplaced jobs


@cython.final
cdef class CoverTree(Tree):
    """`loads` is what list_loads() made of the same `paths`. Hooks must not see these nodes."""

    cdef Sequencer sequencer
    cdef const int64_t[:, ::1] rows  # by longest job, then by falling weight and length
    cdef const int64_t[::1] first    # the first row of each longest job
    cdef State root
    cdef int64_t longest, heaviest

    def __init__(self, Jobs jobs not None, int64_t floor, Paths paths, loads):
        members, _, lengths, weights = loads.T
        leaders = np.log2((members & -members).view(np.uint64)).round().astype(np.int64)
        order = np.lexsort((-lengths, -weights, leaders))
        self.sequencer, self.rows = Sequencer(jobs), loads[order]
        self.first = np.searchsorted(leaders[order], np.arange(jobs.count + 1))
        self.longest, self.heaviest = lengths.max(initial=0), weights.max(initial=0)
        self.root = State(2**<object>jobs.count - 1, jobs.machines, floor, jobs.processing.sum(),
                          0 if paths is None else np.sum(paths.weights))
        self.space = f"CoverTree {hashlib.sha256(loads.tobytes()).hexdigest()[:16]}"
        self.needs_path = True
        self.n_jobs, self.max_children = jobs.count, np.diff(self.first).max()
        self.key_size, self.label_size, self.state_size = 16, 8, sizeof(State)

    cdef inline const Load* load(self, int row) noexcept nogil:
        return <const Load*>&self.rows[row, 0]

    cdef int64_t start(self, void* state, Walk* walk) noexcept nogil:
        (<State*>state)[0] = self.root
        return self.root.cost

    cdef void branch(self, const void* state, Walk* walk) noexcept nogil:
        cdef const State* node = <const State*>state
        if not node.unplaced or not node.machines:
            return
        cdef int64_t least_length = node.length - (node.machines - 1) * self.longest
        cdef int64_t least_weight = node.weight - (node.machines - 1) * self.heaviest
        cdef int row, leader = lowest_bit(node.unplaced)
        cdef const Load* load
        for row in range(self.first[leader], self.first[leader + 1]):
            load = self.load(row)
            if load.weight < least_weight:
                break
            if not load.members & ~node.unplaced and load.length >= least_length:
                emit(walk, row, walk.depth, load.cost if load.cost >= walk.cutoff else node.cost)

    cdef int64_t apply(self, const void* state, Move move, void* child, Walk* walk) noexcept nogil:
        cdef const State* parent = <const State*>state
        cdef const Load* load = self.load(move.job)
        cdef State* node = <State*>child
        node[0] = State(parent.unplaced ^ load.members, parent.machines - 1,
                        max(parent.cost, load.cost), parent.length - load.length,
                        parent.weight - load.weight)
        if not node.unplaced and node.cost < walk.cutoff:
            self.offer_cover(move, node.cost, walk)
        return node.cost

    cdef void offer_cover(self, Move last, int64_t cost, Walk* walk) noexcept nogil:
        cdef Move* solution = offer(walk, cost)
        cdef Sequence sequence
        cdef const Load* load
        cdef int machine, place
        if solution == NULL:
            return
        for machine in range(walk.depth + 1):
            load = self.load(walk.path[machine].job if machine < walk.depth else last.job)
            sequence.cost, sequence.work = load.cost + 1, NEVER
            self.sequencer.order(load.members, &sequence)
            for place in range(sequence.count):
                solution[place] = Move(sequence.best[place], machine)
            solution += sequence.count

    cdef bint is_complete(self, const void* state, int depth) noexcept nogil:
        return False

    cdef bint dominates(self, const void* state, const void* other) noexcept nogil:
        return (<const State*>state).cost <= (<const State*>other).cost
