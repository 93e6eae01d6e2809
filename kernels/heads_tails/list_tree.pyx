"""The general tree: the machine that is free first takes a job.

Among the best completions of a node, take one with the least sum of starts, and look at the job
that starts first. Two machines can trade all that they have left, so it may as well be on the
machine that is free first. Both rules below only narrow down which job that is. They speak of the
state and not of the path to it, and so agree with the dominance memory.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy, memset

from bnb.kernels.heads_tails.jobs cimport Jobs
from bnb.kernels.heads_tails.paths cimport Paths
from bnb.kernels.heads_tails.remainder cimport remainder_bound
from bnb.kernels.runtime.base cimport NEVER, Move
from bnb.kernels.runtime.bitset cimport contains, insert, words_for
from bnb.kernels.search.tree cimport FIRST_RULE, Tree, Walk, emit

import numpy as np

cdef enum:
    BY_IDLE_TIME = FIRST_RULE
    BY_EQUAL_LENGTH, BY_WEIGHTS


cdef struct State:  # pointers into a state's bytes
    uint64_t* placed   # the key
    int64_t* cost      # the label, with `free`
    int64_t* free      # rising
    int64_t* weight    # of the unplaced jobs
    int64_t* last_end
    int32_t* machine   # which is free at each of those times


@cython.final
cdef class ListTree(Tree):
    """No schedule costs less than `floor`. With `paths`, none above their target is sought."""

    cdef Jobs jobs
    cdef Paths paths
    cdef int64_t floor
    cdef bint idle_rule, length_rule
    cdef int words
    cdef const int32_t[::1] length_class

    def __init__(self, Jobs jobs not None, int64_t floor, Paths paths, bint idle_rule,
                 bint length_rule):
        self.jobs, self.floor, self.paths = jobs, floor, paths
        self.idle_rule, self.length_rule = idle_rule, length_rule
        self.length_class = np.unique(jobs.processing, return_inverse=True)[1].astype(np.int32)
        self.space = f"ListTree {jobs.digest()} {idle_rule} {length_rule}"
        self.rules = ("idle time", "equal length", "weights")
        self.n_jobs = self.max_children = jobs.count
        self.words = words_for(jobs.count)
        self.key_size, self.label_size = 8 * self.words, 8 * (1 + jobs.machines)
        self.state_size = self.key_size + self.label_size + 16 + 8 * ((jobs.machines + 1) // 2)
        self.scratch_size = 8 * jobs.count

    cdef inline State view(self, const void* state) noexcept nogil:
        cdef int64_t* label = <int64_t*>state + self.words
        cdef int64_t* rest = label + 1 + self.jobs.machines
        return State(<uint64_t*>state, label, label + 1, rest, rest + 1, <int32_t*>(rest + 2))

    cdef int64_t start(self, void* state, Walk* walk) noexcept nogil:
        memset(state, 0, self.state_size)
        cdef State root = self.view(state)
        cdef int index
        root.cost[0] = self.floor  # so that the memory ignores differences below it
        for index in range(self.jobs.machines):
            root.machine[index] = index
        if self.paths is not None:
            for index in range(self.n_jobs):
                root.weight[0] += self.paths.weights[index]
        return self.bound(root, walk)

    cdef void branch(self, const void* state, Walk* walk) noexcept nogil:
        cdef State node = self.view(state)
        cdef int64_t* earliest_of_length = <int64_t*>walk.scratch
        cdef int64_t start, now = node.free[0], first_end = NEVER
        cdef int index, job, quickest = -1
        for index in range(self.n_jobs):
            job = self.jobs.by_tail[index]
            if not contains(node.placed, job):
                earliest_of_length[self.length_class[job]] = NEVER
                start = max(now, self.jobs.head[job])
                if start + self.jobs.length[job] < first_end:
                    first_end, quickest = start + self.jobs.length[job], job
        for index in range(self.n_jobs):
            job = self.jobs.by_tail[index]
            if contains(node.placed, job):
                continue
            start = max(now, self.jobs.head[job])
            if self.idle_rule and start >= first_end and job != quickest:
                # The quickest job fits in before this one, and delays nothing.
                walk.cuts[<int>BY_IDLE_TIME] += 1
            elif self.length_rule and earliest_of_length[self.length_class[job]] <= start:
                # A more urgent job of the same length is ready too, and they can trade places.
                walk.cuts[<int>BY_EQUAL_LENGTH] += 1
            else:
                earliest_of_length[self.length_class[job]] = start
                emit(walk, job, node.machine[0], node.cost[0])

    cdef int64_t apply(self, const void* state, Move move, void* child, Walk* walk) noexcept nogil:
        memcpy(child, state, self.state_size)
        cdef State node = self.view(child)
        cdef int job = move.job, place = 0
        cdef int64_t end = max(node.free[0], self.jobs.head[job]) + self.jobs.length[job]
        while place + 1 < self.jobs.machines and node.free[place + 1] < end:
            node.free[place], node.machine[place] = node.free[place + 1], node.machine[place + 1]
            place += 1
        node.free[place], node.machine[place], node.last_end[0] = end, move.machine, end
        node.cost[0] = max(node.cost[0], end + self.jobs.tail[job])
        insert(node.placed, job)
        if self.paths is not None:
            node.weight[0] -= self.paths.weights[job]
        return node.cost[0] if walk.depth + 1 == self.n_jobs else self.bound(node, walk)

    cdef int64_t bound(self, State node, Walk* walk) noexcept nogil:
        cdef int64_t* free = <int64_t*>walk.scratch
        cdef int64_t uncarried = node.weight[0]
        cdef int index
        for index in range(self.jobs.machines):
            free[index] = node.free[index]
            if uncarried > 0:
                uncarried -= self.paths.heaviest_from(free[index])
        if uncarried > 0:
            walk.cuts[<int>BY_WEIGHTS] += 1
            return self.paths.target + 1
        return max(node.cost[0], remainder_bound(self.jobs, node.placed, free))

    cdef bint dominates(self, const void* state, const void* other) noexcept nogil:
        cdef const int64_t* label = <const int64_t*>state + self.words
        cdef const int64_t* other_label = <const int64_t*>other + self.words
        cdef int index
        for index in range(1 + self.jobs.machines):
            if label[index] > other_label[index]:
                return False
        return True

    cdef int64_t end_of(self, const void* state, Move move) noexcept nogil:
        return self.view(state).last_end[0]
