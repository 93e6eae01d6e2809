"""Three-job filtering of the extended network."""

cimport cython
from libc.stdint cimport uint8_t

from bnb.kernels.lagrangian.network cimport own_cost, value_beside
from bnb.kernels.runtime.base cimport atomic_add

import numpy as np


cdef enum:
    CHUNK = 256


def filter_triples(PathNetwork network not None, Relations relations not None, prices,
                   int64_t cutoff):
    """Keep an arc only if it begins, and ends, a triple that is neither dominated nor too dear."""
    network.label(prices)
    cdef Triples triples = Triples(network, relations, cutoff)
    with nogil:
        network.team.run(mark, <void*>triples)
    network.control.check()
    network.keep(triples.kept)


cdef int32_t[::1] positions(PathNetwork network):
    """Of G2's nodes, each of which must have an arc into it."""
    cdef int32_t[::1] position = network.control.array(network.n_nodes, np.int32)
    cdef int node
    position[0] = -1
    for node in range(1, network.n_nodes - 1):
        position[node] = position[network.tail[network.first_in[node]]] + 1
    return position


@cython.final
cdef class Triples:
    cdef PathNetwork network
    cdef Relations relations
    cdef int64_t allowance, claimed
    cdef uint8_t[::1] kept
    cdef int32_t[::1] position

    def __init__(self, PathNetwork network, Relations relations, int64_t cutoff):
        self.network, self.relations, self.allowance = network, relations, network.allowance(cutoff)
        self.kept = network.control.array(network.n_arcs + 1, np.uint8)
        self.position = positions(network)

    cdef bint is_viable(self, int one, int two, int three) noexcept nogil:
        cdef const int32_t* job = &self.network.job[0]
        if (value_beside(&self.network.forward[one], job[two]) + own_cost(self.network, two)
                + value_beside(&self.network.backward[three], job[two]) > self.allowance):
            return False
        return one == 0 or three == self.network.n_nodes - 1 or not triple_is_dominated(
            self.relations, job[one], job[two], job[three], self.network.tag[one],
            self.network.n_jobs - self.position[one]
        )

    cdef bint is_needed(self, int tail, int head) noexcept nogil:
        cdef int arc
        if (value_beside(&self.network.forward[tail], self.network.job[head])
                + value_beside(&self.network.backward[head], self.network.job[tail])
                > self.allowance):
            return False
        for arc in range(self.network.first_out[head], self.network.first_out[head + 1]):
            if self.is_viable(tail, head, self.network.head[arc]):
                break
        else:
            if head != self.network.n_nodes - 1:
                return False
        for arc in range(self.network.first_in[tail], self.network.first_in[tail + 1]):
            if self.is_viable(self.network.tail[arc], tail, head):
                return True
        return tail == 0


cdef void mark(void* triples, int rank, int size) noexcept nogil:
    cdef const int32_t* first_out = &(<Triples>triples).network.first_out[0]
    cdef int node, arc, stop, n_nodes = (<Triples>triples).network.n_nodes
    while not (<Triples>triples).network.control.poll():
        stop = atomic_add(&(<Triples>triples).claimed, CHUNK)
        if stop - CHUNK >= n_nodes:
            return
        for node in range(stop - CHUNK, min(stop, n_nodes)):
            for arc in range(first_out[node], first_out[node + 1]):
                (<Triples>triples).kept[arc] = (<Triples>triples).is_needed(
                    node, (<Triples>triples).network.head[arc]
                )
