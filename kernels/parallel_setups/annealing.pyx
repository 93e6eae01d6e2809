"""Simulated annealing over the machines' sequences."""

cimport cython
from libc.math cimport logf, pow
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy

from bnb.kernels.parallel_setups.shop cimport Shop, end_after
from bnb.kernels.runtime.control cimport Control
from bnb.kernels.runtime.random cimport random_below, random_word
from bnb.kernels.schedules.end_cost cimport cost_at

import numpy as np


cdef enum:
    REACH = 8        # how many jobs a run may jump on its own machine
    MAX_RUN = 3
    MAX_STRETCH = 128  # jobs, each of which a move must time anew
    STEPS_PER_TEMPERATURE = 512
    JOBS_PER_STEP = 64  # that can be written out in the time of a step


cdef struct Entry:  # a job on a machine
    int64_t end
    int64_t total  # the cost so far
    int job
    float block    # the weight of the late jobs from this one on, until one waits for its release


cdef struct Sequence:
    Entry* entries  # jobs at 1..length, after a sentinel
    int length


cdef struct Splice:  # a new sequence: `head` up to `keep`, some jobs, and `tail` after `skip`
    Sequence* head
    int keep
    const Entry* middle
    int count
    Sequence* tail
    int skip


@cython.final
cdef class Annealer:
    """Moves or swaps short runs of jobs that are near in time, and swaps machines' tails.

    If it `roams`, it also turns and reverses long stretches, which pays where setups are long.
    With weights it does so too, and swaps far jobs.
    """

    cdef Shop shop
    cdef Control control
    cdef object storage
    cdef Sequence* sequences  # one a machine, and two spares
    cdef Entry* window        # the jobs that a move puts in a new order
    cdef int capacity
    cdef bint roams
    cdef uint64_t random
    cdef int64_t current, floor, steps
    cdef int[:, ::1] best
    cdef readonly int64_t cost

    def __init__(self, Shop shop not None, Control control not None, plan, uint64_t seed,
                 bint roams=False, int64_t floor=0):
        shop.ends(plan)  # refuses jobs and machines that do not exist
        cdef int index, job, machine, count = shop.n_machines + 2
        self.shop, self.control, self.random, self.best = shop, control, seed, np.array(plan)
        self.capacity = min(shop.n_jobs, 2 * np.bincount(plan[:, 1]).max() + REACH)
        cdef size_t length = self.capacity + 1
        cdef unsigned char[::1] storage = control.array(
            count * sizeof(Sequence) + (count + 1) * length * sizeof(Entry), np.uint8
        )
        self.storage, self.sequences = storage, <Sequence*>&storage[0]
        self.window, self.roams = <Entry*>(self.sequences + count) + count * length, roams
        for index in range(count):
            self.sequences[index].entries = <Entry*>(self.sequences + count) + index * length
            self.sequences[index].entries[0].job = shop.n_jobs
        for index in range(shop.n_jobs):
            job, machine = self.best[index, 0], self.best[index, 1]
            append(shop, &self.sequences[machine], job)
        for index in range(shop.n_machines):
            count_blocks(shop, &self.sequences[index])
            self.current += total(&self.sequences[index])
        self.cost, self.floor = self.current, floor

    @property
    def plan(self):
        """The best schedule met, machine by machine."""
        return np.array(self.best)

    def run(self, int64_t steps, double hot, double cold):
        """Cool from `hot` to `cold`, or until the run halts or the cost is down to the `floor`.

        A move on a long machine counts as several steps.
        """
        cdef int64_t next_look = 0
        cdef double temperature = hot
        self.steps = 0
        with nogil:
            while self.steps < steps:
                if self.steps >= next_look:
                    if self.cost <= self.floor or self.control.poll():
                        break
                    temperature = hot * pow(cold / hot, self.steps / <double>steps)
                    next_look = self.steps + STEPS_PER_TEMPERATURE
                self.step(temperature)
                self.steps += 1
        assert self.cost == self.shop.cost(self.best), "the changes in cost add up"

    cdef inline void step(self, double temperature) noexcept nogil:
        cdef Splice splices[2]
        cdef Sequence* one = &self.sequences[random_below(&self.random, self.shop.n_machines)]
        cdef Sequence* other = &self.sequences[random_below(&self.random, self.shop.n_machines)]
        cdef int place = random_below(&self.random, one.length + 1)
        cdef uint64_t dice = random_word(&self.random)
        cdef int index, count
        if one != other:
            count = exchange(one, other, place, dice, splices)
        elif self.roams and dice >> 39 & 1:
            count = roam(one, place, &self.random, self.window, splices,
                         self.shop.is_weighted and dice >> 38 & 1)
        else:
            count = reorder(one, place, dice, self.window, splices)
        if count == 0:
            return
        cdef int64_t before = 0, after = 0
        for index in range(count):
            if length_of(&splices[index]) > self.capacity:
                return
            before += total(splices[index].head)
            after += estimate(self.shop, &splices[index])
        if after - before > 17 * temperature:  # beyond any draw below
            return
        cdef double tolerance = -temperature * logf(((dice >> 40) + 1) / <float>(1 << 24))
        if after - before > tolerance:
            return
        cdef Sequence* spares = self.sequences + self.shop.n_machines
        after = 0
        for index in range(count):
            write(self.shop, &splices[index], &spares[index])
            after += total(&spares[index])
            self.steps += spares[index].length // JOBS_PER_STEP
        if after - before > tolerance:
            return
        for index in range(count):
            count_blocks(self.shop, &spares[index])
            splices[index].head[0], spares[index] = spares[index], splices[index].head[0]
        self.current += after - before
        if self.current < self.cost:
            self.remember()

    cdef void remember(self) noexcept nogil:
        cdef int machine, place, row = 0
        self.cost = self.current
        self.steps += self.shop.n_jobs // JOBS_PER_STEP
        for machine in range(self.shop.n_machines):
            for place in range(1, self.sequences[machine].length + 1):
                self.best[row, 0] = self.sequences[machine].entries[place].job
                self.best[row, 1] = machine
                row += 1


