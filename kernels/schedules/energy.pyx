"""Narrows the time windows of jobs on identical machines, by energetic reasoning.

However it is placed in its window, a job spends some least time inside a given interval. What the
other jobs leave of the machines' time there limits how early or late it can run (Baptiste, Le Pape
and Nuijten, 1999). This is no exchange argument: every schedule within the windows obeys it.
"""

cimport cython
from libc.stdint cimport int64_t

from bnb.kernels.runtime.base cimport NEVER
from bnb.kernels.runtime.control cimport Control

import numpy as np

cdef int PASS_WORK = 20000


@cython.final
cdef class Energy:
    """It narrows `release` and `deadline` in place."""

    cdef int machines, count
    cdef int64_t[::1] release, length, deadline
    cdef int64_t longest
    cdef bint changed

    def __init__(self, int machines, release, length, deadline):
        self.release, self.length, self.deadline = release, length, deadline
        self.machines, self.count, self.longest = machines, len(length), length.max()

    def narrow(self, int64_t work, Control control not None):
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
        if <double>self.machines * (end - start) > NEVER:  # more than all the work there is
            return True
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
