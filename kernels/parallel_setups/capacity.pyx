"""The relaxation in which machine time has a price, and each job then runs when it likes."""

from libc.stdint cimport INT64_MAX, int64_t

from bnb.kernels.parallel_setups.shop cimport Shop
from bnb.kernels.runtime.control cimport Control
from bnb.kernels.schedules.end_cost cimport cost_at

import numpy as np


cdef struct Tariff:
    const int64_t* worth  # by step, and then zero
    const int64_t* paid   # up to each step
    int64_t step, n_steps
    int precision


cdef struct Choice:
    int64_t cost, end


def cheapest_ends(Shop shop not None, Control control not None, const int64_t[::1] lengths, worth,
                  int64_t step, int precision):
    """Each job's least cost, with its length from its start on paid for, and the end that has it.

    `worth` is that of a unit of time, in each `step` from 0 on. It and costs are in fixed point.
    """
    cdef const int64_t[::1] rates = np.append(worth, 0), paid = np.append(0, step * worth.cumsum())
    cdef Tariff tariff = Tariff(&rates[0], &paid[0], step, len(worth), precision)
    cdef int64_t[:, ::1] choices = np.full((shop.n_jobs, 2), INT64_MAX, np.int64)
    cdef Choice* best
    cdef int64_t index, length
    cdef int job
    with nogil:
        for job in range(shop.n_jobs):
            if job & 0xFF == 0 and control.poll():
                break
            # The cost is linear in the start, but for these.
            best, length = <Choice*>&choices[job, 0], lengths[job]
            consider(shop, &tariff, job, length, shop.release[job], best)
            consider(shop, &tariff, job, length, shop.costs[job].due - shop.processing[job], best)
            for index in range(tariff.n_steps + 1):
                consider(shop, &tariff, job, length, index * step - length, best)
                consider(shop, &tariff, job, length, index * step, best)
    control.check()
    return tuple(np.asarray(choices).T)


cdef inline void consider(Shop shop, const Tariff* tariff, int job, int64_t length, int64_t start,
                          Choice* best) noexcept nogil:
    if start < shop.release[job]:
        return
    cdef int64_t end = start + shop.processing[job]
    cdef int64_t cost = cost_at(shop.costs[job], end) << tariff.precision
    if cost < best.cost:
        cost += paid_until(tariff, start + length) - paid_until(tariff, start)
        if cost < best.cost:
            best[0] = Choice(cost, end)


cdef inline int64_t paid_until(const Tariff* tariff, int64_t time) noexcept nogil:
    cdef int64_t steps = min(time // tariff.step, tariff.n_steps)
    return tariff.paid[steps] + tariff.worth[steps] * (time - steps * tariff.step)
