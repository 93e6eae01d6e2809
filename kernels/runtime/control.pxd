cimport cython
from libc.stdint cimport int64_t


cdef struct Buffer:  # growable memory, charged to a Control; all zero when empty
    char* data
    size_t size


@cython.final
cdef class Control:
    cdef int64_t halted  # 0, or the index of the first reason given
    cdef int64_t best    # the cost of the best solution known to any thread
    cdef int64_t used    # bytes
    cdef readonly int64_t memory_limit
    cdef double deadline, next_python
    cdef unsigned long owner
    cdef readonly int user_calls  # under way on the owner's thread
    cdef public object on_poll
    cdef public object error

    cdef bint poll(self) noexcept nogil
    cdef void run_python(self) noexcept
    cpdef void fail(self, error) noexcept
    cpdef void check(self)
    cpdef call(self, function, argument)

    cdef int64_t cutoff(self) noexcept nogil
    cpdef void improve(self, int64_t cost) noexcept nogil

    cpdef int64_t spare(self) noexcept nogil
    cpdef bint charge(self, int64_t size) noexcept nogil
    cdef bint allocate(self, Buffer* buffer, size_t size) noexcept nogil
    cdef bint reserve(self, Buffer* buffer, size_t size) noexcept nogil
    cdef void release(self, Buffer* buffer) noexcept nogil
