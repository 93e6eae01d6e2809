"""One pass over the lag network G1 of any size, for its bound at given prices.

It stores two rows. To that end a unit of lag before position k is given a `worth`, which the arcs
into the position pay and those out of it earn. That changes no path's cost. An arc then costs a sum
that depends only on its job and position, and on top of that for any wait and any idle time.

A cell stands for `tick` lags, and the last for all larger ones. It takes the least that any of them
could cost. As the worth has taken out the trend, that loses little.
"""

from libc.stdint cimport int64_t

from bnb.kernels.flowshop.shop cimport Job, Shop, next_lag
from bnb.kernels.runtime.base cimport NEVER, ceil_div, vectorised
from bnb.kernels.runtime.control cimport Control

import numpy as np

from bnb.kernels.runtime.control import TooLarge


cdef extern from *:
    ctypedef int64_t* Cells "int64_t *__restrict"

cdef enum:
    PARTS = 64  # prices and worths count in 64ths


def lag_bound(Shop shop not None, Control control not None, prices, worths, int64_t tick, cells):
    """`worths` and `cells` are by position. Any values give a valid bound."""
    cdef int n_jobs = shop.n_jobs, position, job, cell
    reach = int(np.abs(shop.times).sum(axis=1).max()) + shop.first_lag + tick * (max(cells) + 1)
    if not 8 * PARTS * n_jobs * (n_jobs * reach + np.abs(prices).max()) < NEVER:  # or is NaN
        raise TooLarge("the times are too large for the labels")
    # A unit of lag holds up the next job, and at most what that one's lag does.
    falling = np.arange(n_jobs + 1) * PARTS
    worths = np.nan_to_num(worths[:n_jobs]).clip(0, n_jobs)
    capped = np.append(np.rint(PARTS * worths), 0) + falling
    cdef const int64_t[::1] worth = (
        np.minimum.accumulate(capped[::-1])[::-1] - falling
    ).astype(np.int64)
    cdef const int64_t[::1] price = np.rint(PARTS * prices).astype(np.int64)
    cdef const int64_t[::1] count = np.append(cells[:n_jobs], 1).clip(1).astype(np.int64)
    cdef int64_t[:, ::1] rows = control.array((4, np.max(count) + 1), np.int64)
    cdef Row after = Row(&rows[0, 0], &rows[1, 0], &rows[2, 0], 1)
    cdef int64_t* fresh = &rows[3, 0]
    cdef const Job* times
    with nogil:
        for position in range(n_jobs - 1, -1, -1):
            for cell in range(count[position]):
                fresh[cell] = NEVER
            for job in range(n_jobs):
                times = &shop.jobs[job]
                relax(fresh, count[position], &after, times, tick, worth[position],
                      PARTS + worth[position + 1] - worth[position],
                      price[job] + PARTS * (n_jobs - position) * times.first
                      + worth[position] * times.drift
                      + (PARTS + worth[position + 1]) * times.second)
            take_over(&after, fresh, count[position], tick)
            if control.poll():
                break
    control.check()
    cheapest = after.own[min(shop.first_lag // tick, after.count - 1)] + worth[0] * shop.first_lag
    return ceil_div(cheapest - np.sum(price), PARTS)


cdef struct Row:  # by cell, the least label...
    int64_t* own
    int64_t* beside  # of it and the next, where a cell's lags may straddle two
    int64_t* onward  # of it and all later ones
    int64_t count


cdef void take_over(Row* row, const int64_t* labels, int64_t count, int64_t tick) noexcept nogil:
    cdef int64_t cell = count - 1
    row.count = count
    row.own[cell] = row.beside[cell] = row.onward[cell] = labels[cell]
    for cell in range(count - 2, -1, -1):
        row.own[cell], row.onward[cell] = labels[cell], min(labels[cell], row.onward[cell + 1])
        row.beside[cell] = min(labels[cell], labels[cell + (tick > 1)])


cdef vectorised relax(int64_t* labels, int64_t count, const Row* after, const Job* times,
                      int64_t tick, int64_t idle_cost, int64_t wait_cost,
                      int64_t cost) noexcept nogil:
    """Lower a row's labels by one job's arcs. Neither idling nor waiting has a negative cost."""
    cdef int64_t last = count - 1, top = after.count - 1, lead = -times.drift
    # Cells before `idle` leave machine 1 idle at all their lags, and those from `busy` on at none.
    cdef int64_t idle = min(max(lead, 0) // tick, last)
    cdef int64_t busy = min(ceil_div(max(lead, 0), tick), last)
    cdef int64_t restart = min(times.second // tick, top)
    lower_to_line(labels, idle, cost + after.own[restart] + idle_cost * (lead - tick + 1),
                  -idle_cost * tick)
    if idle < busy:
        labels[idle] = min(labels[idle], cost + after.beside[restart])
    cdef int64_t head = next_lag(times, busy * tick) // tick, wait = max(busy * tick - lead, 0)
    cdef int64_t inside = min(max(top - head, 0), last - busy)
    if inside:
        lower_to_row(labels + busy, after.beside + head, inside, cost + wait_cost * wait,
                     wait_cost * tick)
    lower_to_line(labels + busy + inside, last - busy - inside,
                  cost + after.own[top] + wait_cost * (wait + inside * tick), wait_cost * tick)
    head = min(next_lag(times, last * tick) // tick, top)
    labels[last] = min(labels[last],
                       cost + wait_cost * max(last * tick - lead, 0) + after.onward[head])


cdef inline void lower_to_line(Cells labels, int64_t count, int64_t value,
                               int64_t slope) noexcept nogil:
    cdef int64_t cell
    for cell in range(count):
        labels[cell], value = min(labels[cell], value), value + slope


cdef inline void lower_to_row(Cells labels, Cells heads, int64_t count, int64_t value,
                              int64_t slope) noexcept nogil:
    cdef int64_t cell
    for cell in range(count):
        labels[cell], value = min(labels[cell], heads[cell] + value), value + slope
