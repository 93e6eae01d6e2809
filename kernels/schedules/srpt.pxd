# One machine with preemption, shortest remaining time first: no schedule has a sooner k-th end.

from libc.stdint cimport int64_t, uint64_t

from bnb.kernels.runtime.base cimport NEVER
from bnb.kernels.runtime.bitset cimport contains
from bnb.kernels.runtime.heap cimport Entry, Heap, pop, push


cdef struct Arrivals:
    int n_jobs
    const Py_ssize_t* by_release
    const int64_t* release
    const int64_t* length
    int64_t speed  # of the machine; ends are counted in 1/speed of a unit of time


cdef inline int preemptive_ends(Arrivals jobs, const uint64_t* placed, int64_t now, int64_t* ends,
                                Entry* scratch) noexcept nogil:
    """Write the ends, in order, of the jobs not placed if none starts before `now`. Their count."""
    cdef Heap remaining = Heap(scratch, 0)
    cdef int index, job, count = 0
    cdef int64_t arrival, time = now * jobs.speed
    for index in range(jobs.n_jobs + 1):
        job, arrival = -1, 2 * NEVER
        if index < jobs.n_jobs:
            job = jobs.by_release[index]
            if contains(placed, job):
                continue
            arrival = max(time, jobs.release[job] * jobs.speed)
        while remaining.size and time + scratch[0].key <= arrival:
            time += scratch[0].key
            ends[count] = time
            count += 1
            pop(&remaining)
        if remaining.size:
            scratch[0].key -= arrival - time
        if job >= 0:
            push(&remaining, jobs.length[job], job)
            time = arrival
    return count
