"""Prices for precedences, which a relaxation then need not obey.

A pair says that its second job's clock is at least a gap beyond the first's. So for any function
that never falls, rise(first's clock + gap) - rise(second's clock) is at most zero, and a bound may
add it to every schedule's cost. A pair's prices are the slopes of that function, piece by piece.
"""

cimport cython
from libc.math cimport fabs, fmax, fmin

from bnb.kernels.runtime.bitset cimport contains

import numpy as np


@cython.final
cdef class PairPrices:
    """For `pairs`, which are Pairs. A price counts without its sign."""

    def __init__(self, pairs, int n_jobs, control):
        self.pairs, self.unit, self.last = pairs, pairs.unit, pairs.knots.max()
        self.before, self.after, self.gap = pairs.before, pairs.after, pairs.gap
        self.anchor, self.knots = pairs.anchor, pairs.knots
        self.n_pairs, self.n_pieces = self.knots.shape[0], self.knots.shape[1] - 1
        jobs = np.concatenate([pairs.before, pairs.after])
        counts = np.bincount(jobs, minlength=n_jobs)
        self.first, self.most_pairs = np.append(0, counts.cumsum()).astype(np.int32), counts.max()
        self.touching = (jobs.argsort(kind="stable") % self.n_pairs).astype(np.int32)
        self.rise = control.array((self.n_pairs, self.last + 1), np.int64)
        self.surcharge = control.array((n_jobs + 2, self.last + 1), np.int64)
        self.slope = np.zeros(self.n_pairs * self.n_pieces)

    cdef void set_prices(self, const double* prices, double scale, int64_t most) noexcept nogil:
        """Fill the tables in fixed point, with no surcharge beyond `most` either way."""
        cdef int pair, piece, clock, gap, last = self.last
        cdef double level, rate, limit = most // self.most_pairs
        cdef const int32_t* knots
        cdef int64_t* rise
        cdef int64_t* early
        cdef int64_t* late
        self.surcharge[:, :] = 0
        self.slope[:] = 0
        for pair in range(self.n_pairs):
            knots, rise, level = &self.knots[pair, 0], &self.rise[pair, 0], 0
            for piece in range(self.n_pieces):
                rate = fmin(fabs(prices[piece]) * scale / self.unit, limit)
                level -= rate * (within(self.anchor[pair], knots + piece) - knots[piece])
            for piece in range(self.n_pieces):
                rate = fmin(fabs(prices[piece]) * scale / self.unit, limit)
                for clock in range(knots[piece], knots[piece + 1]):
                    rise[clock] = <int64_t>fmax(fmin(level, limit), -limit)
                    level += rate
            rise[last] = <int64_t>fmax(fmin(level, limit), -limit)
            early = &self.surcharge[self.before[pair], 0]
            late = &self.surcharge[self.after[pair], 0]
            gap, prices = self.gap[pair], prices + self.n_pieces
            for clock in range(last + 1):
                early[clock] += rise[min(clock + gap, last)]
                late[clock] -= rise[clock]

    cdef void count(self, int job, int clock, int uses) noexcept nogil:
        """Add to the slopes what the relaxation's uses of a job at a clock contribute."""
        cdef int index, pair, piece, shifted
        cdef double weight
        cdef const int32_t* knots
        for index in range(self.first[job], self.first[job + 1]):
            pair, shifted, weight = self.touching[index], clock, -uses / self.unit
            if self.before[pair] == job:
                shifted, weight = clock + self.gap[pair], -weight
            for piece in range(self.n_pieces):
                knots = &self.knots[pair, piece]
                self.slope[pair * self.n_pieces + piece] += weight * (
                    within(shifted, knots) - within(self.anchor[pair], knots)
                )

    cdef int64_t owed(self, const uint64_t* placed, int64_t clock,
                      const int64_t* clocks) noexcept nogil:
        """What a bound may add for the pairs of which only the first job is placed.

        The second job's surcharge is in the labels. It comes no earlier than `clock`, or than its
        entry in `clocks` if there are any, and that takes the place of the first job's part.
        """
        cdef int pair, job
        cdef int64_t total = 0
        for pair in range(self.n_pairs):
            job = self.after[pair]
            if contains(placed, self.before[pair]) and not contains(placed, job):
                total += self.rise[pair, min(clock if clocks == NULL else clocks[job], self.last)]
        return total


cdef inline int within(int clock, const int32_t* piece) noexcept nogil:
    return min(max(clock, piece[0]), piece[1])
