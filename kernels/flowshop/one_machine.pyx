"""Total completion time on one machine with release dates: the flowshop without machine 0."""

cimport cython
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy, memset

from bnb.kernels.runtime.base cimport NEVER, Move
from bnb.kernels.runtime.bitset cimport contains, insert, words_for
from bnb.kernels.runtime.control cimport Control
from bnb.kernels.runtime.heap cimport Entry
from bnb.kernels.schedules.srpt cimport Arrivals, preemptive_ends
from bnb.kernels.search.tree cimport Tree, Walk, emit, offer

import numpy as np


cdef struct Label:  # a state is the set of placed jobs, then this
    int64_t cost
    int64_t clock
    int64_t left


cdef struct Scratch:
    int64_t* ends       # of the preemptive schedule, in order
    Entry* heap
    uint64_t* placed    # a child's


@cython.final
cdef class OneMachineTree(Tree):
    """Jobs are renumbered by length, and the later release first. The bound is preemptive.

    Each rule drops a next job only if another, which ends sooner or else has a higher number, does
    as well from the same state. So every state keeps a best completion, and the memory is safe.
    """

    cdef readonly const int64_t[::1] release, length
    cdef const Py_ssize_t[::1] by_release
    cdef int words

    def __init__(self, release, length):
        order = np.lexsort((-release, length))
        self.release, self.length = release[order], length[order]
        self.by_release = np.argsort(self.release)
        self.n_jobs = self.max_children = len(order)
        self.words, self.needs_path = words_for(self.n_jobs), True
        self.key_size, self.label_size = 8 * self.words, sizeof(Label)
        self.state_size = self.key_size + self.label_size
        self.scratch_size = self.n_jobs * (sizeof(int64_t) + sizeof(Entry)) + self.key_size

    def ends(self, plan):
        """When each row of a plan ends."""
        release, length = np.asarray(self.release)[plan[:, 0]], np.asarray(self.length)[plan[:, 0]]
        work = length.cumsum()
        return work + np.maximum.accumulate(release + length - work)

    def preemptive_ends(self):
        """The ends, in order, if the shortest remaining time always runs. No k-th end is sooner."""
        memory = np.zeros(self.scratch_size // 8, np.int64)
        cdef int64_t[::1] cells = memory
        cdef Scratch scratch = self.divide(<char*>&cells[0])
        self.preempt(scratch.placed, 0, &scratch)
        return memory[:self.n_jobs]

    cdef int64_t start(self, void* state, Walk* walk) noexcept nogil:
        memset(state, 0, self.state_size)
        self.label(state).left = self.n_jobs
        return 0

    cdef void branch(self, const void* state, Walk* walk) noexcept nogil:
        cdef const uint64_t* placed = <const uint64_t*>state
        cdef const Label* label = self.label(state)
        cdef int64_t begin, soonest_end = NEVER, shortest = NEVER, shortest_begin = NEVER
        cdef int64_t last_release = 0
        cdef int job
        for job in range(self.n_jobs):
            if not contains(placed, job):
                begin = max(label.clock, self.release[job])
                soonest_end = min(soonest_end, begin + self.length[job])
                last_release = max(last_release, self.release[job])
                if self.length[job] <= shortest:
                    shortest, shortest_begin = self.length[job], begin
        if last_release <= label.clock and walk.may_offer:
            self.finish(state, walk)
            return

        cdef int64_t end, rival_end = NEVER
        for job in reversed(range(self.n_jobs)):
            if contains(placed, job):
                continue
            begin = max(label.clock, self.release[job])
            end = begin + self.length[job]
            # A job that is no shorter ends no later: exchanging the two delays no position.
            if end >= rival_end:
                continue
            rival_end = end
            # Another job fits in the idle time before this one.
            if soonest_end <= begin and soonest_end < end:
                continue
            # A shortest job begins no later: put first, it gains what those it passes lose.
            if shortest_begin <= begin and shortest < self.length[job]:
                continue
            if (<Control>walk.control).poll():
                return
            emit(walk, job, 0, label.cost + end + self.bound_after(placed, job, end, walk))

    cdef void finish(self, const void* state, Walk* walk) noexcept nogil:
        """Once every job is released, shortest first is best."""
        cdef const uint64_t* placed = <const uint64_t*>state
        cdef const Label* label = self.label(state)
        cdef Scratch scratch = self.divide(walk.scratch)
        cdef Move* plan = offer(walk, label.cost + self.preempt(placed, label.clock, &scratch))
        cdef int job, place = walk.depth
        if plan != NULL:
            memcpy(plan, walk.path, place * sizeof(Move))
            for job in range(self.n_jobs):
                if not contains(placed, job):
                    plan[place] = Move(job, 0)
                    place += 1

    cdef int64_t bound_after(
        self, const uint64_t* placed, int job, int64_t end, Walk* walk
    ) noexcept nogil:
        cdef Scratch scratch = self.divide(walk.scratch)
        memcpy(scratch.placed, placed, self.key_size)
        insert(scratch.placed, job)
        return self.preempt(scratch.placed, end, &scratch)

    cdef int64_t preempt(
        self, const uint64_t* placed, int64_t clock, const Scratch* scratch
    ) noexcept nogil:
        """Run the other jobs from `clock`, shortest remaining time first. The sum of their ends."""
        cdef Arrivals jobs = Arrivals(self.n_jobs, &self.by_release[0], &self.release[0],
                                      &self.length[0], 1)
        cdef int64_t total = 0
        cdef int rank
        for rank in range(preemptive_ends(jobs, placed, clock, scratch.ends, scratch.heap)):
            total += scratch.ends[rank]
        return total

    cdef int64_t apply(self, const void* state, Move move, void* child, Walk* walk) noexcept nogil:
        memcpy(child, state, self.state_size)
        insert(<uint64_t*>child, move.job)
        cdef Label* label = self.label(child)
        label.clock = max(label.clock, self.release[move.job]) + self.length[move.job]
        label.cost += label.clock
        label.left -= 1
        return label.cost

    cdef bint dominates(self, const void* state, const void* other) noexcept nogil:
        # A later clock delays each job that is left by no more than the excess.
        cdef const Label* one = self.label(state)
        cdef const Label* two = self.label(other)
        return one.cost + one.left * max(0, one.clock - two.clock) <= two.cost

    cdef inline Label* label(self, const void* state) noexcept nogil:
        return <Label*>(<uint64_t*>state + self.words)

    cdef inline Scratch divide(self, char* memory) noexcept nogil:
        cdef Entry* heap = <Entry*>(<int64_t*>memory + self.n_jobs)
        return Scratch(<int64_t*>memory, heap, <uint64_t*>(heap + self.n_jobs))
