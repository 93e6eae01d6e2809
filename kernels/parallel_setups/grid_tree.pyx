"""The searches by turns under constraints: along priced grids, or under a bound without prices."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint16_t, uint64_t

from bnb.kernels.lagrangian.excess cimport (
    BEYOND, combine, lower_by_way_of, lower_to, to_entry, worst_job
)
from bnb.kernels.lagrangian.network cimport JOB_BITS, NO_PATH
from bnb.kernels.lagrangian.subgradient cimport to_whole
from bnb.kernels.machines.shop cimport NONE, cost_of, end_after, frozen_after
from bnb.kernels.machines.turn_tree cimport FIRST_OWN_RULE, Outlook, State, TurnTree, menu_of
from bnb.kernels.machines.windows cimport Windows
from bnb.kernels.parallel_setups.class_grids cimport ClassGrids
from bnb.kernels.parallel_setups.grid cimport NOBODY, TimeGrid
from bnb.kernels.parallel_setups.grid_table cimport GridTable, cell_row
from bnb.kernels.parallel_setups.rest_bounds cimport RestBound
from bnb.kernels.runtime.base cimport NEVER, vectorised
from bnb.kernels.runtime.bitset cimport contains, next_member
from bnb.kernels.search.tree cimport BY_BOUND, Walk, cut, emit


cdef enum:
    BY_JOB_TABLE = FIRST_OWN_RULE


cdef struct Option:  # a job that a machine may take next
    int64_t value    # of the cheapest way on through it
    int64_t detour   # what of that is for avoiding the machine's last job
    int32_t job
    int32_t time     # of its label, or NONE if it ends past the horizon
    int64_t is_ready


cdef struct Way:  # a machine's way on
    Option* options
    int64_t count
    int64_t value[2]   # as it stands, and if it passes
    uint16_t* rows[2]  # likewise
    int64_t has_row[2]


cdef struct Ways:  # in the scratch space
    int64_t whole  # the cost so far, with the frozen jobs to go
    int64_t fixed  # the machines' ways on and what is owed, less the prices
    uint16_t* rest
    Way* by_turn


@cython.final
cdef class GridTree(TurnTree):
    """A node's bound is its cost and each open machine's way on, less the unplaced jobs' prices.

    The grids must be labelled and then left alone. With a `gap`, the bound also holds one job at a
    time to exactly once: see NetworkTree.
    """

    cdef ClassGrids grids
    cdef GridTable table
    cdef size_t way_size

    def __init__(self, ClassGrids grids not None, bint symmetry, gap):
        self.grids, self.table = grids, None if gap is None else GridTable(grids, gap)
        cdef size_t row_size = 0 if gap is None else 2 * self.table.width * sizeof(uint16_t)
        self.way_size = grids.n_jobs * sizeof(Option) + 2 * row_size
        self.lay_out(grids.windows, symmetry, sizeof(Ways) + row_size + 8 * grids.n_jobs
                     + grids.shop.n_machines * (sizeof(Way) + self.way_size), ("detour",))

    cdef int64_t bound(self, State node, Outlook* outlook, Walk* walk) noexcept nogil:
        cdef Ways* ways = <Ways*>outlook.scratch
        cdef int64_t* clocks = <int64_t*>(ways + 1)
        cdef int job, turn
        ways.by_turn = <Way*>(clocks + self.n_jobs)
        cdef char* space = <char*>(ways.by_turn + self.shop.n_machines)
        ways.whole, ways.fixed = node.totals.cost, 0
        for job in range(self.n_jobs):
            if contains(node.placed, job):
                continue
            if self.shop.frozen_on[job] != NONE:
                ways.whole += cost_of(self.shop, job, outlook.end[job])
            else:
                ways.fixed -= self.grids.price[job]
                clocks[job] = self.to_tick(outlook.end[job])
        if self.grids.pairs is not None:
            ways.fixed += self.grids.pairs.owed(node.placed, 0, clocks)
        for turn in range(outlook.n_open):
            ways.by_turn[turn].options, space = <Option*>space, space + self.way_size
            self.find_way(node, outlook, outlook.turns[turn], &ways.by_turn[turn])
            ways.fixed += ways.by_turn[turn].value[0]
        ways.rest = <uint16_t*>space
        return max(self.total(ways, 0), TurnTree.bound(self, node, outlook, walk))

    cdef inline int64_t to_tick(self, int64_t time) noexcept nogil:
        return time if self.grids.tick == 1 else time // self.grids.tick

    cdef inline int64_t total(self, const Ways* ways, int64_t excess) noexcept nogil:
        if excess >= NO_PATH // 2:
            return NEVER
        return ways.whole + to_whole(max(ways.fixed + excess, 0), self.grids.precision)

    cdef void find_way(self, State node, const Outlook* outlook, int machine,
                       Way* way) noexcept nogil:
        """A machine with frozen jobs to go has its way on from the last of them."""
        cdef void* grid = self.grids.grids[self.shop.machine_class[machine]]
        cdef const uint64_t* menu = menu_of(self, node, machine)
        cdef int item, last = node.machines[machine].last
        cdef int64_t end, free = node.machines[machine].free
        cdef bint is_frozen = frozen_after(self.shop, machine, last) != NONE
        if is_frozen:
            menu, last = &self.shop.eligible[machine, 0], self.shop.last_frozen[machine]
            free = outlook.end[last]
        cdef int beside = NOBODY if last == NONE else self.grids.item[last]
        cdef int job = next_member(menu, 0, self.shop.words)
        cdef Option* option = way.options
        way.value[0] = way.value[1] = way.has_row[0] = way.has_row[1] = 0
        while job != NONE:
            if self.shop.frozen_on[job] == NONE and not contains(node.placed, job):
                item = self.grids.item[job]
                end = end_after(self.shop, machine, last, free, outlook.head[job], job)
                end = self.to_tick(end)
                option.job, option.time, option.detour = job, NONE, 0
                option.is_ready = not (is_frozen or contains(node.blocked, job))
                if end > self.grids.horizon:
                    option.value = self.grids.late_cost(job)
                else:
                    option.time = self.grids.horizon - end + (<TimeGrid>grid).length[item]
                    option.value = (<TimeGrid>grid).onward(item, end, beside)
                    option.detour = option.value - (
                        (<TimeGrid>grid).at(&(<TimeGrid>grid).backward, item, option.time).best
                        >> JOB_BITS
                    )
                way.value[0] = min(way.value[0], option.value)
                if not option.is_ready:
                    way.value[1] = min(way.value[1], option.value)
                option += option.value < NO_PATH
            job = next_member(menu, job + 1, self.shop.words)
        way.count = option - way.options

    cdef void give_turn(self, State node, Outlook* outlook, int turn, int64_t floor,
                        Walk* walk) noexcept nogil:
        cdef Ways* ways = <Ways*>outlook.scratch
        cdef const Way* way = &ways.by_turn[turn]
        cdef int index, machine = outlook.turns[turn]
        cdef const Option* option
        cdef int64_t bound
        cdef uint16_t excess
        cdef bint gathered = False
        if frozen_after(self.shop, machine, node.machines[machine].last) != NONE:
            TurnTree.give_turn(self, node, outlook, turn, max(floor, self.total(ways, 0)), walk)
            return
        for index in range(way.count):
            option = &way.options[index]
            if not option.is_ready:
                continue
            bound = self.total(ways, option.value - way.value[0])
            if bound >= walk.cutoff:
                cut(walk, BY_BOUND)
                continue
            if self.table is not None and option.time != NONE:
                if not gathered:
                    gathered = True
                    self.gather(node, outlook, turn)
                worst_job(ways.rest, row_of(self, machine, option), self.table.width, &excess)
                bound = max(bound, self.total(ways, option.value - option.detour - way.value[0]
                                              + (<int64_t>excess << self.table.shift)))
            if bound >= walk.cutoff:
                cut(walk, BY_JOB_TABLE)
            elif self.end_next(node, machine, option.job) < NEVER:
                emit(walk, option.job, machine, max(bound, floor))

    cdef bint may_pass(self, State node, Outlook* outlook, int turn, Walk* walk) noexcept nogil:
        cdef Ways* ways = <Ways*>outlook.scratch
        ways.fixed += ways.by_turn[turn].value[1] - ways.by_turn[turn].value[0]
        return self.total(ways, 0) < walk.cutoff

    cdef void gather(self, State node, Outlook* outlook, int turn) noexcept nogil:
        """What the other machines add for each job: if one more path lacks it, and if it has it."""
        cdef Ways* ways = <Ways*>outlook.scratch
        cdef uint16_t* if_lacking = ways.rest
        cdef uint16_t* if_having = ways.rest + self.table.width
        cdef Way* way
        cdef int other, job, passed
        for job in range(self.table.width):
            if_lacking[job], if_having[job] = BEYOND, 0
        for other in range(outlook.n_open):
            way, passed = &ways.by_turn[other], other < turn
            if other != turn:
                if not way.has_row[passed]:
                    fill_row(self, outlook.turns[other], way, passed)
                combine(if_lacking, if_having, way.rows[passed], self.table.width)
        for job in range(self.table.width):
            if job >= self.n_jobs or contains(node.placed, job) or self.shop.frozen_on[job] != NONE:
                if_lacking[job], if_having[job] = if_having[job], BEYOND


cdef inline uint16_t* row_of(GridTree tree, int machine, const Option* option) noexcept nogil:
    return cell_row(tree.table, tree.shop.machine_class[machine], tree.grids.item[option.job],
                    option.time)


cdef vectorised fill_row(GridTree tree, int machine, Way* way, bint passed) noexcept nogil:
    cdef int index, count = 2 * tree.table.width, shift = tree.table.shift
    cdef uint16_t* row = <uint16_t*>(way.options + tree.n_jobs) + passed * count
    cdef const Option* option
    cdef int64_t step
    way.rows[passed], way.has_row[passed] = row, True
    for index in range(count):
        row[index] = BEYOND
    lower_to(row, tree.table.closing, count, 0, to_entry(-way.value[passed], shift))
    for index in range(way.count):
        option = &way.options[index]
        step = option.value - way.value[passed]
        if option.time != NONE and not (passed and option.is_ready) and step >> shift < BEYOND:
            lower_by_way_of(row, row_of(tree, machine, option), count, option.detour, step, shift)


@cython.final
cdef class UnpricedTree(TurnTree):
    """For where there are no grids. `relaxation` may have the windows' earliest starts."""

    cdef RestBound relaxation

    def __init__(self, Windows windows not None, bint symmetry,
                 RestBound relaxation not None):
        self.relaxation = relaxation
        self.lay_out(windows, symmetry, relaxation.scratch_size(), ())

    cdef int64_t bound(self, State node, Outlook* outlook, Walk* walk) noexcept nogil:
        return max(TurnTree.bound(self, node, outlook, walk), node.totals.cost
                   + self.relaxation.of_rest(node.placed, max(node.totals.now, 0), outlook.scratch))
