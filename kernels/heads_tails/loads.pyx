"""Lists every set of jobs that one machine could have in a schedule that meets a target.

A machine must take the length, and the weight, that all the others cannot. Near the optimum that
leaves few sets, however large the times.
"""

cimport cython
from libc.string cimport memset

from bnb.kernels.heads_tails.paths cimport Paths
from bnb.kernels.runtime.base cimport NEVER, count_bits, lowest_bit
from bnb.kernels.runtime.bitset cimport insert, next_member
from bnb.kernels.runtime.control cimport Control

import numpy as np

MOST_JOBS = 64 * WORDS
cdef int64_t MOST_STEPS = 1000000  # between polls, and so in ordering one set


def list_loads(Jobs jobs not None, int64_t target, Paths paths, int most, int64_t work,
               Control control not None):
    """Rows of Load, or None if there are over `most` or the work runs out."""
    cdef Lister lister = Lister(jobs, target, paths, most, work, control)
    cdef Load empty
    memset(&empty, 0, sizeof(Load))
    with nogil:
        lister.grow(&empty, 0, NEVER, NEVER)
    return None if lister.work < 0 else np.array(lister.rows[:lister.count])


@cython.final
cdef class Lister:
    cdef Control control
    cdef Sequencer sequencer
    cdef Sequence sequence
    cdef const int64_t[::1] head, length, tail, weight, length_from
    cdef int64_t[:, ::1] rows
    cdef int count
    cdef int64_t target, least_length, least_weight, work, next_poll

    def __init__(self, Jobs jobs, int64_t target, Paths paths, int most, int64_t work,
                 Control control):
        self.control, self.sequencer, self.target = control, Sequencer(jobs), target
        self.rows = control.array((most, sizeof(Load) // sizeof(int64_t)), np.int64)
        self.work = self.next_poll = work
        order, others = self.sequencer.longest_first, jobs.machines - 1
        lengths = jobs.processing[order]
        weights = 0 * lengths if paths is None else np.asarray(paths.weights)[order]
        self.head, self.length, self.tail = jobs.release[order], lengths, jobs.delivery[order]
        self.weight, self.length_from = weights, np.cumsum(lengths[::-1])[::-1].copy()
        capacity = target - jobs.release.min() - jobs.delivery.min()
        self.least_length = lengths.sum() - others * capacity
        self.least_weight = 0 if paths is None else weights.sum() - others * paths.heaviest[0]

    cdef void grow(self, const Load* load, int first, int64_t head, int64_t tail) noexcept nogil:
        """Add each shorter job in turn. `head` and `tail` are the least among the members."""
        cdef int job
        cdef Load grown
        cdef int64_t new_head, new_tail
        self.work -= 4 + 2 * (self.length.shape[0] - first)
        if self.work < self.next_poll:
            self.work = -1 if self.control.poll() else self.work
            self.next_poll = self.work - MOST_STEPS
        for job in range(first, self.length.shape[0]):
            if self.work < 0 or load.length + self.length_from[job] < self.least_length:
                return
            new_head, new_tail = min(head, self.head[job]), min(tail, self.tail[job])
            if new_head + load.length + self.length[job] + new_tail <= self.target:
                grown = load[0]
                grown.length += self.length[job]
                grown.weight += self.weight[job]
                insert(grown.members, job)
                if (grown.length < self.least_length or grown.weight < self.least_weight
                        or self.admit(grown)):
                    self.grow(&grown, job + 1, new_head, new_tail)

    cdef bint admit(self, Load load) noexcept nogil:
        """List a set if it meets the target. If it does not, no larger one does."""
        self.sequence.cost, self.sequence.work = self.target + 1, MOST_STEPS
        self.sequencer.order(load.members, &self.sequence)
        self.work -= 6 * (MOST_STEPS - self.sequence.work) + self.length.shape[0]
        if self.sequence.work < 0 or self.count == self.rows.shape[0]:
            self.work = -1
        elif self.sequence.cost <= self.target:
            load.cost = self.sequence.cost
            (<Load*>&self.rows[self.count, 0])[0] = load
            self.count += 1
            return True
        return False


@cython.final
cdef class Sequencer:
    """The best order of a few jobs on one machine."""

    def __init__(self, Jobs jobs not None):
        if jobs.count > MOST_JOBS:
            raise ValueError(f"loads are listed for at most {MOST_JOBS} jobs")
        self.jobs = jobs
        self.longest_first = np.argsort(-jobs.processing, kind="stable").astype(np.int32)
        self.urgency = np.argsort(jobs.by_tail)[self.longest_first].astype(np.int32)

    cdef void order(self, const uint64_t* members, Sequence* sequence) noexcept nogil:
        """`members` is not empty. The caller sets the sequence's `cost` and `work`."""
        cdef uint64_t urgent[WORDS]
        cdef int index = next_member(members, 0, WORDS)
        memset(urgent, 0, sizeof(urgent))
        while index >= 0:
            insert(urgent, self.urgency[index])
            index = next_member(members, index + 1, WORDS)
        sequence.count, index = 0, next_member(urgent, 0, WORDS)
        while index >= 0 and sequence.count < MAX_MEMBERS:
            sequence.members[sequence.count] = self.jobs.by_tail[index]
            sequence.count, index = sequence.count + 1, next_member(urgent, index + 1, WORDS)
        if index >= 0:
            sequence.work = -1
        else:
            self.extend(sequence, ~0ULL >> (MAX_MEMBERS - sequence.count), 0, 0)

    cdef void extend(
        self, Sequence* sequence, uint64_t left, int64_t now, int64_t cost
    ) noexcept nogil:
        """`left` has a bit for each member still to run, the most urgent first."""
        cdef int job, place, depth = sequence.count - count_bits(left)
        cdef int64_t end, earliest = NEVER, length = 0, bound = cost
        cdef uint64_t rest = left
        if not left:
            sequence.cost, sequence.best = cost, sequence.trial
        while rest:  # each set of the most urgent jobs gives a bound
            job, rest = sequence.members[lowest_bit(rest)], rest & (rest - 1)
            earliest = min(earliest, max(now, self.jobs.head[job]))
            length += self.jobs.length[job]
            bound = max(bound, earliest + length + self.jobs.tail[job])
        sequence.work -= sequence.count - depth
        rest = left
        while rest and bound < sequence.cost and sequence.work >= 0:
            place, rest = lowest_bit(rest), rest & (rest - 1)
            job = sequence.trial[depth] = sequence.members[place]
            end = max(now, self.jobs.head[job]) + self.jobs.length[job]
            if end + self.jobs.tail[job] < sequence.cost:
                self.extend(sequence, left ^ 1ULL << place, end,
                            max(cost, end + self.jobs.tail[job]))
            if place == lowest_bit(left) and self.jobs.head[job] <= now:
                break  # the most urgent job, once released, loses nothing by going first
