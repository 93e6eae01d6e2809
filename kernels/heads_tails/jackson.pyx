"""Jackson's rule, which runs the released job with the longest tail: a schedule and a bound."""

from libc.stdint cimport uint64_t

from bnb.kernels.heads_tails.jobs cimport Jobs
from bnb.kernels.runtime.base cimport NEVER, ceil_div, lowest_bit
from bnb.kernels.runtime.bitset cimport insert, words_for
from bnb.kernels.runtime.heap cimport Heap, pop, push

import numpy as np


def list_schedule(Jobs jobs not None):
    """Whenever a machine is free, give it the most urgent job. Without tails, this is LPT."""
    plan = np.empty((jobs.count, 2), np.int32)
    cdef int32_t[:, ::1] rows = plan
    cdef int32_t[::1] urgency = np.empty(jobs.count, np.int32)
    cdef int64_t[:, ::1] storage = np.empty((jobs.machines, 2), np.int64)
    cdef Heap free = Heap(<Entry*>&storage[0, 0], 0)
    # The released jobs by urgency, and the words of that set that are not empty. A heap of a
    # million jobs would miss the cache at every step.
    cdef uint64_t[::1] ready = np.zeros(words_for(jobs.count), np.uint64)
    cdef uint64_t[::1] in_use = np.zeros(words_for(ready.shape[0]), np.uint64)
    cdef int row, job, machine, released = 0
    cdef int64_t now = 0
    with nogil:
        for row in range(jobs.count):
            urgency[jobs.by_tail[row]] = row
        for machine in range(jobs.machines):
            push(&free, 0, machine)
        for row in range(jobs.count):
            now = max(now, free.entries[0].key)
            if released == row:
                now = max(now, jobs.head[jobs.by_head[released]])
            while released < jobs.count and jobs.head[jobs.by_head[released]] <= now:
                insert(&ready[0], urgency[jobs.by_head[released]])
                insert(&in_use[0], urgency[jobs.by_head[released]] >> 6)
                released += 1
            job, machine = jobs.by_tail[take_least(&ready[0], &in_use[0])], pop(&free)
            push(&free, now + jobs.length[job], machine)
            rows[row, 0], rows[row, 1] = job, machine
    return plan


cdef inline int take_least(uint64_t* members, uint64_t* in_use) noexcept nogil:
    cdef int group = 0
    while not in_use[group]:
        group += 1
    cdef int word = 64 * group + lowest_bit(in_use[group]), bit = lowest_bit(members[word])
    members[word] &= members[word] - 1
    if not members[word]:
        in_use[group] &= in_use[group] - 1
    return 64 * word + bit


def fast_machine_bound(Jobs jobs not None):
    """JLB1: one preemptive machine, as fast as all of them together (Carlier, 1987)."""
    cdef int64_t[:, ::1] ready = np.empty((jobs.count, 2), np.int64)
    cdef int64_t[::1] left = np.empty(jobs.count, np.int64)
    cdef Pool pool = Pool(
        jobs.count, &jobs.head[0], &jobs.length[0], &jobs.tail[0], &jobs.by_head[0]
    )
    return preemptive_makespan(pool, jobs.machines, <Entry*>&ready[0, 0], &left[0])


cdef int64_t preemptive_makespan(Pool jobs, int speed, Entry* ready, int64_t* left) noexcept nogil:
    """The optimum on one preemptive machine, rounded up. Time runs in units of 1 / speed."""
    cdef Heap heap = Heap(ready, 0)
    cdef int64_t now = 0, makespan = 0, arrival, stint
    cdef int index, job
    for index in range(jobs.count + 1):
        arrival = jobs.head[jobs.by_head[index]] * speed if index < jobs.count else 2 * NEVER
        while heap.size and now < arrival:
            job = <int>ready[0].item
            stint = min(left[job], arrival - now)
            now += stint
            left[job] -= stint
            if not left[job]:
                pop(&heap)
                makespan = max(makespan, now + jobs.tail[job] * speed)
        if index < jobs.count:
            job, now = jobs.by_head[index], arrival
            left[job] = jobs.length[job]
            push(&heap, -jobs.tail[job], job)
    return ceil_div(makespan, speed)
