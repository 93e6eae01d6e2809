"""The sweep: a search level by level, which never expands a state that a later one dominates.

A level wider than `width` keeps its best states. The sweep is then a beam search, and what it
proves is the least bound that it dropped.
"""

cimport cython
from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.string cimport memset

from bnb.kernels.runtime.base cimport NEVER, Move, atomic_add, prefetch
from bnb.kernels.runtime.bitset cimport hash_words
from bnb.kernels.runtime.control cimport Buffer, Control
from bnb.kernels.runtime.team cimport Team
from bnb.kernels.search.hooks cimport Hook, Step
from bnb.kernels.search.level cimport (
    Link, Part, Record, Slot, child_of, compact, merge_record, parent_of, thin
)
from bnb.kernels.search.tree cimport (
    BY_BOUND, BY_BOUND_HOOK, BY_PRUNE_HOOK, Child, Tree, Walk, Walker
)

from collections import Counter


cdef enum:
    CHUNK = 16      # parents that a thread takes at a time
    SMALL = 96      # a level that is not worth waking the team for
    SURPLUS = 4     # children collected for each place in the level, as many are duplicates
    LOOKAHEAD = 12


@cython.final
@cython.no_gc_clear
cdef class Sweep:
    cdef Tree tree
    cdef Team team
    cdef Control control
    cdef list walkers
    cdef list hooks
    cdef Hook any_hook
    cdef Buffer storage, links, level_starts
    cdef Buffer ends  # beside each link, for hooks: when its job ends
    cdef Part* parts
    cdef int n_parts, depth
    cdef size_t stride, width, n_links
    cdef bint merging, traces, keeps_gil
    cdef readonly int64_t nodes
    cdef readonly int64_t bound  # on every solution, at any moment

    def __init__(self, Tree tree not None, Team team not None, size_t width, bint merging,
                 Hook prune=None, Hook bound=None):
        """The hooks are asked about each child before it can dominate another."""
        self.tree, self.team, self.control = tree, team, team.control
        self.width, self.merging = min(max(width, 1), 1 << 29), merging and tree.key_size > 0
        self.stride = sizeof(Record) + tree.state_size
        self.walkers = [Walker(tree, self.control, prune is None) for _ in range(team.size)]
        self.hooks, self.any_hook = [], prune or bound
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
            self.control.release(&self.links)
            self.control.release(&self.ends)
            self.control.release(&self.level_starts)

    def run(self, int64_t cutoff, int64_t budget):
        """Look for solutions below `cutoff`, expanding at most `budget` states. Call it once.

        Returns the best (cost, plan) found or None, and the counts.
        """
        if self.keeps_gil:
            self.descend(cutoff, budget)
        else:
            with nogil:
                self.descend(cutoff, budget)
        cdef Walker walker
        found, counts = None, Counter()
        for hook in self.hooks:
            counts.update(hook.take_tally())
        for walker in self.walkers:
            solution = walker.take_solution()
            if solution is not None and (found is None or solution[0] < found[0]):
                found = solution
            counts.update(walker.take_cuts())
        return found, counts

    cdef void descend(self, int64_t cutoff, int64_t budget) noexcept nogil:
        cdef Part* part = &self.parts[0]
        cdef int rank
        cdef int64_t least, count
        if not self.control.reserve(&part.children, self.stride):
            return
        for rank in range(self.n_parts):
            self.parts[rank].walk.cutoff = cutoff
        cdef Record* root = <Record*>part.children.data
        root.bound = self.tree.start(root + 1, part.walk)
        part.n_children = root.bound < cutoff
        while not self.control.poll():
            least = self.promote()
            if least < 0:
                return
            count = 0
            for rank in range(self.n_parts):
                part = &self.parts[rank]
                count += part.n_parents
                cutoff = min(cutoff, part.walk.cutoff)
                least = min(least, part.dropped)
            self.bound = max(self.bound, min(least, cutoff))
            if count == 0 or self.nodes + count > budget:
                return
            self.nodes += count
            for rank in range(self.n_parts):
                part = &self.parts[rank]
                part.walk.cutoff, part.walk.depth, part.ceiling = cutoff, self.depth, NEVER
            self.team.run_if(count >= SMALL and not self.keeps_gil, expand, <void*>self)
            self.team.run_if(count >= SMALL, merge, <void*>self)
            for rank in range(self.n_parts):
                self.trace(&self.parts[rank])
            self.depth += 1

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
            self.trace_path(part, place)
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

    cdef void trace_path(self, Part* part, size_t place) noexcept nogil:
        cdef Move* path = <Move*>part.path.data
        cdef int depth
        for depth in range(self.depth, 0, -1):
            place += (<size_t*>self.level_starts.data)[depth]
            path[depth - 1] = (<Link*>self.links.data)[place].move
            if self.any_hook is not None:
                (<Step*>part.steps.data)[depth - 1] = Step(
                    path[depth - 1].job, path[depth - 1].machine, (<int64_t*>self.ends.data)[place]
                )
            place = (<Link*>self.links.data)[place].parent
        part.walk.path = path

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

    cdef inline int64_t true_end(self, const void* state, Move move) noexcept nogil:
        return self.any_hook.origin + self.any_hook.divisor * self.tree.end_of(state, move)

    cdef bint prepare_traces(self, size_t count) noexcept nogil:
        """Make room for the paths to a new level of `count` states, and note their ends."""
        cdef Record* record
        cdef Part* part
        cdef size_t index
        cdef int rank
        for rank in range(self.n_parts):
            part = &self.parts[rank]
            if not (self.control.reserve(&part.path, (self.depth + 1) * sizeof(Move))
                    and self.control.reserve(&part.steps, (self.depth + 1) * sizeof(Step))):
                return False
            if self.any_hook is not None and self.depth:
                if not self.control.reserve(&self.ends, (self.n_links + count) * sizeof(int64_t)):
                    return False
                for index in range(part.n_parents):
                    record = parent_of(part, index)
                    (<int64_t*>self.ends.data)[self.n_links + part.offset + index] = self.true_end(
                        record + 1, record.link.move
                    )
        return True

    cdef int64_t promote(self) noexcept nogil:
        """Make the children the next level. Returns its least bound, or -1 if it cannot."""
        cdef size_t index, count = 0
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
        if self.control.poll() or not (
            self.control.reserve(&self.links, (self.n_links + count) * sizeof(Link))
            and self.control.reserve(&self.level_starts, (self.depth + 1) * sizeof(size_t))
            and (not self.traces or self.prepare_traces(count))
        ):
            return -1
        (<size_t*>self.level_starts.data)[self.depth] = self.n_links
        for rank in range(self.n_parts):
            part = &self.parts[rank]
            for index in range(part.n_parents):
                (<Link*>self.links.data)[self.n_links + part.offset + index] = (
                    parent_of(part, index).link
                )
        self.n_links += count
        return least

    cdef void trace(self, Part* part) noexcept nogil:
        """Follow the links back from a part's best complete child."""
        if part.found >= part.walk.found:
            return
        cdef Link link = part.last
        cdef int depth
        for depth in range(self.depth, -1, -1):
            part.walk.solution[depth] = link.move
            assert depth or link.parent == 0, "every path leads back to the root"
            link = (<Link*>self.links.data)[(<size_t*>self.level_starts.data)[depth] + link.parent]
        part.walk.found = part.found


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
