"""The search by turns along the network by place.

A state does not fix how many more jobs each machine takes. Its bound is the least over all ways
to share out the jobs left, which is more than the machines' cheapest ways on would add up to.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

from bnb.kernels.lagrangian.network cimport NO_PATH
from bnb.kernels.lagrangian.ng_network cimport NgNetwork, barred_by, way_on
from bnb.kernels.lagrangian.subgradient cimport to_fixed, to_whole
from bnb.kernels.parallel_setups.families cimport Families
from bnb.kernels.parallel_setups.prefix cimport extra_of, machines_of, prefix_of
from bnb.kernels.parallel_setups.shop cimport Machine, Shop, end_on
from bnb.kernels.parallel_setups.turn_tree cimport TurnTree, may_place
from bnb.kernels.runtime.base cimport NEVER, Move
from bnb.kernels.search.tree cimport BY_BOUND, Walk, cut, emit

import numpy as np


cdef struct Costs:  # by a number of jobs, from `low` to `high`
    int64_t* value
    int low, high


cdef struct Option:  # a job that might come next
    int64_t rest  # the least bound so far on what is then left; NO_PATH before the first
    uint64_t barred


@cython.final
cdef class PlaceTree(TurnTree):
    """After a state's label comes the sum of the prices of the jobs left.

    All weights must be 1, so that the weight left counts the jobs left. The network must be
    labelled and then left alone.
    """

    cdef NgNetwork network
    cdef int32_t[:, ::1] nodes  # by last job and the number of jobs after it; 0 if there is none
    cdef int32_t[:, ::1] spans  # by last job: the least and the greatest such number

    def __init__(self, Shop shop not None, NgNetwork network not None, Families families):
        if network.prices is None or network.n_jobs != shop.n_jobs:
            raise ValueError("the network must be this shop's, and labelled")
        cdef int node, job, after, n_jobs = shop.n_jobs
        self.arrange(shop, False, sizeof(int64_t), families)
        self.network = network
        self.nodes = network.control.array((n_jobs + 1, n_jobs + 1), np.int32)
        self.spans = np.tile(np.array([n_jobs, -1], np.int32), (n_jobs + 1, 1))
        for node in range(1, network.graph.n_nodes - 1):
            job, after = network.graph.job[node], network.graph.tag[node] - 1
            self.nodes[job, after] = node
            self.spans[job, 0] = min(self.spans[job, 0], after)
            self.spans[job, 1] = max(self.spans[job, 1], after)
        self.scratch_size = n_jobs * sizeof(Option) + (2 * shop.n_machines + 1) * (
            sizeof(Costs) + (n_jobs + 1) * sizeof(int64_t)
        )

    cdef int64_t start(self, void* state, Walk* walk) noexcept nogil:
        self.clear(state)
        (<int64_t*>extra_of(self, state))[0] = self.network.total_price
        return 0

    cdef void branch(self, const void* state, Walk* walk) noexcept nogil:
        cdef const Machine* machines = machines_of(self, state)
        cdef int index, n_open = 0, n_machines = self.shop.n_machines
        cdef Costs* alone = <Costs*>(<Option*>walk.scratch + self.n_jobs)
        cdef Costs* together = alone + n_machines  # by machine: it and the later ones
        cdef int64_t* values = <int64_t*>(together + n_machines + 1)
        for index in range(2 * n_machines + 1):
            alone[index].value = values + index * (self.n_jobs + 1)
        while n_open < n_machines and machines[n_open].free != NEVER:
            n_open += 1
        together[n_open].value[0] = together[n_open].low = together[n_open].high = 0
        for index in range(n_open - 1, -1, -1):
            self.ways_on(state, &machines[index], &alone[index])
            if index:
                share_out(&alone[index], &together[index + 1],
                          prefix_of(self, state).weight_left, &together[index])
        for index in range(n_open):
            self.extend(state, index, &alone[index], &together[index + 1], walk)
            if alone[index].low:  # it may not close
                break

    cdef inline void ways_on(self, const void* state, const Machine* machine,
                             Costs* costs) noexcept nogil:
        """A machine's cheapest ways on. Each of their jobs ends after the machine is free."""
        cdef uint64_t barred = barred_by(self.network, machine.last, <const uint64_t*>state)
        cdef int count, node
        costs.low = self.spans[machine.last, 0]
        costs.high = min(self.spans[machine.last, 1], prefix_of(self, state).weight_left)
        for count in range(costs.low, costs.high + 1):
            node = self.nodes[machine.last, count]
            costs.value[count] = NO_PATH if node == 0 else (
                self.after(node, barred, count * max(machine.free, 0))
                - self.network.price[machine.last]
            )

    cdef inline int64_t after(self, int node, uint64_t barred, int64_t cost) noexcept nogil:
        """A node's label, with `cost` in place of the node's own."""
        cdef int precision = self.network.precision
        return (way_on(self.network, node, barred) + to_fixed(cost, precision)
                - to_fixed(self.network.graph.cost[node], precision))

    cdef inline void extend(self, const void* state, int index, const Costs* own,
                            const Costs* others, Walk* walk) noexcept nogil:
        """Emit one machine's moves. `others` has the costs of the later machines together."""
        cdef const Machine* machine = machines_of(self, state) + index
        cdef Option* options = <Option*>walk.scratch
        cdef int count, node, arc, head, job, n_left = prefix_of(self, state).weight_left
        cdef int first = self.first_job(state, index)
        cdef int64_t rest, cost, unpaid = (<int64_t*>extra_of(self, state))[0]
        for job in range(first, self.n_jobs):
            options[job].rest = NO_PATH
        for count in range(max(own.low, n_left - others.high, 1),
                           min(own.high, n_left - others.low) + 1):
            rest, node = others.value[n_left - count] - unpaid, self.nodes[machine.last, count]
            if self.total(state, rest + own.value[count]) >= walk.cutoff:
                continue
            for arc in range(self.network.graph.first_out[node],
                             self.network.graph.first_out[node + 1]):
                head = self.network.graph.head[arc]
                job = self.network.graph.job[head]
                if job < first or not may_place(self, state, job):
                    continue
                cost = count * end_on(self.shop, machine, job)
                if options[job].rest == NO_PATH:
                    if self.total(state, rest + self.after(head, 0, cost)) >= walk.cutoff:
                        cut(walk, BY_BOUND)
                        continue
                    options[job].barred = barred_by(self.network, job, <const uint64_t*>state)
                options[job].rest = min(options[job].rest,
                                        rest + self.after(head, options[job].barred, cost))
        for job in range(first, self.n_jobs):
            if options[job].rest < NO_PATH:
                emit(walk, job, machine.number, self.total(state, options[job].rest))

    cdef int64_t apply(self, const void* state, Move move, void* child, Walk* walk) noexcept nogil:
        if self.take_turn(state, move, child) == NULL:
            return NEVER
        (<int64_t*>extra_of(self, child))[0] -= self.network.price[move.job]
        return prefix_of(self, child).cost  # branch() has given the child its full bound

    cdef inline int64_t total(self, const void* state, int64_t rest) noexcept nogil:
        """A state's cost, with a fixed-point bound on the rest."""
        if rest > NO_PATH // 2:
            return NEVER
        return prefix_of(self, state).cost + to_whole(max(rest, 0), self.network.precision)


cdef inline void share_out(const Costs* one, const Costs* others, int most,
                           Costs* both) noexcept nogil:
    """The least cost of each number of jobs, however it is shared."""
    cdef int total, count
    cdef int64_t least
    both.low, both.high = one.low + others.low, min(one.high + others.high, most)
    for total in range(both.low, both.high + 1):
        least = NO_PATH
        for count in range(max(one.low, total - others.high),
                           min(one.high, total - others.low) + 1):
            least = min(least, one.value[count] + others.value[total - count])
        both.value[total] = least if least < NO_PATH // 2 else NO_PATH
