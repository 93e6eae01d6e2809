"""The search by turns for a constrained schedule within a target, with the rules of ListTree.

Both rules move a job up to a machine's next place. They survive every constraint if that job ends
no later there than it could anywhere, and no machine that has passed is counting on it. They speak
of the state and not of the path to it, and so agree with the dominance memory.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memset

from bnb.kernels.heads_tails.shift_paths cimport ShiftPaths
from bnb.kernels.machines.shop cimport NONE, frozen_after
from bnb.kernels.machines.turn_tree cimport FIRST_OWN_RULE, Outlook, State, TurnTree, menu_of, view
from bnb.kernels.machines.windows cimport Windows
from bnb.kernels.runtime.base cimport NEVER
from bnb.kernels.runtime.bitset cimport contains, next_member
from bnb.kernels.search.tree cimport Walk, cut, emit

import numpy as np

from bnb.kernels.schedules.sorting import numbered


cdef enum:
    BY_IDLE_TIME = FIRST_OWN_RULE
    BY_EQUAL_LENGTH, BY_WEIGHTS


cdef struct Turn:  # in the scratch space
    int64_t spare      # the weight that the machines can carry beyond that of the jobs to go
    int64_t first_end  # of the quickest job that may be moved up
    uint64_t[1] awaited


@cython.final
cdef class TargetTree(TurnTree):
    """No schedule costs less than `floor`. `paths` may be None, and has the same windows."""

    cdef ShiftPaths paths
    cdef int64_t floor
    cdef bint idle_rule, length_rule
    cdef const int32_t[::1] by_urgency, kind

    def __init__(self, Windows windows not None, int64_t floor, ShiftPaths paths, bint symmetry,
                 bint idle_rule, bint length_rule):
        data, count = windows.shop.data, windows.shop.n_jobs
        self.lay_out(windows, symmetry, sizeof(Turn) + 8 * windows.shop.words + 12 * count + 8,
                     ("idle time", "equal length", "weights"))
        self.space += f" {idle_rule} {length_rule}"
        self.paths, self.floor = paths, floor
        self.idle_rule, self.length_rule = idle_rule, length_rule
        self.by_urgency = np.lexsort((-data.processing, -data.delivery)).astype(np.int32)
        self.kind = numbered(zip(data.processing.tolist(), map(bytes, data.eligible.T)))

    cdef int64_t start(self, void* state, Walk* walk) noexcept nogil:
        TurnTree.start(self, state, walk)
        view(self, state).totals.cost = self.floor  # the memory then ignores differences below it
        return self.floor

    cdef int64_t bound(self, State node, Outlook* outlook, Walk* walk) noexcept nogil:
        cdef Turn* own = <Turn*>outlook.scratch
        cdef uint64_t* awaited = own.awaited
        cdef int job, turn, word, machine
        own.spare = 0
        if self.paths is not None:
            for job in range(self.n_jobs):
                own.spare -= 0 if contains(node.placed, job) else self.paths.weights[job]
            for turn in range(outlook.n_open):
                machine = outlook.turns[turn]
                own.spare += self.paths.carried(machine, outlook.busy[machine])
            if own.spare < 0:
                cut(walk, BY_WEIGHTS)
                return NEVER
        memset(awaited, 0, 8 * self.shop.words)
        for turn in range(outlook.n_open):
            machine = outlook.turns[turn]
            if self.has_passed(node, machine):
                for word in range(self.shop.words):
                    awaited[word] |= menu_of(self, node, machine)[word]
        return TurnTree.bound(self, node, outlook, walk)

    cdef bint has_passed(self, State node, int machine) noexcept nogil:
        cdef int word
        if frozen_after(self.shop, machine, node.machines[machine].last) == NONE:
            for word in range(self.shop.words):
                if (menu_of(self, node, machine)[word]
                        != self.shop.eligible[machine, word] & ~node.placed[word]):
                    return True
        return False

    cdef void give_turn(self, State node, Outlook* outlook, int turn, int64_t bound,
                        Walk* walk) noexcept nogil:
        cdef Turn* own = <Turn*>outlook.scratch
        cdef const uint64_t* awaited = own.awaited
        cdef int64_t* end = <int64_t*>(awaited + self.shop.words)
        cdef int32_t* rival = <int32_t*>(end + self.n_jobs)  # by kind: a job that may be moved up
        cdef int index, job, other, quickest = NONE, machine = outlook.turns[turn]
        cdef const uint64_t* menu = menu_of(self, node, machine)
        own.first_end = NEVER
        for index in range(self.n_jobs):
            job = self.by_urgency[index]
            end[job], rival[self.kind[job]] = NEVER, NONE
            if contains(menu, job) and not contains(node.blocked, job):
                end[job] = self.end_next(node, machine, job)
                if end[job] < own.first_end and self.may_move_up(node, outlook, job, end[job]):
                    own.first_end, quickest = end[job], job
        for index in range(self.n_jobs):
            job = self.by_urgency[index]
            other = rival[self.kind[job]]
            if end[job] == NEVER:
                continue
            if (self.idle_rule and job != quickest
                    and end[job] - self.shop.processing[job] >= own.first_end):
                cut(walk, BY_IDLE_TIME)  # the quickest job fits in before this one
            elif (self.length_rule and other != NONE and job != quickest
                  and self.may_trade(outlook, other, end[other], job, end[job])):
                cut(walk, BY_EQUAL_LENGTH)
            elif self.is_too_light(outlook, machine, job, end[job]):
                cut(walk, BY_WEIGHTS)
            else:
                if other == NONE and not contains(awaited, job):
                    rival[self.kind[job]] = job
                emit(walk, job, machine, max(bound, end[job] + self.shop.delivery[job]))

    cdef inline bint has_successor(self, int job) noexcept nogil:
        return self.shop.first_successor[job] < self.shop.first_successor[job + 1]

    cdef inline bint may_move_up(self, State node, const Outlook* outlook, int job,
                                 int64_t end) noexcept nogil:
        """A job that nobody waits for may even end later, if that costs nothing."""
        return not contains((<Turn*>outlook.scratch).awaited, job) and (end <= outlook.end[job] or (
            not self.has_successor(job) and end + self.shop.delivery[job] <= node.totals.cost
        ))

    cdef inline bint may_trade(self, const Outlook* outlook, int urgent, int64_t urgent_end,
                               int job, int64_t end) noexcept nogil:
        """Whether a job could take the later place of one of its kind that is more urgent."""
        return (urgent_end <= end <= outlook.end[urgent] and not self.has_successor(job)
                and self.shop.deadline[urgent] <= self.shop.deadline[job])

    cdef inline bint is_too_light(self, const Outlook* outlook, int machine, int job,
                                  int64_t end) noexcept nogil:
        """Whether a job takes more of its machine's room than the weights can spare."""
        return self.paths is not None and (
            self.paths.carried(machine, outlook.busy[machine]) - self.paths.carried(machine, end)
            > (<Turn*>outlook.scratch).spare + self.paths.weights[job]
        )

    cdef bint may_pass(self, State node, Outlook* outlook, int turn, Walk* walk) noexcept nogil:
        """To pass is to stand idle until a blocked job can start, or for good."""
        cdef Turn* own = <Turn*>outlook.scratch
        cdef int machine = outlook.turns[turn]
        cdef const uint64_t* menu = menu_of(self, node, machine)
        cdef int64_t start = NEVER
        cdef int job = next_member(node.blocked, 0, self.shop.words)
        while job != NONE:
            if contains(menu, job):
                start = min(start, max(outlook.head[job], node.machines[machine].free))
            job = next_member(node.blocked, job + 1, self.shop.words)
        if self.idle_rule and start >= own.first_end and own.first_end < NEVER:
            cut(walk, BY_IDLE_TIME)
            return False
        if self.paths is not None:
            own.spare -= (self.paths.carried(machine, outlook.busy[machine])
                          - self.paths.carried(machine, max(start, outlook.busy[machine])))
        return own.spare >= 0
