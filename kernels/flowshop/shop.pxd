cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t


cdef struct Job:
    int64_t first   # its time on machine 0, setup included
    int64_t drift   # its setup on machine 1, less `first`
    int64_t second  # its processing time on machine 1


cdef enum:
    MAX_WINDOW = 5


cdef inline int64_t next_lag(const Job* job, int64_t lag) noexcept nogil:
    """A job's lag, from that of the job before it."""
    return max(0, lag + job.drift) + job.second


cdef inline int64_t handicap(int64_t lag, int64_t other, int after) noexcept nogil:
    """The most that ending at `lag` rather than `other` can cost the `after` jobs that follow."""
    return after * max(0, lag - other)


@cython.final
cdef class Shop:
    cdef readonly object times
    cdef const Job* jobs
    cdef readonly int n_jobs
    cdef int words

    cdef bint precedes(self, int job, int other) noexcept nogil
    cdef bint rivals(self, int job, int other) noexcept nogil
    cdef bint is_outdone(
        self, int job, int64_t lag, const uint64_t* rivals, const uint64_t* placed
    ) noexcept nogil
    cdef bint is_improvable(
        self, const int32_t* window, int count, int64_t lag, int left
    ) noexcept nogil


cdef inline bint swap_is_better(const Job* one, const Job* other, int64_t lag,
                                int left) noexcept nogil:
    """Proposition 4: whether `other` then `one` beats `one` then `other`, with `left` jobs to go.

    Strict, so that it removes no optimal schedule.
    """
    cdef int64_t kept = next_lag(one, lag), kept_end = next_lag(other, kept)
    cdef int64_t swapped = next_lag(other, lag), swapped_end = next_lag(one, swapped)
    return (other.first + swapped + swapped_end + handicap(swapped_end, kept_end, left - 2)
            < one.first + kept + kept_end)


@cython.final
cdef class Relations:
    cdef readonly Shop shop
    cdef tuple rules
    cdef int window
    cdef bint has_sets
    cdef uint64_t[:, ::1] before, after, rivals  # a set of jobs for each job
    cdef readonly int32_t[::1] earliest, latest  # positions
