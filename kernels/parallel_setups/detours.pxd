cimport cython
from libc.stdint cimport int16_t, int64_t, uint64_t

from bnb.kernels.lagrangian.network cimport JOB_BITS, PathNetwork
from bnb.kernels.lagrangian.subgradient cimport to_fixed
from bnb.kernels.parallel_setups.shop cimport Machine


@cython.final
cdef class Detours:
    cdef PathNetwork network
    cdef int width  # of a row: the jobs, rounded up to whole vectors
    cdef int shift  # entries are fixed-point costs shifted right by this much
    cdef int16_t[:, ::1] table  # by node: a row for "without", then one for "once"

    cdef void fill(self, int node) noexcept nogil
    cdef size_t scratch_size(self) noexcept
    cdef void gather(self, const uint64_t* placed, const Machine* others, int count,
                     int16_t* rest) noexcept nogil
    cdef int64_t of_taking(self, const int16_t* rest, int job) noexcept nogil
    cdef int64_t worst(self, const int16_t* rest, int node) noexcept nogil


cdef inline int64_t to_go(PathNetwork network, int node) noexcept nogil:
    """The cheapest way on from a labelled node, the node itself left out."""
    return (network.backward[node].best >> JOB_BITS) - own_cost(network, node)


cdef inline int64_t own_cost(PathNetwork network, int node) noexcept nogil:
    return to_fixed(network.cost[node], network.precision) + network.price[network.job[node]]
