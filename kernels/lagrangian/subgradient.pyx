"""Lagrangian relaxations of "each job exactly once", and the method that finds their prices."""

from libc.math cimport INFINITY, fmax, fmin, ldexp, llround, sqrt
from libc.string cimport memset

import numpy as np


cdef class Relaxation:
    """A problem in which jobs may repeat or be left out, and each use of one pays its price.

    Its optimum, less the sum of the prices, is a lower bound whatever the prices. They are
    rounded to fixed point before use, so the bound is exact arithmetic.
    """

    cdef void prepare(self, Team team, int n_jobs, int64_t ceiling, int bits, pairs=None,
                      int64_t longest_path=0):
        """Choose the finest fixed point in which `ceiling` stays below 2**bits.

        Prices are clipped so that n_jobs of them together stay below it too, or as many as the
        `longest_path` has jobs.
        """
        self.team, self.control, self.n_jobs = team, team.control, n_jobs
        self.precision = min(bits - (<object>ceiling).bit_length(), 10)
        self.max_price = (<int64_t>1 << bits) // max(n_jobs, longest_path, 1)
        self.price, self.n_prices = np.zeros(n_jobs + 2, np.int64), n_jobs
        if pairs is not None:
            self.pairs = PairPrices(pairs, n_jobs, self.control)
            self.n_prices += pairs.n_prices
            self.max_price //= 2  # the other half is for surcharges

    cdef void set_prices(self, const double* prices) noexcept nogil:
        cdef int job
        cdef double scale = ldexp(1, self.precision), most = self.max_price
        self.total_price = 0
        for job in range(self.n_jobs):
            self.price[job] = llround(fmin(fmax(prices[job] * scale, -most), most))
            self.total_price += self.price[job]
        if self.pairs is not None:
            self.pairs.set_prices(prices + self.n_jobs, scale, self.max_price)

    cdef void evaluate(self, int32_t* uses) noexcept nogil:
        """Solve at the prices set: store `value`, and use() each job of the solution.

        If the run halts meanwhile, both may be anything.
        """

    cdef void use(self, int32_t* uses, int job, int clock, int count) noexcept nogil:
        uses[job] += count
        if self.pairs is not None and job < self.n_jobs:
            self.pairs.count(job, clock, count)

    cdef void find_slope(self, const int32_t* uses, const double* prices,
                         double* slope) noexcept nogil:
        """A subgradient of the last evaluation."""
        cdef int index
        for index in range(self.n_jobs):
            slope[index] = uses[index] - 1
        for index in range(self.n_jobs, self.n_prices):
            slope[index] = self.pairs.slope[index - self.n_jobs]
            if prices[index] < 0:
                slope[index] = -slope[index]
            elif prices[index] == 0:
                slope[index] = fmax(slope[index], 0)

    @property
    def bound(self):
        """The last evaluation as a whole cost."""
        return NEVER if self.value >= NEVER else to_whole(self.value, self.precision)


cdef class Network(Relaxation):
    """A relaxation whose arcs are stored. It can also label() its nodes, and fix() its arcs."""

    def copy(self):
        """A network that can be filtered without changing this one."""
        return type(self)(*self.__reduce__()[1])

    def label(self, prices):
        raise NotImplementedError

    def fix(self, prices, int64_t cutoff):
        raise NotImplementedError

    cdef void set_label_prices(self, prices):
        cdef const double[::1] values = np.append(prices, 0.0)
        if values.shape[0] != self.n_prices + 1:
            raise ValueError(f"there must be {self.n_prices} prices")
        self.set_prices(&values[0])
        self.prices = np.array(prices)


cdef class Subgradient:
    """The conjugate subgradient method of Sherali and Ulular (1989), resumable at any step."""

    def __init__(self, prices, double step=1.0, int patience=2):
        self.current = np.array(prices, np.float64)
        self.best = np.array(prices, np.float64)
        self.direction, self.slope = np.zeros((2, len(prices)))
        self.uses = np.zeros(len(prices) + 2, np.int32)
        self.step, self.patience, self.value = step, patience, -INFINITY

    @property
    def prices(self):
        """The best prices so far."""
        return np.array(self.best)

    def run(self, Relaxation relaxation not None, int steps, int64_t target):
        """Take up to `steps` steps, aiming at `target`. Ends early once it is reached."""
        if relaxation.n_prices != self.best.shape[0]:
            raise ValueError(f"there must be {relaxation.n_prices} prices")
        self.settled = False
        with nogil:
            while steps > 0 and self.bound < target and not self.settled:
                memset(&self.uses[0], 0, self.uses.shape[0] * sizeof(int32_t))
                relaxation.set_prices(&self.current[0])
                relaxation.evaluate(&self.uses[0])
                if relaxation.control.poll():
                    break
                if relaxation.value >= NEVER:
                    self.bound, self.value, self.settled = NEVER, INFINITY, True
                    break
                self.bound = max(self.bound, to_whole(relaxation.value, relaxation.precision))
                relaxation.find_slope(&self.uses[0], &self.current[0], &self.slope[0])
                self.observe(ldexp(relaxation.value, -relaxation.precision))
                if not self.settled:
                    self.move(ldexp(relaxation.value, -relaxation.precision), target)
                steps -= 1

    cdef void observe(self, double value) noexcept nogil:
        cdef int job
        self.improved, self.settled = value > self.value, True
        self.value = fmax(self.value, value)
        for job in range(self.best.shape[0]):
            self.settled &= self.slope[job] == 0
            if self.improved:
                self.best[job] = self.current[job]

    cdef void move(self, double value, double target) noexcept nogil:
        """Choose the next prices, from the evaluation of the current ones."""
        cdef int job, n_jobs = self.best.shape[0]
        cdef double slope = 0, previous = 0, length = 0
        self.failures = 0 if self.improved else self.failures + 1
        if self.improved:
            self.step *= 1.02
        elif self.failures >= self.patience:
            self.step, self.failures = 0.95 * self.step, 0
        for job in range(n_jobs):
            slope += self.slope[job] * self.slope[job]
            previous += self.direction[job] * self.direction[job]
        # The new direction bisects the angle between the subgradient and the old direction.
        cdef double deflection = sqrt(slope / previous) if previous > 1e-9 else 0
        for job in range(n_jobs):
            self.direction[job] = self.slope[job] + deflection * self.direction[job]
            length += self.direction[job] * self.direction[job]
        cdef double stride = self.step * (target - value) / fmax(length, 0.25 * slope)
        for job in range(n_jobs):
            self.current[job] += stride * self.direction[job]
