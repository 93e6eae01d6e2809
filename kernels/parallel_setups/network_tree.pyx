"""The search by turns along a priced network, which gives its moves and its bounds.

The machines' cheapest ways on ignore which jobs are placed. But a placed job must be on none of
them, and any other job once on exactly one. Holding them to that for the worst single job shrinks
a search by orders of magnitude.
"""

cimport cython
from libc.stdint cimport int64_t, uint16_t

from bnb.kernels.lagrangian.excess cimport BEYOND, combine, worst_job
from bnb.kernels.lagrangian.job_table cimport JobTable, row_of
from bnb.kernels.lagrangian.network cimport (
    JOB_BITS, JOB_MASK, NO_PATH, Label, PathNetwork, own_cost, value_beside
)
from bnb.kernels.lagrangian.subgradient cimport to_whole
from bnb.kernels.parallel_setups.families cimport Families
from bnb.kernels.parallel_setups.prefix cimport extra_of, is_placed, machines_of, prefix_of
from bnb.kernels.parallel_setups.shop cimport Machine, Shop
from bnb.kernels.parallel_setups.turn_tree cimport TurnTree, may_place
from bnb.kernels.runtime.base cimport NEVER, Move
from bnb.kernels.search.tree cimport BY_BOUND, FIRST_RULE, Walk, cut, emit


cdef enum:
    BY_JOB_TABLE = FIRST_RULE


@cython.final
cdef class NetworkTree(TurnTree):
    """A node's bound is its cost and each open machine's way on, less the unplaced jobs' prices.

    A state's cost and times are the true ones, even if the network's are rounded down. After its
    label comes the sum of the prices of the jobs left. The network must be labelled and then left
    alone. `cutoff` only sets the scale of the job table.
    """

    cdef PathNetwork network
    cdef JobTable table

    def __init__(self, Shop shop not None, PathNetwork network not None, int64_t cutoff,
                 bint exhaustive, Families families=None):
        if network.prices is None or network.n_jobs != shop.n_jobs:
            raise ValueError("the network must be this shop's, and labelled")
        self.arrange(shop, exhaustive, sizeof(int64_t), families)
        self.network = network
        # Twice the gap, as a beam may rank children that lie beyond the cutoff.
        self.table = JobTable(network, 2 * cutoff - min(network.bound, cutoff))
        self.rules = ("detour",)
        self.scratch_size = 2 * self.table.width * sizeof(uint16_t)

    cdef int64_t start(self, void* state, Walk* walk) noexcept nogil:
        self.clear(state)
        (<int64_t*>extra_of(self, state))[0] = self.network.total_price
        return self.total(
            state, self.shop.n_machines * to_go(self.network, 0) - self.network.total_price
        )

    cdef void branch(self, const void* state, Walk* walk) noexcept nogil:
        cdef const Machine* machines = machines_of(self, state)
        cdef int index, n_open = 0
        cdef int64_t others = -(<int64_t*>extra_of(self, state))[0]
        while n_open < self.shop.n_machines and machines[n_open].free != NEVER:
            others += to_go(self.network, machines[n_open].node)
            n_open += 1
        for index in range(n_open):
            others -= to_go(self.network, machines[index].node)
            self.extend(state, index, n_open, others, walk)
            if not self.may_close(machines[index].node):
                break

    cdef inline void extend(self, const void* state, int index, int n_open, int64_t others,
                            Walk* walk) noexcept nogil:
        """Emit one machine's moves. `others` is the later machines' ways on, less the prices."""
        cdef const Machine* machine = machines_of(self, state) + index
        cdef uint16_t* rest = <uint16_t*>walk.scratch
        cdef uint16_t excess
        cdef int arc, head, job, first = self.first_job(state, index)
        cdef int64_t onward, bound
        cdef const Label* label
        cdef bint gathered = False
        for arc in range(self.network.first_out[machine.node],
                         self.network.first_out[machine.node + 1]):
            head = self.network.head[arc]
            label = &self.network.backward[head]
            job = label.best & JOB_MASK
            if not first <= job < self.n_jobs or not may_place(self, state, job):
                continue
            onward = others + value_beside(label, machine.last)
            if self.total(state, onward) >= walk.cutoff:
                cut(walk, BY_BOUND)
                continue
            if not gathered:
                gathered = True
                self.gather(state, machine + 1, n_open - index - 1, rest)
            excess = rest[self.table.width + job]  # the others must now do without this job
            bound = self.total(state, onward + (<int64_t>excess << self.table.shift))
            if bound < walk.cutoff:
                worst_job(rest, row_of(self.table, head), self.table.width, &excess)
                onward = others + (label.best >> JOB_BITS) + (<int64_t>excess << self.table.shift)
                bound = max(bound, self.total(state, onward))
            if bound < walk.cutoff:
                emit(walk, job, machine.number, bound)
            else:
                cut(walk, BY_JOB_TABLE)

    cdef inline void gather(self, const void* state, const Machine* others, int count,
                            uint16_t* rest) noexcept nogil:
        """What the other machines add for each job: if one more path lacks it, and if it has it."""
        cdef uint16_t* if_lacking = rest
        cdef uint16_t* if_having = rest + self.table.width
        cdef int index, job
        for job in range(self.table.width):
            if_lacking[job], if_having[job] = BEYOND, 0
        for index in range(count):
            combine(if_lacking, if_having, row_of(self.table, others[index].node), self.table.width)
        for index in range(count):  # a machine's row counts its last job, which is thus wanted once
            if others[index].last < self.n_jobs:
                if_having[others[index].last] = if_lacking[others[index].last]
        for job in range(self.table.width):
            if job >= self.n_jobs or is_placed(state, job):
                if_lacking[job], if_having[job] = if_having[job], BEYOND

    cdef int64_t apply(self, const void* state, Move move, void* child, Walk* walk) noexcept nogil:
        cdef Machine* machine = self.take_turn(state, move, child)
        if machine == NULL:
            return NEVER
        machine.node = self.follow(machine.node, move.job)
        if machine.node < 0:
            return NEVER
        (<int64_t*>extra_of(self, child))[0] -= self.network.price[move.job]
        return prefix_of(self, child).cost  # branch() has given the child its full bound

    cdef inline int64_t total(self, const void* state, int64_t rest) noexcept nogil:
        """A state's cost, with a fixed-point bound on the rest."""
        if rest > NO_PATH // 2:
            return NEVER
        return prefix_of(self, state).cost + to_whole(max(rest, 0), self.network.precision)

    cdef inline bint may_close(self, int node) noexcept nogil:
        """The builder puts an arc to the sink first."""
        cdef int arc = self.network.first_out[node]
        return (arc < self.network.first_out[node + 1]
                and self.network.head[arc] == self.network.n_nodes - 1)

    cdef inline int follow(self, int node, int job) noexcept nogil:
        cdef int arc
        for arc in range(self.network.first_out[node], self.network.first_out[node + 1]):
            if self.network.job[self.network.head[arc]] == job:
                return self.network.head[arc]
        return -1


cdef inline int64_t to_go(PathNetwork network, int node) noexcept nogil:
    """The cheapest way on from a labelled node, the node itself left out."""
    return (network.backward[node].best >> JOB_BITS) - own_cost(network, node)
