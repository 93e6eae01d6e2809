"""Partial schedules as search states, and when one dominates another."""

from libc.string cimport memset

from bnb.kernels.parallel_setups.shop cimport IDLE, MOST_SEARCHED, end_on
from bnb.kernels.runtime.base cimport NEVER, Move, lowest_bit
from bnb.kernels.runtime.bitset cimport insert, words_for
from bnb.kernels.schedules.end_cost cimport cost_at


cdef class PrefixTree(Tree):
    """The base of this problem's trees. A key begins with the jobs placed; a label is a Prefix.

    The trees' other rules cut only prefixes of no optimal schedule at all, and below any state
    lies its best completion. So ties in the dominance here are safe beside them. The order of
    families is an exception, for which TurnTree makes up.
    """

    cdef void lay_out(self, Shop shop, int extra_key_size, int extra_size):
        if max(shop.n_jobs, shop.n_machines) > MOST_SEARCHED:
            raise MemoryError("no room to search")
        self.shop, self.n_jobs = shop, shop.n_jobs
        self.key_size = 8 * words_for(shop.n_jobs) + extra_key_size
        self.label_size = sizeof(Prefix) + (shop.n_machines - 1) * sizeof(Machine)
        self.state_size = self.key_size + self.label_size + extra_size

    cdef void clear(self, void* state) noexcept nogil:
        cdef int number
        memset(state, 0, self.state_size)
        prefix_of(self, state).weight_left = self.shop.total_weight
        for number in range(self.shop.n_machines):
            machines_of(self, state)[number] = Machine(IDLE, 0, self.n_jobs, number)

    cdef Machine* place(self, void* state, int job, int index) noexcept nogil:
        """Append a job to the machine at `index`. Returns the machine, in its new place."""
        cdef Machine* machines = machines_of(self, state)
        cdef Machine moved = machines[index]
        moved.free, moved.last = end_on(self.shop, &moved, job), job
        while index + 1 < self.shop.n_machines and (
            machines[index + 1].free < moved.free + (machines[index + 1].number < moved.number)
        ):
            machines[index] = machines[index + 1]
            index += 1
        machines[index] = moved
        insert(<uint64_t*>state, job)
        prefix_of(self, state).cost += cost_at(self.shop.costs[job], moved.free)
        prefix_of(self, state).weight_left -= self.shop.costs[job].weight
        return &machines[index]

    cdef int64_t end_of(self, const void* state, Move move) noexcept nogil:
        return machines_of(self, state)[index_of(self, state, move.machine)].free

    cdef bint dominates(self, const void* state, const void* other) noexcept nogil:
        """Nessah's Theorem 3, corrected: what `state` saves must pay for delaying every job left.

        An earlier machine is no credit against a dearer prefix, as release dates may waste it.
        """
        cdef int64_t saving = prefix_of(self, other).cost - prefix_of(self, state).cost
        return saving >= 0 and self.keeps_up(
            state, other, saving // max(prefix_of(self, state).weight_left, 1)
        )

    cdef bint keeps_up(self, const void* state, const void* other, int64_t delay) noexcept nogil:
        """Whether each of the other's open machines has a match at most `delay` behind it.

        Any one-to-one matching is valid. This one pairs equal last jobs, and the rest in order.
        """
        cdef const Machine* ours = machines_of(self, state)
        cdef const Machine* theirs = machines_of(self, other)
        cdef int index, match, spare = 0
        for index in range(self.shop.n_machines):
            if theirs[index].free == NEVER:
                break
            match = find_last(self.shop, ours, theirs[index].last)
            if match < 0:
                while (spare < self.shop.n_machines
                       and find_last(self.shop, theirs, ours[spare].last) >= 0):
                    spare += 1
                match, spare = spare, spare + 1
            if match == self.shop.n_machines or ours[match].free == NEVER or lags(
                self.shop, <const uint64_t*>state, &ours[match], &theirs[index], delay
            ):
                return False
        return True


cdef inline int find_last(Shop shop, const Machine* machines, int job) noexcept nogil:
    """The open machine whose last job is `job`, or -1."""
    cdef int index
    if job < shop.n_jobs:
        for index in range(shop.n_machines):
            if machines[index].last == job and machines[index].free != NEVER:
                return index
    return -1


cdef inline bint lags(Shop shop, const uint64_t* placed, const Machine* ours,
                      const Machine* theirs, int64_t delay) noexcept nogil:
    """Whether some job left would end more than `delay` later on our machine than on theirs."""
    if ours.last == theirs.last and ours.free <= theirs.free + delay:
        return False
    cdef int word, job
    cdef uint64_t left
    for word in range(words_for(shop.n_jobs)):
        left = ~placed[word]
        while left:
            job = 64 * word + lowest_bit(left)
            if job >= shop.n_jobs:
                break
            if end_on(shop, ours, job) > end_on(shop, theirs, job) + delay:
                return True
            left &= left - 1
    return False
