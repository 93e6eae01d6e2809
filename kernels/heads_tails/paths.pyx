"""The heaviest path: the most weight of jobs that one machine can carry within a target.

A path runs jobs inside their windows, one after another, and may repeat them. Every machine of a
schedule is such a path. So if the jobs weigh more than the machines can carry, no schedule meets
the target. That holds for any weights, and is checked in integers.

Times are rounded down to a grid. A schedule rounded so is still feasible, so the proof stands.
"""

from libc.string cimport memset

import numpy as np


cdef class Paths:
    def __init__(self, Jobs jobs not None, weights, int64_t tick, int64_t target):
        """Label the paths for `target`. No job shorter than a tick may have any weight."""
        if weights[jobs.processing < tick].any():
            raise ValueError("a job shorter than a tick cannot carry weight")
        self.jobs, self.weights, self.tick = jobs, weights, tick
        self.origin = jobs.release.min()
        self.heaviest = np.empty(max(target - self.origin, 0) // tick + 2, np.int64)
        self.storage = np.empty((jobs.count, sizeof(Arc) // 8), np.int64)
        self.arcs = <Arc*>&self.storage[0, 0]
        self.label(target)

    def __reduce__(self):
        return Paths, (self.jobs, np.asarray(self.weights), self.tick, self.target)

    @property
    def refutes(self):
        """Whether the weights prove that no schedule meets the target."""
        return sum(np.asarray(self.weights).tolist()) > self.jobs.machines * int(self.heaviest[0])

    cdef int64_t label(self, int64_t target) noexcept nogil:
        """The heaviest path's weight, for a target no later than the first one."""
        self.target, self.n_arcs = target, 0
        self.horizon = <int>(max(target - self.origin, 0) // self.tick)
        cdef int job
        cdef int64_t release, deadline
        for job in range(self.jobs.count):
            release = self.jobs.head[job] - self.origin
            deadline = target - self.jobs.tail[job] - self.origin
            if self.weights[job] > 0 and release + self.jobs.length[job] <= deadline:
                self.arcs[self.n_arcs] = Arc(
                    release // self.tick, self.jobs.length[job] // self.tick,
                    deadline // self.tick, job, self.weights[job],
                )
                self.n_arcs += 1
        self.work += label_arcs(self.arcs, self.n_arcs, &self.heaviest[0], self.horizon)
        self.work += 8 * self.jobs.count
        return self.heaviest[0]

    cdef int trace(self, int first, int32_t* path) noexcept nogil:
        """Write the heaviest path that begins with arc `first` (any, if -1). Returns its length."""
        return trace_arcs(self.arcs, self.n_arcs, &self.heaviest[0], 0, first, max(first, 0), path,
                          &self.work)

    cdef int64_t heaviest_from(self, int64_t time) noexcept nogil:
        """The most that a machine can still carry, once it is free at `time`."""
        return self.heaviest[min(max(time - self.origin, 0) // self.tick, self.horizon + 1)]


cdef int64_t label_arcs(const Arc* arcs, int n_arcs, int64_t* heaviest, int horizon) noexcept nogil:
    """Find the heaviest path from each tick on. Returns the work that it took."""
    cdef int index, time, start
    cdef int64_t onward = -1, work = horizon
    memset(heaviest, 0, (horizon + 2) * sizeof(int64_t))
    for time in range(horizon, -1, -1):
        if heaviest[time] <= onward:  # a job that ends now might as well end later
            heaviest[time] = onward
            continue
        onward = heaviest[time]
        for index in range(n_arcs):
            start = min(time, arcs[index].deadline) - arcs[index].length
            if start >= arcs[index].release:
                heaviest[start] = max(heaviest[start], onward + arcs[index].weight)
        work += n_arcs
    return work


cdef int trace_arcs(const Arc* arcs, int n_arcs, const int64_t* heaviest, int time, int first,
                    int turn, int32_t* path, int64_t* work) noexcept nogil:
    """Write a heaviest path from `time` on. On ties the arcs take turns, beginning with `turn`.

    It begins with that arc in any case if `first` is not -1. Returns its length.
    """
    cdef int length = 0, end
    cdef const Arc* arc
    while heaviest[time] > 0:
        arc = &arcs[turn]
        end = max(time, arc.release) + arc.length
        if first >= 0 or (end <= arc.deadline and arc.weight + heaviest[end] == heaviest[time]):
            path[length] = arc.job
            time, length, first = end, length + 1, -1
        turn = turn + 1 if turn + 1 < n_arcs else 0
        work[0] += 1
    return length
