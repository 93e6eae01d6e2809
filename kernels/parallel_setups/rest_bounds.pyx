"""Bounds on the jobs that are not yet placed, which need no prices."""

cimport cython
from libc.stdlib cimport qsort

from bnb.kernels.runtime.base cimport NEVER, ceil_div
from bnb.kernels.runtime.bitset cimport contains, words_for
from bnb.kernels.runtime.control cimport Control
from bnb.kernels.runtime.heap cimport Entry
from bnb.kernels.schedules.end_cost cimport cost_at
from bnb.kernels.schedules.srpt cimport Arrivals, preemptive_ends

import numpy as np


cdef class RestBound:
    """Lengthen each job by the least setup that can follow it, and forget the setups.

    That delays each end by exactly the job's own addition.
    """

    def __init__(self, Shop shop not None, Control control=None):
        cdef int job, other, n_jobs = shop.n_jobs
        cdef int64_t least
        self.shop = shop
        self.length = np.array(shop.arrays[1])
        for job in range(n_jobs if n_jobs > 1 and shop.has_setups else 0):
            if control is not None:
                control.check()
            least = NEVER
            for other in range(n_jobs):
                if other != job:
                    least = min(least, shop.setup[job][other])
            self.length[job] += least

    def __reduce__(self):
        return type(self), (self.shop,)

    @property
    def lengths(self):
        return np.array(self.length)

    @property
    def value(self):
        cdef uint64_t[::1] placed = np.zeros(words_for(self.shop.n_jobs), np.uint64)
        cdef int64_t[::1] scratch = np.zeros(self.scratch_size() // 8 + 1, np.int64)
        return self.of_rest(&placed[0], 0, <char*>&scratch[0])

    cdef size_t scratch_size(self) noexcept:
        return 0

    cdef int64_t of_rest(self, const uint64_t* placed, int64_t now, char* scratch) noexcept nogil:
        """A bound on the cost of the jobs not placed, if none starts before `now`."""
        return 0

    cdef int64_t of_queue(self, const uint64_t* placed, const Machine* machines,
                          char* scratch) noexcept nogil:
        """Another, from when each machine is free. It takes time in jobs times machines."""
        return 0


@cython.final
cdef class PreemptiveBound(RestBound):
    """The modified-SRPT bound of Nessah, Chu and Yalaoui (2007), for total completion time.

    The k-th end is at least the k-th under SRPT on one machine that is m times as fast, and at
    least the k-th smallest release + length. The paper divides the additions by m in the last
    step, which is not valid.
    """

    cdef Py_ssize_t[::1] by_release, by_length, by_end

    def __init__(self, Shop shop not None, Control control=None):
        super().__init__(shop, control)
        self.by_release = np.argsort(shop.arrays[0], kind="stable")
        self.by_length = np.argsort(self.length, kind="stable")
        self.by_end = np.argsort(np.add(shop.arrays[0], self.length), kind="stable")

    cdef size_t scratch_size(self) noexcept:
        return self.shop.n_jobs * (sizeof(int64_t) + sizeof(Entry))

    cdef int64_t of_rest(self, const uint64_t* placed, int64_t now, char* scratch) noexcept nogil:
        cdef int n_jobs = self.shop.n_jobs, speed = self.shop.n_machines
        cdef const int64_t* release = self.shop.release
        cdef int64_t* ends = <int64_t*>scratch
        cdef Arrivals jobs = Arrivals(n_jobs, &self.by_release[0], release, &self.length[0], speed)
        cdef int rank, count = preemptive_ends(jobs, placed, now, ends, <Entry*>(ends + n_jobs))
        # The earliest ends, in order, are a merge of the jobs that wait and those yet to come.
        cdef int job, waiting = 0, coming = 0
        cdef int64_t early, late, end, total = 0, fraction = 0
        for rank in range(count):
            early = late = NEVER
            while waiting < n_jobs:
                job = self.by_length[waiting]
                if release[job] <= now and not contains(placed, job):
                    early = now + self.length[job]
                    break
                waiting += 1
            while coming < n_jobs:
                job = self.by_end[coming]
                if release[job] > now and not contains(placed, job):
                    late = release[job] + self.length[job]
                    break
                coming += 1
            if early <= late:
                job, waiting = self.by_length[waiting], waiting + 1
            else:
                coming += 1
            end = min(early, late)
            total += end - self.length[job] + self.shop.processing[job]
            fraction += max(ends[rank] - speed * end, 0)
            if fraction > NEVER:
                total, fraction = total + fraction // speed, fraction % speed
        return total + ceil_div(fraction, speed)

    cdef int64_t of_queue(self, const uint64_t* placed, const Machine* machines,
                          char* scratch) noexcept nogil:
        """Shortest first on the first free machine is best, if releases hold up only first jobs."""
        cdef int64_t* free = <int64_t*>scratch
        cdef int index, job, place, count = 0
        cdef int64_t end, total = 0
        for index in range(self.shop.n_jobs):
            job = self.by_release[index]
            if count < self.shop.n_machines and not contains(placed, job):
                free[count] = max(machines[count].free, self.shop.release[job])
                count += 1
        for index in range(self.shop.n_jobs):
            job = self.by_length[index]
            if not contains(placed, job):
                total += free[0] + self.shop.processing[job]
                end, place = free[0] + self.length[job], 1
                while place < count and free[place] < end:
                    free[place - 1], place = free[place], place + 1
                free[place - 1] = end
        return total


cdef struct Ratio:
    int64_t length, weight, job


@cython.final
cdef class SmithBound(RestBound):
    """Some jobs count at their earliest ends, and the others as if they were late at any time.

    For those, the bound of Eastman, Even and Isaacs (1964) holds: Smith's order on one machine that
    is m times as fast. Any split is valid, so each job in turn takes the side that costs more.
    """

    cdef int64_t[:, ::1] ratios  # of the jobs that have a weight, rising

    def __init__(self, Shop shop not None, Control control=None):
        super().__init__(shop, control)
        weights = shop.arrays[3][:, 0]
        self.ratios = np.column_stack([self.length, weights, np.arange(shop.n_jobs)])[weights > 0]
        if self.ratios.shape[0]:
            qsort(&self.ratios[0, 0], self.ratios.shape[0], sizeof(Ratio), compare_ratios)

    cdef int64_t of_rest(self, const uint64_t* placed, int64_t now, char* scratch) noexcept nogil:
        cdef int index, job
        cdef int64_t length, alone, queued, work = 0, total = 0
        for index in range(self.ratios.shape[0]):
            length, job = self.ratios[index, 0], self.ratios[index, 2]
            if not contains(placed, job):
                alone = max(now, self.shop.release[job]) + self.shop.processing[job]
                queued = (now + ((2 * work + length) // self.shop.n_machines + length) // 2
                          - length + self.shop.processing[job])
                if queued >= max(alone, self.shop.costs[job].due):
                    work += length
                total += cost_at(self.shop.costs[job], max(alone, queued))
        return total


cdef int compare_ratios(const void* one, const void* other) noexcept nogil:
    """Exactly: the limit on costs keeps any length times any weight within 64 bits."""
    cdef const Ratio* first = <Ratio*>one
    cdef const Ratio* second = <Ratio*>other
    cdef int64_t ahead = second.length * first.weight - first.length * second.weight
    return -1 if ahead > 0 else 1 if ahead < 0 else first.job - second.job
