# What a job's end costs. It never falls with time, is convex, and rises by at most the weight for
# each unit. An array of them is a matrix with a row for each job.

from libc.stdint cimport int64_t


cdef struct EndCost:
    int64_t weight, due


cdef inline int64_t cost_at(EndCost cost, int64_t end) noexcept nogil:
    return cost.weight * max(end - cost.due, 0)
