"""Searches for job weights that refute a target, by column generation.

The linear program covers the jobs with as few paths as it can, and its dual values are the
weights. It is solved in floating point, and only proposes: Paths decides, in integers. The simplex
method is written out because it must resume from its basis after every new column, and stop on
request.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t

from bnb.kernels.heads_tails.paths cimport Paths
from bnb.kernels.runtime.base cimport ceil_div, vectorised
from bnb.kernels.runtime.control cimport Control

import numpy as np

cdef double UNIT = 2.0**30      # the integer weight of a full path
cdef double SMOOTHING = 0.85    # how far weights lean towards the best so far (Wentges, 1997)
cdef double TOLERANCE = 1e-7
cdef double NUDGE = 1e-7        # of the demands, against degenerate pivots
cdef int ROUTE_JOBS = 16


@cython.final
cdef class ColumnGeneration:
    """Each job of `paths` stands for `copies` identical ones. It sets their weights as it goes."""

    cdef Control control
    cdef Paths paths
    cdef int count, machines, turn
    cdef const int64_t[::1] copies
    cdef int64_t[::1] trial          # the weights that `paths` reads
    cdef double[::1] best            # the weights that have come nearest to a refutation
    cdef double best_need            # the machines that those prove necessary
    cdef double[:, ::1] inverse      # of the basis, transposed
    cdef double[::1] amounts, duals, column
    cdef double need                 # the machines that the basis uses
    cdef int32_t[::1] path
    cdef int32_t[:, ::1] routes      # the first jobs of each path in the basis, ended by -1
    cdef int64_t pivot_work
    cdef readonly int64_t bound      # every target below this is refuted
    cdef readonly bint settled       # no weights refute `bound` itself
    cdef public bint thorough        # go on to the fewest paths, even once they are few enough

    def __init__(self, Paths paths not None, copies, int machines, guess,
                 Control control not None):
        """No target will exceed that of `paths`. `guess` has the first weights, from 0 to 1."""
        self.control, self.machines = control, machines
        self.count, self.copies = len(copies), copies
        self.trial, self.paths = paths.weights, paths
        self.path = np.empty(self.paths.horizon + 2, np.int32)
        self.best = guess
        inverse = control.array((self.count, self.count), np.float64)
        np.fill_diagonal(inverse, 1)  # at first, every job has a machine to itself
        self.inverse, self.duals, self.column = inverse, np.ones(self.count), np.empty(self.count)
        self.amounts = copies + NUDGE * (np.arange(1, self.count + 1) * 0.6180339887 % 1)
        self.need = np.sum(self.amounts)
        routes = np.full((self.count, ROUTE_JOBS + 1), -1, np.int32)
        routes[:, 0] = np.arange(self.count)
        self.routes = routes

    @property
    def work(self):
        return self.spent()

    def cover(self):
        """The paths in use, as (amount, kinds). Long ones are cut short."""
        rows = zip(np.asarray(self.amounts).tolist(), np.asarray(self.routes).tolist())
        return [(amount, route[:route.index(-1)]) for amount, route in rows
                if amount > 1e-3 and route[0] >= 0]

    @property
    def weights(self):
        return (np.asarray(self.best) * UNIT).astype(np.int64)

    def refute(self, int64_t lowest, int64_t highest, int64_t work):
        """Raise `bound` from `lowest` towards `highest` + 1. Each job alone must meet `lowest`.

        A path stays a path as the target rises, so the basis carries over.
        """
        if lowest > self.bound:
            self.bound, self.best_need, self.settled = lowest, 0, False
        with nogil:
            work += self.spent()
            while (self.bound <= highest and not self.settled and self.spent() < work
                   and not self.control.poll()):
                if self.generate():
                    self.bound, self.best_need = self.first_unrefuted(highest + 1), 0

    cdef inline int64_t spent(self) noexcept nogil:
        return self.paths.work + self.pivot_work

    cdef bint generate(self) noexcept nogil:
        """Try weights until some refute the target (True) or yield a column."""
        cdef double smoothing = SMOOTHING if self.best_need else 1
        cdef int64_t before
        if self.need <= self.machines + NUDGE * self.count and not self.thorough:
            self.settled = True
        if self.settled or self.release_surplus():
            return False
        while True:
            before = self.paths.work
            if self.weigh(smoothing):
                return True
            if self.add_paths(self.paths.work - before):
                return False
            if smoothing == 0:
                self.settled = True
                return False
            smoothing = max(smoothing - 0.3, 0.0)

    cdef bint weigh(self, double smoothing) noexcept nogil:
        cdef int kind
        cdef double weight
        for kind in range(self.count):
            weight = smoothing * self.best[kind] + (1 - smoothing) * self.duals[kind]
            self.trial[kind] = <int64_t>(UNIT * min(weight, 1.0)) if weight > 0 else 0
        cdef int64_t total = self.total(), heaviest = self.paths.label(self.bound)
        if total > self.best_need * heaviest:
            self.best_need = <double>total / heaviest
            for kind in range(self.count):
                self.best[kind] = <double>self.trial[kind] / heaviest
        return ceil_div(total, self.machines) > heaviest

    cdef int64_t total(self) noexcept nogil:
        cdef int64_t total = 0
        cdef int kind
        for kind in range(self.count):
            total += self.trial[kind] * self.copies[kind]
        return total

    cdef int64_t first_unrefuted(self, int64_t high) noexcept nogil:
        """Weights that refute one target often refute the next few: gallop, then bisect."""
        cdef int64_t share = ceil_div(self.total(), self.machines)
        cdef int64_t target, low = self.bound + 1, stride = 0
        while low < high and not self.control.poll():
            target = min(low + stride, (low + high) // 2)
            if share > self.paths.label(target):
                low, stride = target + 1, min(2 * stride + self.paths.tick, high)
            else:
                high = target
        return low

    cdef bint add_paths(self, int64_t labelling) noexcept nogil:
        """Bring in the heaviest path, then others until they have cost as much as their labels."""
        cdef int64_t work = self.spent() + labelling
        cdef bint added = self.add_path(-1)
        cdef int tried = 0
        while added and tried < self.paths.n_arcs and self.spent() < work:
            tried += 1
            self.turn = (self.turn + 1) % self.paths.n_arcs
            self.add_path(self.turn)
        return added

    cdef bint add_path(self, int first) noexcept nogil:
        cdef int index, length = self.paths.trace(first, &self.path[0])
        cdef double reduced_cost = 1
        for index in range(length):
            reduced_cost -= self.duals[self.path[index]]
        if not reduced_cost < -TOLERANCE:
            return False
        self.column[:] = 0
        for index in range(length):
            add_multiple(&self.column[0], &self.inverse[self.path[index], 0], 1, self.count)
        self.pivot_work += length * self.count // 4
        self.pivot(reduced_cost, min(length, ROUTE_JOBS))
        return True

    cdef bint release_surplus(self) noexcept nogil:
        """If a job has a negative dual value, let it be covered more than once."""
        cdef int kind, lowest = 0
        for kind in range(self.count):
            if self.duals[kind] < self.duals[lowest]:
                lowest = kind
        if not self.duals[lowest] < -TOLERANCE:
            return False
        for kind in range(self.count):
            self.column[kind] = -self.inverse[lowest, kind]
        self.pivot(self.duals[lowest], 0)
        return True

    cdef void pivot(self, double reduced_cost, int length) noexcept nogil:
        """Bring in `column`, which stands for the first `length` jobs of `path`."""
        cdef double* column = &self.column[0]
        cdef double factor, step = 1e300
        cdef int row, leaving = -1
        for row in range(self.count):
            if column[row] > TOLERANCE and self.amounts[row] < step * column[row]:
                step, leaving = self.amounts[row] / column[row], row
        self.pivot_work += self.count * (self.count // 6 + 8)
        if leaving < 0:  # only rounding errors can make the program look unbounded
            self.settled = True
            return
        for row in range(self.count):
            self.amounts[row] = max(self.amounts[row] - step * column[row], 0.0)
        for row in range(length):
            self.routes[leaving, row] = self.path[row]
        self.amounts[leaving], self.routes[leaving, length] = step, -1
        self.need += step * reduced_cost
        cdef double scale = 1 / column[leaving]
        column[leaving] -= 1
        for row in range(self.count):
            factor = self.inverse[row, leaving] * scale
            if factor != 0:
                add_multiple(&self.inverse[row, 0], column, -factor, self.count)
                self.duals[row] += factor * reduced_cost


cdef vectorised add_multiple(
    double* values, const double* others, double factor, int count
) noexcept nogil:
    cdef int index
    for index in range(count):
        values[index] += factor * others[index]
