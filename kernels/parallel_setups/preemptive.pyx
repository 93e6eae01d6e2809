"""The modified-SRPT bound of Nessah, Chu and Yalaoui (2007), corrected."""

cimport cython

from bnb.kernels.runtime.base cimport NEVER, ceil_div
from bnb.kernels.runtime.bitset cimport contains, words_for
from bnb.kernels.runtime.control cimport Control
from bnb.kernels.runtime.heap cimport Entry
from bnb.kernels.schedules.srpt cimport Arrivals, preemptive_ends

import numpy as np


@cython.final
cdef class PreemptiveBound:
    """Lengthen each job by the least setup that can follow it, and forget the setups.

    That delays each end by exactly the job's own addition. The k-th end is then at least the k-th
    under SRPT on one machine that is m times as fast, and at least the k-th smallest
    release + length. The paper divides the additions by m in the last step, which is not valid.
    """

    def __init__(self, Shop shop not None, Control control=None):
        cdef int job, other, n_jobs = shop.n_jobs
        cdef int64_t least
        self.shop = shop
        self.length = np.array(shop.arrays[1])
        for job in range(n_jobs if n_jobs > 1 else 0):
            if control is not None:
                control.check()
            least = NEVER
            for other in range(n_jobs):
                if other != job:
                    least = min(least, shop.setup[job][other])
            self.length[job] += least
        self.by_release = np.argsort(shop.arrays[0], kind="stable")
        self.by_length = np.argsort(self.length, kind="stable")
        self.by_end = np.argsort(np.add(shop.arrays[0], self.length), kind="stable")

    def __reduce__(self):
        return PreemptiveBound, (self.shop,)

    @property
    def lengths(self):
        return np.array(self.length)

    @property
    def value(self):
        cdef uint64_t[::1] placed = np.zeros(words_for(self.shop.n_jobs), np.uint64)
        cdef int64_t[::1] scratch = np.zeros(self.scratch_size() // 8, np.int64)
        return self.of_rest(&placed[0], 0, <char*>&scratch[0])

    cdef size_t scratch_size(self) noexcept:
        return self.shop.n_jobs * (sizeof(int64_t) + sizeof(Entry))

    cdef int64_t of_rest(self, const uint64_t* placed, int64_t now, char* scratch) noexcept nogil:
        """A bound on the sum of the ends of the jobs not placed, if none starts before `now`."""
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
