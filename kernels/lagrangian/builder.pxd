cimport cython
from libc.stdint cimport int32_t, int64_t

from bnb.kernels.lagrangian.network cimport PathNetwork
from bnb.kernels.runtime.control cimport Buffer, Control
from bnb.kernels.runtime.team cimport Team


cdef struct NewNode:
    int64_t cost, tag
    int32_t job, n_arcs


@cython.final
cdef class NetworkBuilder:
    cdef Team team
    cdef Control control
    cdef Buffer nodes, heads
    cdef int n_nodes, n_arcs, max_arcs
    cdef bint full  # memory or max_arcs ran out: stop building, and finish() will say so

    cdef int add_node(self, int job, int64_t cost, int64_t tag) noexcept nogil
    cdef void add_arc(self, int tail, int head) noexcept nogil
    cdef int32_t* add_arcs(self, int64_t count) noexcept nogil
    cdef PathNetwork finish(self, int n_jobs, int64_t ceiling, int paths, pairs=*)