cdef inline int run_length(uint64_t dice) noexcept nogil:
    """1 to MAX_RUN, and mostly 1, from three bits."""
    return 1 + (dice & 7 > 4) + (dice & 7 > 6)


cdef inline int reorder(Sequence* sequence, int place, uint64_t dice, Entry* window,
                        Splice* splices) noexcept nogil:
    """Swap two runs of one machine, either of which may be empty. Returns how many splices."""
    cdef int first = run_length(dice), second = run_length(dice >> 3)
    cdef int between = min((dice >> 6) % REACH, (dice >> 10) % REACH) + 1
    cdef int kind = (dice >> 14) & 3
    if kind == 0:
        first = 0
    elif kind == 1:
        second = 0
    else:
        between -= 1
    cdef int index, count = first + between + second
    if place + count > sequence.length:
        return 0
    cdef const Entry* old = sequence.entries + place + 1
    for index in range(count):
        window[index].job = old[
            index + first + between if index < second
            else index - second + first if index < second + between
            else index - second - between
        ].job
    splices[0] = Splice(sequence, place, window, count, sequence, place + count)
    return 1


cdef inline int roam(Sequence* sequence, int place, uint64_t* random, Entry* window,
                     Splice* splices, bint swaps_ends) noexcept nogil:
    """Reverse a stretch of one machine, or swap its two parts and perhaps reverse one of them."""
    cdef int other = random_below(random, sequence.length + 1)
    cdef int index, start = min(place, other), count = min(max(place, other) - start, MAX_STRETCH)
    if count < 2:
        return 0
    cdef const Entry* old = sequence.entries + start + 1
    splices[0] = Splice(sequence, start, window, count, sequence, start + count)
    if swaps_ends:
        memcpy(window, old, count * sizeof(Entry))
        window[0], window[count - 1] = old[count - 1], old[0]
        return 1
    cdef uint64_t dice = random_word(random)
    cdef int short = min(run_length(dice), count - 1), kind = (dice >> 3) & 3
    cdef int cut = (0 if kind == 0 else short if kind == 1 else count - short if kind == 2
                    else random_below(random, count))
    cdef bint flips_first = (dice >> 5) & 3 == 0, flips_second = cut == 0 or (dice >> 5) & 3 == 1
    for index in range(count - cut):
        window[index].job = old[count - 1 - index if flips_second else cut + index].job
    for index in range(cut):
        window[count - cut + index].job = old[cut - 1 - index if flips_first else index].job
    return 1


