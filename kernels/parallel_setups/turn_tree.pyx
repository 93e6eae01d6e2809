"""Branching by turns: the machine that is free first takes a job, or closes for good."""

cimport cython
from libc.stdint cimport int64_t
from libc.string cimport memcpy, memmove

from bnb.kernels.parallel_setups.rest_bounds cimport RestBound
from bnb.kernels.parallel_setups.prefix cimport index_of, is_placed, machines_of, prefix_of
from bnb.kernels.parallel_setups.shop cimport IDLE, end_on
from bnb.kernels.runtime.base cimport NEVER
from bnb.kernels.runtime.bitset cimport hash_words, words_for
from bnb.kernels.schedules.end_cost cimport cost_at
from bnb.kernels.search.tree cimport Walk, emit

import numpy as np


cdef class TurnTree(PrefixTree):
    """A move that uses a later machine closes those that were free before it.

    Unless they are numbered, machines go by their first jobs. An `exhaustive` tree holds every
    left-shifted schedule exactly once. Otherwise no machine stays empty: it could take another's
    last job, unless there are initial setups.

    A key ends with a hash of the setups that follow the open machines' last jobs. Prefixes that
    differ in those seldom dominate each other, and are too many to compare.
    """

    cdef void arrange(self, Shop shop, bint exhaustive, int extra_size, Families families=None):
        if <int64_t>shop.n_jobs * shop.n_machines >= 2**31:
            raise MemoryError("no room to search")
        self.lay_out(shop, sizeof(uint64_t), extra_size)
        self.may_stay_empty, self.families = exhaustive or shop.has_initial_setups, families
        self.max_children = shop.n_jobs * shop.n_machines
        self.space = "every schedule by turns" if exhaustive else "turns"
        self.space += " numbered" * shop.numbered + ("" if families is None else families.space)
        self.row_hash = np.zeros(shop.n_jobs + 1, np.uint64)
        if shop.has_setups and not exhaustive:  # otherwise nothing is remembered
            hash_rows(shop, self.row_hash)

    cdef int first_job(self, const void* state, int index) noexcept nogil:
        """The lowest job that the machine at `index` may take; n_jobs if it may take none."""
        cdef const Machine* machines = machines_of(self, state)
        if machines[index].free == NEVER:
            return self.n_jobs
        if machines[0].free != IDLE or self.shop.numbered:
            return 0
        if index:  # it would close the empty machines, which are first
            return 0 if self.may_stay_empty and machines[index].free != IDLE else self.n_jobs
        if machines[0].number == 0:
            return 0
        # Empty machines take their first jobs in rising order.
        return machines[index_of(self, state, machines[0].number - 1)].last + 1

    cdef Machine* take_turn(self, const void* state, Move move, void* child) noexcept nogil:
        """Write a child's key and label. Returns the machine that moved; NULL if it may not."""
        cdef int index = index_of(self, state, move.machine)
        if index < 0 or move.job < self.first_job(state, index) or is_placed(state, move.job):
            return NULL
        memcpy(child, state, self.state_size)
        cdef Machine* machines = machines_of(self, child)
        cdef int closed, n_open = self.shop.n_machines - index
        if index:
            memmove(machines, machines + index, n_open * sizeof(Machine))
            for closed in range(index):
                machines[n_open + closed] = machines_of(self, state)[closed]
                machines[n_open + closed].free = NEVER
        cdef Machine* moved = self.place(child, move.job, 0)
        cdef uint64_t rows = 0
        for index in range(n_open):
            rows += self.row_hash[machines[index].last]
        (<uint64_t*>child)[words_for(self.n_jobs)] = rows
        return moved

    cdef bint dominates(self, const void* state, const void* other) noexcept nogil:
        """Theorem 3, behind a quick test of the free times that most pairs fail."""
        cdef int64_t saving = prefix_of(self, other).cost - prefix_of(self, state).cost
        cdef int64_t weight_left = prefix_of(self, state).weight_left
        cdef const Machine* ours = machines_of(self, state)
        cdef const Machine* theirs = machines_of(self, other)
        cdef int index
        if saving < 0:
            return False
        for index in range(self.shop.n_machines):
            if theirs[index].free == NEVER:
                break
            if ours[index].free == NEVER or (
                (ours[index].free - theirs[index].free) * weight_left > saving
            ):
                return False
        if self.families is not None and self.families.has_ties and not self.wins_tie(ours, theirs):
            return saving > 0 and self.keeps_up(state, other, (saving - 1) // max(weight_left, 1))
        return PrefixTree.dominates(self, state, other)

    cdef bint wins_tie(self, const Machine* ours, const Machine* theirs) noexcept nogil:
        """Whether a state may replace one that is as good, though families cut some best schedules.

        On one machine, they keep the one with the highest ranks from the end on. On several, they
        cut no more after the same last jobs at the same times. Without weights, earlier will do.
        """
        cdef int index
        if self.shop.n_machines == 1:
            return ours.last == theirs.last or (
                self.families.rank[ours.last] > self.families.rank[theirs.last]
            )
        for index in range(self.shop.n_machines):
            if theirs[index].free != NEVER and (
                ours[index].last != theirs[index].last or ours[index].free > theirs[index].free
                or (self.shop.is_weighted and ours[index].free != theirs[index].free)
            ):
                return False
        return True


cdef void hash_rows(Shop shop, uint64_t[::1] row_hash):
    """Give one hash to the jobs that are followed by the same setups."""
    cdef int64_t[::1] row = np.empty(shop.n_jobs, np.int64)
    cdef int job, other
    for job in range(shop.n_jobs):
        memcpy(&row[0], shop.setup[job], shop.n_jobs * sizeof(int64_t))
        row[job] = NEVER  # the diagonal means nothing: take what a sibling would have there
        for other in range(shop.n_jobs):
            if other != job:
                row[job] = min(row[job], shop.setup[other][job])
        row_hash[job] = hash_words(<uint64_t*>&row[0], shop.n_jobs) | 1


@cython.final
cdef class PlainTree(TurnTree):
    """Turns under a bound without prices, for a prune hook where there is no network."""

    cdef RestBound relaxation

    def __init__(self, RestBound relaxation not None):
        self.arrange(relaxation.shop, True, 0)
        self.relaxation = relaxation
        self.scratch_size = relaxation.scratch_size()

    cdef int64_t start(self, void* state, Walk* walk) noexcept nogil:
        self.clear(state)
        return self.bound(state, walk.scratch)

    cdef void branch(self, const void* state, Walk* walk) noexcept nogil:
        cdef const Machine* machines = machines_of(self, state)
        cdef int index, job
        cdef int64_t cost, end
        for index in range(self.shop.n_machines):
            # No job left can end before this machine is free.
            cost = prefix_of(self, state).cost
            if machines[index].free != NEVER and not self.shop.is_weighted:
                cost += (self.n_jobs - walk.depth - 1) * max(machines[index].free, 0)
            for job in range(self.first_job(state, index), self.n_jobs):
                if not is_placed(state, job):
                    end = end_on(self.shop, &machines[index], job)
                    emit(walk, job, machines[index].number,
                         cost + cost_at(self.shop.costs[job], end))

    cdef int64_t apply(self, const void* state, Move move, void* child, Walk* walk) noexcept nogil:
        if self.take_turn(state, move, child) == NULL:
            return NEVER
        return self.bound(child, walk.scratch)

    cdef int64_t bound(self, const void* state, char* scratch) noexcept nogil:
        return prefix_of(self, state).cost + self.relaxation.of_rest(
            <const uint64_t*>state, max(machines_of(self, state)[0].free, 0), scratch
        )
