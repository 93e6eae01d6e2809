"""A user's compiled functions as a tree. A move is the number of a child among its siblings."""

cimport cython
from libc.stdint cimport INT64_MAX, int64_t
from libc.string cimport memcpy, memset

from bnb.kernels.runtime.base cimport NEVER, Move
from bnb.kernels.runtime.control cimport Buffer, Control
from bnb.kernels.search.tree cimport Tree, Walk, emit, offer

ctypedef int64_t (*OfOne)(const void*, void*) noexcept nogil
ctypedef int64_t (*OfTwo)(const void*, const void*, void*) noexcept nogil

# Searches count costs from 0, and a user's may be negative.
cdef int64_t SHIFT = NEVER >> 1
ZERO = SHIFT


cdef struct Callback:
    void* code
    void* data


cdef class CompiledTree(Tree):
    """For sweeps, which make all of a state's children at once.

    Each function is the addresses of its code and its data. A solution's moves are its bytes.
    """

    cdef bytes root
    cdef const char* root_bytes
    cdef Callback brancher, bounder, coster, comparer
    cdef size_t size, padded_size, own_key_size, family_size
    cdef size_t offset  # of the user's state: a key that needs padding is copied before it

    def __init__(self, bytes root not None, branch, bound, objective, dominates, int max_children,
                 int key_size):
        self.root, self.root_bytes, self.size = root, root, len(root)
        self.brancher, self.bounder = to_callback(branch), to_callback(bound)
        self.coster = to_callback(objective)
        self.padded_size, self.own_key_size = padded(self.size), key_size
        if dominates is not None:
            self.comparer, self.key_size = to_callback(dominates), padded(max(key_size, 1))
            self.offset = 0 if self.key_size == key_size else self.key_size
        self.state_size = self.offset + self.padded_size
        self.label_size = self.state_size - self.key_size
        self.n_jobs, self.max_children = self.padded_size // sizeof(Move), max_children
        # With room for as many children again, so that a few too many are an error and no crash.
        self.scratch_size = self.family_size = 2 * max_children * self.size + 4096

    def root_bound(self):
        return self.bound_of(self.root_bytes)

    def cost_of(self, bytes state not None):
        """None if the user's state is no solution."""
        cdef int64_t cost = (<OfOne>self.coster.code)(<const char*>state, self.coster.data)
        if cost != INT64_MAX and not -SHIFT < cost < SHIFT:
            raise wrong_cost(cost, cost)
        return None if cost == INT64_MAX else cost + SHIFT

    cdef int64_t start(self, void* state, Walk* walk) noexcept nogil:
        return max(self.enter(self.root_bytes, state, walk), self.bound_of(self.root_bytes))

    cdef void branch(self, const void* state, Walk* walk) noexcept nogil:
        self.write_children(state, walk.scratch, walk)

    cdef int64_t apply(self, const void* state, Move move, void* child, Walk* walk) noexcept nogil:
        return self.enter(walk.scratch + move.job * self.size, child, walk)

    cdef bint is_complete(self, const void* state, int depth) noexcept nogil:
        return False  # a solution may have children, and so is offered

    cdef bint dominates(self, const void* state, const void* other) noexcept nogil:
        return 0 != (<OfTwo>self.comparer.code)(
            <const char*>state + self.offset, <const char*>other + self.offset, self.comparer.data
        )

    cdef int64_t write_children(self, const void* state, char* children, Walk* walk) noexcept nogil:
        cdef int64_t index, count = (<OfTwo>self.brancher.code)(
            <const char*>state + self.offset, children, self.brancher.data
        )
        if not 0 <= count <= self.max_children:
            with gil:
                (<Control>walk.control).fail(ValueError(
                    f"branch reported {count} children, and max_children is {self.max_children}"
                ))
            return 0
        for index in range(count):
            emit(walk, index, 0, self.bound_of(children + index * self.size))
        return count

    cdef inline int64_t bound_of(self, const char* state) noexcept nogil:
        cdef int64_t bound = (<OfOne>self.bounder.code)(state, self.bounder.data)
        return min(max(bound, -SHIFT), SHIFT) + SHIFT

    cdef int64_t enter(self, const char* own, void* state, Walk* walk) noexcept nogil:
        """Write a state, and offer it if it is a solution. Any other keeps its bound."""
        cdef char* copy = <char*>state + self.offset
        (<int64_t*>(copy + self.padded_size - 8))[0] = 0
        memcpy(copy, own, self.size)
        if self.offset:
            memset(state, 0, self.offset)
            memcpy(state, own, self.own_key_size)
        cdef int64_t cost = (<OfOne>self.coster.code)(copy, self.coster.data)
        if cost == INT64_MAX:
            return 0
        cdef int64_t bound = self.bound_of(copy)
        if not -SHIFT < cost < SHIFT or cost + SHIFT < bound:
            with gil:
                (<Control>walk.control).fail(wrong_cost(cost, bound - SHIFT))
            return -1
        cdef Move* solution = offer(walk, cost + SHIFT)
        if solution != NULL:
            memcpy(solution, copy, self.padded_size)
        return bound


