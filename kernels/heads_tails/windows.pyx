"""Narrows the jobs' time windows at a target makespan, by energetic reasoning.

However it is placed in its window, a job spends some least time inside a given interval. What the
other jobs leave of the machines' time there limits how early or late it can run (Baptiste, Le Pape
and Nuijten, 1999). This is no exchange argument: every schedule that meets the target obeys it.
"""

cimport cython
from libc.stdint cimport int64_t

from bnb.kernels.heads_tails.jobs cimport Jobs
from bnb.kernels.runtime.control cimport Control

import numpy as np

cdef int FEW_JOBS = 16, MOST_JOBS = 5000
cdef int PASS_WORK = 20000


def tighten(Jobs jobs not None, int64_t target, int64_t work, Control control not None):
    """The jobs with longer heads and tails, or None if no schedule meets the target.

    A schedule that meets it costs the same as before. For it can be delayed until it only just
    does, and must then still keep the new tails.
    """
    cdef Windows windows
    release, delivery = jobs.release.copy(), jobs.delivery.copy()
    # The tightest few come first: they are cheap, and often enough.
    tightest = np.argsort(-(jobs.release + jobs.processing + jobs.delivery), kind="stable")
    for size in sorted({min(FEW_JOBS, jobs.count), min(MOST_JOBS, jobs.count)}):
        members = tightest[:size]
        windows = Windows(jobs.machines, release[members], jobs.processing[members],
                          target - delivery[members])
        if not windows.narrow(work, control):
            return None
        release[members], delivery[members] = windows.release, target - np.asarray(windows.deadline)
    if np.array_equal(release, jobs.release) and np.array_equal(delivery, jobs.delivery):
        return jobs
    return Jobs(jobs.machines, release, jobs.processing, delivery)


@cython.final
cdef class Windows:
    cdef int machines, count
    cdef int64_t[::1] release, length, deadline
    cdef int64_t longest
    cdef bint changed

    def __init__(self, int machines, release, length, deadline):
        self.release, self.length, self.deadline = release, length, deadline
        self.machines, self.count, self.longest = machines, len(length), length.max()

    cdef bint narrow(self, int64_t work, Control control):
        """Revise until nothing changes or the work runs out. False if the jobs cannot fit."""
        release, length, deadline = map(np.asarray, (self.release, self.length, self.deadline))
        if (release + length > deadline).any():
            return False
        self.changed = True
        while self.changed:
            starts = np.union1d(release, deadline - length)
            ends = np.union1d(release + length, deadline)
            work -= len(starts) * len(ends) * self.count + PASS_WORK
            if work < 0:
                break
            if not self.revise(starts, ends, control):
                return False
        return True

    cdef bint revise(self, const int64_t[::1] starts, const int64_t[::1] ends, Control control):
        cdef int first, last
        self.changed = False
        with nogil:
            for first in range(starts.shape[0]):
                if control.poll():
                    break
                for last in range(ends.shape[0]):
                    if starts[first] < ends[last] and not self.fit(starts[first], ends[last]):
                        return False
        return True

    cdef bint fit(self, int64_t start, int64_t end) noexcept nogil:
        cdef int64_t room, length, slack = self.machines * (end - start)
        cdef int job
        for job in range(self.count):
            slack -= self.least_overlap(job, start, end)
        if not 0 <= slack < self.longest:
            return slack >= 0
        for job in range(self.count):
            room, length = slack + self.least_overlap(job, start, end), self.length[job]
            if min(end, self.release[job] + length) - max(start, self.release[job]) > room:
                self.release[job], self.changed = end - room, True
            if min(end, self.deadline[job]) - max(start, self.deadline[job] - length) > room:
                self.deadline[job], self.changed = start + room, True
            if self.release[job] + length > self.deadline[job]:
                return False
        return True

    cdef inline int64_t least_overlap(self, int job, int64_t start, int64_t end) noexcept nogil:
        cdef int64_t length = self.length[job]
        cdef int64_t if_early = self.release[job] + length - start
        cdef int64_t if_late = end - (self.deadline[job] - length)
        return max(0, min(end - start, length, if_early, if_late))
