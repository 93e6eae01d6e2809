"""The search of Nessah, Chu and Yalaoui (2007), corrected."""

cimport cython
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy

from bnb.kernels.parallel_setups.dispatch cimport PRTS, best_machine, dispatch, pair_cost
from bnb.kernels.parallel_setups.rest_bounds cimport RestBound
from bnb.kernels.parallel_setups.prefix cimport (
    PrefixTree, extra_of, index_of, is_placed, machines_of, prefix_of
)
from bnb.kernels.parallel_setups.shop cimport Machine, Shop, end_on
from bnb.kernels.runtime.base cimport NEVER, Move
from bnb.kernels.runtime.control cimport Control
from bnb.kernels.schedules.end_cost cimport cost_at
from bnb.kernels.search.tree cimport FIRST_RULE, Walk, cut, emit, offer


cdef enum:
    BY_FS_ACTIVE = FIRST_RULE
    BY_SWAP


cdef struct History:  # follows a state's label
    int64_t latest     # the number of the machine that took the last job
    Machine[1] before  # by number: each machine as it was before its last job


@cython.final
cdef class ListTree(PrefixTree):
    """Any job comes next, on the machine where it ends first.

    Such lists reach a best completion of every prefix (Schutten, 1996), whatever the setups.
    `fs_active` needs the triangle inequality. `complete` runs PRTS from every node. Both are for
    total completion time. `queues` tries a second bound first, which suits few jobs.
    """

    cdef RestBound relaxation
    cdef bint fs_active, swaps, complete, queues

    def __init__(self, RestBound relaxation not None, bint fs_active, bint swaps=True,
                 bint complete=False, bint queues=False):
        cdef Shop shop = relaxation.shop
        self.lay_out(shop, 0, sizeof(History) + (shop.n_machines - 1) * sizeof(Machine))
        self.relaxation, self.queues = relaxation, queues
        self.fs_active, self.swaps, self.complete = fs_active, swaps, complete
        self.rules, self.needs_path = ("FS-active", "swap"), complete
        self.max_children = shop.n_jobs
        self.scratch_size = 2 * self.state_size + relaxation.scratch_size()

    cdef int64_t start(self, void* state, Walk* walk) noexcept nogil:
        self.clear(state)
        return self.bound(state, walk)

    cdef void branch(self, const void* state, Walk* walk) noexcept nogil:
        if self.complete and walk.may_offer:
            self.offer_completion(state, walk)
        cdef const Machine* machines = machines_of(self, state)
        cdef char* child = walk.scratch + self.state_size
        cdef int job, index
        for job in range(self.n_jobs):
            if is_placed(state, job):
                continue
            if self.n_jobs > 256 and (<Control>walk.control).poll():
                return
            index = best_machine(self.shop, machines, job)
            if self.fs_active and self.is_inactive(state, job, &machines[index]):
                cut(walk, BY_FS_ACTIVE)
                continue
            memcpy(child, state, self.state_size)
            self.place(child, job, index)
            if self.swaps and walk.depth and self.swap_is_better(state, job, child, walk.scratch):
                cut(walk, BY_SWAP)
            else:
                emit(walk, job, machines[index].number, self.bound(child, walk))

    cdef int64_t apply(self, const void* state, Move move, void* child, Walk* walk) noexcept nogil:
        cdef int index = index_of(self, state, move.machine)
        if index < 0 or is_placed(state, move.job):
            return NEVER
        memcpy(child, state, self.state_size)
        cdef History* history = <History*>extra_of(self, child)
        history.latest = move.machine
        (<Machine*>history.before)[move.machine] = machines_of(self, state)[index]
        self.place(child, move.job, index)
        return prefix_of(self, child).cost  # branch() has given the child its full bound

    cdef int64_t bound(self, const void* state, Walk* walk) noexcept nogil:
        # No setup is added to the first free time: a chain of short jobs might undercut it.
        cdef const Machine* machines = machines_of(self, state)
        cdef const uint64_t* placed = <const uint64_t*>state
        cdef char* scratch = walk.scratch + 2 * self.state_size
        cdef int64_t cost = prefix_of(self, state).cost, rest = 0
        if self.queues:
            rest = self.relaxation.of_queue(placed, machines, scratch)
        if cost + rest < walk.cutoff:
            rest = max(rest, self.relaxation.of_rest(placed, max(machines[0].free, 0), scratch))
        return cost + rest

    cdef bint is_inactive(self, const void* state, int job, const Machine* machine) noexcept nogil:
        """Theorem 2: swapping `job` with the machine's last would be cheaper, and delay nothing."""
        cdef int last = machine.last
        if last == self.n_jobs:
            return False
        cdef const Machine* before = (<History*>extra_of(self, state)).before
        before += machine.number
        cdef int64_t start = end_on(self.shop, before, job) - self.shop.processing[job]
        return (machine.free - self.shop.processing[last] >= start + self.shop.setup[job][last]
                and pair_cost(self.shop, before, last, job)
                > pair_cost(self.shop, before, job, last))

    cdef bint swap_is_better(self, const void* state, int job, const void* child,
                             void* rival) noexcept nogil:
        """Corollary 1: the list with its last two jobs swapped dominates `child`, and strictly."""
        cdef const History* history = <History*>extra_of(self, state)
        cdef int index = index_of(self, state, history.latest)
        memcpy(rival, state, self.state_size)
        cdef Machine* machines = machines_of(self, rival)
        cdef int last = machines[index].last
        prefix_of(self, rival).cost -= cost_at(self.shop.costs[last], machines[index].free)
        prefix_of(self, rival).weight_left += self.shop.costs[last].weight
        machines[index] = (<Machine*>history.before)[history.latest]
        self.place(rival, job, best_machine(self.shop, machines, job))
        self.place(rival, last, best_machine(self.shop, machines, last))
        prefix_of(self, rival).cost += 1
        return self.dominates(rival, child)

    cdef void offer_completion(self, const void* state, Walk* walk) noexcept nogil:
        cdef void* copy = memcpy(walk.scratch, state, self.state_size)
        cdef Move* rest = <Move*>(walk.scratch + 2 * self.state_size)
        cdef int n_left = self.n_jobs - walk.depth
        cdef Move* plan = offer(walk, prefix_of(self, state).cost + dispatch(
            self.shop, PRTS, machines_of(self, copy), <uint64_t*>copy, rest, n_left, walk.control
        ))
        if plan != NULL:
            memcpy(plan, walk.path, walk.depth * sizeof(Move))
            memcpy(plan + walk.depth, rest, n_left * sizeof(Move))


def obeys_triangle(Shop shop not None, Control control not None, bint with_lengths=False):
    """Whether no setup exceeds the two by way of a third job, and that one's length if asked.

    Assumed not, past 1,000 jobs.
    """
    cdef int first, middle, last
    cdef int64_t before
    cdef const int64_t** setup = shop.setup
    if shop.n_jobs > 1000 or not shop.has_setups:
        return not shop.has_setups
    for first in range(shop.n_jobs):
        control.check()
        for middle in range(shop.n_jobs):
            if middle == first:
                continue
            before = setup[first][middle] + with_lengths * shop.processing[middle]
            for last in range(shop.n_jobs):
                if last != first and setup[first][last] > before + setup[middle][last]:
                    return False
    return True
