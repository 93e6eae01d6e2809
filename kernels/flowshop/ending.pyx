"""A bound on the ending: the jobs from some position of the extended network on.

The relaxation falls short at every position, a little at each. A search from the front has to allow
for all that it has not met yet, and so is at its widest early on. This search, from the end, finds
what the later positions really cost. The jobs before them stay relaxed.
"""

cimport cython
from libc.stdint cimport int16_t, int32_t, int64_t, uint16_t, uint64_t
from libc.string cimport memcpy, memset

from bnb.kernels.flowshop.shop cimport Relations
from bnb.kernels.flowshop.triples cimport triple_is_dominated
from bnb.kernels.lagrangian.job_table cimport JobTable, excess_at, mask_for
from bnb.kernels.lagrangian.network cimport (
    COST_BITS, JOB_BITS, JOB_MASK, NO_PATH, PathNetwork, own_cost, value_beside
)
from bnb.kernels.lagrangian.subgradient cimport to_fixed, to_whole
from bnb.kernels.runtime.base cimport Move
from bnb.kernels.runtime.bitset cimport contains, insert, is_subset
from bnb.kernels.search.tree cimport BY_BOUND, FIRST_RULE, Tree, Walk, cut, emit

import numpy as np


cdef enum:
    BY_PRECEDENCE = FIRST_RULE
    BY_WINDOW


cdef struct Suffix:  # a state is the set of placed jobs, then this
    int64_t lag   # before its first job; the key ends here
    int64_t cost
    int64_t paid  # its jobs' prices
    int32_t node
    int16_t second, count  # its second job, and how many it has


@cython.final
cdef class Ending:
    """`network` has the paths of a labelled G2 from `position` on, at the same prices.

    Its first nodes cost what the cheapest ways to them did, plus a constant. Any cost would do, as
    `floors` takes it off again. `optional` marks the jobs that can come before them.
    """

    cdef readonly PathNetwork network
    cdef readonly object optional
    cdef int position
    cdef object keys, opening  # of the first nodes: their jobs and lags, and their priced costs

    def __init__(self, PathNetwork whole not None, int position):
        cdef int start
        self.position, (start, self.keys) = position, keys_at(whole, position)
        count, first_arc = len(self.keys), whole.first_out[start]
        # The node before them becomes the source.
        job, cost = own_copy(whole, whole.job, start - 1), own_copy(whole, whole.cost, start - 1)
        first_out = own_copy(whole, whole.first_out, start - 1)
        head = own_copy(whole, whole.head, first_arc, count)
        first_out += count - first_arc
        head -= start - 1
        job[0], cost[0], first_out[0], head[:count] = whole.n_jobs, 0, 0, np.arange(count) + 1
        cost[1:count + 1] = costs_to(whole, start, start + count)
        self.network = PathNetwork(whole.team, whole.n_jobs, job, cost, whole.tag[start - 1:],
                                   first_out, head, whole.ceiling, 1, whole.prices)
        self.optional = (np.bincount(whole.job[1:start], minlength=whole.n_jobs) > 0).view(np.uint8)
        self.opening = np.array([own_cost(self.network, node + 1) for node in range(count)])

    def floors(self, int64_t bound):
        """If no ending is below `bound`: the rows of a Floors."""
        least = to_fixed(max(bound - 1, 0), self.network.precision) + self.network.total_price
        return np.column_stack([np.full(len(self.keys), self.position), self.keys,
                                least - self.opening])


def keys_at(PathNetwork network not None, int position):
    """G2's first node at a position, and the job and the lag of each that is there."""
    start = first_at(network, position)
    stop = first_at(network, position + 1)
    return start, np.column_stack([network.job[start:stop], network.tag[start:stop]])


cdef int first_at(PathNetwork network, int position):
    """By bisection, as the nodes are in order of position and each has an arc into it."""
    cdef int low = 1, high = network.n_nodes - 1, middle, node, steps
    while low < high:
        node = middle = (low + high) // 2
        steps = -1
        while node:
            node, steps = network.tail[network.first_in[node]], steps + 1
        if steps < position:
            low = middle + 1
        else:
            high = middle
    return low


cdef costs_to(PathNetwork network, int start, int stop):
    """Costs that give some nodes their forward labels, but for rounding and a constant."""
    labels = np.array([network.forward[node].best >> JOB_BITS for node in range(start, stop)])
    labels = labels.clip(max=labels.min() + (<int64_t>1 << COST_BITS))
    labels -= np.asarray(network.price)[network.job[start:stop]]
    costs = labels >> max(network.precision, 0) << max(-network.precision, 0)
    return costs - min(costs.min(), 0)


