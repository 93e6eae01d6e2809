"""Ejection chains: fits every job to a rank and a slot that lie exactly its lead apart.

Ranks and slots both run from 0 to n - 1, so their differences sum to 0. The shortest leads are
raised until the leads do too, and then the last job to be placed is sure to fit. Jobs are numbered
here as in `Shop.jobs`.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.stdlib cimport abs

from bnb.kernels.runtime.base cimport leading_zeros, lowest_bit
from bnb.kernels.runtime.bitset cimport words_for
from bnb.kernels.runtime.control cimport Control
from bnb.kernels.runtime.random cimport random_below
from bnb.kernels.unit_delay.pool cimport Pool, add, draw, remove
from bnb.kernels.unit_delay.shop cimport Shop

import numpy as np


cdef enum:
    NOWHERE = -1
    STEP_WORK = 16  # of an ejection, in free ranks looked at


cdef struct Machine:
    Pool free
    uint64_t* free_bits
    int32_t* holder


@cython.final
cdef class Chains:
    """The shop must open at a target, less its jobs, that the root bound allows."""

    cdef Control control
    cdef int n_jobs
    cdef uint64_t seed
    cdef int64_t work
    cdef int32_t[::1] lead, rank  # a job keeps its last rank while it is out
    cdef int32_t[:, ::1] cells
    cdef uint64_t[:, ::1] bits
    cdef Machine first, second
    cdef Pool out

    def __init__(self, Shop shop not None, Control control not None, uint64_t seed):
        cdef int item, n_jobs = shop.n_jobs
        self.control, self.n_jobs, self.seed = control, n_jobs, seed
        self.lead, self.rank = level_leads(shop), np.full(n_jobs, NOWHERE, np.int32)
        self.cells = np.zeros((8, n_jobs), np.int32)
        self.bits = np.zeros((2, words_for(n_jobs) + 1), np.uint64)
        self.first, self.second = self.machine(0), self.machine(1)
        self.out = Pool(0, &self.cells[6, 0], &self.cells[7, 0])
        with nogil:
            for item in range(n_jobs):
                add(&self.out, item)
                vacate(&self.first, item)
                vacate(&self.second, item)
            self.place_greedily()

    cdef Machine machine(self, int index):
        cdef Pool free = Pool(0, &self.cells[3 * index, 0], &self.cells[3 * index + 1, 0])
        return Machine(free, &self.bits[index, 0], &self.cells[3 * index + 2, 0])

    def run(self, int64_t work):
        """Eject jobs until all have a place, or about `work` is spent."""
        cdef int64_t step = 0
        self.work = work
        with nogil:
            while self.out.size and self.work > 0 and (step & 63 or not self.control.poll()):
                self.force_in(draw(&self.out, &self.seed))
                self.work -= STEP_WORK
                step += 1

    def places(self):
        """Each job's rank and slot. Those still out get the free ones, the longest the widest."""
        places = np.empty((2, self.n_jobs), np.int32)
        places[0], places[1] = self.rank, np.add(self.rank, self.lead)
        if self.out.size:
            ranks, slots, jobs = np.sort(np.asarray(self.cells)[::3, :self.out.size])
            places[:, jobs] = ranks, slots[::-1]
        return places

    cdef void place_greedily(self) noexcept nogil:
        """Jobs with the widest spans have the fewest choices, so they choose first."""
        cdef int job, rank, longest = 0, shortest = self.n_jobs - 1
        while longest <= shortest and not self.control.poll():
            if self.lead[longest] >= -self.lead[shortest]:
                job, longest = longest, longest + 1
            else:
                job, shortest = shortest, shortest - 1
            rank = self.outermost_pair(self.lead[job])
            if rank != NOWHERE:
                self.put(job, rank)

    cdef void force_in(self, int job) noexcept nogil:
        cdef int lead = self.lead[job], rank = self.outermost_pair(lead)
        if rank == NOWHERE:
            rank = self.half_free_pair(job)
        if rank == NOWHERE:
            if random_below(&self.seed, 8):  # ejecting two jobs is a step back
                return
            rank = max(-lead, 0) + random_below(&self.seed, self.n_jobs - abs(lead))
        self.eject(self.first.holder[rank])
        self.eject(self.second.holder[rank + lead])
        self.put(job, rank)

    cdef int outermost_pair(self, int lead) noexcept nogil:
        """The rank of the free pair farthest from the middle, which is of use to the most jobs."""
        cdef int index, rank, low = self.n_jobs, high = NOWHERE
        cdef int begin = max(-lead, 0), end = min(self.n_jobs - lead, self.n_jobs)
        cdef uint64_t pairs
        if self.out.size <= self.n_jobs >> 6:
            self.work -= self.out.size
            for index in range(self.out.size):
                rank = self.first.free.members[index]
                if begin <= rank < end and self.second.holder[rank + lead] == NOWHERE:
                    low, high = min(low, rank), max(high, rank)
        else:
            self.work -= self.n_jobs >> 5
            for index in range(words_for(end - begin)):
                pairs = self.free_pairs(begin + 64 * index, lead)
                if pairs:
                    low = begin + 64 * index + lowest_bit(pairs)
                    break
            for index in reversed(range(words_for(end - begin) if low < end else 0)):
                pairs = self.free_pairs(begin + 64 * index, lead)
                if pairs:
                    high = begin + 64 * index + 63 - leading_zeros(pairs)
                    break
        if high == NOWHERE:
            return NOWHERE
        return low if low - begin < end - 1 - high + random_below(&self.seed, 2) else high

    cdef inline uint64_t free_pairs(self, int rank, int lead) noexcept nogil:
        return window(self.first.free_bits, rank) & window(self.second.free_bits, rank + lead)

    cdef int half_free_pair(self, int job) noexcept nogil:
        """The rank of a random pair with one side free, other than the pair that the job left."""
        cdef int tried, rank, lead = self.lead[job], choices = 2 * self.out.size
        cdef int choice = random_below(&self.seed, choices)
        for tried in range(choices):
            choice = choice + 1 if choice + 1 < choices else 0
            if choice & 1:
                rank = self.first.free.members[choice >> 1]
            else:
                rank = self.second.free.members[choice >> 1] - lead
            if (0 <= rank < self.n_jobs and 0 <= rank + lead < self.n_jobs
                    and rank != self.rank[job]):
                self.work -= tried
                return rank
        self.work -= choices
        return NOWHERE

    cdef void put(self, int job, int rank) noexcept nogil:
        self.rank[job] = rank
        remove(&self.out, job)
        occupy(&self.first, rank, job)
        occupy(&self.second, rank + self.lead[job], job)

    cdef void eject(self, int job) noexcept nogil:
        if job != NOWHERE:
            add(&self.out, job)
            vacate(&self.first, self.rank[job])
            vacate(&self.second, self.rank[job] + self.lead[job])


