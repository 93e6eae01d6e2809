"""LB1 to LB4.

With at least as many jobs as machines, some optimal schedule uses every machine. Each then waits
for a head, carries a load, and is followed by a tail, and no two share a head or a tail. All four
bounds rest on that alone. So they need only sorted columns, and hold for any smaller columns.
"""

cimport cython

from bnb.kernels.heads_tails.jobs cimport Jobs
from bnb.kernels.runtime.base cimport ceil_div

import numpy as np


cdef class LoadBound:
    """Made for an instance, and good for any subset of its jobs and machines. Not thread-safe."""

    def __init__(self, Jobs jobs not None):
        self.scratch = np.empty(3 * (jobs.count + 2 * jobs.machines), np.int64)

    def __call__(self, Jobs jobs not None):
        cdef int64_t[:, ::1] sorted_ = np.sort((jobs.release, jobs.processing, jobs.delivery))
        return self.value(
            Columns(jobs.count, &sorted_[0, 0], &sorted_[1, 0], &sorted_[2, 0]), jobs.machines
        )

    cdef int64_t value(self, Columns jobs, int machines) noexcept nogil:
        """Needs jobs.count >= machines."""
        return 0


@cython.final
cdef class MeanLoad(LoadBound):
    """LB1: the least head, the mean load and the least tail."""

    cdef int64_t value(self, Columns jobs, int machines) noexcept nogil:
        return jobs.heads[0] + ceil_div(total(jobs.lengths, jobs.count), machines) + jobs.tails[0]


@cython.final
cdef class IdleTimes(LoadBound):
    """LB2: the machines share the work, the least heads and the least tails."""

    cdef int64_t value(self, Columns jobs, int machines) noexcept nogil:
        cdef int64_t idle = total(jobs.heads, machines) + total(jobs.tails, machines)
        return ceil_div(idle + total(jobs.lengths, jobs.count), machines)


@cython.final
cdef class Availability(LoadBound):
    """LB3: machines become available at the least heads, and the least tails are dummy jobs."""

    cdef int64_t value(self, Columns jobs, int machines) noexcept nogil:
        cdef int64_t* items = &self.scratch[0]
        cdef int count = add_dummies(jobs.lengths, jobs.count, jobs.tails, machines, items)
        cdef int64_t bound = ceil_div(total(jobs.heads, machines) + total(items, count), machines)
        cdef int64_t busy = 0
        cdef int used
        # The longest `used` items lie on at most `used` machines, at best the earliest ones.
        for used in range(1, machines):
            busy += jobs.heads[used - 1] + items[count - used]
            bound = max(bound, ceil_div(busy, used))
        return jobs.tails[0] + max(bound, jobs.heads[0] + shared_pair(items, count, machines))


@cython.final
cdef class BinPacking(LoadBound):
    """LB4: heads and tails both become dummy jobs, and machines become bins."""

    cdef int64_t value(self, Columns jobs, int machines) noexcept nogil:
        cdef int room = jobs.count + 2 * machines
        cdef int64_t* halfway = &self.scratch[0]
        cdef int64_t* items = halfway + room
        cdef int64_t* sums = items + room
        cdef int index, count = add_dummies(jobs.lengths, jobs.count, jobs.tails, machines, halfway)
        count = add_dummies(halfway, count, jobs.heads, machines, items)
        sums[0] = 0
        for index in range(count):
            sums[index + 1] = sums[index] + items[index]
        cdef int64_t mean = ceil_div(sums[count], machines), longest = items[count - 1]
        cdef int64_t low = max(mean, longest, shared_pair(items, count, machines))
        cdef int64_t high = mean + longest  # any list schedule fits
        cdef int64_t capacity = low         # which usually passes
        while low < high:
            if overflows(items, sums, count, capacity, machines):
                low = capacity + 1
            else:
                high = capacity
            capacity = (low + high) // 2
        return jobs.heads[0] + low + jobs.tails[0]


cdef int add_dummies(
    const int64_t* items, int count, const int64_t* idle, int machines, int64_t* merged
) noexcept nogil:
    """Merge in what each further machine's idle time exceeds the least by. Returns the count."""
    cdef int place, item = 0, dummy = 1
    for place in range(count + machines - 1):
        if dummy == machines or item < count and items[item] <= idle[dummy] - idle[0]:
            merged[place] = items[item]
            item += 1
        else:
            merged[place] = idle[dummy] - idle[0]
            dummy += 1
    return count + machines - 1


cdef inline int64_t shared_pair(const int64_t* items, int count, int machines) noexcept nogil:
    """Two of the longest machines + 1 items share a machine."""
    return items[count - machines] + items[count - machines - 1] if count > machines else 0


cdef bint overflows(
    const int64_t* items, const int64_t* sums, int count, int64_t capacity, int bins
) noexcept nogil:
    """The two tests of Dell'Amico and Martello (1995), for items that each fit in a bin.

    Large items, over half a bin, have a bin each. Items of `size` or more must fit, by volume and
    by number, in what those leave and in the other bins.
    """
    cdef int small = count, roomy = count, first, large
    cdef int64_t size, places
    while small and 2 * items[small - 1] > capacity:
        small -= 1
    cdef int empty = bins - (count - small)
    if empty < 0:
        return True
    for first in range(small):
        size = items[first]
        if size == 0 or first and size == items[first - 1]:
            continue
        while roomy > small and items[roomy - 1] > capacity - size:
            roomy -= 1
        if sums[roomy] - sums[first] > (empty + roomy - small) * capacity:
            return True
        places = empty * (capacity // size)
        for large in range(small, roomy):
            if places >= small - first:
                break
            places += (capacity - items[large]) // size
        if places < small - first:
            return True
    return False
