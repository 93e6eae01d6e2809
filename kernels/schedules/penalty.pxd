# What annealing charges for each unit of lateness. It rises while the schedule is late and falls
# while it is not, so that the search stays near the border, where the best schedules lie.

cdef enum:
    FIRST_PENALTY = 3


cdef inline double adapted(double penalty, bint is_late) noexcept nogil:
    return min(penalty * 1.02, 1000.0) if is_late else max(penalty * 0.98, 0.5)
