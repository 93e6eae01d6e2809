from libc.stdint cimport int32_t

from bnb.kernels.lagrangian.network cimport PathNetwork


cdef inline void find_positions(PathNetwork network, int32_t* position) noexcept nogil:
    """The position of each node of an extended network. They rise, from -1 at the source."""
    cdef int node
    position[0], position[network.n_nodes - 1] = -1, network.n_jobs
    for node in range(1, network.n_nodes - 1):
        position[node] = position[network.tail[network.first_in[node]]] + 1