@cython.final
@cython.no_gc_clear
cdef class BatchTree(CompiledTree):
    """For one thread's dives. The root's children are the open nodes that it was last lent.

    A user's `branch` may answer differently when asked again, as when it knows the incumbent. So no
    path is ever followed twice: each family on the present one is kept, and open nodes hold states.
    """

    cdef Control control
    cdef Buffer families, starts  # and where each depth's family starts

    def __dealloc__(self):
        if self.control is not None:
            self.control.release(&self.families)
            self.control.release(&self.starts)

    def lend(self, list nodes not None, Control control not None):
        """Take nodes of (bound, depth, state). Returns them as a Diver takes them."""
        cdef bytes states = b"".join([node[2] for node in nodes])
        self.control = control
        if not self.make_room(0, len(states)):
            raise MemoryError("no room to search")
        memcpy(self.families.data, <const char*>states, len(states))
        (<size_t*>self.starts.data)[1] = padded(len(states))
        return [(node[0], 1, (b"", index, 0)) for index, node in enumerate(nodes)]

    def take_back(self, list left not None, list lent not None):
        """What a Diver has left of the nodes that were lent, as they were given."""
        cdef int depth, job
        cdef bytes moves
        cdef const char* state
        nodes = []
        for bound, depth, (moves, job, _) in left:
            first = job if depth == 1 else (<const Move*><const char*>moves).job
            state = self.family(depth - 1) + job * self.size
            nodes.append((bound, lent[first][1] + depth - 1, state[:self.size]))
        return nodes

    cdef int64_t start(self, void* state, Walk* walk) noexcept nogil:
        return 0

    cdef void branch(self, const void* state, Walk* walk) noexcept nogil:
        if not self.make_room(walk.depth, self.family_size):
            with gil:
                self.control.halt("memory_limit")
            return
        cdef size_t* start = <size_t*>self.starts.data + walk.depth
        cdef int64_t count = self.write_children(state, self.family(walk.depth), walk)
        start[1] = start[0] + padded(count * self.size)

    cdef int64_t apply(self, const void* state, Move move, void* child, Walk* walk) noexcept nogil:
        return self.enter(self.family(walk.depth) + move.job * self.size, child, walk)

    cdef inline char* family(self, int depth) noexcept nogil:
        return self.families.data + (<size_t*>self.starts.data)[depth]

    cdef bint make_room(self, int depth, size_t size) noexcept nogil:
        if not self.control.reserve(&self.starts, (depth + 2) * sizeof(size_t)):
            return False
        (<size_t*>self.starts.data)[0] = 0
        return self.control.reserve(&self.families, (<size_t*>self.starts.data)[depth] + size)


cdef Callback to_callback(addresses) except *:
    return Callback(<void*><size_t>addresses[0], <void*><size_t>addresses[1])


cdef size_t padded(size_t size) noexcept nogil:
    return (size + 7) & ~(<size_t>7)


def wrong_cost(cost, bound):
    if abs(cost) >= SHIFT:
        return ValueError(f"an objective is {cost}, but must be within 2**60 of 0, or INT64_MAX")
    return ValueError(f"a bound is wrong: it is {bound}, above a solution that costs {cost}")
