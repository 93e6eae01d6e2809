cimport cython
from libc.stdint cimport int64_t

from bnb.kernels.runtime.base cimport Move
from bnb.kernels.runtime.control cimport Buffer, Control


cdef enum:  # indices into Walk.cuts; a tree numbers its own rules from FIRST_RULE
    BY_BOUND, BY_MEMORY, BY_PRUNE_HOOK, BY_BOUND_HOOK, FIRST_RULE
    MAX_RULES = 32


cdef struct Child:
    int64_t bound
    Move move


cdef struct Walk:  # one thread's view of a search
    int64_t cutoff       # only solutions cheaper than this matter
    int depth            # of the state passed to the tree
    const Move* path     # its `depth` moves, if the tree `needs_path`
    void* control        # the Control, for a tree whose single steps are slow enough to need polls
    char* scratch        # Tree.scratch_size bytes, zero at first
    Child* children      # see emit()
    int n_children, max_children
    bint may_offer       # False under a prune hook, which has not seen what a tree would offer
    int64_t found        # the cost of `solution`, or NEVER
    Move* solution       # Tree.n_jobs moves
    int64_t cuts[MAX_RULES]


cdef class Tree:
    cdef tuple arguments
    cdef readonly str space     # names what moves mean and which exchange rules they obey
    cdef readonly tuple rules   # the names of the cuts from FIRST_RULE on
    cdef readonly int n_jobs    # the length of a solution
    cdef readonly int max_children
    cdef bint needs_path        # it reads Walk.path, which a sweep must then trace for each state
    cdef readonly bint can_be_firm
    cdef public bint is_firm    # a state dominates only if all that follows it can be no later
    cdef size_t scratch_size
    # A state is plain bytes, copied freely: its key, then its label, then anything else.
    cdef readonly int state_size  # a multiple of 8
    cdef readonly int key_size    # a multiple of 8, all initialised; 0 turns the memory off
    cdef int label_size           # a multiple of 8

    cdef int64_t start(self, void* state, Walk* walk) noexcept nogil
    cdef void branch(self, const void* state, Walk* walk) noexcept nogil
    cdef int64_t apply(self, const void* state, Move move, void* child, Walk* walk) noexcept nogil
    cdef bint is_complete(self, const void* state, int depth) noexcept nogil
    cdef bint dominates(self, const void* state, const void* other) noexcept nogil
    cdef int64_t end_of(self, const void* state, Move move) noexcept nogil


@cython.final
cdef class Walker:
    cdef Tree tree
    cdef Control control
    cdef Buffer storage
    cdef Walk walk

    cdef object take_solution(self)
    cdef dict take_cuts(self)


cdef inline void emit(Walk* walk, int job, int machine, int64_t bound) noexcept nogil:
    """Propose a child. Dives take children by rising bound, and ties in the order proposed."""
    if bound >= walk.cutoff:
        walk.cuts[<int>BY_BOUND] += 1
        return
    assert walk.n_children < walk.max_children, "a node has at most max_children"
    walk.children[walk.n_children] = Child(bound, Move(job, machine))
    walk.n_children += 1


cdef inline int64_t cut(Walk* walk, int rule) noexcept nogil:
    """Count a cut. `return cut(walk, rule)` from apply() discards the child."""
    walk.cuts[rule] += 1
    return -1


cdef inline Move* offer(Walk* walk, int64_t cost) noexcept nogil:
    """Announce a solution. Unless this returns NULL, write its n_jobs moves there."""
    if not walk.may_offer or cost >= walk.found or cost >= (<Control>walk.control).cutoff():
        return NULL
    walk.found = cost
    walk.cutoff = min(walk.cutoff, cost)
    return walk.solution