cdef inline void occupy(Machine* machine, int cell, int job) noexcept nogil:
    machine.holder[cell] = job
    machine.free_bits[cell >> 6] ^= (<uint64_t>1) << (cell & 63)
    remove(&machine.free, cell)


cdef inline void vacate(Machine* machine, int cell) noexcept nogil:
    machine.holder[cell] = NOWHERE
    machine.free_bits[cell >> 6] ^= (<uint64_t>1) << (cell & 63)
    add(&machine.free, cell)


cdef inline uint64_t window(const uint64_t* bits, int first) noexcept nogil:
    """The 64 bits from `first` on."""
    return bits[first >> 6] >> (first & 63) | bits[(first >> 6) + 1] << 1 << (63 - (first & 63))


cdef int32_t[::1] level_leads(Shop shop):
    """The leads in falling order, with the shortest raised evenly until all sum to 0."""
    cdef int32_t[::1] lead = np.empty(shop.n_jobs, np.int32)
    cdef int job, raised = 1, last = shop.n_jobs - 1
    cdef int64_t slack = 0
    for job in range(shop.n_jobs):
        lead[job] = shop.kinds[shop.kind_of[shop.jobs[job]]].lead
        slack -= lead[job]
    if slack < 0 or lead[0] > last:
        raise ValueError("the target is below the root bound")
    cdef int64_t level = lead[last]
    while raised <= last and slack >= (lead[last - raised] - level) * raised:
        slack -= (lead[last - raised] - level) * raised
        level = lead[last - raised]
        raised += 1
    for job in range(raised):
        lead[last - job] = level + (slack + job) // raised
    return lead
