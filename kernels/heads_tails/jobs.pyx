"""An instance as the kernels see it, and the timing of a plan."""

cimport cython

import hashlib

import numpy as np

from bnb.kernels.schedules.sorting import stable_order


@cython.final
cdef class Jobs:
    def __init__(self, int machines, release, processing, delivery, bint numbered=False):
        self.release, self.processing, self.delivery = release, processing, delivery
        self.head, self.length, self.tail = release, processing, delivery
        self.count = len(release)
        self.machines, self.numbered = machines if numbered else min(machines, self.count), numbered
        cdef int job
        self.is_plain = True
        for job in range(self.count):
            self.is_plain &= self.head[job] == self.head[0] and self.tail[job] == self.tail[0]
        self.by_head = stable_order(release)
        self.by_tail = stable_order(-delivery, -processing)
        self.by_reach = stable_order(-processing - delivery)

    def __reduce__(self):
        return Jobs, (self.machines, self.release, self.processing, self.delivery, self.numbered)

    def digest(self):
        """Tells one set of windows from another, for trees whose moves depend on them."""
        return hashlib.sha256(self.release.tobytes() + self.delivery.tobytes()).hexdigest()[:16]

    def subset(self, members):
        """Some of the jobs, by mask or by index, on as many of the machines as they can use."""
        return Jobs(
            self.machines, self.release[members], self.processing[members], self.delivery[members]
        )

    def ends(self, const int32_t[:, :] plan):
        """When each row of a plan ends, if every job starts as early as it can."""
        ends = np.empty(plan.shape[0], np.int64)
        cdef int64_t[::1] end = ends, free = np.zeros(self.machines, np.int64)
        cdef int row, job, machine
        for row in range(plan.shape[0]):
            job, machine = plan[row, 0], plan[row, 1]
            if not (0 <= job < self.count and 0 <= machine < self.machines):
                raise ValueError(f"a plan cannot place job {job} on machine {machine}")
            end[row] = free[machine] = max(free[machine], self.head[job]) + self.length[job]
        return ends

    def cost(self, const int32_t[:, :] plan):
        cdef const int64_t[::1] end = self.ends(plan)
        cdef int64_t cost = 0
        cdef int row
        for row in range(plan.shape[0]):
            cost = max(cost, end[row] + self.tail[plan[row, 0]])
        return cost

    def canonical(self, plan):
        """The same schedule in order of start, then machine.

        Unless they are numbered, machines go by their first job: its start, then its urgency.
        """
        starts = self.ends(plan) - self.processing[plan[:, 0]]
        if self.numbered:
            return plan[np.lexsort((plan[:, 1], starts))]
        urgency = np.empty(self.count, np.int32)
        urgency[self.by_tail] = np.arange(self.count)
        used, first = np.unique(plan[:, 1], return_index=True)
        number = np.empty(self.machines, np.int32)
        number[used[np.lexsort((urgency[plan[first, 0]], starts[first]))]] = np.arange(len(used))
        renumbered = np.column_stack((plan[:, 0], number[plan[:, 1]]))
        return renumbered[np.lexsort((renumbered[:, 1], starts))]
