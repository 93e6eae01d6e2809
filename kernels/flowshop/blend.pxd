cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

from bnb.kernels.flowshop.sequence cimport SequenceTree
from bnb.kernels.search.tree cimport Walk


cdef struct Waits:  # bounds on the time that the jobs to go wait between the machines
    int64_t total    # were none of them first
    int64_t largest
    int64_t first    # to add for the one that is


@cython.final
cdef class BlendTree(SequenceTree):
    cdef const int64_t[::1] shares
    cdef const int64_t[:, ::1] lengths
    cdef const int32_t[:, ::1] orders

    cdef void tighten(self, const void* state, Walk* walk) noexcept nogil
    cdef const int64_t* bound_children(self, const void* state, Walk* walk) noexcept nogil
    cdef Waits bound_waits(self, const uint64_t* placed, int64_t lag, int64_t* wait) noexcept nogil
