"""The priority rules of Nessah, Chu and Yalaoui (2007), which build a schedule job by job."""

from bnb.kernels.parallel_setups.shop cimport IDLE, end_after, end_on
from bnb.kernels.runtime.base cimport NEVER
from bnb.kernels.runtime.bitset cimport contains, insert, words_for
from bnb.kernels.runtime.control cimport Control

import numpy as np

MACHINE = np.dtype("i8,i4,u2,u2")  # as the struct


cdef struct Choice:
    int64_t priority, start
    int job, machine


cdef int64_t pair_cost(Shop shop, const Machine* machine, int first, int second) noexcept nogil:
    """The sum of two jobs' ends, taken in this order: the paper's f_ij, plus both lengths."""
    cdef int64_t end = end_on(shop, machine, first)
    return end + end_after(shop, first, end, second)


cdef int best_machine(Shop shop, const Machine* machines, int job) noexcept nogil:
    """The first of the machines on which a job would end earliest."""
    cdef int index, best = 0
    cdef int64_t end, earliest = NEVER
    for index in range(shop.n_machines):
        end = end_on(shop, &machines[index], job)
        if end < earliest:
            earliest, best = end, index
    return best


cdef void consider(Shop shop, const Machine* machines, int index, const uint64_t* placed,
                   bint add_start, Choice* best) noexcept nogil:
    """Improve `best` by any job on one machine. Ties go to the earlier start."""
    cdef int job
    cdef int64_t end, start, priority
    for job in range(shop.n_jobs):
        if not contains(placed, job):
            end = end_on(shop, &machines[index], job)
            start = end - shop.processing[job]
            priority = end + start if add_start else end
            if priority < best.priority or (priority == best.priority and start < best.start):
                best[0] = Choice(priority, start, job, index)


cdef int64_t dispatch(Shop shop, PriorityRule rule, Machine* machines, uint64_t* placed,
                      Move* moves, int count, void* control) noexcept nogil:
    """Place the `count` jobs that are left. Returns the sum of their ends, or NEVER if halted."""
    cdef int step, index
    cdef int64_t cost = 0
    cdef Choice best, rival
    cdef Machine* machine
    for step in range(count):
        if step & 15 == 15 or shop.n_machines > 64:
            if (<Control>control).poll():
                return NEVER
        best = rival = Choice(4 * (NEVER - 1), 0, 0, 0)
        for index in range(shop.n_machines):
            consider(shop, machines, index, placed, rule != ECT, &best)
        machine = &machines[best.machine]
        if rule == PRTS:
            consider(shop, machines, best.machine, placed, False, &rival)
            if (pair_cost(shop, machine, best.job, rival.job)
                    > pair_cost(shop, machine, rival.job, best.job)):
                best.job = rival.job
        machine.free, machine.last = end_on(shop, machine, best.job), best.job
        insert(placed, best.job)
        moves[step] = Move(best.job, machine.number)
        cost += machine.free
    return cost


cdef Machine[::1] idle_machines(Shop shop):
    cdef Machine[::1] machines = np.zeros(shop.n_machines, MACHINE)
    cdef int number
    for number in range(shop.n_machines):
        machines[number] = Machine(IDLE, 0, shop.n_jobs, number)
    return machines


def by_rule(Shop shop not None, PriorityRule rule, Control control not None):
    """The plan that a priority rule builds."""
    cdef Machine[::1] machines = idle_machines(shop)
    cdef uint64_t[::1] placed = np.zeros(words_for(shop.n_jobs), np.uint64)
    cdef int[:, ::1] plan = np.zeros((shop.n_jobs, 2), np.int32)
    with nogil:
        dispatch(shop, rule, &machines[0], &placed[0], <Move*>&plan[0, 0], shop.n_jobs,
                 <void*>control)
    control.check()
    return np.asarray(plan)


def by_release(Shop shop not None):
    """A plan in next to no time: the jobs as they arrive, each where it ends first."""
    cdef Machine[::1] machines = idle_machines(shop)
    cdef int[:, ::1] plan = np.zeros((shop.n_jobs, 2), np.int32)
    cdef int step, job, index
    for step, job in enumerate(np.lexsort((shop.arrays[1], shop.arrays[0])).tolist()):
        index = step % shop.n_machines  # the scan below is quadratic when machines abound
        if index != step and shop.n_machines <= 256:
            index = best_machine(shop, &machines[0], job)
        machines[index].free, machines[index].last = end_on(shop, &machines[index], job), job
        plan[step, 0], plan[step, 1] = job, index
    return np.asarray(plan)
