"""An instance with constraints as the kernels read it, and the timing of a plan.

A plan lists each job after its predecessors, and machines keep their numbers.
"""

cimport cython

from bnb.kernels.runtime.base cimport NEVER
from bnb.kernels.runtime.bitset cimport insert, words_for

import numpy as np

from bnb.kernels.runtime.sets import as_sets
from bnb.kernels.schedules.costs import total_cost


@cython.final
cdef class ConstrainedShop:
    def __init__(self, data):
        self.data, self.n_jobs, self.n_machines = data, len(data.release), len(data.available)
        self.words, self.by_start = words_for(self.n_jobs), data.by_start
        self.has_setups = data.setup is not None or data.initial_setup.any()
        self.is_makespan = data.delivery is not None
        costs = np.zeros((self.n_jobs, 2), np.int64) if self.is_makespan else data.costs
        self.costs, self.total_weight = costs, costs[:, 0].sum()
        self.release, self.processing, self.delivery = data.release, data.processing, data.delivery
        self.deadline, self.available, self.order = data.deadline, data.available, data.order
        self.setup, self.initial_setup = data.setup, data.initial_setup
        if data.setup is None:
            self.setup = np.broadcast_to(np.int64(0), (self.n_jobs, self.n_jobs))
        self.least_setup = least_setups(data)
        self.eligible, self.machine_class = as_sets(data.eligible), data.machine_class
        self.n_classes = data.machine_class.max() + 1
        self.breaks = np.concatenate(data.breaks)
        self.first_break = np.cumsum([0, *map(len, data.breaks)], dtype=np.int32)
        self.first_predecessor, self.predecessor = by_job(*data.pairs.T[::-1], self.n_jobs)
        self.first_successor, self.successor = by_job(*data.pairs.T, self.n_jobs)

        first, last = np.full((2, self.n_machines), NONE, np.int32)
        following, machines = np.full((2, self.n_jobs), NONE, np.int32)
        for machine, jobs in enumerate(data.frozen):
            if len(jobs):
                first[machine], last[machine] = jobs[0], jobs[len(jobs) - 1]
                following[jobs[:len(jobs) - 1]], machines[jobs] = jobs[1:], machine
        self.first_frozen, self.last_frozen = first, last
        self.next_frozen, self.frozen_on = following, machines

    def __reduce__(self):
        return ConstrainedShop, (self.data,)

    @property
    def least_setups(self):
        return np.asarray(self.least_setup)

    @property
    def is_frozen(self):
        return np.asarray(self.frozen_on) != NONE

    def ends(self, plan):
        """When each job ends under a plan or a prefix, which may break no rule but deadlines."""
        ends = self.timed(plan)
        if ends is None:
            raise ValueError("the plan breaks a constraint")
        return ends

    cdef timed(self, const int32_t[:, :] plan):
        cdef int64_t[::1] end = np.zeros(self.n_jobs, np.int64), free = np.array(self.available)
        cdef int32_t[::1] last = np.full(self.n_machines, NONE, np.int32)
        cdef uint64_t[::1] placed = np.zeros(self.words, np.uint64)
        cdef int row, job, machine
        for row in range(plan.shape[0]):
            job, machine = plan[row, 0], plan[row, 1]
            if not (0 <= job < self.n_jobs and 0 <= machine < self.n_machines):
                raise ValueError(f"there is no job {job} on machine {machine}")
            if not (is_ready(self, &placed[0], job)
                    and may_follow(self, machine, last[machine], job)):
                return None
            end[job] = free[machine] = end_after(self, machine, last[machine], free[machine],
                                                 released_at(self, &end[0], job), job)
            last[machine] = job
            insert(&placed[0], job)
        return np.asarray(end)

    def cost(self, plan):
        """Of a complete plan, or NEVER if it breaks a constraint."""
        ends = self.timed(plan)
        if ends is None or (ends > self.data.deadline).any():
            return NEVER
        if self.is_makespan:
            return int((ends + self.data.delivery).max())
        return total_cost(self.data.costs, ends)

    def lateness(self, plan):
        """By how much the jobs of a plan or a prefix miss their deadlines in all."""
        return int((self.ends(plan) - self.data.deadline)[plan[:, 0]].clip(0).sum())

    def mean_duration(self, const int32_t[:, :] plan):
        """How long a job and its setup take under a plan. Never 0."""
        cdef int32_t[::1] last = np.full(self.n_machines, NONE, np.int32)
        cdef int row, job
        cdef int64_t busy = 0
        for row in range(plan.shape[0]):
            job = plan[row, 0]
            busy += setup_for(self, last[plan[row, 1]], job) + self.processing[job]
            last[plan[row, 1]] = job
        return max(busy, 1) / <double>self.n_jobs

    def in_turns(self, plan):
        """A plan as a TurnTree reaches it: of the machines whose next job is ready, the first."""
        cdef const int64_t[::1] end = self.ends(plan)
        cdef const int32_t[:, ::1] rows = plan[plan[:, 1].argsort(kind="stable")]
        cdef int32_t[::1] stop = np.bincount(plan[:, 1], minlength=self.n_machines).cumsum(
            dtype=np.int32
        )
        cdef int32_t[::1] place = np.append(np.int32(0), stop)
        cdef int64_t[::1] free = np.array(self.available)
        cdef uint64_t[::1] placed = np.zeros(self.words, np.uint64)
        cdef int32_t[:, ::1] turns = np.empty((len(plan), 2), np.int32)
        cdef int row, job, machine, first
        cdef int64_t time, earliest = 0
        for row in range(turns.shape[0]):
            first = NONE
            for machine in range(self.n_machines):
                if place[machine] == stop[machine]:
                    continue
                job = rows[place[machine], 0]
                time = end[job] - self.processing[job] if self.by_start else free[machine]
                if (first < 0 or time < earliest) and is_ready(self, &placed[0], job):
                    first, earliest = machine, time
            job = turns[row, 0] = rows[place[first], 0]
            turns[row, 1], free[first] = first, end[job]
            place[first] += 1
            insert(&placed[0], job)
        return np.asarray(turns)

    def extend(self, plan, jobs):
        """A prefix and then more jobs, each on the machine where it ends first.

        A job that cannot be placed yet is passed over. That keeps no other from its place, so None
        means that no schedule exists: frozen jobs wait for others that have nowhere to run.
        """
        cdef int64_t[::1] end = self.ends(plan), free = np.array(self.available)
        cdef int32_t[::1] last = np.full(self.n_machines, NONE, np.int32)
        cdef int32_t[::1] waiting = np.array(jobs, np.int32)
        cdef uint64_t[::1] placed = np.zeros(self.words, np.uint64)
        cdef int32_t[:, ::1] rows = np.vstack([plan, np.zeros((len(jobs), 2), np.int32)])
        cdef int index, job, machine, best, kept, count = len(plan), n_waiting = len(jobs)
        cdef int64_t own
        for index in range(count):
            job, machine = rows[index, 0], rows[index, 1]
            last[machine], free[machine] = job, end[job]
            insert(&placed[0], job)
        while n_waiting:
            kept = 0
            for index in range(n_waiting):
                job, best = waiting[index], NONE
                for machine in range(self.n_machines if is_ready(self, &placed[0], job) else 0):
                    if may_follow(self, machine, last[machine], job):
                        own = end_after(self, machine, last[machine], free[machine],
                                        released_at(self, &end[0], job), job)
                        # On a tie, the machine that would stand idle for less.
                        if best < 0 or own < end[job] + (free[machine] > free[best]):
                            best, end[job] = machine, own
                if best < 0:
                    waiting[kept], kept = job, kept + 1
                    continue
                rows[count, 0], rows[count, 1], count = job, best, count + 1
                last[best], free[best] = job, end[job]
                insert(&placed[0], job)
            if kept == n_waiting:
                return None
            n_waiting = kept
        return np.asarray(rows)


def by_job(jobs, others, n_jobs):
    """Job j's others are the second array's entries from first[j] up to first[j + 1]."""
    first = np.append(0, np.bincount(jobs, minlength=n_jobs).cumsum()).astype(np.int32)
    return first, others[jobs.argsort(kind="stable")]


def least_setups(data):
    if data.setup is None:
        return np.zeros_like(data.initial_setup)
    others = ~np.eye(len(data.setup), dtype=bool)
    return np.minimum(data.setup.min(axis=0, initial=NEVER, where=others), data.initial_setup)
