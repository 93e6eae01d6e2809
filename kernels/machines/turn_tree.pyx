"""Branching by turns under constraints: the machine that is free first takes a job, or passes.

A job can be timed only once its predecessors are placed. So a machine may pass, and leave the turn
to the next. Its *menu*, the jobs that it may take next, then shrinks to those that are still
blocked by a predecessor. With an empty menu it is closed for good.

Below a state lies each left-shifted schedule in which every machine's next job is on its menu, and
exactly once: of the machines whose next job is ready in that schedule, the first free has the turn.

In order of start, as some hooks need it, every machine has a turn. A move then takes off the other
menus whatever would have started before it.
"""

from libc.string cimport memcpy, memset

from bnb.kernels.machines.shop cimport (
    NONE, break_after, cost_of, end_after, end_from, frozen_after, is_eligible, is_ready
)
from bnb.kernels.runtime.base cimport NEVER, Move
from bnb.kernels.runtime.bitset cimport (
    contains, hash_words, insert, is_subset, next_member, remove, same_words
)
from bnb.kernels.runtime.control cimport Control
from bnb.kernels.search.tree cimport BY_BOUND, cut, emit

import numpy as np

from bnb.kernels.runtime.sets import as_sets
from bnb.kernels.schedules.sorting import numbered

cdef int MOST_COMPARED = 1000  # jobs whose setups are searched for families


