cimport cython
from libc.stdint cimport int64_t, uint16_t

from bnb.kernels.lagrangian.network cimport PathNetwork


cdef enum:
    LANES = 16    # jobs handled at once: a vector of 16-bit excesses
    BEYOND = 16383  # an excess that no path within the allowance has; three of them fit in a lane


cdef struct Excess:  # over a node's label, for each of LANES jobs: the cheapest path that has it...
    uint16_t never[LANES]
    uint16_t once[LANES]


@cython.final
cdef class Occurrences:
    cdef PathNetwork network
    cdef int64_t allowance
    cdef int shift     # an excess counts units of 2**shift of the network's labels
    cdef int n_blocks
    cdef object storage
    cdef Excess* table  # backward, by node and then by block of jobs
