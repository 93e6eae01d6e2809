"""Dispatching by apparent tardiness cost, in O(n log n).

The rule is by Vepsalainen and Morton (1987), and with setups by Lee, Bhaskaran and Pinedo (1997).
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint8_t

from bnb.kernels.parallel_setups.shop cimport Shop, end_after
from bnb.kernels.runtime.heap cimport Entry, Heap, pop, push

import numpy as np


cdef enum:
    MOST_WEIGHED = 64  # jobs whose setups are compared at one step

cdef double STEPS = 2.0**36  # of a key, in a unit of rank
cdef double MOST = 2.0**24   # such units, so that keys fit


def by_urgency(Shop shop not None, rank, latest_start, double lookahead,
               double setup_scale=INFINITY):
    """The first free machine takes the released job of least rank.

    A rank counts one more for each `lookahead` of time until the job's latest start, and for each
    `setup_scale` of its setup.
    """
    return Queue(shop, rank, latest_start, lookahead).dispatch(setup_scale)


@cython.final
cdef class Queue:
    """The released jobs. Those with time to spare all gain alike, so that their order stays."""

    cdef Shop shop
    cdef const int64_t[::1] latest_start, if_pressed, if_early
    cdef const Py_ssize_t[::1] by_release, by_latest_start
    cdef uint8_t[::1] is_early
    cdef int64_t[:, ::1] storage
    cdef Heap pressed, early
    cdef int n_released, n_passed  # of the two orders
    cdef int64_t now
    cdef double gain               # of an early job's key, in a unit of time

    def __init__(self, Shop shop, rank, latest_start, double lookahead):
        self.shop, self.latest_start = shop, latest_start
        self.gain = STEPS / max(lookahead, 1e-9)
        self.if_pressed = keys = (STEPS * rank.clip(-MOST, MOST)).astype(np.int64)
        self.if_early = keys + (self.gain * latest_start).clip(0, STEPS * MOST).astype(np.int64)
        self.by_release = np.argsort(shop.arrays[0], kind="stable")
        self.by_latest_start = latest_start.argsort(kind="stable")
        self.is_early = np.zeros(shop.n_jobs, np.uint8)
        self.storage = np.zeros((3, 2 * max(shop.n_jobs, shop.n_machines)), np.int64)
        self.pressed.entries = <Entry*>&self.storage[0, 0]
        self.early.entries = <Entry*>&self.storage[1, 0]

    cdef dispatch(self, double setup_scale):
        cdef Heap machines = Heap(<Entry*>&self.storage[2, 0], 0)
        cdef int32_t[::1] last = np.full(self.shop.n_machines, self.shop.n_jobs, np.int32)
        cdef int32_t[:, ::1] plan = np.empty((self.shop.n_jobs, 2), np.int32)
        cdef int step, job, machine
        cdef int64_t free
        with nogil:
            for machine in range(self.shop.n_machines):
                push(&machines, 0, machine)
            for step in range(self.shop.n_jobs):
                free, machine = machines.entries[0].key, pop(&machines)
                if self.n_released == step:
                    self.advance(self.shop.release[self.by_release[step]])
                self.advance(free)
                job = self.choose(self.shop.setup[last[machine]], STEPS / setup_scale,
                                  self.n_released - step)
                push(&machines, end_after(self.shop, last[machine], free, job), machine)
                plan[step, 0], plan[step, 1], last[machine] = job, machine, job
        return np.asarray(plan)

    cdef void advance(self, int64_t time) noexcept nogil:
        cdef int job, n_jobs = self.shop.n_jobs
        self.now = max(self.now, time)
        while (self.n_released < n_jobs
               and self.shop.release[self.by_release[self.n_released]] <= self.now):
            self.add(self.by_release[self.n_released])
            self.n_released += 1
        while (self.n_passed < n_jobs
               and self.latest_start[self.by_latest_start[self.n_passed]] <= self.now):
            job, self.n_passed = self.by_latest_start[self.n_passed], self.n_passed + 1
            if self.is_early[job]:  # its old entry is dropped when it comes up
                self.add(job)

    cdef void add(self, int job) noexcept nogil:
        self.is_early[job] = self.latest_start[job] > self.now
        if self.is_early[job]:
            push(&self.early, self.if_early[job], job)
        else:
            push(&self.pressed, self.if_pressed[job], job)

    cdef int take(self, double* key) noexcept nogil:
        while self.early.size and not self.is_early[self.early.entries[0].item]:
            pop(&self.early)
        key[0] = self.early.entries[0].key - self.gain * self.now if self.early.size else INFINITY
        if self.pressed.size and self.pressed.entries[0].key <= key[0]:
            key[0] = self.pressed.entries[0].key
            return pop(&self.pressed)
        self.is_early[self.early.entries[0].item] = False
        return pop(&self.early)

    cdef int choose(self, const int64_t* setup, double charge, int n_queued) noexcept nogil:
        cdef int jobs[MOST_WEIGHED]
        cdef int index, count = 0, best = 0
        cdef double key = -INFINITY, least = INFINITY
        while count < min(n_queued, <int>MOST_WEIGHED) and key < least:
            jobs[count] = self.take(&key)
            if key + charge * setup[jobs[count]] < least:
                best, least = count, key + charge * setup[jobs[count]]
            count += 1
        for index in range(count):
            if index != best:
                self.add(jobs[index])
        return jobs[best]
