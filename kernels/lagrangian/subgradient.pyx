"""Lagrangian relaxations of "each job exactly once", and the method that finds their prices."""

from libc.math cimport INFINITY, fmax, fmin, ldexp, llround, sqrt
from libc.string cimport memset

import numpy as np


cdef class Relaxation:
    """A problem in which jobs may repeat or be left out, and each use of one pays its price.

    Its optimum, less the sum of the prices, is a lower bound whatever the prices. They are
    rounded to fixed point before use, so the bound is exact arithmetic.
    """

    cdef void prepare(self, Team team, int n_jobs, int64_t ceiling, int bits):
        """Choose the finest fixed point in which `ceiling` stays below 2**bits.

        Prices are clipped so that n_jobs of them together stay below it too.
        """
        self.team, self.control, self.n_jobs = team, team.control, n_jobs
        self.precision = min(bits - (<object>ceiling).bit_length(), 10)
        self.max_price = (<int64_t>1 << bits) // max(n_jobs, 1)
        self.price = np.zeros(n_jobs + 2, np.int64)

    cdef void set_prices(self, const double* prices) noexcept nogil:
        cdef int job
        cdef double scale = ldexp(1, self.precision), most = self.max_price
        self.total_price = 0
        for job in range(self.n_jobs):
            self.price[job] = llround(fmin(fmax(prices[job] * scale, -most), most))
            self.total_price += self.price[job]

    cdef void evaluate(self, int32_t* uses) noexcept nogil:
        """Solve at the prices set: store `value`, and add each job's uses to `uses`.

        If the run halts meanwhile, both may be anything.
        """

    @property
    def bound(self):
        """The last evaluation as a whole cost."""
        return NEVER if self.value >= NEVER else to_whole(self.value, self.precision)


cdef class Network(Relaxation):
    """A relaxation whose arcs are stored. It can also label() its nodes, and fix() its arcs."""

    def copy(self):
        """A network that can be filtered without changing this one."""
        return type(self)(*self.__reduce__()[1])

    cdef void set_label_prices(self, prices):
        cdef const double[::1] values = np.append(prices, 0.0)
        if values.shape[0] != self.n_jobs + 1:
            raise ValueError("there must be one price a job")
        self.set_prices(&values[0])
        self.prices = np.array(prices)


cdef class Subgradient:
    """The conjugate subgradient method of Sherali and Ulular (1989), resumable at any step."""

    def __init__(self, prices, double step=1.0, int patience=2):
        self.current = np.array(prices, np.float64)
        self.best = np.array(prices, np.float64)
        self.direction = np.zeros(len(prices))
        self.uses = np.zeros(len(prices) + 2, np.int32)
        self.step, self.patience, self.value = step, patience, -INFINITY

    @property
    def prices(self):
        """The best prices so far."""
        return np.array(self.best)

    def run(self, Relaxation relaxation not None, int steps, int64_t target):
        """Take up to `steps` steps, aiming at `target`. Ends early once it is reached."""
        if relaxation.n_jobs != self.best.shape[0]:
            raise ValueError("there must be one price a job")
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
                self.observe(ldexp(relaxation.value, -relaxation.precision))
                if not self.settled:
                    self.move(ldexp(relaxation.value, -relaxation.precision), target)
                steps -= 1

    cdef void observe(self, double value) noexcept nogil:
        cdef int job
        self.improved, self.settled = value > self.value, True
        self.value = fmax(self.value, value)
        for job in range(self.best.shape[0]):
            self.settled &= self.uses[job] == 1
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
            slope += (self.uses[job] - 1) * <double>(self.uses[job] - 1)
            previous += self.direction[job] * self.direction[job]
        # The new direction bisects the angle between the subgradient and the old direction.
        cdef double deflection = sqrt(slope / previous) if previous > 1e-9 else 0
        for job in range(n_jobs):
            self.direction[job] = self.uses[job] - 1 + deflection * self.direction[job]
            length += self.direction[job] * self.direction[job]
        cdef double stride = self.step * (target - value) / fmax(length, 0.25 * slope)
        for job in range(n_jobs):
            self.current[job] += stride * self.direction[job]
