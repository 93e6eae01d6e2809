cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t

from bnb.kernels.lagrangian.network cimport Label
from bnb.kernels.lagrangian.subgradient cimport Relaxation, to_fixed
from bnb.kernels.schedules.end_cost cimport EndCost, cost_at


cdef enum:
    NOBODY = 0xFFFF  # the neighbour of a path's first or last job


cdef struct Candidate:  # a neighbour, as seen from one time
    int64_t floor       # no item gets a better tagged value from it
    const Label* row
    int item


cdef struct Pass:  # one direction through the grid
    bint forwards
    int n_steps
    Label* labels          # a row an item: NO_PATH, then one label a tick
    const int32_t* setup   # [item][neighbour]
    const int32_t* least   # by neighbour
    Candidate* candidates
    char padding[64]


cdef class Grid(Relaxation):
    cdef readonly object ticks
    cdef int n_items, horizon, paths
    cdef bint is_filled  # every path runs up to the horizon, and no job past it
    cdef int64_t tick, ceiling, shortest
    cdef const int32_t[::1] job, release, opening, length
    cdef const EndCost* costs  # by job

    cdef void lay_out(self, team, ticks, int n_jobs, int paths)
    cdef void add_late_jobs(self, int32_t* uses) noexcept nogil
    cdef void look_ahead(self, const double* prices) noexcept nogil
    cdef void label_backward(self) noexcept nogil
    cdef int64_t onward(self, int item, int end, int beside) noexcept nogil


cdef inline int64_t priced_cost(Grid grid, int job, int end) noexcept nogil:
    return to_fixed(cost_at(grid.costs[job], grid.tick * end), grid.precision) + grid.price[job]


@cython.final
cdef class TimeGrid(Grid):
    cdef int n_lasting, longest_setup, middle
    cdef bint splits, is_constrained
    cdef const uint8_t[:, ::1] closed  # by end and item, if it is constrained
    cdef list storage
    cdef Pass forward, backward
    cdef int64_t unclaimed  # ticks; apart from the fields that both threads keep reading

    cdef void prepare_pass(self, Pass* side, bint forwards, setup)
    cdef void relax(self, Pass* side) noexcept nogil
    cdef void rank(self, Pass* side, int time) noexcept nogil
    cdef int64_t alone(self, Pass* side, int item, int time) noexcept nogil
    cdef void extend(self, Pass* side, int item, int time) noexcept nogil
    cdef int64_t cost(self, int item, int end) noexcept nogil
    cdef Label* at(self, Pass* side, int item, int time) noexcept nogil
    cdef void join(self, int32_t* uses) noexcept nogil
    cdef void trace(self, Pass* side, int item, int time, int beside, int32_t* uses) noexcept nogil
