# cython: language_level=3
"""The permutation flowshop on any number of machines, for the makespan. See solve.py.

An order is built from both ends. The bound is the most that any one machine needs: the time until
the jobs in front free it, the work of the jobs that are left, and the time that those behind take.
"""

from libc.stdint cimport INT32_MAX, INT64_MAX, int8_t, int32_t, int64_t
from libc.string cimport memcpy, memset

cdef enum:
    MAX_JOBS = 32
    MAX_MACHINES = 8


cdef struct Shop:
    int32_t n_jobs, n_machines
    int32_t best  # the least makespan so far: only a guide, so threads may race for it
    int32_t time[MAX_JOBS][MAX_MACHINES]


cdef struct State:
    int8_t order[MAX_JOBS]  # the jobs that are left lie from `first` up to `stop`
    int32_t first, stop, bound
    int32_t front[MAX_MACHINES]
    int32_t work[MAX_MACHINES]
    int32_t back[MAX_MACHINES]


def prepare(times):
    """The shop and the root, as bytes, from each job's time on each machine."""
    cdef Shop shop
    cdef State root
    memset(&root, 0, sizeof(State))
    shop.n_jobs, shop.n_machines, shop.best = len(times), len(times[0]), INT32_MAX
    if shop.n_jobs > MAX_JOBS or shop.n_machines > MAX_MACHINES:
        raise ValueError(f"at most {MAX_JOBS} jobs and {MAX_MACHINES} machines")
    root.stop = shop.n_jobs
    for job, row in enumerate(times):
        root.order[job] = job
        for machine, time in enumerate(row):
            shop.time[job][machine] = time
            root.work[machine] += time
    return (<char*>&shop)[:sizeof(Shop)], (<char*>&root)[:sizeof(State)]


cdef api int64_t branch(const State* state, State* children, Shop* shop) noexcept nogil:
    """At whichever end leaves fewer children, or else higher bounds."""
    cdef State others[MAX_JOBS]
    cdef int place, count = state.stop - state.first
    cdef int64_t lead = 0
    for place in range(count):
        place_job(shop, state, state.first + place, True, &children[place])
        place_job(shop, state, state.first + place, False, &others[place])
        lead += promise(shop, &children[place]) - promise(shop, &others[place])
    if lead > 0:
        memcpy(children, others, count * sizeof(State))
    return count


cdef api int64_t bound(const State* state, Shop* shop) noexcept nogil:
    return state.bound


cdef api int64_t objective(const State* state, Shop* shop) noexcept nogil:
    if state.first < state.stop:
        return INT64_MAX
    shop.best = min(shop.best, state.bound)  # with no job left, the bound is the makespan
    return state.bound


cdef int64_t promise(const Shop* shop, const State* child) noexcept nogil:
    return (<int64_t>1 << 40) - child.bound if child.bound < shop.best else 0


cdef void place_job(const Shop* shop, const State* state, int place, bint in_front,
                    State* child) noexcept nogil:
    cdef int job = state.order[place], target = state.first if in_front else state.stop - 1
    cdef int32_t* ends = &child.front[0] if in_front else &child.back[0]
    cdef int32_t end = 0
    cdef int step, machine
    child[0] = state[0]
    child.order[place], child.order[target] = state.order[target], job
    child.first += in_front
    child.stop -= not in_front
    child.bound = 0
    for step in range(shop.n_machines):
        machine = step if in_front else shop.n_machines - 1 - step
        ends[machine] = end = max(end, ends[machine]) + shop.time[job][machine]
        child.work[machine] -= shop.time[job][machine]
        child.bound = max(child.bound,
                          child.front[machine] + child.work[machine] + child.back[machine])
