from libc.stdint cimport int32_t, int64_t

from bnb.kernels.lagrangian.pairs cimport PairPrices
from bnb.kernels.runtime.base cimport NEVER
from bnb.kernels.runtime.control cimport Control
from bnb.kernels.runtime.team cimport Team


cdef class Relaxation:
    cdef Team team
    cdef Control control
    cdef readonly int n_jobs
    cdef readonly int n_prices    # the jobs', and then those of `pairs`
    cdef PairPrices pairs         # None without precedences
    cdef readonly int precision   # labels are costs times 2**precision, which may be negative
    cdef int64_t max_price
    cdef int64_t[::1] price       # in fixed point, as last set; two zeros follow the jobs'
    cdef int64_t total_price
    cdef int64_t value            # the last evaluation, in fixed point; NEVER if there is no path

    cdef void prepare(self, Team team, int n_jobs, int64_t ceiling, int bits, pairs=*,
                      int64_t longest_path=*)
    cdef void set_prices(self, const double* prices) noexcept nogil
    cdef void evaluate(self, int32_t* uses) noexcept nogil
    cdef void use(self, int32_t* uses, int job, int clock, int count) noexcept nogil
    cdef void find_slope(self, const int32_t* uses, const double* prices,
                         double* slope) noexcept nogil


cdef class Network(Relaxation):
    cdef object prices  # those of the labels, or None if there are none

    cdef void set_label_prices(self, prices)


cdef class Subgradient:
    cdef double[::1] current, best, direction, slope
    cdef int32_t[::1] uses
    cdef int patience, failures
    cdef bint improved
    cdef public double step
    cdef readonly double value   # the best evaluation so far
    cdef readonly int64_t bound  # the same as a proved whole cost
    cdef readonly bint settled   # the relaxation has no path, or its slope is zero

    cdef void observe(self, double value) noexcept nogil
    cdef void move(self, double value, double target) noexcept nogil


cdef inline int64_t to_fixed(int64_t cost, int precision) noexcept nogil:
    """A non-negative cost in fixed point, rounded down so that bounds stay valid."""
    return cost << precision if precision >= 0 else cost >> -precision


cdef inline int64_t to_whole(int64_t fixed, int precision) noexcept nogil:
    """The least whole cost that is at least `fixed`, kept within NEVER of zero."""
    if precision >= 0:
        return -(-fixed >> precision)
    cdef int64_t most = NEVER >> -precision
    return min(max(fixed, -most), most) * (<int64_t>1 << -precision)