cdef inline int exchange(Sequence* one, Sequence* other, int place, uint64_t dice,
                         Splice* splices) noexcept nogil:
    """Swap runs of two machines, or their tails, or both. Returns how many splices."""
    cdef int half, facing = 0, span = other.length + 1
    while span > 1:
        half = span >> 1
        facing += half * (other.entries[facing + half].end <= one.entries[place].end)
        span -= half
    facing += (dice >> 1) & 1 if dice & 1 else <int>((dice >> 1) & 7) - 3
    cdef bint cross = (dice >> 4) & 3 == 0
    cdef int given = 0 if cross and dice & 64 else run_length(dice >> 7)
    cdef int taken = 0 if (dice >> 10) & 3 == 0 or given == 0 else run_length(dice >> 12)
    if facing < 0 or place + given > one.length or facing + taken > other.length:
        return 0
    splices[0] = Splice(one, place, other.entries + facing + 1, taken, one, place + given)
    splices[1] = Splice(other, facing, one.entries + place + 1, given, other, facing + taken)
    if cross:
        splices[0].tail, splices[1].tail = other, one
        splices[0].skip, splices[1].skip = splices[1].skip, splices[0].skip
    return 2


cdef inline int64_t total(const Sequence* sequence) noexcept nogil:
    return sequence.entries[sequence.length].total


cdef inline int length_of(const Splice* splice) noexcept nogil:
    return splice.keep + splice.count + splice.tail.length - splice.skip


cdef inline int64_t estimate(Shop shop, const Splice* splice) noexcept nogil:
    """At most about a splice's total, in constant time: the tail's first block shifts as one."""
    cdef const Entry* entry = splice.head.entries + splice.keep
    cdef int64_t end = entry.end, cost = entry.total
    cdef int index, last = entry.job
    for index in range(splice.count):
        end = end_after(shop, last, end, splice.middle[index].job)
        last = splice.middle[index].job
        cost += cost_at(shop.costs[last], end)
    if splice.skip == splice.tail.length:
        return cost
    entry = splice.tail.entries + splice.skip + 1
    cdef int64_t shift = end_after(shop, last, end, entry.job) - entry.end
    return cost + total(splice.tail) - (entry - 1).total + <int64_t>(shift * <double>entry.block)


cdef inline void append(Shop shop, Sequence* sequence, int job) noexcept nogil:
    cdef Entry* last = sequence.entries + sequence.length
    cdef int64_t end = end_after(shop, last.job, last.end, job)
    last[1] = Entry(end, last.total + cost_at(shop.costs[job], end), job, 0)
    sequence.length += 1


cdef void write(Shop shop, const Splice* splice, Sequence* sequence) noexcept nogil:
    cdef int index
    memcpy(sequence.entries, splice.head.entries, (splice.keep + 1) * sizeof(Entry))
    sequence.length = splice.keep
    for index in range(splice.count):
        append(shop, sequence, splice.middle[index].job)
    for index in range(splice.skip + 1, splice.tail.length + 1):
        append(shop, sequence, splice.tail.entries[index].job)


cdef void count_blocks(Shop shop, Sequence* sequence) noexcept nogil:
    cdef int place, job
    cdef int64_t block = 0
    for place in range(sequence.length, 0, -1):
        job = sequence.entries[place].job
        block += shop.costs[job].weight * (sequence.entries[place].end >= shop.costs[job].due)
        sequence.entries[place].block = block
        if sequence.entries[place].end == shop.release[job] + shop.processing[job]:
            block = 0