cdef class TurnTree(Tree):
    """It holds the schedules within `windows`. Subclasses sharpen its last three methods."""

    def __init__(self, Windows windows not None, bint symmetry):
        self.lay_out(windows, symmetry, 0, ())

    cdef void lay_out(self, Windows windows, bint symmetry, size_t scratch_size, tuple rules,
                      wanted=None):
        """Only the `wanted` jobs are placed, if there is such a mask."""
        cdef ConstrainedShop shop = windows.shop
        self.shop, self.windows, self.symmetry = shop, windows, symmetry
        self.space = f"constrained turns {symmetry} {shop.by_start}"
        self.can_be_firm = True
        self.rules = ("windows", "load", "twin", *rules)
        wanted = np.ones(shop.n_jobs, bool) if wanted is None else wanted
        self.skipped, self.n_jobs = as_sets(~wanted), wanted.sum()
        self.max_children = self.n_jobs * shop.n_machines

        before, after = shop.data.pairs.T
        waits = np.unique(after[(np.asarray(shop.next_frozen)[before] != after) & wanted[after]])
        slot = np.full(shop.n_jobs, NONE, np.int32)
        slot[waits] = np.arange(len(waits))
        self.slot, self.n_slots, self.family = slot, len(waits), families(shop.data)
        dated = np.flatnonzero(windows.latest < NEVER).astype(np.int32)
        self.dated = as_sets(windows.latest < NEVER)
        self.by_deadline = dated[windows.latest[dated].argsort(kind="stable")]
        self.last_break = np.asarray(shop.breaks)[:, 1].max(initial=-NEVER)

        self.key_size = 8 * (shop.words + shop.has_setups)
        self.label_size = (sizeof(Totals) + shop.n_machines * (sizeof(Machine) + 8 * shop.words)
                           + 8 * self.n_slots)
        self.state_size = self.key_size + self.label_size + 8 * (shop.words + 1)
        self.scratch_size = 16 * (shop.n_jobs + shop.n_machines) + scratch_size

    cdef int64_t start(self, void* state, Walk* walk) noexcept nogil:
        cdef State node = view(self, state)
        cdef int machine, job
        memset(state, 0, self.state_size)
        memcpy(node.placed, &self.skipped[0], 8 * self.shop.words)
        node.totals.weight_left = self.shop.total_weight
        for job in range(self.shop.n_jobs):
            if not (contains(node.placed, job) or is_ready(self.shop, node.placed, job)):
                insert(node.blocked, job)
            if self.slot[job] != NONE:
                node.released[self.slot[job]] = self.shop.release[job]
        for machine in range(self.shop.n_machines):
            node.machines[machine] = Machine(self.shop.available[machine], NONE, machine)
            renew_menu(self, node, machine)
        self.rank(node)
        return 0

    cdef int64_t apply(self, const void* state, Move move, void* child, Walk* walk) noexcept nogil:
        cdef State node = view(self, state)
        cdef int machine, word, index, after, job = move.job
        cdef int64_t end = NEVER, free = node.machines[move.machine].free
        if contains(menu_of(self, node, move.machine), job) and not contains(node.blocked, job):
            end = self.end_next(node, move.machine, job)
        if end == NEVER:
            return cut(walk, BY_WINDOWS)
        cdef int64_t start = end - self.shop.processing[job]
        node = view(self, memcpy(child, state, self.state_size))
        for machine in range(self.shop.n_machines):
            remove(menu_of(self, node, machine), job)
            if self.shop.by_start:
                self.strike_earlier(node, machine, start + (machine < move.machine))
            elif node.machines[machine].free < free + (machine < move.machine):  # it has passed
                for word in range(self.shop.words):
                    menu_of(self, node, machine)[word] &= node.blocked[word]
        insert(node.placed, job)
        if self.slot[job] != NONE:
            node.released[self.slot[job]] = 0
        for index in range(self.shop.first_successor[job], self.shop.first_successor[job + 1]):
            after = self.shop.successor[index]
            if self.slot[after] != NONE:
                node.released[self.slot[after]] = max(node.released[self.slot[after]], end)
            if is_ready(self.shop, node.placed, after):
                remove(node.blocked, after)
        node.machines[move.machine].free, node.machines[move.machine].last = end, job
        renew_menu(self, node, move.machine)
        self.rank(node)
        node.last_end[0] = end
        if self.shop.is_makespan:
            node.totals.cost = max(node.totals.cost, end + self.shop.delivery[job])
        else:
            node.totals.cost += cost_of(self.shop, job, end)
            node.totals.weight_left -= self.shop.costs[job, 0]
        return node.totals.cost  # branch() has given the child its full bound

    cdef void strike_earlier(self, State node, int machine, int64_t time) noexcept nogil:
        cdef uint64_t* menu = menu_of(self, node, machine)
        cdef int job = next_member(menu, 0, self.shop.words)
        while job != NONE:
            if (not contains(node.blocked, job)
                    and end_if_next(self, node, machine, job) - self.shop.processing[job] < time):
                remove(menu, job)
            job = next_member(menu, job + 1, self.shop.words)

    cdef void rank(self, State node) noexcept nogil:
        """Close the machines with empty menus, put all in order, and complete the key."""
        cdef Machine* machines = node.machines
        cdef uint64_t kind, kinds = 0
        cdef int index, place, machine
        node.totals.now = NEVER
        for machine in range(self.shop.n_machines):
            if next_member(menu_of(self, node, machine), 0, self.shop.words) == NONE:
                machines[machine].free = NEVER
            elif self.shop.has_setups:
                kind = kind_of(self, machines, machine)
                kinds += hash_words(&kind, 1)
            node.totals.now = min(node.totals.now, machines[machine].free)
        if self.shop.has_setups:
            node.placed[self.shop.words] = kinds
        for index in range(1, self.shop.n_machines):
            machine, place = machines[index].ranked, index
            while place and comes_before(self, machines, machine, machines[place - 1].ranked):
                machines[place].ranked = machines[place - 1].ranked
                place -= 1
            machines[place].ranked = machine

    cdef int64_t end_next(self, State node, int machine, int job) noexcept nogil:
        """When a ready job ends as a machine's next, or NEVER if that is outside its window."""
        cdef int64_t end = end_if_next(self, node, machine, job)
        cdef int64_t earliest = self.windows.head[job] + self.shop.processing[job]
        return end if earliest <= end <= self.windows.deadline[job] else NEVER

    cdef int64_t end_of(self, const void* state, Move move) noexcept nogil:
        return view(self, state).last_end[0]

    cdef void branch(self, const void* state, Walk* walk) noexcept nogil:
        cdef State node = view(self, state)
        cdef int64_t* times = <int64_t*>walk.scratch
        cdef int turn, machine, frozen, n_jobs = self.shop.n_jobs, machines = self.shop.n_machines
        cdef Outlook outlook = Outlook(times, times + n_jobs, times + 2 * n_jobs,
                                       <int32_t*>(times + 2 * n_jobs + machines), 0,
                                       <char*>(times + 2 * (n_jobs + machines)))
        if not self.look_ahead(node, &outlook):
            cut(walk, BY_WINDOWS)
            return
        if not self.has_room(node, &outlook):
            cut(walk, BY_LOAD)
            return
        cdef int64_t bound = self.bound(node, &outlook, walk)
        if bound >= walk.cutoff:
            cut(walk, BY_BOUND)
            return
        for turn in range(outlook.n_open):
            machine = outlook.turns[turn]
            if turn and self.symmetry and self.is_twin(node, machine, outlook.turns[turn - 1]):
                cut(walk, BY_SYMMETRY)
            else:
                self.give_turn(node, &outlook, turn, bound, walk)
            frozen = frozen_after(self.shop, machine, node.machines[machine].last)
            if (<Control>walk.control).poll() or not (self.shop.by_start or (
                (frozen == NONE or contains(node.blocked, frozen))
                and self.may_pass(node, &outlook, turn, walk)
            )):
                return

    cdef bint is_twin(self, State node, int one, int other) noexcept nogil:
        """Whether two machines could trade all that they have left, whatever the constraints."""
        return (node.machines[one].free == node.machines[other].free
                and kind_of(self, node.machines, one) == kind_of(self, node.machines, other)
                and same_words(menu_of(self, node, one), menu_of(self, node, other),
                               self.shop.words))

    cdef bint look_ahead(self, State node, Outlook* outlook) noexcept nogil:
        """Fill in the outlook. False if some job can no longer end in time, or run at all."""
        cdef int place, job, index, machine
        cdef int64_t head, end, ready
        for machine in range(self.shop.n_machines):
            ready, place = node.machines[machine].free, outlook.n_open
            if ready < NEVER:
                while place and node.machines[outlook.turns[place - 1]].free > ready:
                    outlook.turns[place] = outlook.turns[place - 1]
                    place -= 1
                outlook.turns[place], outlook.n_open = machine, outlook.n_open + 1
            outlook.busy[machine] = max(ready, self.windows.opens[machine])
        for place in range(self.shop.n_jobs):
            job = self.shop.order[place]
            if contains(node.placed, job):
                continue
            head, end = self.windows.head[job], NEVER
            if self.slot[job] != NONE:
                head = max(head, node.released[self.slot[job]])
            for index in range(self.shop.first_predecessor[job],
                               self.shop.first_predecessor[job + 1]):
                if not contains(node.placed, self.shop.predecessor[index]):
                    head = max(head, outlook.end[self.shop.predecessor[index]])
            for index in range(outlook.n_open):
                machine = outlook.turns[index]
                ready = node.machines[machine].free
                if ready + self.shop.processing[job] >= end:
                    break
                if is_eligible(self.shop, machine, job):
                    if self.shop.frozen_on[job] == NONE:
                        ready = outlook.busy[machine]
                    ready += self.shop.least_setup[job]
                    end = min(end, end_from(self.shop, machine, max(head, ready), job))
            if end == NEVER or end > self.windows.deadline[job]:
                return False
            outlook.head[job], outlook.end[job] = end - self.shop.processing[job], end
        for index in range(outlook.n_open):
            machine, ready = outlook.turns[index], NEVER
            job = next_member(menu_of(self, node, machine), 0, self.shop.words)
            while job != NONE and ready > outlook.busy[machine]:
                ready = min(ready, outlook.head[job])
                job = next_member(menu_of(self, node, machine), job + 1, self.shop.words)
            outlook.busy[machine] = max(outlook.busy[machine], ready)
        return True

    cdef bint has_room(self, State node, const Outlook* outlook) noexcept nogil:
        """Whether the work that must be done by each time fits in by then.

        Processing must fit between the breaks. With the least setups, it must fit in all the time.
        """
        cdef int index, job, turn, machine
        cdef int64_t deadline, opens, work = 0, setups = 0, room = 0, time = 0, shortest = NEVER
        for index in range(self.by_deadline.shape[0]):
            job = self.by_deadline[index]
            if contains(node.placed, job) or self.shop.frozen_on[job] != NONE:
                continue
            work, setups = work + self.shop.processing[job], setups + self.shop.least_setup[job]
            shortest = min(shortest, self.shop.processing[job])
            if work <= room and work + setups <= time:
                continue
            deadline, room, time = self.windows.deadline[job], 0, 0
            for turn in range(outlook.n_open):
                machine = outlook.turns[turn]
                room += usable(self.shop, machine, outlook.busy[machine], deadline, shortest)
                opens = max(node.machines[machine].free, self.windows.opens[machine])
                time += max(deadline - opens, 0)
                if room > NEVER or time > NEVER:
                    return True
            if work > room or work + setups > time:
                return False
        return True

    cdef bint dominates(self, const void* state, const void* other) noexcept nogil:
        """A cheaper prefix may be behind, if its saving pays for a delay to every job left.

        Paying survives every constraint but a deadline or a break still to come. Without it, the
        rule survives them all: whatever can follow the other state can follow this one, no later.
        """
        cdef State ours = view(self, state), theirs = view(self, other)
        cdef int64_t saving = theirs.totals.cost - ours.totals.cost
        if saving < 0:
            return False
        if (self.is_firm or self.shop.is_makespan or theirs.totals.now < self.last_break
                or not is_subset(&self.dated[0], ours.placed, self.shop.words)):
            saving = 0
        return self.keeps_up(ours, theirs, saving // max(ours.totals.weight_left, 1))

    cdef bint keeps_up(self, State ours, State theirs, int64_t delay) noexcept nogil:
        """Whether our machines and our jobs are ready at most `delay` later than theirs."""
        cdef int index, one, other
        for index in range(self.shop.n_machines):
            one, other = ours.machines[index].ranked, theirs.machines[index].ranked
            if theirs.machines[other].free < NEVER and (
                ours.machines[one].free > theirs.machines[other].free + delay
                or kind_of(self, ours.machines, one) != kind_of(self, theirs.machines, other)
                or not is_subset(menu_of(self, theirs, other), menu_of(self, ours, one),
                                 self.shop.words)
            ):
                return False
        for index in range(self.n_slots):
            if ours.released[index] > max(theirs.released[index], theirs.totals.now) + delay:
                return False
        return True

    cdef int64_t bound(self, State node, Outlook* outlook, Walk* walk) noexcept nogil:
        """A state's bound: here, with each job at its earliest end."""
        cdef int64_t bound = node.totals.cost
        cdef int job
        for job in range(self.shop.n_jobs):
            if contains(node.placed, job):
                continue
            if self.shop.is_makespan:
                bound = max(bound, outlook.end[job] + self.shop.delivery[job])
            else:
                bound += cost_of(self.shop, job, outlook.end[job])
        return bound

    cdef void give_turn(self, State node, Outlook* outlook, int turn, int64_t bound,
                        Walk* walk) noexcept nogil:
        """emit() a machine's moves, given that those before it have passed."""
        cdef int job, machine = outlook.turns[turn]
        cdef int64_t end
        for job in range(self.shop.n_jobs):
            if contains(menu_of(self, node, machine), job) and not contains(node.blocked, job):
                end = self.end_next(node, machine, job)
                if end < NEVER:
                    emit(walk, job, machine, bound)

    cdef bint may_pass(self, State node, Outlook* outlook, int turn, Walk* walk) noexcept nogil:
        """Whether the machines after this one are worth their turns."""
        return True


cdef inline int64_t end_if_next(TurnTree tree, State node, int machine, int job) noexcept nogil:
    return end_after(
        tree.shop, machine, node.machines[machine].last, node.machines[machine].free,
        tree.shop.release[job] if tree.slot[job] == NONE else node.released[tree.slot[job]], job
    )


cdef inline void renew_menu(TurnTree tree, State node, int machine) noexcept nogil:
    cdef uint64_t* menu = menu_of(tree, node, machine)
    cdef int word, frozen = frozen_after(tree.shop, machine, node.machines[machine].last)
    for word in range(tree.shop.words):
        menu[word] = tree.shop.eligible[machine, word] & ~node.placed[word] if frozen == NONE else 0
    if frozen != NONE:
        insert(menu, frozen)


cdef inline uint64_t kind_of(TurnTree tree, const Machine* machines, int machine) noexcept nogil:
    """Machines of a kind could trade places, and need the same setups for their next jobs."""
    cdef uint64_t family = tree.family[machines[machine].last + 1]
    return <uint64_t>(tree.shop.machine_class[machine] if tree.symmetry else machine) << 32 | (
        0xFFFFFFFFU if machines[machine].free == NEVER else family
    )


cdef inline bint comes_before(TurnTree tree, const Machine* machines, int one,
                              int other) noexcept nogil:
    cdef uint64_t kind = kind_of(tree, machines, one), other_kind = kind_of(tree, machines, other)
    return kind < other_kind or (kind == other_kind and machines[one].free < machines[other].free)


cdef inline int64_t usable(ConstrainedShop shop, int machine, int64_t start, int64_t end,
                           int64_t shortest) noexcept nogil:
    """A machine's time from `start` to `end`, but for its breaks and for gaps too short to use."""
    cdef int64_t gap, total = 0
    cdef int index
    for index in range(break_after(shop, machine, start), shop.first_break[machine + 1]):
        if shop.breaks[index, 0] >= end:
            break
        gap, start = shop.breaks[index, 0] - start, max(start, shop.breaks[index, 1])
        total += gap if gap >= shortest else 0
    return total + (end - start if end - start >= shortest else 0)


def families(data):
    """One number for the last jobs that are followed by the same setups; first, for no job."""
    count = len(data.release)
    if data.setup is None:
        return np.append(np.int32(data.initial_setup.any()), np.zeros(count, np.int32))
    if count > MOST_COMPARED:
        return np.arange(count + 1, dtype=np.int32)
    # The diagonal means nothing: take what a sibling would have there.
    own = np.eye(count, dtype=bool)
    rows = np.where(own, data.setup.min(axis=0, initial=NEVER, where=~own), data.setup)
    return numbered(row.tobytes() for row in (data.initial_setup, *rows))
