"""A relaxation in which a machine's jobs are a path through an acyclic network."""

cimport cython

from bnb.kernels.lagrangian.subgradient cimport to_fixed
from bnb.kernels.runtime.base cimport NEVER
from bnb.kernels.runtime.team cimport Team

import numpy as np

from bnb.kernels.lagrangian.subnetwork import subnetwork


cdef enum:
    POLL_MASK = 0x3FF
    WORTH_TWO_THREADS = 20000  # arcs


cdef struct Fixing:
    void* network
    uint8_t* kept
    int64_t allowance


@cython.final
cdef class PathNetwork(Network):
    """Nodes carry a job, a cost and a tag of the builder's own. No path repeats a job as i-j-i.

    Nodes are in topological order, from the source (job n_jobs) to the sink (job n_jobs + 1). A
    node's arcs lead to distinct jobs, none its own, and no path has more than 16 * n_jobs nodes.
    The bound is `paths` times the cheapest path, less the prices. `ceiling` is at least the cost
    of any path and n_jobs times any useful price. The clock of `pairs` is a node's position, which
    must then be the same on all its paths.

    Filtering frees before it allocates. A network must be discarded if that raises anything.
    """

    def __init__(self, Team team not None, int n_jobs, job, cost, tag, first_out, head,
                 int64_t ceiling, int paths=1, prices=None, pairs=None, floors=None):
        if n_jobs + 2 > JOB_MASK:
            raise ValueError("too many jobs for a network's labels")
        self.prepare(team, n_jobs, ceiling, COST_BITS, pairs)
        self.job, self.cost, self.tag, self.first_out, self.head = job, cost, tag, first_out, head
        self.ceiling, self.paths = ceiling, paths
        self.index()
        if prices is not None:
            self.label(prices)
        if floors is not None:
            self.lift(floors)

    def __reduce__(self):
        arrays = map(np.asarray, (self.job, self.cost, self.tag, self.first_out, self.head))
        priced = self.prices, self.pairs and self.pairs.pairs, self.floors
        return PathNetwork, (self.team, self.n_jobs, *arrays, self.ceiling, self.paths, *priced)

    cdef void index(self):
        """Derive the reverse arcs, and make room for labels."""
        self.n_nodes = self.job.shape[0]
        self.n_arcs = self.first_out[self.n_nodes]
        self.labels = self.prices = self.floors = self.first_in = self.tail = None
        self.first_in = self.control.array(self.n_nodes + 2, np.int32)
        self.tail = self.control.array(self.n_arcs + 1, np.int32)
        self.border = self.control.array(self.n_nodes, np.int32)
        cdef int64_t[:, ::1] labels = self.control.array((2, 2 * self.n_nodes), np.int64)
        self.labels = labels
        self.forward, self.backward = <Label*>&labels[0, 0], <Label*>&labels[1, 0]
        with nogil:
            self.divide()
            self.team.run_halves(self.n_arcs > WORTH_TWO_THREADS, reverse_half, <void*>self)
        self.control.check()
        if self.pairs is not None:
            self.count_positions()

    cdef void count_positions(self):
        cdef int node
        self.position = self.control.array(self.n_nodes, np.int32)
        for node in range(1, self.n_nodes - 1):
            if self.first_in[node] < self.first_in[node + 1] and self.tail[self.first_in[node]]:
                self.position[node] = self.position[self.tail[self.first_in[node]]] + 1

    cdef void divide(self) noexcept nogil:
        """Choose the middle, and list the border: the nodes before it with an arc that is not."""
        cdef const int32_t* first = &self.first_out[0]
        cdef const int32_t* head = &self.head[0]
        cdef int node, arc, crossing
        self.middle, self.n_border = 1, 0
        # Forward labels are a little dearer than backward ones.
        while self.middle < self.n_nodes - 1 and first[self.middle] < 0.46 * self.n_arcs:
            self.middle += 1
        self.n_early = first[self.middle]
        for node in range(self.middle):
            crossing = 0
            for arc in range(first[node], first[node + 1]):
                crossing += head[arc] >= self.middle
            if crossing or node == 0:
                self.border[self.n_border] = node
                self.n_border += 1
                self.n_early -= crossing

    cdef void reverse(self, bint late) noexcept nogil:
        """List the arcs into the nodes before the middle, or into the rest: count, then place."""
        cdef int low = self.middle if late else 0, high = self.n_nodes if late else self.middle
        cdef int32_t* cursor = &self.first_in[1]  # each node's start, until it is the next one's
        cdef int placing, index, node, arc, head, count, start = self.n_early if late else 0
        for placing in range(2):
            for index in range(-self.n_border if late else 0, high - low):
                if index & POLL_MASK == 0 and self.control.poll():
                    return
                node = low + index if index >= 0 else self.border[self.n_border + index]
                for arc in range(self.first_out[node], self.first_out[node + 1]):
                    head = self.head[arc]
                    assert node < head < self.n_nodes, "nodes are in topological order"
                    if low <= head < high:
                        if placing:
                            self.tail[cursor[head]] = node
                        cursor[head] += 1
            if not placing:
                for node in range(low, high):
                    count, cursor[node] = cursor[node], start
                    start += count

    cdef void relax(self, bint forwards, int start, int stop) noexcept nogil:
        """Label the nodes between `start` and `stop`, and `start` if it is an end."""
        cdef Label* labels = self.forward if forwards else self.backward
        cdef const int32_t* first = &self.first_in[0] if forwards else &self.first_out[0]
        cdef const int32_t* other = &self.tail[0] if forwards else &self.head[0]
        cdef const int64_t* price = &self.price[0]
        cdef int arc, node = start, step = 1 if forwards else -1, precision = self.precision
        cdef int64_t job, best, second, path, loser, own, far = 2 * NO_PATH << JOB_BITS
        if node == 0 or node == self.n_nodes - 1:
            labels[node] = Label(self.job[node], JOB_MASK)
        node += step
        while node != stop:
            job, best, second = self.job[node], far, far
            if forwards:  # several arcs may come from the same job
                for arc in range(first[node], first[node + 1]):
                    path = tagged(&labels[other[arc]], job)
                    loser = max(path, best) if (path ^ best) & JOB_MASK else far
                    second, best = min(second, loser), min(best, path)
            else:
                for arc in range(first[node], first[node + 1]):
                    path = tagged(&labels[other[arc]], job)
                    second, best = min(second, max(path, best)), min(best, path)
            labels[node].detour = ((second | JOB_MASK) - (best | JOB_MASK)) | (best & JOB_MASK)
            own = to_fixed(self.cost[node], precision) + price[job]
            if self.pairs is not None:
                own += surcharge(self.pairs, job, self.position[node])
            assert -NO_PATH < own < NO_PATH, "a node's priced cost fits in a label"
            labels[node].best = (best & ~JOB_MASK) + job + own * (JOB_MASK + 1)
            if node & POLL_MASK == 0 and self.control.poll():
                return
            node += step

    cdef void evaluate(self, int32_t* uses) noexcept nogil:
        cdef Crossing best
        if self.team.size > 1 and self.n_arcs > WORTH_TWO_THREADS:
            self.team.run_halves(True, relax_half, <void*>self)
            self.team.run_halves(True, cross_half, <void*>self)
            best = self.crossings[self.crossings[1].value < self.crossings[0].value]
        else:
            self.relax(True, 0, 1)
            self.relax(False, self.n_nodes - 1, 0)
            best = self.cross(1, 0, 1)
        self.shortest, self.value = best.value, NEVER
        if best.tail >= 0:
            self.value = self.paths * self.shortest - self.total_price
            self.trace(True, best.tail, self.job[best.head], uses)
            self.trace(False, best.head, self.job[best.tail], uses)

    cdef Crossing cross(self, int middle, int start, int stop) noexcept nogil:
        """The best arc over `middle` from some of the border's nodes; none if the run is over."""
        cdef Crossing best = Crossing(NO_PATH, -1, -1)
        cdef int place, node, arc, head
        cdef int64_t through
        if self.control.poll():
            return best
        for place in range(start, stop):
            node = self.border[place]
            for arc in range(self.first_out[node], self.first_out[node + 1]):
                head = self.head[arc]
                if head >= middle:
                    through = (value_beside(&self.forward[node], self.job[head])
                               + value_beside(&self.backward[head], self.job[node]))
                    if through < best.value:
                        best = Crossing(through, node, head)
        return best

    cdef void trace(self, bint forwards, int node, int beside, int32_t* uses) noexcept nogil:
        """Count the jobs on the path that gave `node` its label."""
        cdef Label* labels = self.forward if forwards else self.backward
        cdef const int32_t* first = &self.first_in[0] if forwards else &self.first_out[0]
        cdef const int32_t* other = &self.tail[0] if forwards else &self.head[0]
        cdef int arc, chosen
        cdef int64_t best, path
        while node >= 0:
            self.use(uses, self.job[node], 0 if self.pairs is None else self.position[node],
                     self.paths)
            best, chosen = NO_PATH, -1
            for arc in range(first[node], first[node + 1]):
                path = value_beside(&labels[other[arc]], self.job[node])
                if path < best and self.job[other[arc]] != beside:
                    best, chosen = path, other[arc]
            beside, node = self.job[node], chosen

    def label(self, prices):
        """Compute all forward and backward labels. A tree may then read them."""
        self.set_label_prices(prices)
        self.floors = None
        with nogil:
            self.team.run_halves(self.n_arcs > WORTH_TWO_THREADS, relax_one_way, <void*>self)
        self.read_labels()

    def lift(self, levels):
        """Raise the backward labels by outside knowledge, until the network is labelled again.

        A level is a node, and floors for the nodes from there, which no arc may join: the least
        priced cost of what really follows each. Later levels come first.
        """
        cdef const int64_t[::1] floors
        cdef int node, start, done = -1
        cdef int64_t rise
        cdef Label* label
        for start, floors in [*levels, (0, np.empty(0, np.int64))]:
            if done >= 0:
                with nogil:
                    self.relax(False, done, start - 1)
            for node in range(start, start + floors.shape[0]):
                label = &self.backward[node]
                rise = min(max(floors[node - start], -NO_PATH) + own_cost(self, node), NO_PATH)
                rise = max(rise - (label.best >> JOB_BITS), 0) << JOB_BITS
                label.best += rise
                label.detour -= min(rise, label.detour & ~JOB_MASK)
            done = start
        self.floors = levels
        self.read_labels()

    cdef void read_labels(self):
        self.control.check()
        self.shortest = self.backward[0].best >> JOB_BITS
        self.value = (self.paths * self.shortest - self.total_price
                      if self.shortest < NO_PATH else NEVER)

    cdef int64_t allowance(self, int64_t cutoff) noexcept nogil:
        """The dearest path, at the labelled prices, that a solution below `cutoff` can use."""
        if self.value >= NEVER or cutoff <= 0:
            return -NO_PATH
        if cutoff > self.ceiling * <double>self.paths + 1:
            return NO_PATH - 1
        return min(to_fixed(cutoff - 1, self.precision) - self.value + self.shortest, NO_PATH - 1)

    def fix(self, prices, int64_t cutoff):
        """Cost fixing: drop the arcs that no solution below `cutoff` uses. Labels are then void.

        Such a solution's path through an arc costs at least the two labels, and each of its
        other paths at least the shortest.
        """
        self.label(prices)
        cdef uint8_t[::1] kept = self.control.array(self.n_arcs + 1, np.uint8)
        cdef Fixing fixing = Fixing(<void*>self, &kept[0], self.allowance(cutoff))
        with nogil:
            self.team.run_halves(self.n_arcs > WORTH_TWO_THREADS, mark_half, &fixing)
        self.keep(kept)

    cdef void mark(self, int start, int stop, uint8_t* kept, int64_t allowance) noexcept nogil:
        cdef int node, arc, head
        for node in range(start, stop):
            if node & POLL_MASK == 0 and self.control.poll():
                return
            for arc in range(self.first_out[node], self.first_out[node + 1]):
                head = self.head[arc]
                kept[arc] = (value_beside(&self.forward[node], self.job[head])
                             + value_beside(&self.backward[head], self.job[node]) <= allowance)

    cdef void keep(self, uint8_t[::1] kept):
        """Drop the arcs that are not marked, and all that then lies on no path."""
        self.control.check()
        self.labels = self.first_in = self.tail = None
        self.job, self.cost, self.tag, self.first_out, self.head = subnetwork(
            self.team, self.n_arcs > WORTH_TWO_THREADS,
            (self.job, self.cost, self.tag, self.first_out, self.head), kept, self.middle
        )
        self.index()


