"""The tree for plain makespan, where order does not matter: it fills one machine at a time.

The longest unplaced job opens each machine, which breaks their symmetry, and shorter ones follow.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy, memset

from bnb.kernels.heads_tails.jobs cimport Jobs
from bnb.kernels.heads_tails.paths cimport Paths
from bnb.kernels.runtime.base cimport Move, ceil_div
from bnb.kernels.runtime.bitset cimport contains, insert, words_for
from bnb.kernels.search.tree cimport FIRST_RULE, Tree, Walk, emit

import numpy as np

cdef enum:
    BY_EQUAL_LENGTH = FIRST_RULE
    BY_WEIGHTS


cdef struct Label:  # follows the set of placed jobs, which are numbered longest first
    int64_t cost
    int64_t load    # of the open machine
    int32_t machine
    int32_t next    # the first job that may still join it
    int64_t left    # the length of the unplaced jobs
    int64_t weight  # and their weight


@cython.final
cdef class PackingTree(Tree):
    """For jobs with one head and one tail among them. `floor` and `paths` are as in ListTree."""

    cdef Jobs jobs
    cdef Paths paths
    cdef const int64_t[::1] length
    cdef const int32_t[::1] rank
    cdef int64_t floor, margin
    cdef bint length_rule

    def __init__(self, Jobs jobs not None, int64_t floor, Paths paths, bint length_rule):
        self.jobs, self.floor, self.paths, self.length_rule = jobs, floor, paths, length_rule
        self.length = jobs.processing[jobs.by_tail]
        self.rank = np.argsort(jobs.by_tail).astype(np.int32)
        self.margin = jobs.head[0] + jobs.tail[0]
        self.space = f"PackingTree {length_rule}"
        self.rules = ("equal length", "weights")
        self.n_jobs, self.max_children = jobs.count, jobs.count + 1
        self.key_size, self.label_size = 8 * words_for(jobs.count), 24
        self.state_size = self.key_size + sizeof(Label)
        self.scratch_size = 4 * jobs.count

    cdef inline Label* label(self, const void* state) noexcept nogil:
        return <Label*>(<char*>state + self.key_size)

    cdef int64_t start(self, void* state, Walk* walk) noexcept nogil:
        memset(state, 0, self.state_size)
        cdef Label* root = self.label(state)
        cdef int job
        root.cost, root.machine, root.next = self.floor, -1, self.n_jobs
        for job in range(self.n_jobs):
            root.left += self.length[job]
            root.weight += 0 if self.paths is None else self.paths.weights[job]
        return max(self.floor, self.margin + ceil_div(root.left, self.jobs.machines))

    cdef void branch(self, const void* state, Walk* walk) noexcept nogil:
        cdef const Label* node = self.label(state)
        cdef int32_t* unplaced = <int32_t*>walk.scratch
        cdef int rank, index, count = 0, later = self.jobs.machines - node.machine - 1
        cdef int64_t load, within_reach = 0
        for rank in range(self.n_jobs):
            if not contains(<const uint64_t*>state, rank):
                unplaced[count], count = rank, count + 1
                within_reach += self.length[rank] if rank >= node.next else 0
        cdef int64_t shortest = self.length[unplaced[count - 1]], previous = -1
        cdef int64_t capacity = min(walk.cutoff - 1 - self.margin, node.load + node.left)
        # What the later machines cannot take, this one must.
        cdef int64_t least = node.load + node.left - later * min(capacity, node.left)
        for index in range(count):
            rank = unplaced[index]
            if rank < node.next:
                continue
            if node.load + within_reach < least:
                break
            within_reach -= self.length[rank]
            load = node.load + self.length[rank]
            if self.length_rule and load == previous:
                walk.cuts[<int>BY_EQUAL_LENGTH] += 1
            elif load <= capacity and (load >= least or load + shortest <= capacity):
                emit(walk, self.jobs.by_tail[rank], node.machine, node.cost)
            previous = load
        if later:
            emit(walk, self.jobs.by_tail[unplaced[0]], node.machine + 1,
                 max(node.cost, self.margin + ceil_div(node.left, later)))

    cdef int64_t apply(self, const void* state, Move move, void* child, Walk* walk) noexcept nogil:
        memcpy(child, state, self.state_size)
        cdef Label* node = self.label(child)
        cdef int rank = self.rank[move.job], later = self.jobs.machines - move.machine - 1
        if move.machine != node.machine:
            node.machine, node.load = move.machine, 0
        insert(<uint64_t*>child, rank)
        node.load += self.length[rank]
        node.left -= self.length[rank]
        node.next, node.cost = rank + 1, max(node.cost, self.margin + node.load)
        if self.paths is not None:
            node.weight -= self.paths.weights[move.job]
            if self.is_overweight(node, later):
                walk.cuts[<int>BY_WEIGHTS] += 1
                return self.paths.target + 1
        return max(node.cost, self.margin + ceil_div(node.load + node.left, later + 1))

    cdef inline bint is_overweight(self, const Label* node, int later) noexcept nogil:
        cdef int64_t rest = node.weight - self.paths.heaviest_from(self.jobs.head[0] + node.load)
        return rest > 0 and (not later or ceil_div(rest, later) > self.paths.heaviest_from(0))

    cdef bint dominates(self, const void* state, const void* other) noexcept nogil:
        """With a machine to spare, `state` can close its own and still do all that `other` can."""
        cdef const Label* one = self.label(state)
        cdef const Label* two = self.label(other)
        return one.cost <= two.cost and (
            one.machine < two.machine
            or one.machine == two.machine and one.load <= two.load and one.next <= two.next
        )

    cdef int64_t end_of(self, const void* state, Move move) noexcept nogil:
        return self.jobs.head[0] + self.label(state).load
