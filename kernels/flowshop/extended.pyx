"""Builds the extended network G2 of Detienne et al. (2016) from the lag network.

A node is a job at a position after a given lag, which is its tag. An arc then knows two
consecutive jobs, and is left out if they are dominated. Lags are true ones, even where the lag
network is coarse.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.stdlib cimport qsort
from libc.string cimport memset

from bnb.kernels.flowshop.lags cimport UNREACHABLE, LagNetwork, Span, avoiding
from bnb.kernels.flowshop.shop cimport Job, Relations, Shop, next_lag, swap_is_better
from bnb.kernels.lagrangian.builder cimport NetworkBuilder, NewNode
from bnb.kernels.lagrangian.pairs cimport surcharge
from bnb.kernels.lagrangian.subgradient cimport to_fixed
from bnb.kernels.runtime.base cimport NEVER
from bnb.kernels.runtime.bitset cimport contains, hash_words
from bnb.kernels.runtime.control cimport Buffer, Control


cdef struct Option:  # a job that may follow a lag
    int64_t onward  # the cheapest way to the sink through it, in the lag network
    int32_t job
    int32_t node    # once some arc has needed it


cdef struct Junction:  # a lag at which some nodes of one position end
    int64_t lag
    int64_t cheapest  # of those nodes' forward labels
    int32_t first_option, last_option
    bint used


cdef struct Part:  # one thread's part of a position
    Buffer picks    # the option of each arc
    Buffer labels   # the forward label that its arcs give each option
    int n_picks
    int32_t* heads  # where its arcs go in the builder
    bint failed
    char padding[64]


cdef enum:
    WORTH_THREADS = 256  # nodes at a position


def extended_network(LagNetwork lags not None, Relations relations not None, int64_t cutoff,
                     bint swaps, int64_t max_arcs):
    """The arcs that an order below `cutoff` may use. `swaps` turns Proposition 4 on.

    `lags` must be labelled, not timed, and unfiltered if it is coarse.
    """
    cdef Expander expander = Expander(lags, relations, cutoff, swaps, max_arcs)
    with nogil:
        expander.build()
    return expander.builder.finish(lags.n_jobs, lags.ceiling, 1, lags.pairs and lags.pairs.pairs)


@cython.final
@cython.no_gc_clear
cdef class Expander:
    cdef LagNetwork lags
    cdef Shop shop
    cdef Relations relations
    cdef Control control
    cdef NetworkBuilder builder
    cdef int64_t allowance
    cdef bint swaps
    cdef Buffer forward, junctions, options  # `forward` has each node's label, in the lags' units
    cdef uint64_t mask
    cdef Buffer storage
    cdef Part* parts
    cdef int n_parts, position, start, stop, n_options  # nodes start to stop precede `position`

    def __init__(self, LagNetwork lags, Relations relations, int64_t cutoff, bint swaps,
                 int64_t max_arcs):
        self.lags, self.shop, self.relations = lags, lags.shop, relations
        self.control, self.builder = lags.control, NetworkBuilder(lags.team, max_arcs)
        self.allowance, self.swaps = lags.allowance(cutoff), swaps
        if not self.control.allocate(&self.storage, lags.team.size * sizeof(Part)):
            raise MemoryError("no room to build a network")
        self.parts, self.n_parts = <Part*>self.storage.data, lags.team.size

    def __dealloc__(self):
        cdef int rank
        for rank in range(self.n_parts):
            self.control.release(&self.parts[rank].picks)
            self.control.release(&self.parts[rank].labels)
        if self.control is not None:
            self.control.release(&self.storage)
            self.control.release(&self.forward)
            self.control.release(&self.junctions)
            self.control.release(&self.options)

    cdef void build(self) noexcept nogil:
        cdef int node, size
        self.add_node(self.shop.n_jobs, 0, 0, 0)
        self.stop = 1
        while self.position < self.shop.n_jobs:
            if self.builder.full or not self.gather(self.position, self.start, self.stop):
                self.builder.full = True
                return
            size = self.n_parts if self.stop - self.start >= WORTH_THREADS else 1
            self.lags.team.run_if(size > 1, sort_options, <void*>self)
            self.lags.team.run_if(size > 1, pick_arcs, <void*>self)
            self.add_picked(size)
            if self.builder.full or self.control.poll():
                return
            self.lags.team.run_if(size > 1, copy_arcs, <void*>self)
            self.position += 1
            self.start, self.stop = self.stop, self.builder.n_nodes
        for node in range(self.start, self.stop):
            self.builder.add_arc(node, -1)

    cdef int add_node(self, int job, int64_t cost, int64_t lag, int64_t label) noexcept nogil:
        cdef int node = self.builder.add_node(job, cost, lag)
        if self.control.reserve(&self.forward, (node + 1) * sizeof(int64_t)):
            (<int64_t*>self.forward.data)[node] = label
        else:
            self.builder.full = True
        return node

    cdef Junction* junction_after(self, int node) noexcept nogil:
        cdef NewNode* origin = <NewNode*>self.builder.nodes.data + node
        cdef int64_t lag = self.shop.first_lag
        if node:
            lag = next_lag(&self.shop.jobs[origin.job], origin.tag)
        cdef Junction* table = <Junction*>self.junctions.data
        cdef uint64_t slot = hash_words(<uint64_t*>&lag, 1) & self.mask
        while table[slot].used and table[slot].lag != lag:
            slot = (slot + 1) & self.mask
        if not table[slot].used:
            table[slot] = Junction(lag, NEVER, 0, 0, True)
        return &table[slot]

    cdef bint gather(self, int position, int start, int stop) noexcept nogil:
        """List the options at each lag that the nodes of the previous position end with."""
        cdef uint64_t slot, capacity = 2
        cdef int64_t lags = stop - start
        if self.lags.tick == 1:
            lags = min(lags, max(self.lags.reach[position, 1] + 1, 0))
        while capacity < 2 * lags:
            capacity *= 2
        if not self.control.reserve(&self.junctions, capacity * sizeof(Junction)):
            return False
        memset(self.junctions.data, 0, capacity * sizeof(Junction))
        self.mask = capacity - 1
        cdef int node, count = 0
        cdef Junction* junction
        for node in range(start, stop):
            junction = self.junction_after(node)
            junction.cheapest = min(junction.cheapest, (<int64_t*>self.forward.data)[node])
        for slot in range(capacity):
            junction = <Junction*>self.junctions.data + slot
            if junction.used:
                if count > self.builder.max_arcs or self.control.poll() or not self.control.reserve(
                    &self.options, (<size_t>count + self.shop.n_jobs) * sizeof(Option)
                ):
                    return False
                junction.first_option = count
                count += self.list_options(position, junction, <Option*>self.options.data + count)
                junction.last_option = count
        self.n_options = count
        return True

    cdef int list_options(self, int position, Junction* junction, Option* options) noexcept nogil:
        cdef const int32_t* candidate = &self.lags.candidates[position, 0]
        cdef Span* span
        cdef int job, count = 0
        cdef int64_t lag, there, onward
        while candidate[0] >= 0:
            job, candidate = candidate[0], candidate + 1
            span = self.lags.span(position, job)
            if self.lags.tick == 1 and not span.low <= junction.lag <= span.high:
                continue
            lag = next_lag(&self.shop.jobs[job], junction.lag)
            there = min(lag // self.lags.tick, self.lags.reach[position + 1, 1])
            if there < self.lags.reach[position + 1, 0]:
                continue
            onward = avoiding(self.lags.row(False, position + 1), there, job)
            if onward < UNREACHABLE:
                onward += self.priced(job, self.cost(position, job, lag))
                if junction.cheapest + onward <= self.allowance:
                    options[count] = Option(onward, job, -1)
                    count += 1
        return count

    cdef bint pick(self, Part* part, int start, int stop) noexcept nogil:
        """Choose some nodes' arcs. False if there is no room or no time."""
        if not self.control.reserve(&part.labels, self.n_options * sizeof(int64_t)):
            return False
        cdef int64_t* labels = <int64_t*>part.labels.data
        cdef const Option* options = <Option*>self.options.data
        cdef NewNode* origin
        cdef Junction* junction
        cdef int32_t* picks
        cdef int node, index, count
        cdef int64_t label
        for index in range(self.n_options):
            labels[index] = NEVER
        part.n_picks = 0
        for node in range(start, stop):
            if part.n_picks > self.builder.max_arcs or self.control.poll() or not (
                self.control.reserve(&part.picks, 4 * (<size_t>part.n_picks + self.shop.n_jobs))
            ):
                return False
            origin, junction = <NewNode*>self.builder.nodes.data + node, self.junction_after(node)
            label, count = (<int64_t*>self.forward.data)[node], 0
            picks = <int32_t*>part.picks.data + part.n_picks
            for index in range(junction.first_option, junction.last_option):
                if label + options[index].onward > self.allowance:
                    break
                if not (node and self.is_dominated(origin.job, options[index].job, origin.tag,
                                                   self.position - 1)):
                    picks[count], labels[index] = index, min(labels[index], label)
                    count += 1
            origin.n_arcs = count
            part.n_picks += count
        return True

    cdef void add_picked(self, int size) noexcept nogil:
        """Make a node of each option that an arc needs, and room for the arcs."""
        cdef Junction* junction
        cdef Option* option
        cdef int64_t label, cost, total = 0
        cdef uint64_t slot
        cdef int rank, index
        for rank in range(size):
            self.builder.full |= self.parts[rank].failed
            total += self.parts[rank].n_picks
        cdef int32_t* heads = self.builder.add_arcs(total)
        if self.builder.full:
            return
        for rank in range(size):
            self.parts[rank].heads, heads = heads, heads + self.parts[rank].n_picks
        for slot in range(self.mask + 1):
            junction = <Junction*>self.junctions.data + slot
            for index in range(junction.first_option, junction.last_option):
                option, label = <Option*>self.options.data + index, NEVER
                for rank in range(size):
                    label = min(label, (<int64_t*>self.parts[rank].labels.data)[index])
                if label < NEVER:
                    cost = self.cost(self.position, option.job,
                                     next_lag(&self.shop.jobs[option.job], junction.lag))
                    option.node = self.add_node(option.job, cost, junction.lag,
                                                label + self.priced(option.job, cost))

    cdef inline int64_t cost(self, int position, int job, int64_t lag) noexcept nogil:
        return (self.shop.n_jobs - position) * self.shop.jobs[job].first + lag

    cdef inline int64_t priced(self, int job, int64_t cost) noexcept nogil:
        return (to_fixed(cost, self.lags.precision) + self.lags.price[job]
                + surcharge(self.lags.pairs, job, self.position))

    cdef inline bint is_dominated(
        self, int job, int follower, int64_t lag, int position
    ) noexcept nogil:
        """Propositions 1, 3 and 4. The follower is certainly unplaced when `job` is chosen."""
        cdef const Job* one = &self.shop.jobs[job]
        cdef const Job* other = &self.shop.jobs[follower]
        return (
            job == follower
            or contains(&self.relations.before[job, 0], follower)
            or (self.swaps
                and swap_is_better(self.shop, job, follower, lag, self.shop.n_jobs - position))
            or (contains(&self.relations.rivals[job, 0], follower)
                and other.first + next_lag(other, lag) < one.first + next_lag(one, lag))
        )


