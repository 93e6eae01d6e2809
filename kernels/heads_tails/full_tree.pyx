"""The tree under a prune hook: every left-shifted schedule, once.

Jobs are placed in order of start, then of machine. Unless they keep their numbers, machines go by
their first job: its start, then its urgency. That is the order of Jobs.canonical().
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.stdlib cimport qsort
from libc.string cimport memcpy, memset

from bnb.kernels.heads_tails.jobs cimport Jobs
from bnb.kernels.heads_tails.remainder cimport remainder_bound
from bnb.kernels.runtime.base cimport NEVER, Move
from bnb.kernels.runtime.bitset cimport contains, insert, words_for
from bnb.kernels.runtime.control cimport Control
from bnb.kernels.search.tree cimport Tree, Walk, emit

import numpy as np


cdef struct Header:  # followed by when each machine is free, and the set of placed jobs
    int64_t cost
    int64_t now        # the last job's start
    int64_t opened_at  # the start of the newest machine's first job
    int32_t opener     # and that job's urgency
    int32_t machine    # the last job's
    int64_t used


@cython.final
cdef class FullTree(Tree):
    cdef Jobs jobs
    cdef const int32_t[::1] urgency

    def __init__(self, Jobs jobs not None):
        if <int64_t>jobs.count * jobs.machines >= 2**31:
            raise MemoryError("no room to search")
        self.jobs, self.urgency = jobs, np.argsort(jobs.by_tail).astype(np.int32)
        self.n_jobs, self.max_children = jobs.count, jobs.count * jobs.machines
        self.state_size = sizeof(Header) + 8 * (jobs.machines + words_for(jobs.count))
        self.scratch_size = 8 * jobs.machines
        self.space += " numbered" * jobs.numbered

    cdef inline int64_t* free(self, const void* state) noexcept nogil:
        return <int64_t*>(<Header*>state + 1)

    cdef inline uint64_t* placed(self, const void* state) noexcept nogil:
        return <uint64_t*>(self.free(state) + self.jobs.machines)

    cdef int64_t start(self, void* state, Walk* walk) noexcept nogil:
        memset(state, 0, self.state_size)
        (<Header*>state).opened_at = -1
        (<Header*>state).used = self.jobs.machines * self.jobs.numbered
        return self.bound(state, walk)

    cdef void branch(self, const void* state, Walk* walk) noexcept nogil:
        cdef const Header* node = <const Header*>state
        cdef const uint64_t* placed = self.placed(state)
        cdef int machine, job, urgency = 0
        cdef int64_t start
        while contains(placed, self.jobs.by_reach[urgency]):
            urgency += 1
        job = self.jobs.by_reach[urgency]
        cdef int64_t reach = self.jobs.length[job] + self.jobs.tail[job]
        for machine in range(min(node.used + 1, self.jobs.machines)):
            if (<Control>walk.control).poll():
                return
            for urgency in range(self.n_jobs):
                job = self.jobs.by_tail[urgency]
                start = max(self.free(state)[machine], self.jobs.head[job])
                if contains(placed, job) or start < node.now + (machine < node.machine):
                    continue
                if machine < node.used or start > node.opened_at or urgency > node.opener:
                    # No unplaced job starts before this one.
                    emit(walk, job, machine, max(node.cost, start + reach))

    cdef int64_t apply(self, const void* state, Move move, void* child, Walk* walk) noexcept nogil:
        memcpy(child, state, self.state_size)
        cdef Header* node = <Header*>child
        cdef int64_t* free = self.free(child) + move.machine
        node.now, node.machine = max(free[0], self.jobs.head[move.job]), move.machine
        free[0] = node.now + self.jobs.length[move.job]
        node.cost = max(node.cost, free[0] + self.jobs.tail[move.job])
        if move.machine == node.used:
            node.used, node.opened_at, node.opener = node.used + 1, node.now, self.urgency[move.job]
        insert(self.placed(child), move.job)
        return node.cost if walk.depth + 1 == self.n_jobs else self.bound(child, walk)

    cdef int64_t bound(self, const void* state, Walk* walk) noexcept nogil:
        """A machine that has been passed over can only go on with a job that it has waited for."""
        cdef const Header* node = <const Header*>state
        cdef int64_t* free = <int64_t*>walk.scratch
        cdef int64_t[2] arrival = [
            self.next_release(state, node.now), self.next_release(state, node.now + 1)
        ]
        cdef int machine, behind
        for machine in range(self.jobs.machines):
            free[machine], behind = self.free(state)[machine], machine < node.machine
            if free[machine] < node.now + behind:
                free[machine] = arrival[behind]
        qsort(free, self.jobs.machines, sizeof(int64_t), compare_times)
        return max(node.cost, remainder_bound(self.jobs, self.placed(state), free))

    cdef int64_t next_release(self, const void* state, int64_t time) noexcept nogil:
        cdef int index, job
        for index in range(self.n_jobs):
            job = self.jobs.by_head[index]
            if self.jobs.head[job] >= time and not contains(self.placed(state), job):
                return self.jobs.head[job]
        return NEVER

    cdef int64_t end_of(self, const void* state, Move move) noexcept nogil:
        return self.free(state)[move.machine]


cdef int compare_times(const void* first, const void* second) noexcept nogil:
    cdef int64_t one = (<const int64_t*>first)[0], other = (<const int64_t*>second)[0]
    return (one > other) - (one < other)
