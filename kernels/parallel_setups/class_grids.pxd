cimport cython
from libc.stdint cimport int32_t, int64_t

from bnb.kernels.lagrangian.subgradient cimport Network
from bnb.kernels.machines.shop cimport ConstrainedShop
from bnb.kernels.machines.windows cimport Windows


@cython.final
cdef class ClassGrids(Network):
    cdef readonly Windows windows
    cdef readonly object ticks
    cdef ConstrainedShop shop
    cdef int64_t tick, ceiling
    cdef int horizon, n_classes
    cdef const int32_t[::1] item  # by job: its first
    cdef list storage
    cdef void** grids             # a TimeGrid for each class

    cdef int64_t late_cost(self, int job) noexcept nogil
    cdef void solve(self, int32_t* uses) noexcept nogil
    cdef int64_t first_job(self, int machine, int32_t* uses) noexcept nogil
