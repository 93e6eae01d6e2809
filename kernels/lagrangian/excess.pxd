# Rows of a per-job table, and how they add up: see job_table.pyx. A row has `width` entries for
# the paths that never take each job, then as many for those that take it once.

from libc.stdint cimport int64_t, uint16_t

from bnb.kernels.runtime.base cimport vectorised


cdef extern from *:
    ctypedef uint16_t* Lanes "uint16_t *__restrict"

cdef enum:
    LANES = 16      # jobs in one vector
    BEYOND = 16383  # where entries saturate, so that three of them still add up in a lane


cdef inline uint16_t to_entry(int64_t excess, int shift) noexcept nogil:
    assert excess >= 0, "a label is the least of its paths"
    return min(excess >> shift, <int64_t>BEYOND)


cdef inline uint16_t lesser(uint16_t one, uint16_t other) noexcept nogil:
    return min(one, other)  # in 16 bits, where C would widen a sum


cdef inline void lower_to(Lanes least, Lanes theirs, int count, uint16_t detour,
                          uint16_t step) noexcept nogil:
    cdef int lane
    cdef uint16_t excess
    for lane in range(count):
        excess = max(theirs[lane], detour) - detour + step
        least[lane] = min(least[lane], excess)


cdef inline void lower_by_way_of(Lanes least, Lanes theirs, int count, int64_t detour, int64_t step,
                                 int shift) noexcept nogil:
    """Take in the paths of another row, whose best is `step` dearer after a `detour`.

    Avoiding i-j-i costs that detour on any path. Only what an excess has beyond it is extra.
    """
    lower_to(least, theirs, count, to_entry(detour + (<int64_t>1 << shift) - 1, shift),
             to_entry(step, shift))


cdef inline vectorised combine(uint16_t* once, uint16_t* never, const uint16_t* row,
                               int width) noexcept nogil:
    """Add one machine's row to the excesses of some machines together."""
    cdef int job
    for job in range(width):
        once[job] = lesser(lesser(once[job] + row[job], never[job] + row[width + job]), BEYOND)
        never[job] = lesser(never[job] + row[job], BEYOND)


cdef inline vectorised worst_job(const uint16_t* rest, const uint16_t* row, int width,
                                 uint16_t* excess) noexcept nogil:
    """`rest` has what the other machines add for each job: if this row lacks it, and if not."""
    cdef uint16_t worst = 0
    cdef int job
    for job in range(width):
        worst = max(worst, lesser(row[job] + rest[job], row[width + job] + rest[width + job]))
    excess[0] = worst
