cimport cython
from libc.stdint cimport int64_t, uint8_t, uint16_t, uint64_t

from bnb.kernels.lagrangian.network cimport PathNetwork


@cython.final
cdef class JobTable:
    cdef PathNetwork network
    cdef bint forwards
    cdef int first_job, width  # the jobs that it covers: a whole number of vectors
    cdef int shift             # an entry counts units of 2**shift of the network's labels
    cdef const uint8_t[::1] optional
    cdef object storage
    cdef uint16_t* rows
    cdef int start, stop       # the nodes that threads are filling side by side
    cdef int64_t claimed

    cdef void fill(self, bint shared) noexcept nogil


cdef void mask_for(JobTable table, const uint64_t* placed, uint16_t* mask) noexcept nogil
cdef int64_t excess_at(JobTable table, int node, const uint16_t* mask) noexcept nogil


cdef inline uint16_t* row_of(JobTable table, int node) noexcept nogil:
    """`width` entries for paths that never take each job, then as many for those that do once."""
    return table.rows + <size_t>node * 2 * table.width
