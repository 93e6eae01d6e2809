"""Lifting a load bound by subsets of the machines and of the jobs."""

cimport cython
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memmove

from bnb.kernels.heads_tails.jobs cimport Jobs
from bnb.kernels.heads_tails.load_bounds cimport Columns, LoadBound
from bnb.kernels.runtime.base cimport ceil_div
from bnb.kernels.runtime.control cimport Control

import numpy as np


cpdef int busiest_share(int count, int machines, int chosen) noexcept nogil:
    """The fewest jobs, out of `count`, that the `chosen` machines with most jobs can have."""
    return chosen * (count // machines) + min(chosen, count % machines)


cpdef int jobs_for_share(int share, int machines, int chosen) noexcept nogil:
    """The fewest jobs whose busiest_share() is `share`."""
    return (share - 1) // chosen * machines + (share - 1) % chosen + 1


@cython.final
cdef class ByMachines(LoadBound):
    """MLB: the busiest few machines get their share of the least heads, lengths and tails."""

    cdef LoadBound base
    cdef Control control

    def __init__(self, LoadBound base not None, Control control not None):
        self.base, self.control = base, control

    cdef int64_t value(self, Columns jobs, int machines) noexcept nogil:
        cdef Columns least = jobs
        cdef int64_t best = 0
        cdef int chosen
        for chosen in range(1, machines + 1):
            least.count = busiest_share(jobs.count, machines, chosen)
            best = max(best, self.base.value(least, chosen))
            if self.control.poll():
                break
        return best


def by_jobs(LoadBound base not None, Jobs jobs not None, Control control not None):
    """JLB, by the paper's greedy ASP: drop the job whose loss helps most, while any does."""
    cdef int64_t[:, ::1] data = np.array((jobs.release, jobs.processing, jobs.delivery))
    cdef int64_t[:, ::1] kept = np.sort(data), trial = np.sort(data)
    cdef int32_t[::1] members = np.arange(jobs.count, dtype=np.int32)
    cdef Columns columns = Columns(jobs.count, &trial[0, 0], &trial[1, 0], &trial[2, 0])
    cdef int index, dropped, count = jobs.count
    cdef int64_t value, best = base.value(columns, jobs.machines)
    with nogil:
        while count > jobs.machines + 1:
            dropped, columns.count = -1, count - 1
            for index in range(count):
                copy_without(kept, count, data, members[index], trial)
                value = base.value(columns, jobs.machines)
                if value > best:
                    best, dropped = value, index
                if control.poll():
                    break
            if dropped < 0:
                break
            copy_without(kept, count, data, members[dropped], kept)
            count -= 1
            members[dropped] = members[count]
    return best


cdef void copy_without(
    int64_t[:, ::1] source, int count, int64_t[:, ::1] data, int job, int64_t[:, ::1] copy
) noexcept nogil:
    cdef int column, place
    cdef int64_t* values
    for column in range(3):
        values, place = &source[column, 0], 0
        while values[place] != data[column, job]:
            copy[column, place] = values[place]
            place += 1
        memmove(&copy[column, place], values + place + 1, (count - 1 - place) * sizeof(int64_t))


def best_mean_load(Jobs jobs not None, int most_machines, Control control not None):
    """The best MLB1 of any subset, on up to `most_machines`, where some machine has two jobs.

    Given its least head and tail, the best subset of each size is that of the longest jobs.
    """
    cdef const int64_t[::1] heads = np.unique(jobs.release), tails = np.unique(jobs.delivery)
    cdef const int32_t[::1] longest_first = np.argsort(-jobs.processing).astype(np.int32)
    cdef int64_t[::1] sums = np.zeros(jobs.count + 1, np.int64)
    cdef int head, tail, index, job, count, chosen, share, size
    cdef int64_t load, best = 0
    with nogil:
        for head in range(heads.shape[0]):
            for tail in range(tails.shape[0]):
                count = 0
                for index in range(jobs.count):
                    job = longest_first[index]
                    if jobs.head[job] >= heads[head] and jobs.tail[job] >= tails[tail]:
                        sums[count + 1] = sums[count] + jobs.length[job]
                        count += 1
                if count <= jobs.machines or control.poll():
                    break
                for chosen in range(1, most_machines + 1):
                    load = 0
                    for share in range(chosen + 1, busiest_share(count, jobs.machines, chosen) + 1):
                        size = jobs_for_share(share, jobs.machines, chosen)
                        load = max(load, sums[size] - sums[size - share])
                    best = max(best, heads[head] + ceil_div(load, chosen) + tails[tail])
    return best


def greedy_idle_times(Jobs jobs not None, Control control not None):
    """The paper's greedy search for the subset with the best MLB2, on two machines or more."""
    cdef Thinning thinning = Thinning(jobs)
    cdef int chosen, share
    cdef int64_t best = 0
    with nogil:
        for chosen in range(2, jobs.machines + 1):
            for share in range(chosen + 1, busiest_share(jobs.count, jobs.machines, chosen) + 1):
                best = max(best, thinning.run(chosen, share, control))
    return best


@cython.final
cdef class Thinning:
    """Drops jobs for as long as the busiest machines keep their share."""

    cdef int count, machines
    cdef const int64_t[:, ::1] data  # heads, lengths and tails
    cdef const int32_t[:, ::1] orders
    cdef int32_t[:, ::1] kept        # the orders, less the dropped jobs
    cdef int64_t[::1] gain

    def __init__(self, Jobs jobs):
        self.count, self.machines = jobs.count, jobs.machines
        self.data = np.array((jobs.release, jobs.processing, jobs.delivery))
        self.orders = np.argsort(self.data, kind="stable").astype(np.int32)
        self.kept = np.array(self.orders)
        self.gain = np.empty(jobs.count, np.int64)

    cdef int64_t run(self, int chosen, int share, Control control) noexcept nogil:
        cdef int[3] counted = [chosen, share, chosen]
        cdef int column, place, size
        cdef int64_t busy = 0
        if control.poll():
            return 0
        self.kept[:, :] = self.orders
        for size in range(self.count, jobs_for_share(share, self.machines, chosen), -1):
            self.drop(self.least_useful(size, counted), size)
            if control.poll():
                break
        for column in range(3):
            for place in range(counted[column]):
                busy += self.data[column, self.kept[column, place]]
        return ceil_div(busy, chosen)

    cdef int least_useful(self, int size, const int* counted) noexcept nogil:
        """In each column where a dropped job was counted, the next value takes its place."""
        cdef int column, place, job, best = self.kept[1, 0]
        cdef int64_t successor
        for place in range(size):
            self.gain[self.kept[1, place]] = 0
        for column in range(3):
            successor = self.data[column, self.kept[column, counted[column]]]
            for place in range(counted[column]):
                job = self.kept[column, place]
                self.gain[job] += successor - self.data[column, job]
        for place in range(size):
            if self.gain[self.kept[1, place]] > self.gain[best]:
                best = self.kept[1, place]
        return best

    cdef void drop(self, int job, int size) noexcept nogil:
        cdef int column, place
        cdef int32_t* order
        for column in range(3):
            order, place = &self.kept[column, 0], 0
            while order[place] != job:
                place += 1
            memmove(order + place, order + place + 1, (size - 1 - place) * sizeof(int32_t))
