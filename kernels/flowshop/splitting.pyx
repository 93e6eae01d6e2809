"""Node splitting: takes dominated triples out of the extended network (Detienne et al., 2016).

An arc cannot be dropped if only some ways on from its head are dominated. So it gets a copy of its
head, which has just the other ways on. Every path without a dominated triple remains.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t

from bnb.kernels.flowshop.shop cimport Relations
from bnb.kernels.flowshop.triples cimport positions, triple_is_dominated
from bnb.kernels.lagrangian.builder cimport NetworkBuilder
from bnb.kernels.lagrangian.network cimport PathNetwork, own_cost, value_beside

import numpy as np


def split_nodes(PathNetwork network not None, Relations relations not None, int64_t cutoff,
                int64_t max_arcs):
    """A network without the dominated triples that lie on paths below `cutoff`; None if none do.

    The network must be labelled. Raises TooLarge beyond `max_arcs`.
    """
    cdef Splitter splitter = Splitter(network, relations, cutoff, max_arcs)
    with nogil:
        splitter.number()
    network.control.check()
    if splitter.n_nodes == network.n_nodes:
        return None
    with nogil:
        splitter.build()
    cdef PathNetwork split = splitter.builder.finish(network.n_jobs, network.ceiling, 1)
    split.keep(np.ones(split.n_arcs + 1, np.uint8))
    return split


@cython.final
cdef class Splitter:
    cdef PathNetwork network
    cdef Relations relations
    cdef NetworkBuilder builder
    cdef int64_t allowance
    cdef int32_t[::1] position
    cdef int32_t[::1] original  # by node: its new number, which those of its copies follow
    cdef int32_t[::1] target    # by arc in the order of `tail`: its new head
    cdef int32_t[::1] cursor    # by node: its next arc in that order
    cdef int32_t[::1] heads     # the new ones of the node in hand
    cdef int n_nodes

    def __init__(self, PathNetwork network, Relations relations, int64_t cutoff, int64_t max_arcs):
        self.network, self.relations, self.position = network, relations, positions(network)
        self.builder = NetworkBuilder(network.team, max_arcs)
        self.allowance, self.cursor = network.allowance(cutoff), np.array(network.first_in)
        self.original = network.control.array(network.n_nodes, np.int32)
        self.target = network.control.array(network.n_arcs + 1, np.int32)
        self.heads = np.empty(network.n_jobs + 1, np.int32)

    cdef void number(self) noexcept nogil:
        cdef int node, arc
        for node in range(self.network.n_nodes):
            if self.network.control.poll():
                return
            self.original[node] = self.n_nodes
            self.n_nodes += 1
            for arc in range(self.network.first_in[node], self.network.first_in[node + 1]):
                self.target[arc] = self.original[node]
                if self.needs_copy(self.network.tail[arc], node):
                    self.target[arc] = self.n_nodes
                    self.n_nodes += 1

    cdef bint needs_copy(self, int tail, int node) noexcept nogil:
        cdef int arc, head, job = self.network.job[node]
        cdef int64_t room = self.allowance - value_beside(&self.network.forward[tail], job)
        if value_beside(&self.network.backward[node], self.network.job[tail]) > room:
            return False
        room -= own_cost(self.network, node)
        for arc in range(self.network.first_out[node], self.network.first_out[node + 1]):
            head = self.network.head[arc]
            if (self.network.job[head] != self.network.job[tail]  # the labels avoid that already
                    and value_beside(&self.network.backward[head], job) <= room
                    and self.is_dominated(tail, node, head)):
                return True
        return False

    cdef bint is_dominated(self, int one, int two, int three) noexcept nogil:
        cdef const int32_t* job = &self.network.job[0]
        return one != 0 and three != self.network.n_nodes - 1 and triple_is_dominated(
            self.relations, job[one], job[two], job[three], self.network.tag[one],
            self.network.n_jobs - self.position[one]
        )

    cdef void build(self) noexcept nogil:
        cdef int node, arc, head, first
        for node in range(self.network.n_nodes - 1):
            if self.builder.full or self.network.control.poll():
                return
            first = self.network.first_out[node]
            for arc in range(first, self.network.first_out[node + 1]):
                head = self.network.head[arc]
                self.heads[arc - first] = self.target[self.cursor[head]]
                self.cursor[head] += 1
            self.add_copy(0, node)  # no triple is dominated after the source
            for arc in range(self.network.first_in[node], self.network.first_in[node + 1]):
                if self.target[arc] != self.original[node]:
                    self.add_copy(self.network.tail[arc], node)

    cdef void add_copy(self, int tail, int node) noexcept nogil:
        cdef int arc, first = self.network.first_out[node]
        cdef int copy = self.builder.add_node(self.network.job[node], self.network.cost[node],
                                              self.network.tag[node])
        for arc in range(first, self.network.first_out[node + 1]):
            if not self.is_dominated(tail, node, self.network.head[arc]):
                self.builder.add_arc(copy, self.heads[arc - first])