cdef void sort_options(void* expander, int rank, int size) noexcept nogil:
    cdef const Junction* table = <Junction*>(<Expander>expander).junctions.data
    cdef uint64_t slot, count = (<Expander>expander).mask + 1
    for slot in range(count * rank // size, count * (rank + 1) // size):
        if table[slot].last_option > table[slot].first_option:
            qsort(<Option*>(<Expander>expander).options.data + table[slot].first_option,
                  table[slot].last_option - table[slot].first_option, sizeof(Option),
                  cheapest_first)


cdef void pick_arcs(void* expander, int rank, int size) noexcept nogil:
    cdef Part* part = &(<Expander>expander).parts[rank]
    cdef int64_t start = (<Expander>expander).start, count = (<Expander>expander).stop - start
    part.failed = not (<Expander>expander).pick(part, start + count * rank // size,
                                                start + count * (rank + 1) // size)


cdef void copy_arcs(void* expander, int rank, int size) noexcept nogil:
    cdef Part* part = &(<Expander>expander).parts[rank]
    cdef const Option* options = <Option*>(<Expander>expander).options.data
    cdef int index
    for index in range(part.n_picks):
        part.heads[index] = options[(<int32_t*>part.picks.data)[index]].node


cdef int cheapest_first(const void* first, const void* second) noexcept nogil:
    cdef const Option* one = <const Option*>first
    cdef const Option* other = <const Option*>second
    if one.onward != other.onward:
        return -1 if one.onward < other.onward else 1
    return one.job - other.job
