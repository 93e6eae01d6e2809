"""Writes the memories of ng-paths into the nodes, for the trees and tables of a plain network."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

from bnb.kernels.lagrangian.builder cimport NetworkBuilder
from bnb.kernels.lagrangian.network cimport PathNetwork
from bnb.kernels.lagrangian.ng_network cimport Passage, NgLabel, NgNetwork, labels_of, way_on
from bnb.kernels.lagrangian.subgradient cimport to_fixed
from bnb.kernels.runtime.control cimport Buffer

import numpy as np


cdef struct Copy:  # of a node, for one memory
    int64_t value  # of the cheapest path to it, itself included
    uint64_t memory
    int32_t next   # the node's next copy, or 0
    int32_t node   # in the new network


def expand(NgNetwork network not None, int64_t cutoff, int64_t max_arcs):
    """The paths that a solution below `cutoff` may use. Raises TooLarge beyond `max_arcs`.

    The network must be labelled, and have no transitions.
    """
    if network.prices is None or network.transitions is not None:
        raise ValueError("the network must be labelled, and have no transitions")
    return Expansion(network, cutoff, max_arcs).build()


@cython.final
@cython.no_gc_clear
cdef class Expansion:
    cdef NgNetwork network
    cdef PathNetwork graph
    cdef NetworkBuilder builder
    cdef Buffer copies
    cdef int n_copies
    cdef int32_t[::1] first_copy  # by node
    cdef int64_t allowance

    def __init__(self, NgNetwork network, int64_t cutoff, int64_t max_arcs):
        self.network, self.graph, self.n_copies = network, network.graph, 1
        self.builder = NetworkBuilder(network.team, max_arcs)
        self.allowance = network.allowance(cutoff)
        self.first_copy = network.control.array(self.graph.n_nodes, np.int32)

    def __dealloc__(self):
        if self.network is not None:
            self.network.control.release(&self.copies)

    cdef build(self):
        cdef int node, copy, arc
        cdef int32_t* heads
        with nogil:
            self.arrive(0, 0, 0)
            for node in range(self.graph.n_nodes - 1):
                if self.builder.full or self.network.control.poll():
                    break
                copy = self.first_copy[node]
                while copy:
                    copy = self.add_node(node, copy)
            else:
                heads = <int32_t*>self.builder.heads.data
                for arc in range(self.builder.n_arcs):
                    heads[arc] = (<Copy*>self.copies.data)[heads[arc]].node if heads[arc] else -1
        return self.builder.finish(self.graph.n_jobs, self.graph.ceiling, self.graph.paths)

    cdef int add_node(self, int node, int index) noexcept nogil:
        """Add a copy, with its arcs to other copies. Returns the node's next one."""
        cdef int arc, head, job = self.graph.job[node], sink = self.graph.n_nodes - 1
        cdef Copy* own = <Copy*>self.copies.data + index
        own.node = self.builder.add_node(job, self.graph.cost[node], self.graph.tag[node])
        cdef Copy copy = own[0]  # the copies may move
        cdef const Passage* passage
        cdef uint64_t memory
        for arc in range(self.graph.first_out[node], self.graph.first_out[node + 1]):
            head = self.graph.head[arc]
            passage = <Passage*>&self.network.passages[job, self.graph.job[head], 0]
            memory = copy.memory & passage.shared
            if copy.value + way_on(self.network, head, memory) <= self.allowance:
                self.builder.add_arc(copy.node,
                                     0 if head == sink else self.arrive(head, copy.value, memory))
        return copy.next

    cdef int arrive(self, int node, int64_t value, uint64_t memory) noexcept nogil:
        """The copy that a path reaches. It forgets the jobs that no cheap way on would repeat."""
        cdef const NgLabel* labels = labels_of(&self.network.backward, node)
        cdef int index, job = self.graph.job[node]
        cdef uint64_t wanted = 0
        for index in range(self.network.backward.nodes[node].stop
                           - self.network.backward.nodes[node].first):
            wanted |= labels[index].memory
        memory = memory & wanted | self.network.colour[job]
        value += to_fixed(self.graph.cost[node], self.network.precision) + self.network.price[job]
        cdef Copy* copies = <Copy*>self.copies.data
        index = self.first_copy[node]
        while index and copies[index].memory != memory:
            index = copies[index].next
        if index:
            copies[index].value = min(copies[index].value, value)
            return index
        if not self.network.control.reserve(&self.copies, (self.n_copies + 1) * sizeof(Copy)):
            self.builder.full = True
            return 0
        (<Copy*>self.copies.data)[self.n_copies] = Copy(value, memory, self.first_copy[node], 0)
        self.first_copy[node] = self.n_copies
        self.n_copies += 1
        return self.n_copies - 1
