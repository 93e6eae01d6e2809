cimport cython
from libc.stdint cimport int64_t, uint32_t

from bnb.kernels.runtime.base cimport Move
from bnb.kernels.runtime.control cimport Buffer, Control
from bnb.kernels.runtime.team cimport Team
from bnb.kernels.search.hooks cimport Hook
from bnb.kernels.search.level cimport Part
from bnb.kernels.search.trail cimport Trail
from bnb.kernels.search.tree cimport Tree


@cython.final
cdef class Sweep:
    cdef Tree tree
    cdef Team team
    cdef Control control
    cdef Trail trail
    cdef list walkers, hooks
    cdef Hook any_hook
    cdef Buffer storage
    cdef Part* parts
    cdef int n_parts
    cdef size_t stride, width
    cdef bint merging, traces, keeps_gil
    cdef bint has_begun, is_expanded  # the latter, of the last level
    cdef readonly bint is_over
    cdef readonly int depth           # of the last level
    cdef readonly int64_t count       # its states
    cdef readonly int64_t dropped     # the least bound given up on the way to it
    cdef readonly int64_t nodes
    cdef readonly int64_t bound       # on every solution, at any moment

    cdef void* own(self, Hook hook) except? NULL
    cdef take_counts(self)
    cdef void descend(self, int64_t cutoff, int64_t budget, int64_t wide) noexcept nogil
    cdef bint begin(self, int64_t cutoff) noexcept nogil
    cdef void expand_level(self, int64_t cutoff) noexcept nogil
    cdef void merge_children(self) noexcept nogil
    cdef int64_t promote(self) noexcept nogil
    cdef bint extend_trail(self) noexcept nogil
    cdef void expand_state(
        self, Part* part, const void* state, uint32_t place, size_t room
    ) noexcept nogil
    cdef int64_t consult(self, Part* part, const void* state, Move move, int64_t bound,
                         bint is_complete) noexcept nogil
    cdef int64_t true_end(self, const void* state, Move move) noexcept nogil
