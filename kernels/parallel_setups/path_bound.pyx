"""One pass over every job and tick, for the bound of the path relaxation at given prices.

It does for 16 ticks at once what the grid does for one, and is ten times quicker at 1,000 jobs. In
return it lets a path repeat a job as i-j-i, which gains little among so many.

A job's label at a tick is the cheapest way on that begins with it, no earlier. It rises with time.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t
from libc.stdlib cimport qsort

from bnb.kernels.runtime.base cimport vectorised
from bnb.kernels.runtime.control cimport Control

import numpy as np

from bnb.kernels.runtime.control import TooLarge


cdef extern from *:
    ctypedef int32_t* Lanes "int32_t *__restrict"

cdef enum:
    LANES = 16
    PARTS = 4           # of a tick, in which prices count
    LOWEST = -(1 << 29)  # label
    JOB_BITS = 16


def path_bound(Control control not None, release, length, setup, int horizon, prices, int paths):
    """All is in ticks. No job may follow another in no time at all, setup and length together."""
    if PARTS * <int64_t>horizon > -LOWEST // (2 * LANES):
        raise TooLarge("the horizon is too long for the labels")
    # No job is then worth running past the horizon.
    whole = np.rint(PARTS * np.nan_to_num(prices).clip(-horizon, horizon)).astype(np.int32)
    cheapest = Pass(control, release, length, setup, horizon, whole).run()
    return -((whole.sum(dtype=np.int64).item() - paths * cheapest) // PARTS)


@cython.final
cdef class Pass:
    cdef Control control
    cdef const int32_t[::1] release, length, price
    cdef const int32_t[:, ::1] setup
    cdef const int32_t[::1] jobs     # the short ones first: they may end in the block they start in
    cdef int32_t[:, ::1] labels
    cdef int32_t[:, ::1] onward      # by job and lane: the cheapest way on from its end
    cdef int64_t[::1] ranking        # of successors: their least excess, and their number
    cdef int32_t envelope[LANES]     # of those successors' labels
    cdef int n_jobs, n_short, horizon, lowest

    def __init__(self, Control control, release, length, setup, int horizon, price):
        self.control, self.n_jobs, self.horizon = control, len(price), horizon + 1
        self.release, self.length, self.setup, self.price = release, length, setup, price
        self.jobs = np.argsort(length, kind="stable").astype(np.int32)
        self.n_short = np.count_nonzero(length < LANES)
        self.labels = control.array((self.n_jobs, horizon + 2 * LANES + 1), np.int32)
        self.onward = np.zeros((self.n_jobs, LANES), np.int32)
        self.ranking = np.zeros(self.n_jobs, np.int64)

    cdef run(self):
        cdef int time
        for time in range(self.horizon // LANES * LANES, -1, -LANES):
            with nogil:
                self.label_block(time)
            self.control.check()
            if self.lowest < LOWEST:
                raise TooLarge("the costs are too large for the labels")
        return self.lowest

    cdef void label_block(self, int time) noexcept nogil:
        """Label the starts of the jobs that end from `time` on, in one block of ticks."""
        cdef int index, job, lane, other, end
        cdef int32_t best
        self.rank(self.n_short, time)
        for index in range(self.n_short):
            find_onward(self, self.jobs[index], self.n_jobs - self.n_short, time)
        for lane in range(LANES - 1, -1, -1):
            for index in range(self.n_short):
                job, end = self.jobs[index], time + lane
                best = self.onward[job, lane]
                for other in range(self.n_short if self.may_end(job, end) else 0):
                    other = self.jobs[other]
                    if other != job:
                        best = min(best, self.labels[other, self.ready(job, other, end)])
                self.label_start(job, end, best)
        self.rank(0, time)
        for index in range(self.n_short, self.n_jobs):
            job = self.jobs[index]
            find_onward(self, job, self.n_jobs, time)
            for lane in range(LANES - 1, -1, -1):
                self.label_start(job, time + lane, self.onward[job, lane])

    cdef inline bint may_end(self, int job, int end) noexcept nogil:
        return end - self.length[job] >= self.release[job]

    cdef inline int ready(self, int job, int other, int end) noexcept nogil:
        """From the horizon on, all labels are zero."""
        return min(end + self.setup[job, other], self.horizon)

    cdef inline void label_start(self, int job, int end, int32_t onward) noexcept nogil:
        cdef int start = end - self.length[job]
        if start >= 0 and self.may_end(job, end):
            self.labels[job, start] = min(PARTS * end + self.price[job] + onward, 0)
            self.lowest = min(self.lowest, self.labels[job, start])
        elif start >= 0:
            self.labels[job, start] = self.labels[job, start + 1]

    cdef void rank(self, int first, int time) noexcept nogil:
        """Sort the jobs from the `first` on by how near their labels come to the least."""
        cdef int index, lane, job
        cdef int64_t excess
        for lane in range(LANES):
            self.envelope[lane] = 0
        for index in range(first, self.n_jobs):
            lower_to(self.envelope, &self.labels[self.jobs[index], time])
        for index in range(first, self.n_jobs):
            job, excess = self.jobs[index], -LOWEST
            for lane in range(LANES):
                excess = min(excess, self.labels[job, time + lane] - self.envelope[lane])
            self.ranking[index - first] = excess << JOB_BITS | job
        qsort(&self.ranking[0], self.n_jobs - first, sizeof(int64_t), compare)


cdef vectorised find_onward(Pass side, int job, int count, int time) noexcept nogil:
    """Setups only raise a label, so the ranking tells when no later successor can do better."""
    cdef int32_t best[LANES]
    cdef int32_t lane, room = 0
    cdef int index, other
    for lane in range(LANES):
        best[lane] = 0
    for index in range(count if side.may_end(job, time + LANES - 1) else 0):
        if index % 8 == 0:
            room = 0
            for lane in range(LANES):
                room = max(room, best[lane] - side.envelope[lane])
        if side.ranking[index] >> JOB_BITS >= room:
            break
        other = side.ranking[index] & ((1 << JOB_BITS) - 1)
        if other != job:
            lower_to(best, &side.labels[other, side.ready(job, other, time)])
    for lane in range(LANES):
        side.onward[job, lane] = best[lane]


cdef inline void lower_to(Lanes least, Lanes labels) noexcept nogil:
    cdef int lane
    for lane in range(LANES):
        least[lane] = min(least[lane], labels[lane])


cdef int compare(const void* one, const void* other) noexcept nogil:
    return ((<int64_t*>one)[0] > (<int64_t*>other)[0]) - ((<int64_t*>one)[0] < (<int64_t*>other)[0])
