"""What a problem gives the search: moves, bounds and rules over small copyable states."""

cimport cython

from bnb.kernels.runtime.base cimport NEVER

import numpy as np


cdef class Tree:
    """Shared by threads, and so read-only once built. Pickled as its constructor's arguments.

    A node is the path of moves that leads to it. Paths outlive the tree, in checkpoints and on
    other machines, so their meaning may depend on neither the cutoff nor the order of search.
    """

    def __cinit__(self, *arguments, **keywords):
        self.arguments = arguments, keywords
        self.space = type(self).__name__
        self.rules = ()

    def __reduce__(self):
        return rebuild, (type(self), *self.arguments)

    @property
    def is_portable(self):
        """Whether a sweep's states make sense without their paths, and have keys to go by."""
        return self.key_size > 0 and not self.needs_path

    def plan_of(self, moves):
        """The plan that a sweep's path to a leaf stands for."""
        return moves

    cdef int64_t start(self, void* state, Walk* walk) noexcept nogil:
        """Write the root, and return its bound."""
        return NEVER

    cdef void branch(self, const void* state, Walk* walk) noexcept nogil:
        """emit() each child worth a look, with a cheap bound."""

    cdef int64_t apply(self, const void* state, Move move, void* child, Walk* walk) noexcept nogil:
        """Write a child. Return its bound (never negative; its cost, if complete) or cut().

        `state` may be one that branch() has not seen, and `move` one that it would not emit now.
        """
        return NEVER

    cdef bint is_complete(self, const void* state, int depth) noexcept nogil:
        """Whether the path to a state is a solution."""
        return depth == self.n_jobs

    cdef bint dominates(self, const void* state, const void* other) noexcept nogil:
        """Whether `state` completes at least as well as `other`, given equal keys.

        It may read only their keys and labels. Equal keys must imply equal depths.
        """
        return False

    cdef int64_t end_of(self, const void* state, Move move) noexcept nogil:
        """When the job placed by `move`, which led to `state`, leaves its last machine."""
        return 0


def rebuild(kind, arguments, keywords):
    return kind(*arguments, **keywords)


@cython.final
@cython.no_gc_clear
cdef class Walker:
    """Owns a Walk and its buffers."""

    def __init__(self, Tree tree not None, Control control not None, bint may_offer):
        cdef size_t children = tree.max_children * sizeof(Child)
        cdef size_t solution = tree.n_jobs * sizeof(Move)
        assert (tree.key_size | tree.label_size | tree.state_size) % 8 == 0, "states are aligned"
        assert tree.key_size + tree.label_size <= tree.state_size, "a state holds its key and label"
        self.tree, self.control, self.walk.max_children = tree, control, tree.max_children
        if not control.allocate(&self.storage, children + solution + tree.scratch_size):
            raise MemoryError("no room to search")
        self.walk.children = <Child*>self.storage.data
        self.walk.solution = <Move*>(self.storage.data + children)
        self.walk.scratch = self.storage.data + children + solution
        self.walk.control = <void*>control
        self.walk.may_offer = may_offer
        self.walk.found = NEVER

    def __dealloc__(self):
        if self.control is not None:
            self.control.release(&self.storage)

    cdef object take_solution(self):
        """(cost, plan) of the best solution since the last call, or None."""
        if self.walk.found == NEVER:
            return None
        moves = (<char*>self.walk.solution)[:self.tree.n_jobs * sizeof(Move)]
        cost, self.walk.found = self.walk.found, NEVER
        return cost, np.frombuffer(moves, np.int32).reshape(-1, 2).copy()

    cdef dict take_cuts(self):
        cdef int rule
        cuts = {}
        for rule, name in enumerate(("bound", "memory", "prune hook", "bound hook")
                                    + self.tree.rules):
            if self.walk.cuts[rule]:
                cuts[name], self.walk.cuts[rule] = self.walk.cuts[rule], 0
        return cuts
