cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

from bnb.kernels.runtime.bitset cimport contains
from bnb.kernels.schedules.end_cost cimport EndCost, cost_at


cdef enum:
    NONE = -1
    FEW_BREAKS = 8  # up to here, a scan is quicker than a bisection


@cython.final
cdef class ConstrainedShop:
    cdef readonly object data
    cdef readonly int n_jobs, n_machines, n_classes
    cdef int words
    cdef bint has_setups, is_makespan, by_start
    cdef const int64_t[::1] release, processing, delivery, deadline, available
    cdef const int64_t[:, ::1] costs
    cdef int64_t total_weight
    cdef const int64_t[:, :] setup
    cdef const int64_t[::1] initial_setup, least_setup
    cdef const uint64_t[:, ::1] eligible  # a set of jobs for each machine
    cdef const int32_t[::1] machine_class
    cdef const int32_t[::1] first_frozen, last_frozen  # by machine, or NONE
    cdef const int32_t[::1] next_frozen, frozen_on     # by job, or NONE
    cdef const int32_t[::1] first_break                # machine m's end at first_break[m + 1]
    cdef const int64_t[:, ::1] breaks
    cdef const int32_t[::1] order                      # each job after its predecessors
    cdef const int32_t[::1] first_predecessor, predecessor, first_successor, successor

    cdef timed(self, const int32_t[:, :] plan)


cdef inline int64_t cost_of(ConstrainedShop shop, int job, int64_t end) noexcept nogil:
    """A job's share of a sum."""
    return cost_at((<const EndCost*>&shop.costs[job, 0])[0], end)


# Below, a machine that has had no job yet has `last` NONE, and is `free` when it is available.

cdef inline int64_t setup_for(ConstrainedShop shop, int last, int job) noexcept nogil:
    if not shop.has_setups:
        return 0
    return shop.initial_setup[job] if last == NONE else shop.setup[last, job]


cdef inline int frozen_after(ConstrainedShop shop, int machine, int last) noexcept nogil:
    return shop.first_frozen[machine] if last == NONE else shop.next_frozen[last]


cdef inline bint is_eligible(ConstrainedShop shop, int machine, int job) noexcept nogil:
    return contains(&shop.eligible[machine, 0], job)


cdef inline bint may_follow(ConstrainedShop shop, int machine, int last, int job) noexcept nogil:
    cdef int frozen = frozen_after(shop, machine, last)
    return (frozen == NONE or frozen == job) and is_eligible(shop, machine, job)


cdef inline bint is_ready(ConstrainedShop shop, const uint64_t* placed, int job) noexcept nogil:
    cdef int index
    for index in range(shop.first_predecessor[job], shop.first_predecessor[job + 1]):
        if not contains(placed, shop.predecessor[index]):
            return False
    return True


cdef inline int64_t released_at(ConstrainedShop shop, const int64_t* ends, int job) noexcept nogil:
    """When a job is released and its predecessors have ended."""
    cdef int64_t time = shop.release[job]
    cdef int index
    for index in range(shop.first_predecessor[job], shop.first_predecessor[job + 1]):
        time = max(time, ends[shop.predecessor[index]])
    return time


cdef inline int break_after(ConstrainedShop shop, int machine, int64_t time) noexcept nogil:
    """A machine's first break to end after a time, or one shortly before it."""
    cdef int middle, low = shop.first_break[machine], high = shop.first_break[machine + 1]
    while high - low > FEW_BREAKS:
        middle = (low + high) >> 1
        if shop.breaks[middle, 1] <= time:
            low = middle
        else:
            high = middle
    return low


cdef inline int64_t end_from(ConstrainedShop shop, int machine, int64_t start,
                             int job) noexcept nogil:
    """When a job ends that is ready at `start`, and is put off past any break that it meets."""
    cdef int index = break_after(shop, machine, start), stop = shop.first_break[machine + 1]
    while index < stop and start + shop.processing[job] > shop.breaks[index, 0]:
        start = max(start, shop.breaks[index, 1])
        index += 1
    return start + shop.processing[job]


cdef inline int64_t end_by(ConstrainedShop shop, int machine, int64_t end, int job) noexcept nogil:
    """The latest that a job can end on a machine, up to `end`."""
    cdef int first = shop.first_break[machine]
    cdef int index = min(break_after(shop, machine, end) + FEW_BREAKS,
                         shop.first_break[machine + 1] - 1)
    while index >= first and end - shop.processing[job] < shop.breaks[index, 1]:
        end = min(end, shop.breaks[index, 0])
        index -= 1
    return end


cdef inline int64_t end_after(ConstrainedShop shop, int machine, int last, int64_t free,
                              int64_t released, int job) noexcept nogil:
    return end_from(shop, machine, max(free + setup_for(shop, last, job), released), job)
