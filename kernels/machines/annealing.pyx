"""Simulated annealing over a list of the jobs and a machine for each.

Lists obey every constraint but the deadlines, which they may miss on the way, at a penalty.
"""

cimport cython
from libc.math cimport logf, pow
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy, memmove

from bnb.kernels.machines.shop cimport (
    NONE, ConstrainedShop, cost_of, end_after, is_eligible, may_follow, released_at
)
from bnb.kernels.runtime.base cimport NEVER, Move
from bnb.kernels.runtime.control cimport Control
from bnb.kernels.runtime.random cimport random_below, random_word
from bnb.kernels.schedules.penalty cimport FIRST_PENALTY, adapted

import numpy as np


cdef enum:
    BATCH = 256    # moves at one temperature
    NEAR = 2       # places in the list for each machine: most moves go no further
    FAR = 48       # and none goes further than this, or than that


cdef struct Machine:
    int64_t free
    int64_t shift  # of its latest end, by the move on trial
    int last
    bint differs   # from what it was before that move


@cython.final
cdef class ListAnnealer:
    """What it lessens depends on the plan that it is given.

    - If that is late, the lateness alone. The plan may then be a prefix.
    - For the last delivery, the lateness against a target just below the best so far.
    - For a sum of costs, that sum and the penalty.
    """

    cdef ConstrainedShop shop
    cdef Control control
    cdef uint64_t random
    cdef int length, first_late
    cdef int32_t[:, ::1] rows, saved, best
    cdef Move* moves
    cdef int32_t[::1] place
    cdef int64_t[::1] end, deadline, old_end
    cdef int64_t[:, ::1] storage
    cdef Machine* machines
    cdef int64_t total, lateness, floor, least_lateness
    cdef double penalty, weight  # the mean job's, in which the penalty counts
    cdef bint counts_ends
    cdef int64_t cost  # of the best plan: NEVER while that is late, and then just below

    def __init__(self, ConstrainedShop shop not None, Control control not None, plan,
                 uint64_t seed, int64_t floor=0):
        """It stops at a cost of `floor`, or as soon as a late plan is on time."""
        self.shop, self.control, self.random, self.length = shop, control, seed, len(plan)
        self.rows, self.saved, self.best = np.array([plan, plan, plan], np.int32)
        self.moves = <Move*>&self.rows[0, 0]
        self.end, self.deadline = shop.ends(plan), np.array(shop.deadline)
        self.old_end = np.zeros(self.length, np.int64)
        self.place = np.full(shop.n_jobs, NONE, np.int32)
        self.storage = np.zeros((shop.n_machines, sizeof(Machine) // 8), np.int64)
        self.machines = <Machine*>&self.storage[0, 0]
        self.least_lateness = shop.lateness(plan)
        self.cost = NEVER if self.least_lateness else shop.cost(plan)
        self.floor = NEVER - 1 if self.least_lateness else floor
        self.counts_ends = not (self.least_lateness or shop.is_makespan)
        self.penalty = FIRST_PENALTY if self.counts_ends else 1
        self.weight = max(shop.total_weight / <double>shop.n_jobs, 1) if self.counts_ends else 1
        self.aim()

    @property
    def plan(self):
        """The best that it has met."""
        return np.array(self.best)

    @property
    def score(self):
        """Of that plan: the less, the better."""
        return self.least_lateness, self.cost

    def run(self, int64_t steps, double hot, double cold):
        """Cool from `hot` to `cold`, or until the run halts."""
        cdef int64_t step
        cdef double temperature = hot
        cdef int batch = max(<int>BATCH, self.length)
        with nogil:
            for step in range(steps if self.length else 0):
                if self.cost <= self.floor or (step % BATCH == 0 and self.control.poll()):
                    break
                if step % batch == 0:
                    temperature = hot * pow(cold / hot, step / <double>steps)
                    if self.counts_ends:
                        self.penalty = adapted(self.penalty, self.lateness > 0)
                    self.sort()
                self.step(temperature)
        assert (self.shop.ends(self.rows) == self.end).all(), "the ends are kept up to date"

    cdef void aim(self) noexcept nogil:
        """Set the jobs' deadlines, and count afresh."""
        cdef int index, job
        self.total = self.lateness = 0
        for index in range(self.length):
            job = self.moves[index].job
            if self.shop.is_makespan and self.cost < NEVER:
                self.deadline[job] = min(self.deadline[job],
                                         self.cost - 1 - self.shop.delivery[job])
            self.total += cost_of(self.shop, job, self.end[job])
            self.lateness += max(self.end[job] - self.deadline[job], 0)

    cdef void sort(self) noexcept nogil:
        """By start, so that neighbours in the list are near in time. No job's time changes."""
        cdef int index, place
        cdef Move move
        for index in range(self.length):
            move, place = self.moves[index], index
            while place and self.start(self.moves[place - 1].job) > self.start(move.job):
                self.moves[place] = self.moves[place - 1]
                place -= 1
            self.moves[place] = move
        self.first_late = NONE
        for index in range(self.length - 1, -1, -1):
            self.place[self.moves[index].job] = index
            if self.end[self.moves[index].job] > self.deadline[self.moves[index].job]:
                self.first_late = index

    cdef inline int64_t start(self, int job) noexcept nogil:
        return self.end[job] - self.shop.processing[job]

    cdef inline void step(self, double temperature) noexcept nogil:
        cdef uint64_t dice = random_word(&self.random)
        cdef int near = NEAR * self.shop.n_machines + NEAR
        cdef int reach = min(near if dice & 1 else max(<int>FAR, near), self.length - 1)
        cdef int one = random_below(&self.random, self.length)
        if self.first_late > FAR and dice & 2:  # in a long list, most moves miss the trouble
            one = self.first_late - random_below(&self.random, FAR)
        cdef int other = one + random_below(&self.random, 2 * reach + 1) - reach
        if not 0 <= other < self.length:
            return
        cdef int kind = (dice >> 2) & 15, first = min(one, other)
        cdef int last = self.length - 1 if kind == 0 else max(one, other)
        cdef int giver = self.moves[one].machine, taker = self.moves[other].machine
        if 1 <= kind <= 6:
            taker = giver if kind <= 2 else random_below(&self.random, self.shop.n_machines)
        if not is_eligible(self.shop, taker, self.moves[one].job) or (
            giver == taker and (one == other or kind == 0)
        ):
            return
        memcpy(&self.saved[first, 0], self.moves + first, (last - first + 1) * sizeof(Move))
        self.change(kind, one, other, taker)
        cdef double tolerance = -temperature * logf(((dice >> 40) + 1) / <float>(1 << 24))
        if self.is_in_order(first, last) and self.retime(first, last, giver, taker, tolerance):
            self.remember()
            return
        memcpy(self.moves + first, &self.saved[first, 0], (last - first + 1) * sizeof(Move))
        for one in range(first, last + 1):
            self.place[self.moves[one].job] = one

    cdef inline void change(self, int kind, int one, int other, int taker) noexcept nogil:
        cdef Move* moves = self.moves
        cdef Move move = moves[one]
        cdef int index
        if kind == 0:  # two machines trade all that they have left
            for index in range(min(one, other), self.length):
                if moves[index].machine == taker or moves[index].machine == move.machine:
                    moves[index].machine ^= taker ^ move.machine
        elif kind <= 6:  # a job moves
            if one < other:
                memmove(moves + one, moves + one + 1, (other - one) * sizeof(Move))
            else:
                memmove(moves + other + 1, moves + other, (one - other) * sizeof(Move))
            moves[other] = Move(move.job, taker)
        elif kind <= 13:  # two jobs trade places
            moves[one].job, moves[other].job = moves[other].job, move.job
        else:  # or only machines
            moves[one].machine, moves[other].machine = taker, move.machine

    cdef inline bint is_in_order(self, int first, int last) noexcept nogil:
        """Note the new places, and check the precedences."""
        cdef int place, job, index
        for place in range(first, last + 1):
            self.place[self.moves[place].job] = place
        for place in range(first, last + 1):
            job = self.moves[place].job
            for index in range(self.shop.first_predecessor[job],
                               self.shop.first_predecessor[job + 1]):
                if self.place[self.shop.predecessor[index]] > place:
                    return False
        return True

    cdef inline void rewind(self, int place) noexcept nogil:
        """Set the machines as they are before a place in the list."""
        cdef int machine, unseen = self.shop.n_machines
        cdef Move move
        for machine in range(unseen):
            self.machines[machine] = Machine(self.shop.available[machine], 0, NONE, False)
        while place and unseen:
            place -= 1
            move = self.moves[place]
            if self.machines[move.machine].last == NONE:
                self.machines[move.machine] = Machine(self.end[move.job], 0, move.job, False)
                unseen -= 1

    cdef bint retime(self, int first, int last, int giver, int taker,
                     double tolerance) noexcept nogil:
        """Work out the ends after a change to some places, and keep them if that is tolerable."""
        cdef int place = first, reach = last, job, index, differing = 1 + (giver != taker)
        cdef int64_t end, old, change = 0, late = 0, drift = 0, mendable = self.lateness
        cdef Machine* machine
        cdef bint differs, refused = False
        self.rewind(first)
        self.machines[giver].differs = self.machines[taker].differs = True
        while place < self.length and (differing or place <= reach) and not refused:
            job, index = self.moves[place].job, self.moves[place].machine
            machine = &self.machines[index]
            if place <= last and not may_follow(self.shop, index, machine.last, job):
                refused = True
                break
            end = end_after(self.shop, index, machine.last, machine.free,
                            released_at(self.shop, &self.end[0], job), job)
            old = self.old_end[place] = self.end[job]
            differs = end != old or (place <= last and machine.differs)
            differing += differs - machine.differs
            drift += end - old - machine.shift
            machine[0], self.end[job] = Machine(end, end - old, job, differs), end
            if end != old:
                for index in range(self.shop.first_successor[job],
                                   self.shop.first_successor[job + 1]):
                    reach = max(reach, self.place[self.shop.successor[index]])
            change += cost_of(self.shop, job, end) - cost_of(self.shop, job, old)
            late += max(end - self.deadline[job], 0) - max(old - self.deadline[job], 0)
            mendable -= max(old - self.deadline[job], 0)
            place += 1
            if not self.counts_ends:
                refused = late - mendable > tolerance
            elif place > last + NEAR * self.shop.n_machines:
                # A guess, which spares most of the work: the jobs to come gain the drift at best.
                refused = change + self.weight * (
                    self.penalty * (late - mendable * (drift < 0))
                    + min(drift, 0) * <double>(self.length - place) / self.shop.n_machines
                ) > tolerance
        if refused or self.counts_ends * change + self.weight * self.penalty * late > tolerance:
            for index in range(first, place):
                self.end[self.moves[index].job] = self.old_end[index]
            return False
        self.total += change
        self.lateness += late
        return True

    cdef inline void remember(self) noexcept nogil:
        cdef int index
        if self.lateness < self.least_lateness:
            self.least_lateness = self.lateness
            self.cost = NEVER - (self.lateness == 0)
        elif self.lateness or (self.counts_ends and self.total >= self.cost):
            return
        elif self.counts_ends:
            self.cost = self.total
        else:
            self.cost = 0
            for index in range(self.length):
                self.cost = max(self.cost, self.end[index] + self.shop.delivery[index])
            self.aim()
        memcpy(&self.best[0, 0], self.moves, self.length * sizeof(Move))
