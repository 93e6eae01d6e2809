"""Collects the nodes and arcs of a PathNetwork whose size is not known beforehand."""

cimport cython

import numpy as np

from bnb.kernels.runtime.control import TooLarge


@cython.final
@cython.no_gc_clear
cdef class NetworkBuilder:
    """Add nodes in topological order, and arcs in order of their tails.

    A head may be a node that is yet to be added, or -1 for the sink, which finish() adds.
    """

    def __init__(self, Team team not None, int64_t max_arcs):
        self.team, self.control, self.max_arcs = team, team.control, min(max_arcs, 2**31 - 2)

    def __dealloc__(self):
        if self.control is not None:
            self.control.release(&self.nodes)
            self.control.release(&self.heads)

    cdef int add_node(self, int job, int64_t cost, int64_t tag) noexcept nogil:
        if self.full or self.n_nodes > self.max_arcs or not self.control.reserve(
            &self.nodes, (self.n_nodes + 1) * sizeof(NewNode)
        ):
            self.full = True
            return 0
        (<NewNode*>self.nodes.data)[self.n_nodes] = NewNode(cost, tag, job, 0)
        self.n_nodes += 1
        return self.n_nodes - 1

    cdef void add_arc(self, int tail, int head) noexcept nogil:
        cdef size_t size = (self.n_arcs + 1) * sizeof(int32_t)
        if self.full or self.n_arcs == self.max_arcs or (
            size > self.heads.size and not self.control.reserve(&self.heads, size)
        ):
            self.full = True
            return
        (<int32_t*>self.heads.data)[self.n_arcs] = head
        (<NewNode*>self.nodes.data)[tail].n_arcs += 1
        self.n_arcs += 1

    cdef int32_t* add_arcs(self, int64_t count) noexcept nogil:
        """Room for the next arcs' heads, unless `full`. The caller sets their tails' n_arcs."""
        if self.full or self.n_arcs + count > self.max_arcs or not self.control.reserve(
            &self.heads, (self.n_arcs + count) * sizeof(int32_t)
        ):
            self.full = True
            return NULL
        self.n_arcs += count
        return <int32_t*>self.heads.data + self.n_arcs - count

    cdef PathNetwork finish(self, int n_jobs, int64_t ceiling, int paths, pairs=None):
        cdef int index, sink = self.add_node(n_jobs + 1, 0, 0)
        self.control.check()
        if self.full:
            raise TooLarge("the network has too many arcs")
        cdef int32_t[::1] job = self.control.array(self.n_nodes, np.int32)
        cdef int64_t[::1] cost = self.control.array(self.n_nodes, np.int64)
        cdef int64_t[::1] tag = self.control.array(self.n_nodes, np.int64)
        cdef int32_t[::1] first_out = self.control.array(self.n_nodes + 1, np.int32)
        cdef int32_t[::1] head = self.control.array(self.n_arcs + 1, np.int32)
        cdef NewNode* node
        cdef const int32_t* heads = <int32_t*>self.heads.data
        with nogil:
            for index in range(self.n_nodes):
                node = <NewNode*>self.nodes.data + index
                job[index], cost[index], tag[index] = node.job, node.cost, node.tag
                first_out[index + 1] = first_out[index] + node.n_arcs
            for index in range(self.n_arcs):
                head[index] = heads[index] if heads[index] >= 0 else sink
        self.control.release(&self.nodes)
        self.control.release(&self.heads)
        return PathNetwork(self.team, n_jobs, job, cost, tag, first_out, head, ceiling, paths,
                           None, pairs)
