cimport cython
from libc.stdint cimport int64_t

from bnb.kernels.runtime.base cimport Move
from bnb.kernels.runtime.control cimport Control


cdef struct Step:  # one row of the table that a compiled hook reads
    int64_t job, machine, end


cdef struct Question:  # a row of a transcript: a node, whose path is in the rows before it
    int64_t depth
    Step step
    int64_t bound   # as the hook was told
    int64_t answer  # REFUSED, the bound hook's, or 0 if the row is only part of a path


cdef enum:
    REFUSED = -1


@cython.final
cdef class Hook:
    cdef Control control
    cdef object function, encoding
    cdef bint is_bound, returns_int
    cdef int64_t divisor, origin, offset, cost_step
    cdef void* callback
    cdef void* user_data
    cdef int64_t calls, refusals  # since the last tally
    cdef double seconds
    cdef bytes whole_path  # which the nodes of its prefixes share

    cdef int64_t ask(self, const Move* path, const Step* steps, int depth,
                     int64_t bound) noexcept nogil
    cdef int64_t call(self, const Move* path, const Step* steps, int depth,
                      int64_t bound) noexcept nogil
    cdef int64_t ask_outside_a_dive(self, const Move* path, const Step* steps, int depth,
                                    int64_t bound, double patient_until) except? -1
    cdef int64_t ask_python(self, const Move* path, int depth, int64_t bound) noexcept
