"""What the flowshop's trees share: their states and their dominance rules. They differ in bound."""

from libc.string cimport memcpy, memset

from bnb.kernels.flowshop.shop cimport Job, handicap, is_firm, is_ready, next_lag
from bnb.kernels.runtime.base cimport Move
from bnb.kernels.runtime.bitset cimport contains, insert, is_subset
from bnb.kernels.search.tree cimport FIRST_RULE, cut


cdef enum:
    BY_PRECEDENCE = FIRST_RULE
    BY_RIVAL, BY_WINDOW, BY_DEADLINE


cdef class SequenceTree(Tree):
    cdef void prepare(self, Relations relations):
        self.shop, self.relations, self.window = relations.shop, relations, relations.window
        self.space, self.rules = "flowshop", ("precedence", "rival", "window", "deadline")
        self.n_jobs = self.max_children = self.shop.n_jobs
        self.can_be_firm = self.tests_rivals = True
        self.key_size, self.label_size = 8 * self.shop.words, 24
        self.state_size = self.key_size + sizeof(Prefix)

    cdef Prefix* begin(self, void* state) noexcept nogil:
        memset(state, 0, self.state_size)
        cdef Prefix* prefix = prefix_of(self, state)
        prefix.left, prefix.lag = self.n_jobs, self.shop.first_lag
        prefix.window_lag = prefix.lag
        return prefix

    cdef int64_t owed(self, PairPrices pairs, const void* state, int position) noexcept nogil:
        return 0 if pairs is None else pairs.owed(<const uint64_t*>state, position, NULL)

    cdef bint admits(self, const void* state, int job, Walk* walk) noexcept nogil:
        """Whether an unplaced job may come next."""
        cdef const uint64_t* placed = <const uint64_t*>state
        if not self.relations.has_sets:
            return is_ready(self.shop, placed, job)
        if not is_subset(&self.relations.before[job, 0], placed, self.shop.words):
            cut(walk, BY_PRECEDENCE)
            return False
        if self.tests_rivals and self.shop.is_outdone(job, prefix_of(self, state).lag,
                                                      &self.relations.rivals[job, 0], placed):
            cut(walk, BY_RIVAL)
            return False
        return True

    cdef Prefix* extend(self, const void* state, int job, void* child, Walk* walk) noexcept nogil:
        """Write the child, or return NULL if it is late, or its last jobs are better reordered."""
        if not 0 <= job < self.shop.n_jobs or contains(<const uint64_t*>state, job):
            return NULL
        memcpy(child, state, self.state_size)
        cdef Prefix* prefix = prefix_of(self, child)
        cdef int32_t window[MAX_WINDOW]
        cdef int place, count = min(self.n_jobs - prefix.left, self.window - 1)
        if self.window > 1:
            for place in range(count):
                window[place] = prefix.recent[place]
            window[count] = job
            if count and self.shop.is_improvable(window, count + 1, prefix.window_lag,
                                                 prefix.left + count,
                                                 is_firm(self.shop, <uint64_t*>state)):
                cut(walk, BY_WINDOW)
                return NULL
            if count + 1 < self.window:
                prefix.recent[count] = job
            else:
                prefix.window_lag = next_lag(&self.shop.jobs[window[0]], prefix.window_lag)
                for place in range(count):
                    prefix.recent[place] = window[place + 1]
        cdef const Job* times = &self.shop.jobs[job]
        insert(<uint64_t*>child, job)
        prefix.lag = next_lag(times, prefix.lag)
        prefix.cost += prefix.left * times.first + prefix.lag
        prefix.clock += times.first
        prefix.left -= 1
        if self.shop.has_deadlines and (
            prefix.clock + prefix.lag > self.shop.deadline[job]
            or not self.shop.keeps_deadlines(<uint64_t*>child, prefix.clock, prefix.lag)
        ):
            cut(walk, BY_DEADLINE)
            return NULL
        return prefix

    cdef bint dominates(self, const void* state, const void* other) noexcept nogil:
        # The same jobs are left, and a larger lag delays each of them by no more than the excess.
        # That survives every constraint but a deadline that is still to be met.
        cdef const Prefix* one = prefix_of(self, state)
        cdef const Prefix* two = prefix_of(self, other)
        return one.cost + handicap(one.lag, two.lag, one.left) <= two.cost and (
            one.lag <= two.lag or not (self.is_firm or is_firm(self.shop, <const uint64_t*>state))
        )

    cdef int64_t end_of(self, const void* state, Move move) noexcept nogil:
        cdef const Prefix* prefix = prefix_of(self, state)
        return prefix.clock + prefix.lag
