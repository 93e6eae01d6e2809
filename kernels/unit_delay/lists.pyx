"""The six list heuristics of Moukrim, Rebaine and Serairi (2014), each in near-linear time."""

from libc.string cimport memset

from bnb.kernels.runtime.bitset cimport contains
from bnb.kernels.unit_delay.prefix cimport OwnedPrefix
from bnb.kernels.unit_delay.vacancy cimport claim, first_vacant

import numpy as np


cdef int32_t* complete(Prefix* prefix, Priority priority, bint postpone) noexcept nogil:
    """An order of all the jobs that begins with the prefix. It lives in `prefix.spare`."""
    cdef int32_t* order = prefix.spare
    cdef int32_t* listed = order + prefix.n_jobs if postpone else order
    cdef int rank
    for rank in range(prefix.depth):
        order[rank] = prefix.ranks[rank].job
    make_list(prefix, priority, listed + prefix.depth, order + 2 * prefix.n_jobs)
    if postpone:
        place_late(prefix, listed, order, order + 2 * prefix.n_jobs)
    return order


cdef void make_list(
    const Prefix* prefix, Priority priority, int32_t* listed, int32_t* spare
) noexcept nogil:
    """List the unplaced jobs. A pass takes from every other live kind at least, so all is O(n)."""
    cdef int32_t* live = spare                      # the kinds with jobs still to list
    cdef int32_t* cursor = spare + prefix.n_kinds   # of each, in `prefix.jobs`
    cdef int32_t* unlisted = cursor + prefix.n_kinds
    cdef int kind, index, count, n_passed, ceiling, job, n_live = 0
    for kind in range(prefix.n_kinds):
        cursor[kind], unlisted[kind] = prefix.kinds[kind].first, prefix.left[kind]
        if unlisted[kind]:
            live[n_live] = kind
            n_live += 1
    while n_live:
        n_passed, n_live, ceiling = n_live, 0, prefix.n_slots
        for index in range(n_passed):
            kind = live[index]
            if priority == FALLING or prefix.kinds[kind].lead <= ceiling:
                ceiling = prefix.kinds[kind].lead - 2
                count = 1 if priority == SPACED else unlisted[kind]
                unlisted[kind] -= count
                while count:
                    job = prefix.jobs[cursor[kind]]
                    cursor[kind] += 1
                    if not contains(prefix.placed, job):
                        listed[0] = job
                        listed += 1
                        count -= 1
            if unlisted[kind]:
                live[n_live] = kind
                n_live += 1


cdef void place_late(
    const Prefix* prefix, const int32_t* listed, int32_t* order, int32_t* spare
) noexcept nogil:
    """Give each job the slot that the first free rank earns, then the last rank that keeps it."""
    cdef int index, job, lead, slot, rank, last = prefix.n_jobs - 1, first_free = prefix.depth
    cdef int32_t* ranks = spare  # counted from the last
    cdef int32_t* slots = spare + prefix.n_jobs + 1
    memset(spare, 0, (prefix.n_jobs + prefix.n_slots + 2) * sizeof(int32_t))
    for rank in range(prefix.depth):
        claim(slots, prefix.ranks[rank].slot)
    for index in range(prefix.depth, prefix.n_jobs):
        job = listed[index]
        lead = prefix.kinds[prefix.kind_of[job]].lead
        while first_vacant(ranks, last - first_free) != last - first_free:
            first_free += 1
        slot = claim(slots, max(first_free + lead, 0))
        order[last - claim(ranks, max(last - (slot - lead), 0))] = job


cdef int slots_needed(Prefix* prefix, const int32_t* order) noexcept nogil:
    """By a whole order, which may be the one that `complete` returned."""
    cdef int32_t* arriving = prefix.spare + prefix.n_jobs
    cdef int rank, slot, end = 0
    memset(arriving, 0, prefix.n_slots * sizeof(int32_t))
    for rank in range(prefix.n_jobs):
        arriving[max(rank + prefix.kinds[prefix.kind_of[order[rank]]].lead, 0)] += 1
    for slot in range(prefix.n_slots):
        if arriving[slot]:
            end = max(end, slot) + arriving[slot]
    return end


def list_schedule(OwnedPrefix node not None, Priority priority, bint postpone):
    """Machine 0's order by H<priority><1 + postpone>, after a prefix."""
    cdef int32_t* order = complete(node.prefix, priority, postpone)
    return np.array(<int32_t[:node.prefix.n_jobs]>order)
