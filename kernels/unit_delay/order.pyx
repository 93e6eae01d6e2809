"""What both trees share: a move appends a job to machine 0, and the slot rule does the rest."""

from libc.string cimport memcpy

from bnb.kernels.runtime.base cimport NEVER, Move
from bnb.kernels.runtime.bitset cimport contains
from bnb.kernels.search.tree cimport cut, emit
from bnb.kernels.unit_delay.prefix cimport follow, next_slot, place, prefix_size, reach, sets_size
from bnb.kernels.unit_delay.timetable cimport next_start


cdef class OrderTree(Tree):
    """`shop.start + n_jobs` must bound every order."""

    cdef void prepare(self, Shop shop, bint twins, bint same_slot, bint keyed):
        self.shop, self.twins, self.same_slot = shop, twins, same_slot
        # Which moves the rules spare depends on when machine 1 opens.
        self.space = f"{type(self).__name__} from {shop.start}"
        self.rules, self.needs_path = ("same slot",), True
        self.n_jobs = self.max_children = shop.n_jobs
        self.key_size = sets_size(shop) if keyed else 0
        self.state_size = self.key_size + sizeof(Summary)
        self.scratch_size = prefix_size(shop)

    cdef Prefix* prefix(self, Walk* walk) noexcept nogil:
        return follow(self.shop, walk.scratch, walk.path, walk.depth)

    cdef int horizon(self, const void* state) noexcept nogil:
        return summary_of(self, state).horizon

    cdef int raise_horizon(self, Prefix* prefix, int horizon, Walk* walk) noexcept nogil:
        """Improve on the slots that an incomplete prefix is known to need, or return cut()."""
        return horizon

    cdef int64_t start(self, void* state, Walk* walk) noexcept nogil:
        return self.describe(self.prefix(walk), self.n_jobs, state, walk)

    cdef int64_t apply(self, const void* state, Move move, void* child, Walk* walk) noexcept nogil:
        cdef Prefix* prefix = self.prefix(walk)
        if not 0 <= move.job < self.n_jobs or contains(prefix.placed, move.job):
            return NEVER
        summary_of(self, child).end = 1 + next_start(
            &self.shop.delay[0], walk.path, walk.depth, move.job, prefix.spare
        )
        place(prefix, move.job)
        return self.describe(prefix, max(self.horizon(state), reach(prefix)), child, walk)

    cdef int64_t describe(
        self, Prefix* prefix, int horizon, void* state, Walk* walk
    ) noexcept nogil:
        if prefix.depth < self.n_jobs and self.shop.start + horizon < walk.cutoff:
            horizon = self.raise_horizon(prefix, horizon, walk)
            if horizon < 0:
                return -1 if prefix.depth else NEVER
        memcpy(state, prefix.placed, self.key_size)
        summary_of(self, state).horizon = horizon
        return self.shop.start + horizon

    cdef int list_kinds(self, const Prefix* prefix, int32_t* kinds, Walk* walk) noexcept nogil:
        """Write the kinds that may come next, longest first, and return their number."""
        cdef int kind, count = 0, rival_slot = -1, slot = -1
        for kind in range(prefix.n_kinds):
            if not prefix.left[kind]:
                continue
            if self.same_slot:
                # Lemma 2.16. If a longer job would get the same slot, let it: the shorter one can
                # then take over whichever rank and slot the longer one would have had.
                rival_slot, slot = slot, next_slot(prefix, kind)
                if slot == rival_slot:
                    cut(walk, BY_SAME_SLOT)
                    continue
            kinds[count] = kind
            count += 1
        return count

    cdef void emit_kind(
        self, const Prefix* prefix, int kind, int horizon, Walk* walk
    ) noexcept nogil:
        cdef int64_t bound = self.shop.start + max(horizon, next_slot(prefix, kind) + 1)
        cdef int index, first = prefix.kinds[kind].first
        for index in range(first, first + prefix.kinds[kind].count):
            if not contains(prefix.placed, prefix.jobs[index]):
                emit(walk, prefix.jobs[index], 0, bound)
                if self.twins:  # Observation 2.1: jobs of one kind are interchangeable
                    return

    cdef bint dominates(self, const void* state, const void* other) noexcept nogil:
        return True  # the same jobs are left for the same ranks and slots

    cdef int64_t end_of(self, const void* state, Move move) noexcept nogil:
        return summary_of(self, state).end


cdef inline Summary* summary_of(OrderTree tree, const void* state) noexcept nogil:
    return <Summary*>(<char*>state + tree.key_size)
