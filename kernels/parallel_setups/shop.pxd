cimport cython
from libc.stdint cimport int64_t, uint16_t

from bnb.kernels.schedules.end_cost cimport EndCost


cdef struct Machine:
    int64_t free     # when its last job ends; IDLE before its first, and NEVER once closed
    int node         # where it stands in a network, if there is one
    uint16_t last    # its last job; n_jobs before its first
    uint16_t number


cdef enum:
    IDLE = -1
    MOST_SEARCHED = 0xFFFE  # jobs, or machines: a Machine cannot tell more apart


@cython.final
cdef class Shop:
    cdef readonly int n_jobs, n_machines
    cdef bint numbered  # a prune hook tells the machines apart
    cdef bint has_setups
    cdef readonly bint has_initial_setups
    cdef readonly bint is_weighted  # the cost is not the plain sum of the ends
    cdef readonly int64_t total_weight
    cdef tuple arrays, storage
    cdef const EndCost* costs
    cdef const int64_t* release
    cdef const int64_t* processing
    cdef const int64_t** setup  # one more row leads to a machine's first job


cdef inline int64_t end_after(Shop shop, int last, int64_t free, int job) noexcept nogil:
    """When `job` ends if it follows `last`, which ends at `free`."""
    return max(free + shop.setup[last][job], shop.release[job]) + shop.processing[job]


cdef inline int64_t end_on(Shop shop, const Machine* machine, int job) noexcept nogil:
    return end_after(shop, machine.last, max(machine.free, 0), job)
