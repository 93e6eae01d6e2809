cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t

from bnb.kernels.lagrangian.pairs cimport surcharge
from bnb.kernels.lagrangian.subgradient cimport Network, to_fixed


cdef extern from *:
    # A path's value lies above the low JOB_BITS of a label, so that one min() finds both.
    enum:
        JOB_BITS "16"
        COST_BITS "38"  # of a path's cost in fixed point, which leaves room for its prices
    const int64_t JOB_MASK "INT64_C(0xFFFF)"
    const int64_t NO_PATH "(INT64_C(1) << 44)"  # any value from here up


cdef struct Label:  # the cheapest paths from one end of the network to a node, the node included
    int64_t best    # value, and the node's job
    int64_t detour  # what it costs to avoid the neighbour on the best path, and that one's job


cdef inline int64_t tagged(const Label* label, int64_t neighbour) noexcept nogil:
    cdef int64_t detour = label.detour ^ neighbour
    return label.best + (0 if detour & JOB_MASK else detour)


cdef inline int64_t value_beside(const Label* label, int64_t neighbour) noexcept nogil:
    """A label's value for a path whose job on the node's other side is `neighbour`."""
    return tagged(label, neighbour) >> JOB_BITS


cdef struct Crossing:  # an arc, and the cheapest path through it
    int64_t value
    int tail, head


@cython.final
cdef class PathNetwork(Network):
    cdef readonly int n_nodes, n_arcs
    cdef int paths
    cdef int64_t ceiling
    cdef int32_t[::1] job
    cdef int64_t[::1] cost, tag
    cdef int32_t[::1] first_out, head  # node v's arcs lead to head[first_out[v]:first_out[v + 1]]
    cdef int32_t[::1] first_in, tail   # and likewise those into it, by rising tail
    cdef int32_t[::1] position         # on its paths, if there are pairs
    cdef object labels, floors
    cdef Label* forward
    cdef Label* backward
    cdef int middle, n_border  # for two threads: where they meet, and the nodes with an arc over it
    cdef int32_t[::1] border
    cdef Crossing crossings[2]
    cdef int n_early  # arcs into the nodes before the middle
    cdef int64_t shortest

    cdef void index(self)
    cdef void count_positions(self)
    cdef void divide(self) noexcept nogil
    cdef void reverse(self, bint late) noexcept nogil
    cdef void relax(self, bint forwards, int start, int stop) noexcept nogil
    cdef Crossing cross(self, int middle, int start, int stop) noexcept nogil
    cdef void trace(self, bint forwards, int node, int beside, int32_t* uses) noexcept nogil
    cdef void read_labels(self)
    cdef int64_t allowance(self, int64_t cutoff) noexcept nogil
    cdef void mark(self, int start, int stop, uint8_t* kept, int64_t allowance) noexcept nogil
    cdef void keep(self, uint8_t[::1] kept)


cdef inline int64_t own_cost(PathNetwork network, int node) noexcept nogil:
    """A node's cost and its job's price, in fixed point."""
    cdef int64_t own = to_fixed(network.cost[node], network.precision)
    if network.pairs is not None:
        own += surcharge(network.pairs, network.job[node], network.position[node])
    return own + network.price[network.job[node]]
