"""The ng-paths of Baldacci, Mingozzi and Roberti (2011), for jobs that lie in clusters.

Each job has a neighbourhood. A path remembers a job that it has passed for as long as that one is
in the neighbourhood of every later job, and may not return to a job that it remembers. So it cannot
circle within a cluster, as it can if only i-j-i is forbidden.

A memory is one word, whatever the number of jobs: those of a neighbourhood have different colours,
a bit each. A job for which no colour is left is never remembered. Forgetting keeps a bound valid.
"""

cimport cython

from bnb.kernels.lagrangian.network cimport COST_BITS
from bnb.kernels.lagrangian.subgradient cimport to_fixed
from bnb.kernels.runtime.base cimport NEVER

import numpy as np


cdef enum:
    MOST_LABELS = 64  # of a node: the last of them forgets everything
    LABEL_WORK = 8    # arcs that are passed over in the time that a label takes
    POLL_MASK = 0xFF


@cython.final
@cython.no_gc_clear
cdef class NgNetwork(Network):
    """Prices the arcs of `graph`, and filters them. `neighbours` has a row of flags for each job.

    With `transitions`, a matrix over the jobs and the source, an arc also costs its entry times the
    tag of its head.
    """

    def __init__(self, PathNetwork graph not None, neighbours, transitions=None, prices=None):
        cdef int n_jobs = graph.n_jobs
        self.prepare(graph.team, n_jobs, graph.ceiling, COST_BITS)
        self.graph, self.neighbours, self.transitions = graph, neighbours, transitions
        within = np.zeros((n_jobs + 2, n_jobs + 2), np.bool_)
        within[:n_jobs, :n_jobs] = neighbours | np.eye(n_jobs, dtype=np.bool_)
        self.colour = colour = colour_jobs(within, n_jobs)
        self.passages = passages = self.control.array((n_jobs + 2, n_jobs + 2, 2), np.int64)
        self.members = members = np.full((n_jobs + 2, within.sum(axis=1).max()), -1, np.int32)
        for job in range(n_jobs):
            others = np.flatnonzero(within[job])
            passages[job, :, 0] = (within[:, others] @ colour[others]).view(np.int64)
            members[job, :len(others) - 1] = others[others != job]
        if transitions is not None:
            passages[:n_jobs + 1, :n_jobs, 1] = (
                transitions << max(self.precision, 0) >> max(-self.precision, 0)
            )
        self.index()
        if prices is not None:
            self.label(prices)

    def __dealloc__(self):
        if self.control is not None:
            self.control.release(&self.forward.labels)
            self.control.release(&self.backward.labels)

    def __reduce__(self):
        return NgNetwork, (self.graph, self.neighbours, self.transitions, self.prices)

    @property
    def n_arcs(self):
        return self.graph.n_arcs

    @property
    def path(self):
        """The jobs on the cheapest path at the last prices."""
        cdef const NgLabel* labels = <NgLabel*>self.backward.labels.data
        cdef int index = self.backward.nodes[0].first if self.value < NEVER else -1
        jobs = []
        while index >= 0:
            if labels[index].job < self.n_jobs:
                jobs.append(labels[index].job)
            index = labels[index].parent
        return jobs

    cdef void index(self):
        cdef int node, n_nodes = self.graph.n_nodes
        self.storage = self.prices = None
        degree = max(np.diff(self.graph.first_out).max(),
                     np.diff(self.graph.first_in[:n_nodes + 1]).max())
        cdef char[::1] storage = self.control.array(
            2 * n_nodes * sizeof(NgNode) + (degree + 1) * sizeof(int64_t), np.int8
        )
        self.storage, self.value, self.forward.nodes = storage, NEVER, <NgNode*>&storage[0]
        self.backward.nodes = self.forward.nodes + n_nodes
        self.reached = <int64_t*>(self.backward.nodes + n_nodes)
        for node in range(n_nodes):
            self.forward.nodes[node] = self.backward.nodes[node] = NgNode(
                NO_PATH, 0, 0, 0, self.graph.job[node], self.graph.tag[node]
            )

    cdef void relax(self, bint forwards, int64_t allowance) noexcept nogil:
        """Forwards, it needs the backward labels, and drops the paths beyond the `allowance`."""
        cdef Side* side = &self.forward if forwards else &self.backward
        cdef NgLabel found[MOST_LABELS + 1]
        cdef NgNode* here
        cdef int step, node, index, count, used = 0, sink = self.graph.n_nodes - 1
        cdef int64_t own, limit
        for step in range(sink + 1):
            node = step if forwards else sink - step
            here = &side.nodes[node]
            limit = allowance + 1 - self.backward.nodes[node].best if forwards else NO_PATH // 2
            found[0] = NgLabel(0, 0, -1, here.job)
            count = self.gather(forwards, node, min(limit, NO_PATH // 2), found) if step else 1
            if step & POLL_MASK == 0 and self.control.poll():
                return
            if used > 2**30 or not self.control.reserve(&side.labels,
                                                        (used + count) * sizeof(NgLabel)):
                self.is_full = True
                return
            own = to_fixed(self.graph.cost[node], self.precision) + self.price[here.job]
            for index in range(count):
                found[index].value += own
                found[index].memory |= self.colour[here.job]
                (<NgLabel*>side.labels.data)[used + index] = found[index]
            here.best, here.memory = found[0].value if count else NO_PATH, found[0].memory
            here.first, here.stop = used, used + count
            used += count

    cdef int gather(self, bint forwards, int node, int64_t limit, NgLabel* found) noexcept nogil:
        """The labels below `limit` that extend to a node, and that none dominates. Counts them."""
        cdef const Side* side = &self.forward if forwards else &self.backward
        cdef const int32_t* first = (&self.graph.first_in[0] if forwards
                                     else &self.graph.first_out[0])
        cdef const int32_t* other = &self.graph.tail[0] if forwards else &self.graph.head[0]
        cdef const NgLabel* labels = <NgLabel*>side.labels.data
        cdef const NgNode* nodes = side.nodes
        cdef const NgNode* there
        cdef int arc, index, job = nodes[node].job, weight = nodes[node].weight, count = 0
        cdef size_t stride = self.n_jobs + 2 if forwards else 1
        cdef const Passage* passages = <Passage*>(&self.passages[0, job, 0] if forwards
                                                  else &self.passages[job, 0, 0])
        cdef const Passage* passage
        cdef int64_t* reached = self.reached
        cdef int n_arcs = first[node + 1] - first[node]
        cdef int64_t value, work = n_arcs
        cdef uint64_t memory, shared, own = self.colour[job]
        other += first[node]
        # A path that remembers nothing dominates all dearer ones. This loop has no branches.
        for arc in range(n_arcs):
            there = &nodes[other[arc]]
            passage = &passages[there.job * stride]
            value = there.best + passage.cost * (weight if forwards else there.weight)
            reached[arc] = value
            limit = min(limit, value + 1 + NO_PATH * (there.memory & passage.shared != 0))
        for arc in range(n_arcs):
            if reached[arc] >= limit:
                continue
            there = &nodes[other[arc]]
            shared = passages[there.job * stride].shared
            for index in range(there.first, there.stop):
                value = labels[index].value - there.best + reached[arc]
                if value >= limit:
                    break
                memory, work = labels[index].memory & shared, work + LABEL_WORK
                if not memory & own:
                    count = admit(found, count, NgLabel(value, memory, index, job))
                    limit = limit if found[count - 1].memory else found[count - 1].value
                    if memory == self.colour[there.job] & shared:  # the least there is
                        break
        self.work += work
        return count

    cdef void solve(self) noexcept nogil:
        self.relax(False, 0)
        self.shortest, self.value = self.backward.nodes[0].best, NEVER
        if self.is_full:  # no cost is below zero
            self.value = 0
        elif self.shortest < NO_PATH:
            self.value = self.graph.paths * self.shortest - self.total_price

    cdef void evaluate(self, int32_t* uses) noexcept nogil:
        self.solve()
        cdef const NgLabel* labels = <NgLabel*>self.backward.labels.data
        cdef int index = self.backward.nodes[0].first
        if self.value >= NEVER or self.is_full or self.control.poll():
            return
        while index >= 0:
            uses[labels[index].job] += self.graph.paths
            index = labels[index].parent

    def check(self):
        """Raise unless the labels are whole."""
        self.control.check()
        if self.is_full:
            raise MemoryError("no room for the labels of ng-paths")

    def label(self, prices):
        """Compute the backward labels. A tree may then read them."""
        self.set_label_prices(prices)
        with nogil:
            self.solve()
        self.check()

    cdef int64_t allowance(self, int64_t cutoff) noexcept:
        self.graph.value, self.graph.shortest = self.value, self.shortest
        return self.graph.allowance(cutoff)

    def fix(self, prices, int64_t cutoff):
        """Cost fixing, as for a PathNetwork. Labels are then void."""
        self.graph.keep((self.slacks(prices, cutoff) >= 0).view(np.uint8))
        self.index()

    def core(self, prices, int64_t cutoff, int n_arcs):
        """A network of about so many arcs, on the cheapest paths. Its values are no bounds."""
        slacks = self.slacks(prices, cutoff)
        cdef PathNetwork graph = self.graph.copy()
        dropped = len(slacks) - n_arcs
        least = np.partition(slacks, dropped)[dropped] if dropped > 0 else 0
        graph.keep((slacks >= max(least, 0)).view(np.uint8))
        return NgNetwork(graph, self.neighbours, self.transitions)

    cdef slacks(self, prices, int64_t cutoff):
        """By arc: what its cheapest path leaves of the allowance, or -1."""
        self.label(prices)
        cdef PathNetwork graph = self.graph
        cdef int64_t allowance = self.allowance(cutoff)
        cdef int64_t[::1] slacks = self.control.array(graph.n_arcs + 1, np.int64)
        cdef int node, arc
        with nogil:
            self.relax(True, allowance)
        self.check()
        with nogil:
            for node in range(graph.n_nodes):
                if node & POLL_MASK == 0 and self.control.poll():
                    break
                for arc in range(graph.first_out[node], graph.first_out[node + 1]):
                    slacks[arc] = self.slack(node, graph.head[arc], allowance)
        self.control.check()
        return np.asarray(slacks)

    cdef int64_t slack(self, int tail, int head, int64_t allowance) noexcept nogil:
        """A path through an arc joins two labels that remember no job in common."""
        cdef const NgNode* before = &self.forward.nodes[tail]
        cdef const NgNode* after = &self.backward.nodes[head]
        cdef const Passage* passage = <Passage*>&self.passages[before.job, after.job, 0]
        cdef const NgLabel* early = labels_of(&self.forward, tail)
        cdef const NgLabel* late = labels_of(&self.backward, head)
        cdef int one, other
        cdef int64_t left, most = -1
        for one in range(before.stop - before.first):
            left = allowance - passage.cost * after.weight - early[one].value
            if left - after.best <= most:
                break
            for other in range(after.stop - after.first):
                if left - late[other].value <= most:
                    break
                if not early[one].memory & late[other].memory & passage.shared:
                    most = left - late[other].value
        return most


cdef inline int admit(NgLabel* labels, int count, NgLabel label) noexcept nogil:
    """Add a label, unless one is as cheap and remembers no more. Returns the new count."""
    cdef int index, place = 0
    cdef uint64_t memory = label.memory
    while place < count and labels[place].value <= label.value:
        if not labels[place].memory & ~memory:
            return count
        place += 1
    for index in range(place, count):
        if memory & ~labels[index].memory:
            labels[place], label = label, labels[index]
            place += 1
    labels[place] = label
    if place == MOST_LABELS:
        place -= 1
        labels[place].memory = 0
    return place + 1


def colour_jobs(within, int n_jobs):
    """A bit for each job that no other in any of its neighbourhoods has, or 0."""
    colour = np.zeros(len(within), np.uint64)
    taken = np.zeros(len(within), np.uint64)  # by neighbourhood
    for job in np.argsort(-within[:, :n_jobs].sum(axis=0), kind="stable"):
        used = int(np.bitwise_or.reduce(taken[within[:, job]]))
        colour[job] = ~used & (used + 1) & (2**64 - 1)
        taken[within[:, job]] |= colour[job]
    return colour
