cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t


@cython.final
cdef class PairPrices:
    cdef readonly object pairs
    cdef int n_pairs, n_pieces, last
    cdef double unit
    cdef const int32_t[::1] before, after, gap, anchor
    cdef const int32_t[:, ::1] knots
    cdef const int32_t[::1] first, touching  # job j is in the pairs touching[first[j]:first[j + 1]]
    cdef int most_pairs                      # of any one job
    cdef int64_t[:, ::1] rise, surcharge     # by pair and by job, then by clock
    cdef double[::1] slope

    cdef void set_prices(self, const double* prices, double scale, int64_t most) noexcept nogil
    cdef void count(self, int job, int clock, int uses) noexcept nogil
    cdef int64_t owed(self, const uint64_t* placed, int64_t clock,
                      const int64_t* clocks) noexcept nogil


cdef inline int64_t surcharge(PairPrices pairs, int job, int clock) noexcept nogil:
    """What a job's pairs add to its price, at a clock."""
    return 0 if pairs is None else pairs.surcharge[job, min(clock, pairs.last)]
