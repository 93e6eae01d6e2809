"""Time windows that hold in every schedule that meets some deadlines. No exchange is involved."""

cimport cython

from bnb.kernels.machines.shop cimport NONE, end_by, end_from, is_eligible, setup_for
from bnb.kernels.runtime.base cimport NEVER
from bnb.kernels.runtime.control cimport Control

import copy

import numpy as np

from bnb.kernels.schedules.energy import Energy

cdef int ROUNDS = 4  # later ones gain a few units each


@cython.final
cdef class Windows:
    """Each job's earliest start and latest end, which is NEVER if it has no deadline."""

    def __init__(self, ConstrainedShop shop not None, earliest, latest):
        self.shop, self.head, self.deadline = shop, np.array(earliest), np.array(latest)
        self.opens = np.array(shop.available)

    def __reduce__(self):
        return Windows, (self.shop, self.earliest, self.latest), self.free

    def __setstate__(self, free):
        self.opens = np.array(free)

    @property
    def earliest(self):
        return np.asarray(self.head)

    @property
    def latest(self):
        return np.asarray(self.deadline)

    @property
    def free(self):
        """When each machine can first take a job that is not frozen."""
        return np.asarray(self.opens)

    def copy(self):
        return copy.copy(self)

    def narrow(self, int64_t work, Control control not None):
        """Follow precedences, breaks and loads. False if that leaves some job no room."""
        for _ in range(ROUNDS):
            if not (self.push_heads() and self.pull_deadlines()):
                return False
            members, release, length, deadline = self.on_identical_machines()
            if not len(members):
                return True
            if not Energy(self.shop.n_machines, release, length, deadline).narrow(work, control):
                return False
            release, deadline = release[:len(members)], deadline[:len(members)]
            if (release == self.earliest[members]).all() and (
                deadline == self.latest[members]
            ).all():
                return True
            self.earliest[members], self.latest[members] = release, deadline
        return self.push_heads() and self.pull_deadlines()

    def on_identical_machines(self):
        """A relaxation: the jobs that have a deadline, and then jobs that stand for lost time.

        Returns the first of these, and the releases, lengths and deadlines of all. Lost time is a
        break, or what comes before a machine is free of its frozen jobs.
        """
        members = np.flatnonzero((self.latest < NEVER) & ~self.shop.is_frozen)
        release, deadline = self.earliest[members], self.latest[members]
        begin, end, lost = release.min(initial=NEVER), deadline.max(initial=0), []
        for free, breaks in zip(self.free, self.shop.data.breaks):
            lost += [[[begin, min(free, end)]], breaks.clip(max(free, begin)).clip(max=end)]
        starts, ends = np.vstack(lost).T
        starts, ends = starts[starts < ends], ends[starts < ends]
        length = np.append(self.shop.data.processing[members], ends - starts)
        return members, np.append(release, starts), length, np.append(deadline, ends)

    cdef bint push_heads(self) noexcept nogil:
        cdef int place, job, index, machine, before
        cdef int64_t end
        for place in range(self.shop.n_jobs):
            job, end = self.shop.order[place], NEVER
            for index in range(self.shop.first_predecessor[job],
                               self.shop.first_predecessor[job + 1]):
                before = self.shop.predecessor[index]
                self.head[job] = max(self.head[job],
                                     self.head[before] + self.shop.processing[before])
            for machine in range(self.shop.n_machines):
                end = min(end, self.first_end(machine, job))
            if end == NEVER:
                return False
            self.head[job] = end - self.shop.processing[job]
            index = self.shop.next_frozen[job]
            if index != NONE:
                self.head[index] = max(self.head[index], end + setup_for(self.shop, job, index))
            elif self.shop.frozen_on[job] != NONE:
                self.opens[self.shop.frozen_on[job]] = end
        return True

    cdef bint pull_deadlines(self) noexcept nogil:
        cdef int place, job, index, machine, after
        cdef int64_t end
        for place in range(self.shop.n_jobs - 1, -1, -1):
            job, end = self.shop.order[place], -NEVER
            for index in range(self.shop.first_successor[job], self.shop.first_successor[job + 1]):
                after = self.shop.successor[index]
                if self.deadline[after] < NEVER:
                    self.deadline[job] = min(self.deadline[job],
                                             self.deadline[after] - self.shop.processing[after])
            for machine in range(self.shop.n_machines):
                if self.first_end(machine, job) < NEVER:
                    end = max(end, end_by(self.shop, machine, self.deadline[job], job))
            if end == -NEVER:
                return False
            self.deadline[job] = end
        return True

    cdef int64_t first_end(self, int machine, int job) noexcept nogil:
        """The earliest that a job can end on a machine, or NEVER if that is too late."""
        cdef int64_t end, ready = self.opens[machine] + self.shop.least_setup[job]
        if not is_eligible(self.shop, machine, job):
            return NEVER
        if self.shop.frozen_on[job] != NONE:
            ready = self.shop.available[machine]
            if self.shop.first_frozen[machine] == job:
                ready += setup_for(self.shop, NONE, job)
        end = end_from(self.shop, machine, max(ready, self.head[job]), job)
        return end if end <= self.deadline[job] else NEVER
