from libc.stdint cimport int32_t, int64_t

from bnb.kernels.flowshop.shop cimport Job, Relations, handicap, must_precede, next_lag
from bnb.kernels.lagrangian.network cimport PathNetwork
from bnb.kernels.runtime.bitset cimport contains


cdef int32_t[::1] positions(PathNetwork network)


cdef inline int64_t cost_of_three(const Job* one, const Job* two, const Job* three, int64_t lag,
                                  int64_t* end) noexcept nogil:
    cdef int64_t early = next_lag(one, lag), late = next_lag(two, early)
    end[0] = next_lag(three, late)
    return 2 * one.first + two.first + early + late + end[0]


cdef inline bint order_beats(const Job* one, const Job* two, const Job* three, int64_t lag,
                             int64_t cost, int64_t end, int after) noexcept nogil:
    cdef int64_t own_end, own = cost_of_three(one, two, three, lag, &own_end)
    return own + handicap(own_end, end, after) < cost


cdef inline bint triple_is_dominated(Relations relations, int first, int second, int third,
                                     int64_t lag, int left) noexcept nogil:
    """Proposition 5 for three consecutive jobs whose two pairs have passed already.

    It survives precedences that tie none of them to another, but not deadlines.
    """
    if first == third or contains(&relations.before[first, 0], third):
        return True
    if relations.shop.has_deadlines or (
        must_precede(relations.shop, first, second) or must_precede(relations.shop, second, third)
        or must_precede(relations.shop, first, third)
    ):
        return False
    cdef const Job* one = &relations.shop.jobs[first]
    cdef const Job* two = &relations.shop.jobs[second]
    cdef const Job* three = &relations.shop.jobs[third]
    cdef int64_t end, cost = cost_of_three(one, two, three, lag, &end)
    return (order_beats(three, two, one, lag, cost, end, left - 3)
            or order_beats(two, one, three, lag, cost, end, left - 3)
            or order_beats(three, one, two, lag, cost, end, left - 3)
            or order_beats(two, three, one, lag, cost, end, left - 3))
