"""The bounds of Moukrim, Rebaine and Serairi (2014), each in linear time.

Each is a number of slots that every completion of a prefix needs. When machine 1 opens at the
target less the number of jobs, LB3 is the paper's test val3.
"""

from libc.stdint cimport int32_t, int64_t
from libc.string cimport memset

from bnb.kernels.runtime.base cimport ceil_div
from bnb.kernels.runtime.bitset cimport contains
from bnb.kernels.unit_delay.prefix cimport OwnedPrefix, reach


cdef struct Mean:  # LB, over leads that are added in falling order
    int64_t count, total, bound


cdef inline void add(Mean* mean, int lead, int copies) noexcept nogil:
    cdef int _
    for _ in range(copies):
        mean.count += 1
        mean.total += lead + 2 * mean.count - 1
        if mean.total > mean.bound * mean.count:
            mean.bound = ceil_div(mean.total, mean.count)


cdef int lb1(Prefix* prefix) noexcept nogil:
    """Corollary 2.3: the unplaced jobs are an instance of their own, which starts late."""
    cdef Mean whole = Mean(0, 0, 0), rest = Mean(0, 0, 0)
    cdef int kind
    for kind in range(prefix.n_kinds):
        add(&whole, prefix.kinds[kind].lead, prefix.kinds[kind].count)
        add(&rest, prefix.depth + prefix.kinds[kind].lead, prefix.left[kind])
    return max(whole.bound, rest.bound)


cdef int lb2(Prefix* prefix) noexcept nogil:
    """Lemma 2.6: jobs that cannot arrive before the last busy period must lengthen it."""
    cdef int kind, early = 0, busy_from = reach(prefix)
    while busy_from and contains(prefix.taken, busy_from - 1):
        busy_from -= 1
    if busy_from:
        # Longest first is earliest deadline first, which fits the most jobs in.
        for kind in range(prefix.n_kinds):
            early += max(0, min(prefix.left[kind],
                                busy_from - (prefix.depth + early + prefix.kinds[kind].lead)))
    return reach(prefix) + prefix.n_jobs - prefix.depth - early


cdef int lb3(Prefix* prefix) noexcept nogil:
    """Lemma 2.8: machine 1's last end if every unplaced job could take the next rank."""
    cdef int kind, _, slot = 0
    for kind in reversed(range(prefix.n_kinds)):
        for _ in range(prefix.left[kind]):
            slot = max(slot, prefix.depth + prefix.kinds[kind].lead)
            while contains(prefix.taken, slot):
                slot += 1
            slot += 1
    return max(slot, reach(prefix))


cdef int lb4(Prefix* prefix) noexcept nogil:
    """Proposition 2.10: LB, with each placed job's delay stretched to the slot that it got."""
    cdef int32_t* copies = prefix.spare + prefix.n_jobs  # by lead
    cdef Mean mean = Mean(0, 0, 0)
    cdef int kind, rank, lead
    memset(prefix.spare, 0, (prefix.n_jobs + prefix.n_slots) * sizeof(int32_t))
    for kind in range(prefix.n_kinds):
        copies[prefix.kinds[kind].lead] = prefix.left[kind]
    for rank in range(prefix.depth):
        copies[prefix.ranks[rank].slot - rank] += 1
    for lead in range(prefix.n_slots - 1, -prefix.n_jobs, -1):
        add(&mean, lead, copies[lead])
    return mean.bound


cdef int val4(const Prefix* prefix, int horizon) noexcept nogil:
    """The least number of slots, from `horizon` on, that passes the test of Proposition 2.14."""
    horizon = max(horizon, prefix.n_jobs, reach(prefix))
    while not has_room(prefix, horizon):
        horizon += 1
    return horizon


cdef bint has_room(const Prefix* prefix, int horizon) noexcept nogil:
    """Whether, for every k, the k last free slots lead the k next ranks by the k longest leads.

    No k jobs can do better than those ranks and slots. The paper asks the same through LB of n
    sub-instances, in which the prefix's jobs fill all the other slots and so cancel out.
    """
    cdef int64_t room = 0
    cdef int kind, _, rank = prefix.depth, slot = horizon
    for kind in range(prefix.n_kinds):
        for _ in range(prefix.left[kind]):
            slot -= 1
            while contains(prefix.taken, slot):
                slot -= 1
            room += slot - rank - prefix.kinds[kind].lead
            rank += 1
            if room < 0:
                return False
    return True


def prefix_bounds(OwnedPrefix node not None):
    """Each bound on the makespan of a prefix's completions, by name."""
    cdef Prefix* prefix = node.prefix
    slots = {"LB1": lb1(prefix), "LB2": lb2(prefix), "LB3": lb3(prefix), "LB4": lb4(prefix),
             "val4": val4(prefix, 0)}
    return {name: node.shop.start + count for name, count in slots.items()}