cdef own_copy(PathNetwork network, values, Py_ssize_t start, Py_ssize_t room=0):
    values = np.asarray(values)
    copy = network.control.array(room + len(values) - start, values.dtype)
    copy[room:] = values[start:]
    return copy


@cython.final
cdef class EndingTree(Tree):
    """Its leaves are endings of a `length`. A move picks an arc into the first node so far.

    The network is an Ending's, labelled. Each ending of an optimal order is kept, or a tie for it.
    """

    cdef PathNetwork network
    cdef Relations relations
    cdef JobTable table
    cdef int length, words

    def __init__(self, PathNetwork network not None, optional, int length,
                 Relations relations not None, int64_t cutoff):
        self.network, self.length, self.relations = network, length, relations
        self.n_jobs, self.words = self.network.n_jobs, relations.shop.words
        self.rules = "precedence", "window"
        self.max_children = np.diff(self.network.first_in[:self.network.n_nodes + 1]).max()
        self.key_size, self.label_size = 8 * self.words + 8, 8
        self.state_size = 8 * self.words + sizeof(Suffix)
        self.table = JobTable(self.network, cutoff, True, optional=optional)
        self.scratch_size = 2 * self.table.width * sizeof(uint16_t)

    cdef inline Suffix* suffix_of(self, const void* state) noexcept nogil:
        return <Suffix*>(<uint64_t*>state + self.words)

    cdef int64_t start(self, void* state, Walk* walk) noexcept nogil:
        memset(state, 0, self.state_size)
        self.suffix_of(state).node = self.network.n_nodes - 1
        return 0

    cdef void branch(self, const void* state, Walk* walk) noexcept nogil:
        cdef const uint64_t* placed = <const uint64_t*>state
        cdef const Suffix* suffix = self.suffix_of(state)
        cdef const int32_t* first_in = &self.network.first_in[suffix.node]
        cdef int arc, tail, job, own = self.network.job[suffix.node]
        cdef int64_t value
        cdef bint has_mask = False
        for arc in range(first_in[0], first_in[1]):
            tail = self.network.tail[arc]
            job = self.network.forward[tail].best & JOB_MASK
            value = value_beside(&self.network.forward[tail], own)
            if contains(placed, job) or value >= NO_PATH:
                continue
            if self.bound(suffix, value) >= walk.cutoff:
                cut(walk, BY_BOUND)
            elif self.admits(state, job, tail, walk):
                if not has_mask:
                    mask_for(self.table, placed, <uint16_t*>walk.scratch)
                    has_mask = True
                value = max(value, (self.network.forward[tail].best >> JOB_BITS)
                            + excess_at(self.table, tail, <uint16_t*>walk.scratch))
                emit(walk, arc - first_in[0], 0, self.bound(suffix, value))

    cdef inline bint admits(self, const void* state, int job, int node, Walk* walk) noexcept nogil:
        cdef const Suffix* suffix = self.suffix_of(state)
        if not is_subset(&self.relations.after[job, 0], <const uint64_t*>state, self.words):
            cut(walk, BY_PRECEDENCE)
            return False
        if self.relations.window > 2 and suffix.count >= 2 and triple_is_dominated(
            self.relations, job, self.network.job[suffix.node], suffix.second,
            self.network.tag[node], suffix.count + 1
        ):
            cut(walk, BY_WINDOW)
            return False
        return True

    cdef inline int64_t bound(self, const Suffix* suffix, int64_t before) noexcept nogil:
        before += suffix.paid - self.network.total_price
        return max(0, suffix.cost + to_whole(before, self.network.precision))

    cdef int64_t apply(self, const void* state, Move move, void* child, Walk* walk) noexcept nogil:
        memcpy(child, state, self.state_size)
        cdef Suffix* suffix = self.suffix_of(child)
        cdef int node = self.network.tail[self.network.first_in[suffix.node] + move.job]
        cdef int job = self.network.job[node]
        insert(<uint64_t*>child, job)
        suffix.second, suffix.count = self.network.job[suffix.node], suffix.count + 1
        suffix.node, suffix.lag = node, self.network.tag[node]
        suffix.cost += self.network.cost[node]
        suffix.paid += self.network.price[job]
        return self.bound(suffix, 0) if suffix.count == self.length else 0

    cdef bint is_complete(self, const void* state, int depth) noexcept nogil:
        return depth == self.length

    cdef bint dominates(self, const void* state, const void* other) noexcept nogil:
        # The same jobs after the same lag: either can end any order that the other does.
        return self.suffix_of(state).cost <= self.suffix_of(other).cost
