"""Simulated annealing of the total lateness against a target makespan.

A job that would end after its deadline pays the difference, and is then taken to end on time (the
"time warp" of Nagata, Bräysy and Dullaert, 2010). So every overload counts once, wherever it lies,
and a move between two machines is priced in constant time.
"""

cimport cython
from libc.math cimport log, pow
from libc.stdint cimport int32_t, int64_t, uint64_t

from bnb.kernels.heads_tails.jobs cimport Jobs
from bnb.kernels.runtime.control cimport Control
from bnb.kernels.runtime.random cimport random_below, random_unit, random_word

import numpy as np

cdef enum:
    MOVE_WORK = 25  # of trying a move, against 1 for passing a job
    POLL_WORK = 50000
    LONGEST_RUN = 3


cdef struct Link:  # a job, or one of the two ends of a machine's list
    int64_t release, length, deadline
    int64_t end, late_so_far    # of the list up to and including this job
    int64_t latest, late_after  # from this job on: the last start that adds nothing, and the rest
    int32_t before, after, machine, position


cdef struct Clock:
    int64_t time, late


cdef inline Clock leave(const Link* link) noexcept nogil:
    return Clock(link.end, link.late_so_far)


cdef inline void visit(Clock* clock, const Link* link) noexcept nogil:
    cdef int64_t end = max(clock.time, link.release) + link.length
    clock.time = min(end, link.deadline)
    clock.late += end - clock.time


cdef inline int64_t finish(Clock clock, const Link* link) noexcept nogil:
    """The lateness of a machine that goes on with `link` and all that follows it."""
    return clock.late + link.late_after + max(clock.time - link.latest, 0)


def anneal(Jobs jobs not None, plan, int64_t target, int64_t work, double temperature,
           uint64_t seed, Control control not None):
    """Where the search ends: a plan that meets the target, if it finds one.

    Each job alone must meet the target.
    """
    cdef Annealer annealer = Annealer(jobs, plan, target, seed, control)
    with nogil:
        annealer.run(work, temperature)
    return annealer.plan()


