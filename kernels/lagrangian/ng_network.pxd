cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

from bnb.kernels.lagrangian.network cimport NO_PATH, PathNetwork
from bnb.kernels.lagrangian.subgradient cimport Network
from bnb.kernels.runtime.bitset cimport contains
from bnb.kernels.runtime.control cimport Buffer


cdef struct NgLabel:  # a path from one end of the network to a node, the node included
    int64_t value
    uint64_t memory  # the colours of the jobs that it may not return to
    int32_t parent   # the label that it extends; -1 at the end of the network
    int32_t job


cdef struct NgNode:
    int64_t best         # the value of its first label, or NO_PATH
    uint64_t memory      # of that label
    int32_t first, stop  # its labels, by rising value
    int32_t job, weight


cdef struct Passage:  # from one job to another
    uint64_t shared  # the colours of the jobs in both neighbourhoods
    int64_t cost     # for each unit of the head's weight


cdef struct Side:  # one direction through the network
    NgNode* nodes
    Buffer labels


@cython.final
cdef class NgNetwork(Network):
    cdef readonly PathNetwork graph
    cdef readonly int64_t work  # arcs and labels looked at so far
    cdef object transitions, neighbours
    cdef int64_t shortest
    cdef uint64_t[::1] colour
    cdef int32_t[:, ::1] members  # by job: its other neighbours, then -1
    cdef int64_t[:, :, ::1] passages
    cdef object storage
    cdef Side forward, backward
    cdef int64_t* reached  # by the arcs of the node in hand: the value of their cheapest paths
    cdef bint is_full  # labels ran out of memory

    cdef void index(self)
    cdef void relax(self, bint forwards, int64_t allowance) noexcept nogil
    cdef int gather(self, bint forwards, int node, int64_t limit, NgLabel* found) noexcept nogil
    cdef void solve(self) noexcept nogil
    cdef int64_t allowance(self, int64_t cutoff) noexcept
    cdef slacks(self, prices, int64_t cutoff)
    cdef int64_t slack(self, int tail, int head, int64_t allowance) noexcept nogil


cdef inline const NgLabel* labels_of(const Side* side, int node) noexcept nogil:
    return <NgLabel*>side.labels.data + side.nodes[node].first


cdef inline int64_t way_on(NgNetwork network, int node, uint64_t barred) noexcept nogil:
    """The cheapest way from a labelled node, itself included, that remembers no `barred` colour."""
    cdef const NgLabel* labels = <NgLabel*>network.backward.labels.data
    cdef int index
    for index in range(network.backward.nodes[node].first, network.backward.nodes[node].stop):
        if not labels[index].memory & barred:
            return labels[index].value
    return NO_PATH


cdef inline uint64_t barred_by(NgNetwork network, int job, const uint64_t* placed) noexcept nogil:
    """The colours of a job's other neighbours that are placed."""
    cdef const int32_t* member = &network.members[job, 0]
    cdef uint64_t barred = 0
    while member[0] >= 0:
        barred |= network.colour[member[0]] * contains(placed, member[0])
        member += 1
    return barred
