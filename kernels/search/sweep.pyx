"""The sweep: a search level by level, which never expands a state that a later one dominates.

A level wider than `width` keeps its best states. The sweep is then a beam search, and what it
proves is the least bound that it dropped.
"""

cimport cython
from libc.stdint cimport uint64_t
from libc.string cimport memset

from bnb.kernels.runtime.base cimport NEVER, atomic_add, prefetch
from bnb.kernels.runtime.bitset cimport hash_words
from bnb.kernels.search.hooks cimport Step
from bnb.kernels.search.level cimport Record, Slot, child_of, compact, merge_record, parent_of, thin
from bnb.kernels.search.trail cimport Link, start_of
from bnb.kernels.search.tree cimport BY_BOUND, BY_BOUND_HOOK, BY_PRUNE_HOOK, Child, Walk, Walker

from collections import Counter
from operator import itemgetter


cdef enum:
    CHUNK = 16      # parents that a thread takes at a time
    SMALL = 96      # a level that is not worth waking the team for
    SURPLUS = 4     # children collected for each place in the level, as many are duplicates
    LOOKAHEAD = 12


@cython.final
@cython.no_gc_clear
cdef class Sweep:
    def __init__(self, Tree tree not None, Team team not None, size_t width, bint merging,
                 Hook prune=None, Hook bound=None):
        """The hooks are asked about each child before it can dominate another."""
        self.tree, self.team, self.control = tree, team, team.control
        self.width, self.merging = min(max(width, 1), 1 << 29), merging and tree.key_size > 0
        self.stride = sizeof(Record) + tree.state_size
        self.walkers = [Walker(tree, self.control, prune is None) for _ in range(team.size)]
        self.hooks, self.any_hook = [], prune or bound
        self.trail, self.dropped = Trail(self.control, self.any_hook is not None), NEVER
        self.traces = tree.needs_path or self.any_hook is not None
        self.keeps_gil = any([not hook.compiled for hook in (prune, bound) if hook is not None])
        if not self.control.allocate(&self.storage, team.size * sizeof(Part)):
            raise MemoryError("no room to search")
        self.parts, self.n_parts = <Part*>self.storage.data, team.size
        cdef int rank
        for rank in range(self.n_parts):
            self.parts[rank].walk = &(<Walker>self.walkers[rank]).walk
            self.parts[rank].stride = self.stride
            self.parts[rank].dropped = self.parts[rank].found = NEVER
            self.parts[rank].prune, self.parts[rank].bound = self.own(prune), self.own(bound)

    cdef void* own(self, Hook hook) except? NULL:
        if hook is None:
            return NULL
        hook = hook.copy()
        self.hooks.append(hook)
        return <void*>hook

    def __dealloc__(self):
        cdef int rank
        for rank in range(self.n_parts):
            self.control.release(&self.parts[rank].parents)
            self.control.release(&self.parts[rank].children)
            self.control.release(&self.parts[rank].table)
            self.control.release(&self.parts[rank].path)
            self.control.release(&self.parts[rank].steps)
        if self.control is not None:
            self.control.release(&self.storage)

    def advance(self, int64_t cutoff, int64_t budget, int64_t wide=NEVER):
        """Look for solutions below `cutoff`, expanding at most `budget` states.

        It pauses at each new level that is so `wide`, and after a solution. Returns that, as
        (cost, plan) or None, and the counts. It `is_over` once it cannot go on.
        """
        if self.keeps_gil:
            self.descend(cutoff, budget, wide)
        else:
            with nogil:
                self.descend(cutoff, budget, wide)
        solutions = filter(None, [(<Walker>walker).take_solution() for walker in self.walkers])
        return min(solutions, key=itemgetter(0), default=None), self.take_counts()

    def run(self, int64_t cutoff, int64_t budget):
        """As advance(), until it is over."""
        best, counts = None, Counter()
        while not self.is_over:
            found, more = self.advance(cutoff, budget - self.nodes)
            counts.update(more)
            if found is not None:
                best, cutoff = found, found[0]
        return best, counts

    def paths(self):
        """To the last level. Each solution below `dropped` and the cutoff has a match under it."""
        return self.trail.paths()

    cdef take_counts(self):
        counts = Counter()
        for hook in self.hooks:
            counts.update(hook.take_tally())
        for walker in self.walkers:
            counts.update((<Walker>walker).take_cuts())
        return counts

    cdef void descend(self, int64_t cutoff, int64_t budget, int64_t wide) noexcept nogil:
        cdef Part* part
        cdef int64_t least
        cdef int rank
        if not self.has_begun:
            self.is_over = not self.begin(cutoff)
        cdef bint has_found = self.parts[0].walk.found < cutoff
        while not self.is_over and not has_found:
            if self.is_expanded:
                least = self.promote()
                if self.control.poll() or not self.extend_trail():
                    self.is_over = True
                    return
                self.bound = max(self.bound, min(least, self.dropped, cutoff))
                if self.count >= wide:
                    return
            if not 0 < self.count <= budget:
                self.is_over = True
                return
            self.nodes, budget = self.nodes + self.count, budget - self.count
            self.expand_level(cutoff)
            for rank in range(self.n_parts):
                part = &self.parts[rank]
                has_found |= part.walk.cutoff < cutoff
                if part.found < min(cutoff, part.walk.found):
                    self.trail.follow(part.last.parent, part.walk.solution, NULL)
                    part.walk.solution[self.depth], part.walk.found = part.last.move, part.found

    cdef bint begin(self, int64_t cutoff) noexcept nogil:
        """The root is the one child of no level. False if there is no room for it."""
        cdef Part* part = &self.parts[0]
        if not self.control.reserve(&part.children, self.stride):
            return False
        cdef Record* root = <Record*>part.children.data
        memset(root, 0, sizeof(Record))
        part.walk.cutoff = cutoff
        root.bound = min(self.tree.start(root + 1, part.walk), NEVER)
        part.n_children = root.bound < cutoff
        self.has_begun = self.is_expanded = True
        return True

    cdef void expand_level(self, int64_t cutoff) noexcept nogil:
        cdef Part* part
        cdef int rank
        for rank in range(self.n_parts):
            part = &self.parts[rank]
            part.walk.cutoff, part.walk.depth, part.ceiling = cutoff, self.depth, NEVER
        self.team.run_if(self.count >= SMALL and not self.keeps_gil, expand, <void*>self)
        self.merge_children()
        self.is_expanded = True

    cdef void merge_children(self) noexcept nogil:
        self.team.run_if(self.count >= SMALL, merge, <void*>self)

    cdef int64_t promote(self) noexcept nogil:
        """Make the children the next level. Returns its least bound."""
        cdef size_t count = 0
        cdef int rank
        cdef Part* part
        cdef int64_t least = NEVER
        for rank in range(self.n_parts):
            count += self.parts[rank].n_children
        if count > self.width:
            thin(self.control, self.parts, self.n_parts, self.width)
        self.team.run_if(count >= SMALL, compact_parts, <void*>self)
        count = 0
        for rank in range(self.n_parts):
            part = &self.parts[rank]
            part.parents, part.children = part.children, part.parents
            part.n_parents, part.n_children, part.offset = part.n_children, 0, count
            count, part.claimed = count + part.n_parents, 0
            least = min(least, part.least)
        return least

    cdef bint extend_trail(self) noexcept nogil:
        """Take in the level that was just promoted. False if there is no room."""
        cdef Part* part = &self.parts[self.n_parts - 1]
        cdef int rank, depth = self.trail.n_levels
        cdef size_t count = part.offset + part.n_parents
        for rank in range(self.n_parts * self.traces):
            if not (self.control.reserve(&self.parts[rank].path, (depth + 1) * sizeof(Move)) and
                    self.control.reserve(&self.parts[rank].steps, (depth + 1) * sizeof(Step))):
                return False
        if not self.trail.add_level(count):
            return False
        self.depth, self.count, self.is_expanded = depth, count, False
        for rank in range(self.n_parts):
            self.dropped = min(self.dropped, self.parts[rank].dropped)
        for rank in range(self.n_parts):
            link_part(self, &self.parts[rank])
        self.trail.tidy()
        return True

    cdef void expand_state(
        self, Part* part, const void* state, uint32_t place, size_t room
    ) noexcept nogil:
        cdef Walk* walk = part.walk
        cdef Child* child
        cdef Record* record
        cdef int index
        cdef int64_t bound
        cdef bint is_complete
        if self.traces:
            walk.path = <Move*>part.path.data
            self.trail.follow(place, <Move*>part.path.data,
                              NULL if self.any_hook is None else <Step*>part.steps.data)
        walk.n_children = 0
        self.tree.branch(state, walk)
        for index in range(walk.n_children):
            child = &walk.children[index]
            if part.n_children >= 2 * room or not self.control.reserve(
                &part.children, (part.n_children + 1) * self.stride
            ):
                bound = thin(self.control, part, 1, part.n_children // 2)
                part.ceiling = min(part.ceiling, bound)
                compact(self.control, part)
            if child.bound >= part.ceiling or part.children.size < self.stride:
                part.dropped = min(part.dropped, child.bound)
                continue
            record = child_of(part, part.n_children)
            bound = self.tree.apply(state, child.move, record + 1, walk)
            if bound < 0 or bound >= walk.cutoff:
                walk.cuts[<int>BY_BOUND] += bound >= 0
                continue
            is_complete = self.tree.is_complete(record + 1, self.depth + 1)
            if not is_complete:
                bound = max(bound, child.bound)
            if self.any_hook is not None:
                bound = self.consult(part, record + 1, child.move, bound, is_complete)
                if bound >= walk.cutoff:
                    continue
            if is_complete:
                part.found = walk.cutoff = bound
                part.last = Link(place, child.move)
            else:
                record.bound = bound
                record.link = Link(place, child.move)
                record.code = <uint32_t>hash_words(<uint64_t*>(record + 1), self.tree.key_size >> 3)
                part.n_children += 1

    cdef int64_t consult(self, Part* part, const void* state, Move move, int64_t bound,
                         bint is_complete) noexcept nogil:
        """A child's bound once the hooks have spoken: NEVER if it is cut, or if one has failed."""
        cdef Move* path = <Move*>part.path.data
        cdef Step* steps = <Step*>part.steps.data
        path[self.depth] = move
        steps[self.depth] = Step(move.job, move.machine, self.true_end(state, move))
        if self.control.poll():
            return NEVER
        if part.prune != NULL and (<Hook>part.prune).ask(path, steps, self.depth + 1, bound):
            part.walk.cuts[<int>BY_PRUNE_HOOK] += 1
            return NEVER
        if part.bound != NULL and not is_complete:
            bound = max(bound, (<Hook>part.bound).ask(path, steps, self.depth + 1, bound))
            part.walk.cuts[<int>BY_BOUND_HOOK] += bound >= part.walk.cutoff
        return NEVER if is_complete and self.control.poll() else bound

    cdef int64_t true_end(self, const void* state, Move move) noexcept nogil:
        return self.any_hook.origin + self.any_hook.divisor * self.tree.end_of(state, move)


cdef void expand(void* subject, int rank, int size) noexcept nogil:
    """Branch on the level's states, a chunk at a time: a thread's own first, then the others'."""
    cdef Part* parts = (<Sweep>subject).parts
    cdef Part* source
    cdef size_t index, stop, room = (SURPLUS * (<Sweep>subject).width + size - 1) // size
    cdef int turn
    for turn in range((<Sweep>subject).n_parts):
        source = &parts[(rank + turn) % (<Sweep>subject).n_parts]
        while True:
            stop = atomic_add(&source.claimed, CHUNK)
            if stop - CHUNK >= source.n_parents:
                break
            for index in range(stop - CHUNK, min(stop, source.n_parents)):
                if (<Sweep>subject).control.poll():
                    return
                (<Sweep>subject).expand_state(&parts[rank], parent_of(source, index) + 1,
                                              source.offset + index, room)


cdef void merge(void* subject, int rank, int size) noexcept nogil:
    """Apply dominance among the children whose hash falls to this thread."""
    cdef Part* parts = (<Sweep>subject).parts
    cdef size_t index, total = 0, capacity = 4
    cdef int source
    for source in range((<Sweep>subject).n_parts):
        total += parts[source].n_children
    while capacity < 2 * total // size:
        capacity *= 2
    if not (<Sweep>subject).merging or not (<Sweep>subject).control.reserve(
        &parts[rank].table, capacity * sizeof(Slot)
    ):
        return
    cdef Slot* table = <Slot*>parts[rank].table.data
    cdef size_t room = capacity - 1
    cdef Record* record
    cdef uint32_t ahead
    memset(table, 0, capacity * sizeof(Slot))
    for source in range((<Sweep>subject).n_parts):
        for index in range(parts[source].n_children):
            record = child_of(&parts[source], index)
            if index + LOOKAHEAD < parts[source].n_children:
                ahead = child_of(&parts[source], index + LOOKAHEAD).code
                prefetch(&table[ahead & (capacity - 1)])
            if (<uint64_t>record.code * size) >> 32 == <uint64_t>rank:
                if room == 0 or (room & 0xFFF == 0 and (<Sweep>subject).control.poll()):
                    return
                room -= 1
                merge_record((<Sweep>subject).tree, table, capacity - 1, record, parts[rank].walk)


cdef void compact_parts(void* subject, int rank, int size) noexcept nogil:
    cdef Part* parts = (<Sweep>subject).parts
    while rank < (<Sweep>subject).n_parts:
        parts[rank].least = compact((<Sweep>subject).control, &parts[rank])
        rank += size


cdef void link_part(Sweep sweep, Part* part) noexcept nogil:
    cdef size_t index, first = start_of(sweep.trail, sweep.depth) + part.offset
    cdef Record* record
    for index in range(part.n_parents):
        record = parent_of(part, index)
        (<Link*>sweep.trail.links.data)[first + index] = record.link
        if sweep.any_hook is not None and sweep.depth:
            (<int64_t*>sweep.trail.ends.data)[first + index] = sweep.true_end(record + 1,
                                                                              record.link.move)
