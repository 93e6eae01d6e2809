cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

from bnb.kernels.runtime.bitset cimport contains, is_subset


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
    cdef readonly int64_t first_lag  # before the first job
    cdef readonly bint has_deadlines, has_precedences
    cdef tuple rules
    cdef const int64_t[::1] deadline                   # NEVER for none
    cdef const uint64_t[::1] dated                     # the jobs that have one
    cdef const int32_t[::1] due_first, due_second      # those, by when each machine must be done
    cdef const uint64_t[:, ::1] ancestors, descendants  # a set of jobs for each job

    cdef bint keeps_deadlines(self, const uint64_t* placed, int64_t clock,
                              int64_t lag) noexcept nogil
    cdef bint may_trade(self, int early, int late) noexcept nogil
    cdef bint precedes(self, int job, int other) noexcept nogil
    cdef bint rivals(self, int job, int other) noexcept nogil
    cdef bint is_outdone(
        self, int job, int64_t lag, const uint64_t* rivals, const uint64_t* placed
    ) noexcept nogil
    cdef bint is_improvable(
        self, const int32_t* window, int count, int64_t lag, int left, bint firm
    ) noexcept nogil


cdef inline bint must_precede(Shop shop, int job, int other) noexcept nogil:
    return shop.has_precedences and contains(&shop.ancestors[other, 0], job)


cdef inline bint is_ready(Shop shop, const uint64_t* placed, int job) noexcept nogil:
    return not shop.has_precedences or is_subset(&shop.ancestors[job, 0], placed, shop.words)


cdef inline bint is_firm(Shop shop, const uint64_t* placed) noexcept nogil:
    """Whether a job to go has a deadline. No saving then pays for a larger lag."""
    return shop.has_deadlines and not is_subset(&shop.dated[0], placed, shop.words)


cdef inline bint swap_is_better(Shop shop, int job, int follower, int64_t lag,
                                int left) noexcept nogil:
    """Proposition 4: whether two neighbours are better swapped, with `left` jobs to go.

    Strict, so that it removes no optimal schedule. It survives precedences unless one ties the
    two. It survives deadlines if the lag does not grow, and the job that is put back is due later.
    """
    cdef const Job* one = &shop.jobs[job]
    cdef const Job* other = &shop.jobs[follower]
    cdef int64_t kept = next_lag(one, lag), kept_end = next_lag(other, kept)
    cdef int64_t swapped = next_lag(other, lag), swapped_end = next_lag(one, swapped)
    if (other.first + swapped + swapped_end + handicap(swapped_end, kept_end, left - 2)
            >= one.first + kept + kept_end or must_precede(shop, job, follower)):
        return False
    return not shop.has_deadlines or (
        swapped_end <= kept_end and shop.deadline[follower] <= shop.deadline[job]
    )


@cython.final
cdef class Relations:
    cdef readonly Shop shop
    cdef tuple rules
    cdef int window
    cdef bint has_sets
    cdef uint64_t[:, ::1] before, after, rivals  # a set of jobs for each job
    cdef readonly int32_t[::1] earliest, latest  # positions
