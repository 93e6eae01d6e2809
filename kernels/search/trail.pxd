cimport cython
from libc.stdint cimport int64_t, uint32_t

from bnb.kernels.runtime.base cimport Move
from bnb.kernels.runtime.control cimport Buffer, Control
from bnb.kernels.search.hooks cimport Step


cdef struct Link:  # how a state was reached
    uint32_t parent  # its place in the level above
    Move move


@cython.final
cdef class Trail:
    cdef Control control
    cdef Buffer links
    cdef Buffer starts  # of each level among the links, and of the next
    cdef Buffer ends    # beside each link, for hooks: when its job ends
    cdef bint has_ends
    cdef int n_levels
    cdef size_t n_pruned  # the links that the last pruning left

    cdef bint add_level(self, size_t count) noexcept nogil
    cdef void follow(self, size_t place, Move* path, Step* steps) noexcept nogil
    cdef void tidy(self) noexcept nogil
    cdef void prune_into(self, Trail other, uint32_t* places) noexcept nogil


cdef inline size_t start_of(Trail trail, int depth) noexcept nogil:
    return (<size_t*>trail.starts.data)[depth]
