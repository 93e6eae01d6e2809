"""Shor's r-algorithm: a subgradient method that learns the shape of the ridge that it ascends."""

cimport cython
from libc.math cimport sqrt

from bnb.kernels.lagrangian.subgradient cimport Subgradient
from bnb.kernels.runtime.base cimport vectorised

import numpy as np


cdef double LONGER = 1.2, SHORTER = 0.95  # after three steps along one line, and after only one


@cython.final
cdef class RAlgorithm(Subgradient):
    """Steps along a line until the bound falls, then shrinks space by `factor` across the kink.

    It needs no target, and about four steps a job bring it all but to the best bound, where
    steps of the conjugate method die out short of it. Each costs n_jobs**2 operations.
    `step` is the first one's length: a couple of typical processing times suits a cold start.
    `metric` continues from where an earlier method's `metric` left off.
    """

    cdef double[:, ::1] basis
    cdef double[::1] previous, image, axis
    cdef double factor
    cdef int strides  # along the current line

    def __init__(self, prices, double step, double factor=3, metric=None):
        super().__init__(prices, step)
        self.factor = factor
        self.basis = np.eye(len(prices)) if metric is None else np.array(metric, np.float64)
        self.previous, self.image, self.axis = np.zeros((3, len(prices)))

    @property
    def metric(self):
        """A view, which later steps change."""
        return np.asarray(self.basis)

    cdef void move(self, double value, double target) noexcept nogil:
        cdef int job, n_jobs = self.best.shape[0]
        cdef double ascent = 0
        for job in range(n_jobs):
            ascent += self.slope[job] * self.direction[job]
        if ascent <= 0:
            if self.strides == 1:
                self.step *= SHORTER
            self.turn()
        self.strides += 1
        if self.strides % 3 == 0:
            self.step *= LONGER
        for job in range(n_jobs):
            self.current[job] += self.step * self.direction[job]

    cdef void turn(self) noexcept nogil:
        """Row i of `basis` is where the shrunken space's axis i points in the space of prices."""
        cdef int job, n_jobs = self.best.shape[0]
        if self.strides:
            for job in range(n_jobs):
                self.previous[job] -= self.slope[job]
            self.steepest(&self.previous[0], &self.axis[0])
            for job in range(n_jobs):
                add_scaled(&self.basis[job, 0], &self.axis[0],
                           (1 / self.factor - 1) * self.image[job], n_jobs)
        self.steepest(&self.slope[0], &self.direction[0])
        for job in range(n_jobs):
            self.previous[job] = self.slope[job]
        self.strides = 0

    cdef void steepest(self, const double* slope, double* direction) noexcept nogil:
        """The unit `image` of a slope in the shrunken space, and its `direction` in prices."""
        cdef int axis, job, n_jobs = self.best.shape[0]
        cdef double length = 0
        for axis in range(n_jobs):
            self.image[axis] = direction[axis] = 0
        for job in range(n_jobs):
            if slope[job]:
                for axis in range(n_jobs):
                    self.image[axis] += self.basis[axis, job] * slope[job]
        for axis in range(n_jobs):
            length += self.image[axis] * self.image[axis]
        if length > 1e-200:
            for axis in range(n_jobs):
                self.image[axis] /= sqrt(length)
                add_scaled(direction, &self.basis[axis, 0], self.image[axis], n_jobs)


cdef vectorised add_scaled(double* total, const double* term, double factor,
                           int count) noexcept nogil:
    cdef int index
    for index in range(count):
        total[index] += factor * term[index]