cdef void reverse_half(void* network, bint second) noexcept nogil:
    (<PathNetwork>network).reverse(second)


cdef void mark_half(void* subject, bint second) noexcept nogil:
    cdef Fixing* fixing = <Fixing*>subject
    cdef int middle = (<PathNetwork>fixing.network).middle
    cdef int stop = (<PathNetwork>fixing.network).n_nodes if second else middle
    (<PathNetwork>fixing.network).mark(middle * second, stop, fixing.kept, fixing.allowance)


cdef void relax_half(void* network, bint second) noexcept nogil:
    cdef int middle = (<PathNetwork>network).middle
    if second:
        (<PathNetwork>network).relax(False, (<PathNetwork>network).n_nodes - 1, middle - 1)
    else:
        (<PathNetwork>network).relax(True, 0, middle)


cdef void cross_half(void* network, bint second) noexcept nogil:
    cdef int count = (<PathNetwork>network).n_border
    (<PathNetwork>network).crossings[second] = (<PathNetwork>network).cross(
        (<PathNetwork>network).middle, count * second // 2, count * (second + 1) // 2
    )


cdef void relax_one_way(void* network, bint forwards) noexcept nogil:
    cdef int n_nodes = (<PathNetwork>network).n_nodes
    if forwards:
        (<PathNetwork>network).relax(True, 0, n_nodes)
    else:
        (<PathNetwork>network).relax(False, n_nodes - 1, -1)
