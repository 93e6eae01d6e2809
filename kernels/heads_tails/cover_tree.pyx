"""The tree for a few jobs a machine: a move gives a whole machine its jobs, from a list of loads.

The next machine takes the job that is in the fewest loads still possible, as in any exact cover.
A load's waste is how much lighter it is than the heaviest. All the machines have only so much to
waste, and each job must bear its share of the least waste among its loads.
"""

cimport cython
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy

from bnb.kernels.heads_tails.jobs cimport Jobs
from bnb.kernels.heads_tails.loads cimport WORDS, Load, Sequence, Sequencer
from bnb.kernels.heads_tails.paths cimport Paths
from bnb.kernels.runtime.base cimport NEVER, Move, lowest_bit
from bnb.kernels.runtime.bitset cimport next_member, words_for
from bnb.kernels.search.tree cimport BY_BOUND, Tree, Walk, cut, emit, offer

import hashlib

import numpy as np

from bnb.kernels.runtime.sets import as_mask, as_sets


cdef struct State:  # followed by the set of the loads that are still possible
    uint64_t unplaced[WORDS]  # the key, with `machines`
    int64_t machines          # still empty
    int64_t cost              # the label
    int64_t length, weight    # of the unplaced jobs
    int64_t n_loads           # the first so many waste little enough; the set ends there


cdef struct Tally:  # of a job's loads
    int64_t count
    int64_t share  # the least


@cython.final
cdef class CoverTree(Tree):
    """`loads` is what list_loads() made of the same `paths`. Hooks must not see these nodes."""

    cdef Sequencer sequencer
    cdef const int64_t[:, ::1] rows     # by falling weight and length
    cdef const int64_t[::1] shares      # by load: its waste for each of its jobs, rounded down
    cdef const uint64_t[:, ::1] having  # by job: the set of its loads
    cdef State root
    cdef int64_t longest, heaviest

    def __init__(self, Jobs jobs not None, int64_t floor, Paths paths, loads):
        self.space = f"CoverTree {hashlib.sha256(loads.tobytes()).hexdigest()[:16]} by count"
        self.sequencer = Sequencer(jobs)
        self.rows = loads = loads[np.lexsort((-loads[:, 1], -loads[:, 2]))]
        self.longest, self.heaviest = loads[:, 1:3].max(axis=0, initial=0)
        members = as_mask(loads[:, 3:].astype(np.uint64), jobs.count)
        self.shares = (self.heaviest - loads[:, 2]) // members.sum(axis=1)
        self.having = as_sets(np.pad(members.T, ((0, 0), (0, 1))))
        self.root.unplaced = as_sets(np.arange(64 * WORDS) < jobs.count)
        self.root.machines, self.root.cost, self.root.n_loads = jobs.machines, floor, len(loads)
        self.root.length = jobs.processing.sum()
        self.root.weight = 0 if paths is None else np.sum(paths.weights)
        self.needs_path, self.scratch_size = True, jobs.count * sizeof(Tally)
        self.n_jobs, self.max_children = jobs.count, members.sum(axis=0).max()
        self.key_size, self.label_size = 8 * (WORDS + 1), 8
        self.state_size = sizeof(State) + 8 * self.having.shape[1]

    cdef inline const Load* load(self, int row) noexcept nogil:
        return <const Load*>&self.rows[row, 0]

    cdef int64_t start(self, void* state, Walk* walk) noexcept nogil:
        cdef int word
        (<State*>state)[0] = self.root
        for word in range(self.having.shape[1]):
            possible(state)[word] = ~0ULL
        return self.root.cost

    cdef void branch(self, const void* state, Walk* walk) noexcept nogil:
        cdef const State* node = <const State*>state
        cdef int64_t least_length = node.length - (node.machines - 1) * self.longest
        cdef int word, row, job = self.scarcest(state, least_length, walk) if node.machines else -1
        cdef uint64_t rows
        for word in range(words_for(node.n_loads) if job >= 0 else 0):
            rows = possible(state)[word] & self.having[job, word]
            while rows:
                row, rows = 64 * word + lowest_bit(rows), rows & (rows - 1)
                if row < node.n_loads and self.suits(row, least_length, walk):
                    emit(walk, row, walk.depth, node.cost)

    cdef inline bint suits(self, int row, int64_t least_length, Walk* walk) noexcept nogil:
        return self.load(row).length >= least_length and self.load(row).cost < walk.cutoff

    cdef int scarcest(self, const void* state, int64_t least_length, Walk* walk) noexcept nogil:
        """The unplaced job with the fewest loads, or -1 if the jobs cannot all be covered."""
        cdef const State* node = <const State*>state
        cdef Tally* tallies = <Tally*>walk.scratch
        cdef int word, part, row, job, chosen = -1
        cdef uint64_t rows, members
        cdef int64_t share, waste = node.machines * self.heaviest - node.weight
        for job in range(self.n_jobs):
            tallies[job] = Tally(0, NEVER)
        for word in range(words_for(node.n_loads)):
            rows = possible(state)[word]
            while rows:
                row, rows = 64 * word + lowest_bit(rows), rows & (rows - 1)
                if row >= node.n_loads or not self.suits(row, least_length, walk):
                    continue
                share = self.shares[row]
                for part in range(WORDS):
                    members = self.load(row).members[part]
                    while members:
                        job, members = 64 * part + lowest_bit(members), members & (members - 1)
                        tallies[job] = Tally(tallies[job].count + 1, min(tallies[job].share, share))
        job = next_member(node.unplaced, 0, WORDS)
        while job >= 0:
            waste -= tallies[job].share
            if waste < 0:
                return cut(walk, BY_BOUND)
            if chosen < 0 or tallies[job].count < tallies[chosen].count:
                chosen = job
            job = next_member(node.unplaced, job + 1, WORDS)
        return chosen

    cdef int64_t apply(self, const void* state, Move move, void* child, Walk* walk) noexcept nogil:
        cdef const Load* load = self.load(move.job)
        cdef State* node = <State*>memcpy(child, state, sizeof(State))
        cdef int word, job = next_member(load.members, 0, WORDS)
        for word in range(WORDS):
            node.unplaced[word] ^= load.members[word]
        node.machines, node.cost = node.machines - 1, max(node.cost, load.cost)
        node.length, node.weight = node.length - load.length, node.weight - load.weight
        node.n_loads = self.count_from(node.weight - (node.machines - 1) * self.heaviest,
                                       node.n_loads)
        cdef uint64_t* rows = possible(child)
        cdef const uint64_t* having
        cdef int words = words_for(node.n_loads)
        memcpy(rows, possible(state), 8 * words)
        while job >= 0:
            having = &self.having[job, 0]
            for word in range(words):
                rows[word] &= ~having[word]
            job = next_member(load.members, job + 1, WORDS)
        if next_member(node.unplaced, 0, WORDS) < 0 and node.cost < walk.cutoff:
            self.offer_cover(move, node.cost, walk)
        return node.cost

    cdef inline int count_from(self, int64_t weight, int high) noexcept nogil:
        """How many of the first loads weigh at least so much."""
        cdef int middle, low = 0
        while low < high:
            middle = (low + high) // 2
            if self.load(middle).weight >= weight:
                low = middle + 1
            else:
                high = middle
        return low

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


cdef inline uint64_t* possible(const void* state) noexcept nogil:
    return <uint64_t*>(<State*>state + 1)
