cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

from bnb.kernels.parallel_setups.shop cimport Shop
from bnb.kernels.runtime.bitset cimport contains, is_subset
from bnb.kernels.schedules.end_cost cimport EndCost


@cython.final
cdef class Families:
    cdef Shop shop
    cdef readonly bint has_siblings
    cdef readonly str space   # tells apart the sets of schedules that it may keep
    cdef bint is_exact        # the starts that it is asked about are not rounded down
    cdef bint has_ties        # it may cut an optimal schedule by more than the order of twins
    cdef int32_t[::1] family  # by job: the first of its family
    cdef int32_t[::1] rank    # by due date, length, falling weight, release and number
    cdef int32_t[::1] twin    # the one before it, or -1
    cdef const uint64_t[:, ::1] predecessors  # a set for each job, or None


cdef inline bint is_out_of_order(Families families, int job, int64_t start, int follower,
                                 bint is_exact) noexcept nogil:
    """Whether a sibling, released at a job's start, is better before it than right after it.

    Swapping the two changes no setup, and delays no other job. On a tie the lower rank goes first.
    Unless it `is_exact`, this must hold at any later start too. It assumes that nothing but
    releases restricts the jobs.
    """
    if families.family[job] != families.family[follower] or families.shop.release[follower] > start:
        return False
    cdef EndCost first = families.shop.costs[job], second = families.shop.costs[follower]
    cdef int64_t gained = families.shop.processing[job] + families.shop.setup[job][follower]
    cdef int64_t lost = families.shop.processing[follower] + families.shop.setup[job][follower]
    cdef int64_t end = start + gained + families.shop.processing[follower]
    cdef bint ranks_lower = families.rank[follower] < families.rank[job]
    if ranks_lower and lost <= gained and second.weight >= first.weight:
        return True  # and it is due no later
    gained = second.weight * min(max(end - second.due, 0), gained)
    lost = first.weight * (min(max(end - first.due, 0), lost) if is_exact else lost)
    return gained + ranks_lower > lost


cdef inline bint is_next_in_order(Families families, const uint64_t* placed,
                                  int job) noexcept nogil:
    """Twins can trade places in any schedule, so they are placed by number."""
    if families.predecessors is not None:
        return is_subset(&families.predecessors[job, 0], placed, families.predecessors.shape[1])
    return families.twin[job] < 0 or contains(placed, families.twin[job])
