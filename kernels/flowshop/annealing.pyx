"""Simulated annealing over job orders, by moves and swaps between nearby positions.

Orders always obey the precedences. They may miss deadlines on the way, at a penalty.
"""

from libc.math cimport log, pow
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy

from bnb.kernels.flowshop.shop cimport Job, Shop, must_precede, next_lag
from bnb.kernels.runtime.base cimport NEVER
from bnb.kernels.runtime.control cimport Control
from bnb.kernels.runtime.random cimport random_below, random_unit, random_word
from bnb.kernels.schedules.penalty cimport FIRST_PENALTY, adapted

import numpy as np


cdef enum:
    MAX_REACH = 64
    MAX_BLOCK = 3  # jobs moved together, where precedences may tie them
    BATCH = 256    # trials at one temperature


cdef struct Order:
    int length
    int32_t* jobs
    int64_t* lags    # before each position
    int64_t* clocks  # likewise, on machine 0, if there are deadlines
    int64_t lateness
    double penalty   # for each unit of it; 0 if nothing else counts


def anneal(Shop shop not None, Control control not None, order, int64_t trials, double hot,
           double cold, int reach, uint64_t seed):
    """The best order seen in a cooling from `hot` to `cold`, or until the run halts.

    An order that is late may be a prefix. It is annealed for its lateness alone, until that is 0.
    """
    cdef int place, n_jobs = len(order)
    cdef int32_t[::1] current = np.array(order, np.int32), best = np.array(order, np.int32)
    if n_jobs < 2:
        return np.asarray(best)
    ends = shop.ends(current)
    cdef int64_t[::1] clocks = np.append(0, ends[:, 0])
    cdef int64_t[::1] lags = np.append(shop.first_lag, ends[:, 1] - ends[:, 0])
    cdef int64_t least_lateness = shop.lateness(order)
    cdef Order state = Order(n_jobs, &current[0], &lags[0], &clocks[0], least_lateness,
                             0 if least_lateness else FIRST_PENALTY)
    cdef int64_t batch, batches = trials // BATCH + 1, excess = 0  # over the best
    cdef double temperature = hot, cooling = pow(cold / hot, 1.0 / batches)
    cdef int64_t tolerances[BATCH]
    reach = min(reach, n_jobs - 1, MAX_REACH - 1)
    with nogil:
        for batch in range(batches):
            if batch % 8 == 0:  # logarithms are dear, and reusing them does no harm
                for place in range(BATCH):
                    tolerances[place] = <int64_t>(-temperature * log(1 - random_unit(&seed)))
            for place in range(BATCH):
                excess += try_move(shop, &state, reach, tolerances[place], &seed)
                if state.lateness == 0 and state.penalty == 0:
                    break
            temperature *= cooling
            if state.lateness < least_lateness or (
                state.lateness == 0 and excess < 0
                and (batch % (1 + n_jobs // 1024) == 0 or batch == batches - 1)
            ):
                memcpy(&best[0], &current[0], n_jobs * sizeof(int32_t))
                excess, least_lateness = 0, state.lateness
            if control.poll() or (state.lateness == 0 and state.penalty == 0):
                break
            if state.penalty:
                state.penalty = adapted(state.penalty, state.lateness > 0)
    assert state.lateness == shop.lateness(np.asarray(current)), "the changes in lateness add up"
    if state.lateness or not state.penalty:
        return np.asarray(best)
    assert excess == shop.cost(current) - shop.cost(best), "the changes in cost add up"
    return np.asarray(current if excess < 0 else best)


cdef inline int64_t try_move(Shop shop, Order* state, int reach, int64_t tolerance,
                             uint64_t* seed) noexcept nogil:
    """Make a random move if it costs no more than `tolerance`. Returns the change in cost."""
    cdef const Job* jobs = shop.jobs
    cdef int32_t* order = state.jobs
    cdef int64_t* lags = state.lags
    cdef int32_t window[MAX_REACH]
    cdef int n_jobs = state.length, span = 1 + random_below(seed, 1 + random_below(seed, reach))
    cdef int place, start = random_below(seed, n_jobs - span)
    if not rearrange(shop, order + start, span + 1, random_word(seed), window):
        return 0

    cdef int64_t lag = lags[start], change = 0, late = 0
    if shop.has_deadlines:
        late = change_in_lateness(shop, state, start, window, span + 1)
        if state.penalty == 0 and late > tolerance:
            return 0
        tolerance = NEVER if state.penalty == 0 else tolerance - <int64_t>max(
            min(state.penalty * late, <double>NEVER), <double>-NEVER
        )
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
    for place in range(start, start + span if shop.has_deadlines else 0):
        state.clocks[place + 1] = state.clocks[place] + jobs[order[place]].first
    state.lateness += late
    return change


cdef inline bint rearrange(Shop shop, const int32_t* jobs, int count, uint64_t dice,
                           int32_t* window) noexcept nogil:
    """Move a block from one end to the other, or swap the ends. False if a precedence forbids."""
    cdef int kind = dice & 3, block = 1, job, other
    if kind >= 2:
        memcpy(window, jobs, count * sizeof(int32_t))
        window[0], window[count - 1] = jobs[count - 1], jobs[0]
        for job in range(1, count if shop.has_precedences else 0):
            if must_precede(shop, jobs[0], jobs[job]) or must_precede(shop, jobs[job - 1],
                                                                      jobs[count - 1]):
                return False
        return True
    if shop.has_precedences:
        block = min(1 + <int>((dice >> 2) % MAX_BLOCK), count - 1)
    cdef int split = block if kind == 0 else count - block
    memcpy(window, jobs + split, (count - split) * sizeof(int32_t))
    memcpy(window + count - split, jobs, split * sizeof(int32_t))
    for job in range(split if shop.has_precedences else 0):
        for other in range(split, count):
            if must_precede(shop, jobs[job], jobs[other]):
                return False
    return True


cdef int64_t change_in_lateness(Shop shop, const Order* state, int start, const int32_t* window,
                                int count) noexcept nogil:
    cdef int64_t clock = state.clocks[start], lag = state.lags[start], change = 0
    cdef int job, place = start
    while place < start + count or (place < state.length and lag != state.lags[place]):
        job = window[place - start] if place < start + count else state.jobs[place]
        clock, lag = clock + shop.jobs[job].first, next_lag(&shop.jobs[job], lag)
        change += max(clock + lag - shop.deadline[job], 0) - max(
            state.clocks[place + 1] + state.lags[place + 1] - shop.deadline[state.jobs[place]], 0
        )
        place += 1
    return change
