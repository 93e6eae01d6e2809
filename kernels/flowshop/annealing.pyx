"""Simulated annealing over job orders, by moves and swaps between nearby positions."""

from libc.math cimport log, pow
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy

from bnb.kernels.flowshop.shop cimport Job, Shop, next_lag
from bnb.kernels.runtime.control cimport Control
from bnb.kernels.runtime.random cimport random_below, random_unit, random_word

import numpy as np


cdef enum:
    MAX_REACH = 64
    BATCH = 256  # trials at one temperature


def anneal(Shop shop not None, Control control not None, order, int64_t trials, double hot,
           double cold, int reach, uint64_t seed):
    """The best order seen in a cooling from `hot` to `cold`, or until the run halts."""
    cdef int place, n_jobs = shop.n_jobs
    cdef int32_t[::1] current = np.array(order, np.int32), best = np.array(order, np.int32)
    cdef int64_t[::1] lags = np.zeros(n_jobs + 1, np.int64)  # before each position
    cdef int64_t batch, batches = trials // BATCH + 1, excess = 0  # over the best
    cdef double temperature = hot, cooling = pow(cold / hot, 1.0 / batches)
    cdef int64_t tolerances[BATCH]
    if n_jobs < 2:
        return np.asarray(best)
    reach = min(reach, n_jobs - 1, MAX_REACH - 1)
    with nogil:
        for place in range(n_jobs):
            lags[place + 1] = next_lag(&shop.jobs[current[place]], lags[place])
        for batch in range(batches):
            if batch % 8 == 0:  # logarithms are dear, and reusing them does no harm
                for place in range(BATCH):
                    tolerances[place] = <int64_t>(-temperature * log(1 - random_unit(&seed)))
            for place in range(BATCH):
                excess += try_move(shop.jobs, n_jobs, &current[0], &lags[0], reach,
                                   tolerances[place], &seed)
            temperature *= cooling
            if excess < 0 and (batch % (1 + n_jobs // 1024) == 0 or batch == batches - 1):
                memcpy(&best[0], &current[0], n_jobs * sizeof(int32_t))
                excess = 0
            if control.poll():
                break
    assert excess == shop.cost(current) - shop.cost(best), "the changes in cost add up"
    return np.asarray(current if excess < 0 else best)


cdef inline int64_t try_move(const Job* jobs, int n_jobs, int32_t* order, int64_t* lags, int reach,
                             int64_t tolerance, uint64_t* seed) noexcept nogil:
    """Make a random move if it costs no more than `tolerance`. Returns the change in cost."""
    cdef int32_t window[MAX_REACH]
    cdef int span = 1 + random_below(seed, 1 + random_below(seed, reach))
    cdef int place, start = random_below(seed, n_jobs - span), kind = random_word(seed) & 3
    memcpy(window, order + start + (kind == 0), (span + (kind != 0)) * sizeof(int32_t))
    if kind == 0:
        window[span] = order[start]
    elif kind == 1:
        memcpy(window + 1, order + start, span * sizeof(int32_t))
        window[0] = order[start + span]
    else:
        window[0], window[span] = window[span], window[0]

    cdef int64_t lag = lags[start], change = 0
    for place in range(span + 1):
        lag = next_lag(&jobs[window[place]], lag)
        change += ((span - place) * (jobs[window[place]].first - jobs[order[start + place]].first)
                   + lag - lags[start + place + 1])
    # The difference in lag keeps its sign, and shrinks until idle time has absorbed it.
    cdef int stop = start + span + 1
    while stop < n_jobs and lag != lags[stop]:
        if change + (n_jobs - stop) * min(0, lag - lags[stop]) > tolerance:
            return 0
        lag = next_lag(&jobs[order[stop]], lag)
        stop += 1
        change += lag - lags[stop]
    if change > tolerance:
        return 0
    memcpy(order + start, window, (span + 1) * sizeof(int32_t))
    for place in range(start, stop):
        lags[place + 1] = next_lag(&jobs[order[place]], lags[place])
    return change
