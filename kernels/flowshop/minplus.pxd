# The inner loops of the lag network, over runs of consecutive lags. The compiler vectorises them.

from libc.stdint cimport int32_t

from bnb.kernels.flowshop.lags cimport UNREACHABLE, Row
from bnb.kernels.runtime.base cimport vectorised


cdef extern from *:
    ctypedef int32_t* Cells "int32_t *__restrict"


cdef inline Row shifted(Row row, int lag) noexcept nogil:
    return Row(row.best + lag, row.second + lag, row.job + lag)


cdef inline void contend(Cells best, Cells second, Cells holder, int index, int32_t value,
                         int32_t job) noexcept nogil:
    cdef int32_t leader = best[index], leading_job = holder[index]
    second[index] = min(second[index], max(leader, value))
    holder[index] = job if value < leader else leading_job
    best[index] = min(leader, value)


cdef inline vectorised relax_run(
    Cells best, Cells second, Cells holder, Cells from_best, Cells from_second, Cells from_job,
    int count, int32_t job, int32_t cost, int32_t slope
) noexcept nogil:
    """Each lag of one row is reached from its own lag of another, at a cost rising by `slope`."""
    cdef int index
    cdef int32_t one, other
    for index in range(count):
        one, other = from_best[index], from_second[index]
        contend(best, second, holder, index, cost + (other if from_job[index] == job else one), job)
        cost += slope


cdef inline vectorised relax_fan(
    Cells best, Cells second, Cells holder, int count, int32_t job, int32_t value
) noexcept nogil:
    """Every lag of the run is reached at the same value."""
    cdef int index
    for index in range(count):
        contend(best, second, holder, index, value, job)


cdef inline vectorised least_of_run(
    Cells from_best, Cells from_second, Cells from_job, int count, int32_t job, int32_t* least
) noexcept nogil:
    cdef int index
    cdef int32_t one, other, value = 2 * UNREACHABLE
    for index in range(count):
        one, other = from_best[index], from_second[index]
        value = min(value, other if from_job[index] == job else one)
    least[0] = value
