"""The dive: a depth-first search of some subtrees, within a budget and without the GIL."""

cimport cython
from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.math cimport INFINITY
from libc.stdint cimport int64_t
from libc.stdlib cimport qsort
from libc.string cimport memcpy

from bnb.kernels.runtime.base cimport NEVER, Move, clock
from bnb.kernels.runtime.control cimport Buffer, Control
from bnb.kernels.search.dominance cimport DominanceMemory
from bnb.kernels.search.hooks cimport REFUSED, Hook, Question, Step
from bnb.kernels.search.tree cimport (
    BY_BOUND, BY_BOUND_HOOK, BY_MEMORY, BY_PRUNE_HOOK, Child, Tree, Walk, Walker
)

import numpy as np

ROOT = 0, 0, (b"", -1, -1)  # as an open node


cdef struct Pending:  # an open node, whose parent lies on the current path
    int64_t bound
    Move move
    int depth
    int rank  # among its siblings, as emitted


cdef struct Start:  # an open node as the driver lent it
    Pending node
    const Move* moves


cdef enum:
    MAX_PENDING = 50000  # keeps the handing back of open nodes within milliseconds
    UNPACKED = 128       # siblings taken out of a block at a time


@cython.final
@cython.no_gc_clear
cdef class Diver:
    """One thread's searcher.

    An open node is (bound, depth, (moves, job, machine)). Its parent is reached by the first
    `depth - 1` of `moves`, so all the nodes that a dive leaves share one bytes object.

    More than `most_loose` siblings are one open node, a block, whose `job` is an array with a row
    (bound, job, machine) for each, the best last. As tuples they would take twelve times the
    memory, and seconds to make, save and free.

    With `on_transcript`, each dive passes it the rows of Question for what the hooks have cut, or
    None if those did not fit.
    """

    cdef Tree tree
    cdef Control control
    cdef DominanceMemory memory
    cdef Hook prune, bound, any_hook
    cdef Walker walker
    cdef Walk* walk
    cdef Buffer starts, states, path, steps, pending, transcript
    cdef object on_transcript
    cdef Py_ssize_t n_pending, most_loose, n_questions  # the last is -1 if none are being kept
    cdef int transcribed  # moves of the path that the transcript's last rows give
    cdef int reached  # states[0..reached] follow the path; -1 if there is no root yet
    cdef int64_t nodes, budget
    cdef double until
    cdef bint out_of_memory, keeps_gil

    def __init__(self, Tree tree not None, Control control not None, DominanceMemory memory=None,
                 Hook prune=None, Hook bound=None, int most_loose=UNPACKED, on_transcript=None):
        self.tree, self.control, self.memory = tree, control, memory
        self.prune, self.bound = prune and prune.copy(), bound and bound.copy()
        self.any_hook = prune or bound
        kinds = {hook.compiled for hook in (prune, bound) if hook is not None}
        self.keeps_gil = kinds == {False}
        self.walker = Walker(tree, control, prune is None)
        self.walk = &self.walker.walk
        self.reached, self.most_loose, self.on_transcript = -1, most_loose, on_transcript

    def __dealloc__(self):
        if self.control is not None:
            self.control.release(&self.starts)
            self.control.release(&self.states)
            self.control.release(&self.path)
            self.control.release(&self.steps)
            self.control.release(&self.pending)
            self.control.release(&self.transcript)

    def dive(self, list nodes, int64_t cutoff, int64_t budget, double seconds):
        """Search under open nodes, last first, until a solution below `cutoff` or a limit.

        Returns the nodes left open (the most promising last), the number entered, the best
        (cost, plan) found or None, and the counts. No node is lost, however it stops.
        """
        self.walk.cutoff = min(cutoff, self.control.cutoff())
        waiting, starts = split_at_block(nodes, self.walk.cutoff, min(self.most_loose, UNPACKED))
        cdef Py_ssize_t count = len(starts)
        self.read(starts)
        self.n_questions, self.transcribed = -(self.on_transcript is None), 0
        self.nodes, self.budget, self.until = 0, budget, clock() + seconds
        self.n_pending, self.out_of_memory = 0, False
        if self.keeps_gil:  # beside a busy thread, taking it back for a hook costs 5 ms a node
            count = self.search(count)
        else:
            with nogil:
                count = self.search(count)
        if self.on_transcript is not None:
            self.on_transcript(None if self.n_questions < 0 else PyBytes_FromStringAndSize(
                self.transcript.data, self.n_questions * sizeof(Question)
            ))
        try:
            left = waiting + starts[:count] + self.open_nodes()
        except MemoryError:
            left, self.out_of_memory = nodes, True
        if self.out_of_memory:
            self.control.halt("memory_limit")
        counts = self.walker.take_cuts()
        for hook in filter(None, (self.prune, self.bound)):
            counts |= hook.take_tally()
        return left, self.nodes, self.walker.take_solution(), counts

    cdef void read(self, list nodes):
        if not (self.control.reserve(&self.starts, len(nodes) * sizeof(Start))
                and self.control.reserve(&self.pending, sizeof(Pending))):
            raise MemoryError("no room to search")
        cdef Start* start = <Start*>self.starts.data
        cdef bytes moves
        for bound, depth, (moves, job, machine) in nodes:
            start.node = Pending(bound, Move(job, machine), depth, 0)
            start.moves = <const Move*><const char*>moves
            if not 0 <= start.node.depth <= len(moves) // sizeof(Move) + 1:
                raise ValueError("an open node is deeper than its path")
            start += 1

    cdef list open_nodes(self):
        cdef Pending* pending = <Pending*>self.pending.data
        cdef Pending node
        if self.n_pending == 0:
            return []
        moves = self.path.data[:max(pending[self.n_pending - 1].depth - 1, 0) * sizeof(Move)]
        left = []
        cdef Py_ssize_t index, first = 0, stop
        cdef int64_t[:, ::1] rows
        while first < self.n_pending:  # siblings lie together, the worst first
            stop = first + 1
            while stop < self.n_pending and pending[stop].depth == pending[first].depth:
                stop += 1
            while first < stop and pending[first].bound >= self.walk.cutoff:
                first += 1
            if stop - first > self.most_loose:
                rows = block = self.control.array((stop - first, 3), np.int64)
                for index in range(stop - first):
                    node = pending[first + index]
                    rows[index, 0], rows[index, 1] = node.bound, node.move.job
                    rows[index, 2] = node.move.machine
                left.append((pending[stop - 1].bound, pending[first].depth, (moves, block, 0)))
            else:
                for node in pending[first:stop]:
                    left.append((node.bound, node.depth, (moves, node.move.job, node.move.machine)))
            first = stop
        return left

    cdef Py_ssize_t search(self, Py_ssize_t count) noexcept nogil:
        """Descend from each of `count` starts in turn. Returns how many are left untouched."""
        cdef Start* start
        while count and not self.n_pending and self.may_go_on():
            start = <Start*>self.starts.data + count - 1
            if start.node.bound >= self.walk.cutoff:
                self.walk.cuts[<int>BY_BOUND] += 1
            elif not self.make_room(start.node.depth):
                self.out_of_memory = True
                break
            elif self.replay(start.moves, start.node.depth - 1):
                (<Pending*>self.pending.data)[0], self.n_pending = start.node, 1
                self.descend()
            elif self.control.poll():
                break
            count -= 1
        self.control.improve(self.walk.found)
        return count

    cdef inline bint may_go_on(self) noexcept nogil:
        """A solution ends the dive, as it may end the run. Time never stops the first node."""
        return (self.nodes < self.budget and self.walk.found == NEVER
                and (self.until == INFINITY or self.nodes == 0 or clock() < self.until))

    cdef bint make_room(self, int depth) noexcept nogil:
        cdef size_t count = depth + 1
        return (self.control.reserve(&self.states, count * self.tree.state_size + 8)
                and self.control.reserve(&self.path, count * sizeof(Move))
                and self.control.reserve(&self.steps, count * sizeof(Step)))

    cdef bint replay(self, const Move* moves, int length) noexcept nogil:
        """Walk to the end of a path, reusing the last one's states. False if it is cut."""
        cdef Move* path = <Move*>self.path.data
        cdef int depth = 0
        cdef int64_t bound
        while (depth < min(length, self.reached) and path[depth].job == moves[depth].job
               and path[depth].machine == moves[depth].machine):
            depth += 1
        self.reached = min(self.reached, depth)
        while self.reached < length:
            bound = self.step(self.reached + 1,
                              moves[self.reached] if self.reached >= 0 else Move(-1, -1))
            if bound < 0 or bound >= self.walk.cutoff or self.control.poll():
                self.reached -= 1
                return False
        return True

    cdef int64_t step(self, int depth, Move move) noexcept nogil:
        """Write the state at `depth`, which `move` makes from the one above it."""
        cdef char* state = self.states.data + <size_t>depth * self.tree.state_size
        self.reached, self.transcribed = depth, max(min(self.transcribed, depth - 1), 0)
        self.walk.path = <Move*>self.path.data
        self.walk.depth = max(depth - 1, 0)
        if depth == 0:
            return max(self.tree.start(state, self.walk), 0)
        (<Move*>self.path.data)[depth - 1] = move
        cdef int64_t bound = self.tree.apply(state - self.tree.state_size, move, state, self.walk)
        if self.any_hook is not None and 0 <= bound < self.walk.cutoff:
            (<Step*>self.steps.data)[depth - 1] = Step(
                move.job, move.machine,
                self.any_hook.origin + self.any_hook.divisor * self.tree.end_of(state, move)
            )
        return bound

    cdef void descend(self) noexcept nogil:
        cdef Pending node
        cdef Py_ssize_t waiting
        while self.n_pending and self.may_go_on():
            if self.nodes and self.n_pending > MAX_PENDING + self.tree.max_children:
                break
            self.n_pending -= 1
            waiting = self.n_pending
            node = (<Pending*>self.pending.data)[waiting]
            self.walk.cutoff = min(self.walk.cutoff, self.control.cutoff())
            if node.bound >= self.walk.cutoff:
                self.walk.cuts[<int>BY_BOUND] += 1
                continue
            self.nodes += 1
            self.enter(node)
            if self.out_of_memory or self.control.poll():
                # A tree or a hook may have given up half-way, so the node stays open.
                (<Pending*>self.pending.data)[waiting] = node
                self.n_pending = waiting + 1
                break

    cdef void enter(self, Pending node) noexcept nogil:
        if not self.make_room(node.depth):
            self.out_of_memory = True
            return
        cdef int64_t bound = self.step(node.depth, node.move)
        if bound < 0 or bound >= self.walk.cutoff:
            self.walk.cuts[<int>BY_BOUND] += bound >= 0
            self.reached -= 1
            return
        cdef char* state = self.states.data + <size_t>node.depth * self.tree.state_size
        cdef bint complete = self.tree.is_complete(state, node.depth)
        if not complete:
            bound = max(bound, node.bound)
        # A state that is refused must dominate no other. Otherwise the memory is the cheaper test.
        if self.prune is None and not complete and self.is_dominated(state):
            return
        if node.depth or complete:
            bound = self.consult(node.depth, bound, complete)
            if bound >= self.walk.cutoff:
                return
        if self.prune is not None and not complete and self.is_dominated(state):
            return
        if complete:
            assert node.depth == self.tree.n_jobs, "a solution places every job"
            memcpy(self.walk.solution, self.path.data, node.depth * sizeof(Move))
            self.walk.found = self.walk.cutoff = bound
        else:
            self.walk.depth, self.walk.n_children = node.depth, 0
            self.tree.branch(state, self.walk)
            self.push_children(node.depth + 1, bound)

    cdef inline bint is_dominated(self, const void* state) noexcept nogil:
        if self.memory is None or self.memory.admit(state):
            return False
        self.walk.cuts[<int>BY_MEMORY] += 1
        return True

    cdef int64_t consult(self, int depth, int64_t bound, bint complete) noexcept nogil:
        """A node's bound once the hooks have spoken: NEVER if it is cut, or if one has failed."""
        cdef const Move* path = <Move*>self.path.data
        cdef const Step* steps = <Step*>self.steps.data
        cdef int64_t answer
        if self.prune is not None:
            if self.prune.ask(path, steps, depth, bound):
                self.walk.cuts[<int>BY_PRUNE_HOOK] += 1
                self.transcribe(depth, bound, REFUSED)
                return NEVER
            if complete and self.control.poll():
                return NEVER
        if self.bound is not None and not complete:
            answer = self.bound.ask(path, steps, depth, bound)
            if answer > bound:
                self.transcribe(depth, bound, answer)
                self.walk.cuts[<int>BY_BOUND_HOOK] += answer >= self.walk.cutoff
                return answer
        return bound

    cdef void transcribe(self, int depth, int64_t bound, int64_t answer) noexcept nogil:
        if self.n_questions < 0 or not self.control.reserve(
            &self.transcript, (self.n_questions + depth) * sizeof(Question)
        ):
            self.n_questions = -1
            return
        cdef Question* row = NULL
        cdef int move
        for move in range(min(self.transcribed, depth - 1), depth):
            row = <Question*>self.transcript.data + self.n_questions
            row[0] = Question(move + 1, (<Step*>self.steps.data)[move], 0, 0)
            self.n_questions += 1
        row.bound, row.answer, self.transcribed = bound, answer, depth

    cdef void push_children(self, int depth, int64_t floor) noexcept nogil:
        cdef int index, count = self.walk.n_children
        if not self.control.reserve(&self.pending, (self.n_pending + count) * sizeof(Pending)):
            self.out_of_memory = True
            return
        cdef Pending* children = <Pending*>self.pending.data + self.n_pending
        cdef Child* child
        for index in range(count):
            child = &self.walk.children[index]
            children[count - 1 - index] = Pending(child.bound, child.move, depth, index)
        sort_worst_first(children, count)
        for index in range(count):
            children[index].bound = max(children[index].bound, floor)
        self.n_pending += count


