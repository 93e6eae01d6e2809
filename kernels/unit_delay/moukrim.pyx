"""The tree of Moukrim, Rebaine and Serairi (2014), as in their best variant, BB5."""

cimport cython
from libc.stdint cimport int32_t

from bnb.kernels.runtime.base cimport Move
from bnb.kernels.search.tree cimport Walk, cut, offer
from bnb.kernels.unit_delay.bounds cimport lb1, lb2, lb3, lb4, val4
from bnb.kernels.unit_delay.lists cimport Priority, complete, slots_needed
from bnb.kernels.unit_delay.order cimport NEXT_RULE, OrderTree
from bnb.kernels.unit_delay.prefix cimport Placed, Prefix
from bnb.kernels.unit_delay.shop cimport Shop

TESTS = ("LB1", "LB2", "val3", "LB4", "val4")


cdef enum:
    LB1, LB2, VAL3, LB4, VAL4, N_TESTS
    BY_WAITING = NEXT_RULE
    BY_TEST  # plus the test's index


@cython.final
cdef class MoukrimTree(OrderTree):
    """`tests` names the bounds to apply, from TESTS. `heuristic` tries H32 at every node."""

    cdef bint waiting, heuristic
    cdef bint applies[N_TESTS]

    def __init__(self, Shop shop not None, tests, bint twins, bint same_slot, bint waiting,
                 bint heuristic):
        self.prepare(shop, twins, same_slot, False)
        self.rules += ("waiting", *TESTS)
        self.applies = [name in tests for name in TESTS]
        self.waiting, self.heuristic = waiting, heuristic

    cdef int raise_horizon(self, Prefix* prefix, int horizon, Walk* walk) noexcept nogil:
        cdef int test
        for test in range(<int>N_TESTS):
            if self.applies[test]:
                horizon = max(horizon, apply_test(test, prefix, horizon))
                if self.shop.start + horizon >= walk.cutoff:
                    return cut(walk, <int>BY_TEST + test)
        return horizon

    cdef void branch(self, const void* state, Walk* walk) noexcept nogil:
        cdef Prefix* prefix = self.prefix(walk)
        if self.heuristic and walk.may_offer:
            self.try_heuristic(prefix, walk)
        cdef int32_t* kinds = prefix.spare
        cdef int index, longest = longest_after_waiting(prefix) if self.waiting else 0
        for index in reversed(range(self.list_kinds(prefix, kinds, walk))):
            if kinds[index] < longest:
                cut(walk, BY_WAITING)
            else:
                self.emit_kind(prefix, kinds[index], self.horizon(state), walk)

    cdef void try_heuristic(self, Prefix* prefix, Walk* walk) noexcept nogil:
        cdef const int32_t* order = complete(prefix, Priority.BATCHED, True)
        cdef Move* solution = offer(walk, self.shop.start + slots_needed(prefix, order))
        cdef int rank
        if solution != NULL:
            for rank in range(self.n_jobs):
                solution[rank] = Move(order[rank], 0)


cdef int apply_test(int test, Prefix* prefix, int horizon) noexcept nogil:
    if test == LB1:
        return lb1(prefix)
    if test == LB2:
        return lb2(prefix)
    if test == VAL3:
        return lb3(prefix)
    if test == LB4:
        return lb4(prefix)
    return val4(prefix, horizon)


cdef int longest_after_waiting(const Prefix* prefix) noexcept nogil:
    """The longest kind that may come next, by Lemma 2.18.

    If the last job waits for its slot, it could as well trade ranks with a longer one that follows.
    This depends on more than the key of a state, so it cannot be combined with a memory.
    """
    if prefix.depth == 0:
        return 0
    cdef Placed last = prefix.ranks[prefix.depth - 1]
    cdef int kind = prefix.kind_of[last.job]
    return kind if last.slot > prefix.depth - 1 + prefix.kinds[kind].lead else 0
