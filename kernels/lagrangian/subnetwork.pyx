"""What is left of a network without some of its arcs, and without all that then lies on no path.

Two threads set out from opposite ends, and change halves at the middle.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t

from bnb.kernels.runtime.team cimport Half, Team

import numpy as np


cdef enum:
    POLL_MASK = 0x3FF


cdef struct Arrays:  # of a PathNetwork
    int32_t* job
    int64_t* cost
    int64_t* tag
    int32_t* first_out
    int32_t* head


def subnetwork(Team team not None, bint shared, arrays, uint8_t[::1] kept, int middle):
    """`arrays` are a PathNetwork's, from `job` to `head`, and so is the result. `kept` is spent."""
    cdef Subnetwork part = Subnetwork(team, shared, arrays, kept, middle)
    part.run(set_out)
    part.run(go_on)
    part.run(number)
    n_nodes, n_arcs = sum(part.n_nodes), sum(part.n_arcs)
    sizes = n_nodes, n_nodes, n_nodes, n_nodes + 1, n_arcs + 1
    left = [team.control.array(size, np.asarray(old).dtype) for size, old in zip(sizes, arrays)]
    part.new = pointers(left)
    part.run(copy)
    return left


cdef Arrays pointers(arrays):
    cdef int32_t[::1] job, first_out, head
    cdef int64_t[::1] cost, tag
    job, cost, tag, first_out, head = arrays
    return Arrays(&job[0], &cost[0], &tag[0], &first_out[0], &head[0])


@cython.final
cdef class Subnetwork:
    cdef Team team
    cdef bint shared
    cdef Arrays old, new
    cdef uint8_t[::1] kept, is_reached, leads_on  # from the source, and to the sink
    cdef int32_t[::1] place                       # among what is left of its half, or -1
    cdef int starts[3]                            # of the halves
    cdef int n_nodes[2]
    cdef int n_arcs[2]

    def __init__(self, Team team, bint shared, arrays, uint8_t[::1] kept, int middle):
        cdef int count = len(arrays[0])
        self.team, self.shared, self.old, self.kept = team, shared, pointers(arrays), kept
        self.is_reached, self.leads_on = team.control.array((2, count), np.uint8)
        self.place, self.starts = team.control.array(count, np.int32), [0, middle, count]
        self.is_reached[0] = self.leads_on[count - 1] = True

    cdef void run(self, Half half):
        with nogil:
            self.team.run_halves(self.shared, half, <void*>self)
        self.team.control.check()

    cdef inline bint halts_at(self, int node) noexcept nogil:
        return node & POLL_MASK == 0 and self.team.control.poll()

    cdef void forwards(self, int half) noexcept nogil:
        cdef const int32_t* head = self.old.head
        cdef const uint8_t* kept = &self.kept[0]
        cdef uint8_t* is_reached = &self.is_reached[0]
        cdef int node, arc
        for node in range(self.starts[half], self.starts[half + 1]):
            if self.halts_at(node):
                return
            if is_reached[node]:
                for arc in range(self.old.first_out[node], self.old.first_out[node + 1]):
                    is_reached[head[arc]] |= kept[arc]

    cdef void backwards(self, int half) noexcept nogil:
        cdef const int32_t* head = self.old.head
        cdef uint8_t* kept = &self.kept[0]
        cdef uint8_t* leads_on = &self.leads_on[0]
        cdef uint8_t any_kept
        cdef int node, arc
        for node in range(self.starts[half + 1] - 1, self.starts[half] - 1, -1):
            if self.halts_at(node):
                return
            any_kept = leads_on[node]
            for arc in range(self.old.first_out[node], self.old.first_out[node + 1]):
                kept[arc] &= leads_on[head[arc]]
                any_kept |= kept[arc]
            leads_on[node] = any_kept

    cdef void number(self, int half) noexcept nogil:
        """The source and the sink stay, even if no path does."""
        cdef int node, arc, n_nodes = 0, n_arcs = 0
        for node in range(self.starts[half], self.starts[half + 1]):
            if self.halts_at(node):
                return
            self.place[node] = -1
            if self.is_reached[node] & self.leads_on[node] or not 0 < node < self.starts[2] - 1:
                self.place[node], n_nodes = n_nodes, n_nodes + 1
                for arc in range(self.old.first_out[node], self.old.first_out[node + 1]):
                    n_arcs += self.kept[arc]
        self.n_nodes[half], self.n_arcs[half] = n_nodes, n_arcs

    cdef void copy(self, int half) noexcept nogil:
        cdef Arrays old = self.old, new = self.new
        cdef int node, arc, stop, head, middle = self.starts[1], n_first = self.n_nodes[0]
        cdef int n_nodes = half * n_first, n_arcs = half * self.n_arcs[0]
        for node in range(self.starts[half], self.starts[half + 1]):
            if self.halts_at(node):
                return
            if self.place[node] < 0:
                continue
            new.job[n_nodes], new.cost[n_nodes] = old.job[node], old.cost[node]
            new.tag[n_nodes], stop = old.tag[node], old.first_out[node + 1]
            # Every arc is written, to spare a branch, so the last must be one that stays.
            while stop > old.first_out[node] and not self.kept[stop - 1]:
                stop -= 1
            for arc in range(old.first_out[node], stop):
                head = old.head[arc]
                new.head[n_arcs] = self.place[head] + (head >= middle) * n_first
                n_arcs += self.kept[arc]
            n_nodes += 1
            new.first_out[n_nodes] = n_arcs


cdef void set_out(void* part, bint second) noexcept nogil:
    if second:
        (<Subnetwork>part).backwards(1)
    else:
        (<Subnetwork>part).forwards(0)


cdef void go_on(void* part, bint second) noexcept nogil:
    if second:
        (<Subnetwork>part).backwards(0)
    else:
        (<Subnetwork>part).forwards(1)


cdef void number(void* part, bint second) noexcept nogil:
    (<Subnetwork>part).number(second)


cdef void copy(void* part, bint second) noexcept nogil:
    (<Subnetwork>part).copy(second)