@cython.final
cdef class Annealer:
    cdef Control control
    cdef object storage
    cdef Link* links  # the jobs, then each machine's front, then each machine's back
    cdef int count, machines, n_critical
    cdef int32_t[::1] by_start, rank, critical, buckets
    cdef int64_t target, late, work
    cdef int64_t allowance  # the rise in lateness that the current move may cause
    cdef uint64_t random

    def __init__(self, Jobs jobs, const int32_t[:, :] plan, int64_t target, uint64_t seed,
                 Control control):
        self.control, self.target, self.random = control, target, seed
        self.count, self.machines = jobs.count, jobs.machines
        self.storage = control.array((jobs.count + 2 * jobs.machines) * sizeof(Link), np.uint8)
        cdef unsigned char[::1] storage = self.storage
        self.links = <Link*>&storage[0]
        self.by_start, self.rank, self.critical, self.buckets = control.array(
            (4, jobs.count + 2), np.int32
        )
        cdef int row, job, machine
        for machine in range(self.machines):
            self.tie(self.count + machine, self.back(machine))
            self.links[self.back(machine)].latest = target
        for row in range(self.count):
            job = plan[row, 0]
            self.links[job].release, self.links[job].length = jobs.head[job], jobs.length[job]
            self.links[job].deadline = target - jobs.tail[job]
            self.insert(job, self.back(plan[row, 1]))
        for machine in range(self.machines):
            self.retime(machine)

    cdef object plan(self):
        cdef int32_t[:, ::1] rows = np.empty((self.count, 2), np.int32)
        cdef int machine, job, row = 0
        for machine in range(self.machines):
            job = self.links[self.count + machine].after
            while job < self.count:
                rows[row, 0], rows[row, 1] = job, machine
                job, row = self.links[job].after, row + 1
        return np.asarray(rows)

    cdef void run(self, int64_t work, double hot) noexcept nogil:
        """Cool to a third of the temperature."""
        cdef int64_t pause, next_survey = 0
        cdef double temperature
        self.work = 0
        while self.late and self.work < work and not self.control.poll():
            if self.work >= next_survey:
                self.survey()
                next_survey = self.work + 4 * MOVE_WORK * <int64_t>self.count
            temperature = hot * pow(3.0, -<double>self.work / work)
            pause = min(next_survey, self.work + POLL_WORK)
            while self.late and self.work < pause:
                self.allowance = <int64_t>(-temperature * log(1 - random_unit(&self.random)))
                self.try_move()

    cdef void survey(self) noexcept nogil:
        """Sort the jobs roughly by start, and list those that could pass a delay on."""
        cdef double scale = self.count / (self.target + 1.0)
        cdef int job, bucket
        cdef Link* link
        self.buckets[:] = 0
        self.n_critical = 0
        for job in range(self.count):
            link = &self.links[job]
            self.rank[job] = <int>((link.end - link.length) * scale)
            self.buckets[self.rank[job] + 1] += 1
            if (link.end > self.links[link.after].latest
                    or link.late_so_far > self.links[link.before].late_so_far):
                self.critical[self.n_critical] = job
                self.n_critical += 1
        for bucket in range(self.count):
            self.buckets[bucket + 1] += self.buckets[bucket]
        for job in range(self.count):
            bucket = self.rank[job]
            self.rank[job] = self.buckets[bucket]
            self.by_start[self.rank[job]] = job
            self.buckets[bucket] += 1

    cdef void try_move(self) noexcept nogil:
        """Half the moves involve a critical job, and half pair jobs that start close together."""
        cdef uint64_t bits = random_word(&self.random)
        cdef int one = (self.critical[random_below(&self.random, self.n_critical)] if bits & 1
                        else random_below(&self.random, self.count))
        cdef int reach = self.count if bits & 2 else 2 * self.machines + 2
        cdef int low = max(self.rank[one] - reach, 0)
        cdef int high = min(self.rank[one] + reach + 1, self.count)
        cdef int other = self.by_start[low + random_below(&self.random, high - low)]
        cdef int given, taken, kind = (bits >> 2) & 15
        cdef int here = self.links[one].machine, there = self.links[other].machine
        self.work += MOVE_WORK
        if here == there:
            if one != other:
                self.reorder(one, other, kind % 3 != 0, kind % 3 != 1)
        elif kind < 6:
            self.exchange(here, one, 1, there, other, 1)
        elif kind < 9:
            self.exchange(here, one, 1, there, other if kind < 8 else self.links[other].after, 0)
        elif kind < 11:
            self.exchange_ends(here, one, there, other)
        elif kind < 12:
            self.exchange_ends(here, self.links[one].after, there, self.links[other].after)
        else:
            # Not as arguments, whose order of evaluation differs between compilers.
            taken = 1 + random_below(&self.random, LONGEST_RUN)
            given = 1 + random_below(&self.random, LONGEST_RUN)
            self.exchange(here, one, given, there, other, taken)

    cdef void exchange(
        self, int here, int one, int given, int there, int other, int taken
    ) noexcept nogil:
        """Trade `given` jobs from `one` on for `taken` jobs from `other` on."""
        cdef Clock this = leave(&self.links[self.links[one].before])
        cdef Clock that = leave(&self.links[self.links[other].before])
        cdef int rest_here = self.run_through(&that, one, given)
        cdef int rest_there = self.run_through(&this, other, taken)
        if self.accepts(here, finish(this, &self.links[rest_here]),
                        there, finish(that, &self.links[rest_there])):
            self.cross(one, other)
            self.cross(rest_here, rest_there)
            self.retime(here)
            self.retime(there)

    cdef void exchange_ends(self, int here, int one, int there, int other) noexcept nogil:
        cdef Link* links = self.links
        if self.accepts(here, finish(leave(&links[links[one].before]), &links[other]),
                        there, finish(leave(&links[links[other].before]), &links[one])):
            self.cross(one, other)
            self.cross(self.back(here), self.back(there))
            self.retime(here)
            self.retime(there)

    cdef void reorder(self, int first, int last, bint lift, bint sink) noexcept nogil:
        """On one machine, lift the later job to the earlier's place, sink the earlier, or both."""
        cdef Link* links = self.links
        if links[first].position > links[last].position:
            first, last = last, first
        cdef int machine = links[first].machine, rest = links[last].after
        cdef Clock clock = leave(&links[links[first].before])
        if lift:
            visit(&clock, &links[last])
        self.run_through(&clock, links[first].after if sink else first,
                         links[last].position - links[first].position + 1 - lift - sink)
        if sink:
            visit(&clock, &links[first])
        if finish(clock, &links[rest]) <= self.lateness(machine) + self.allowance:
            if lift:
                self.tie(links[last].before, rest)
                self.insert(last, first)
            if sink:
                self.tie(links[first].before, links[first].after)
                self.insert(first, rest)
            self.retime(machine)

    cdef inline bint accepts(
        self, int here, int64_t late_here, int there, int64_t late_there
    ) noexcept nogil:
        return late_here + late_there <= self.lateness(here) + self.lateness(there) + self.allowance

    cdef inline int run_through(self, Clock* clock, int job, int count) noexcept nogil:
        """Visit up to `count` jobs from `job` on. Returns the link after them."""
        self.work += count
        while count and job < self.count:
            visit(clock, &self.links[job])
            job, count = self.links[job].after, count - 1
        return job

    cdef void retime(self, int machine) noexcept nogil:
        cdef Link* link
        cdef Clock clock = Clock(0, 0)
        cdef int position = 0, job = self.links[self.count + machine].after
        while job < self.count:
            link = &self.links[job]
            visit(&clock, link)
            link.end, link.late_so_far = clock.time, clock.late
            link.machine, link.position = machine, position
            job, position = link.after, position + 1
        self.late += clock.late - self.lateness(machine)
        self.links[job].late_so_far = clock.late
        self.work += 3 * position

        cdef int64_t latest = self.target, late = 0
        job = self.links[job].before
        while job < self.count:
            link = &self.links[job]
            latest = min(latest, link.deadline) - link.length
            late += max(link.release - latest, 0)
            latest = max(latest, link.release)
            link.latest, link.late_after = latest, late
            job = link.before

    cdef inline int back(self, int machine) noexcept nogil:
        return self.count + self.machines + machine

    cdef inline int64_t lateness(self, int machine) noexcept nogil:
        return self.links[self.back(machine)].late_so_far

    cdef inline void tie(self, int first, int second) noexcept nogil:
        self.links[first].after = second
        self.links[second].before = first

    cdef inline void insert(self, int job, int successor) noexcept nogil:
        self.tie(self.links[successor].before, job)
        self.tie(job, successor)

    cdef inline void cross(self, int one, int other) noexcept nogil:
        """Let two links trade predecessors."""
        cdef int before_one = self.links[one].before
        self.tie(self.links[other].before, one)
        self.tie(before_one, other)
