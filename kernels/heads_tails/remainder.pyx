"""The bound at a node: on the jobs not yet placed, given when the machines are free."""

from bnb.kernels.runtime.base cimport NEVER, ceil_div
from bnb.kernels.runtime.bitset cimport contains


cdef int64_t remainder_bound(Jobs jobs, const uint64_t* placed, int64_t* free) noexcept nogil:
    """`free` is sorted, NEVER for a closed machine, and is overwritten. Some job is unplaced."""
    cdef int index, job, usable = 0
    cdef int64_t bound = 0
    if free[0] == NEVER:
        return NEVER
    for index in range(jobs.count):
        job = jobs.by_head[index]
        if not contains(placed, job):
            # Each machine in use begins with a job of its own: at best, in the order of release.
            if usable < jobs.machines and free[usable] < NEVER:
                free[usable] = max(free[usable], jobs.head[job])
                usable += 1
            bound = max(bound, max(free[0], jobs.head[job]) + jobs.length[job] + jobs.tail[job])
    return max(bound, work_bound(jobs, placed, free, usable))


cdef int64_t work_bound(
    Jobs jobs, const uint64_t* placed, const int64_t* free, int usable
) noexcept nogil:
    """Pour the work that must be done by `tail` before the end over the machines, like water."""
    cdef int index, job, other, reached = 0, wet = 1
    cdef int64_t tail, work, growing = 0, reaches = 0, ground = free[0], bound = 0
    for index in range(jobs.count):
        job = jobs.by_tail[index]
        if contains(placed, job):
            continue
        tail = jobs.tail[job]
        while reached < jobs.count:
            other = jobs.by_reach[reached]
            if jobs.length[other] + jobs.tail[other] < tail:
                break
            if not contains(placed, other):
                growing, reaches = growing + 1, reaches + jobs.length[other] + jobs.tail[other]
            reached += 1
        work = reaches - growing * tail
        growing, reaches = growing - 1, reaches - tail
        while wet < usable and ground + work > wet * free[wet]:
            ground, wet = ground + free[wet], wet + 1
        if work and ground + work > (bound - tail) * wet:
            bound = tail + ceil_div(ground + work, wet)
    return bound