cdef tuple split_at_block(list nodes, int64_t cutoff, int unpacked):
    """The nodes up to the last block, which must wait, and those after it, which can be entered."""
    cdef Py_ssize_t first = len(nodes)
    while first and type(nodes[first - 1][2][1]) is int:
        first -= 1
    if first < len(nodes) or not first:
        return nodes[:first], nodes[first:]
    bound, depth, (moves, block, _) = nodes[first - 1]
    if bound >= cutoff:
        return nodes[:first - 1], []
    rest, best = np.split(block, [max(len(block) - unpacked, 0)])
    waiting = [(rest.item(len(rest) - 1, 0), depth, (moves, rest, 0))] if len(rest) else []
    starts = [(bound, depth, (moves, job, machine)) for bound, job, machine in best.tolist()]
    return nodes[:first - 1] + waiting, starts


cdef void sort_worst_first(Pending* nodes, int count) noexcept nogil:
    if count > 32:
        qsort(nodes, count, sizeof(Pending), compare_worst_first)
        return
    cdef int index, place
    cdef Pending node
    for index in range(1, count):
        node, place = nodes[index], index
        while place and nodes[place - 1].bound < node.bound:
            nodes[place] = nodes[place - 1]
            place -= 1
        nodes[place] = node


cdef int compare_worst_first(const void* first, const void* second) noexcept nogil:
    cdef const Pending* one = <const Pending*>first
    cdef const Pending* other = <const Pending*>second
    if one.bound != other.bound:
        return -1 if one.bound > other.bound else 1
    return other.rank - one.rank
