"""What all the threads of one run share: the reason to stop, the best cost, the memory account."""

cimport cython
from cpython.buffer cimport PyBuffer_FillInfo
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY
from libc.stdlib cimport calloc, free, realloc

from bnb.kernels.runtime.base cimport (
    NEVER, atomic_add, atomic_load, atomic_replace, clock, prefer_huge_pages
)

import math

import numpy as np


cdef extern from "pythread.h" nogil:
    unsigned long PyThread_get_thread_ident()

INFINITE = NEVER
REASONS = (None, "time_limit", "finished", "node_limit", "gap", "memory_limit", "stopped",
           "interrupted")
cdef int64_t TIME_LIMIT = REASONS.index("time_limit")
cdef double PYTHON_SECONDS = 0.02


class Halt(Exception):
    """Unwinds a solver whose run is over."""


class TooLarge(Exception):
    """A network would pass the size allowed to it. The solver goes on without."""


@cython.final
cdef class Control:
    def __init__(self, double seconds=INFINITY, int64_t memory_limit=NEVER):
        self.best = NEVER
        self.memory_limit = memory_limit
        self.deadline = clock() + seconds
        self.next_python = clock() + PYTHON_SECONDS
        self.owner = PyThread_get_thread_ident()

    def __reduce__(self):
        return Control, ()  # limits belong to the process that set them

    @property
    def reason(self):
        return REASONS[atomic_load(&self.halted)]

    @property
    def best_cost(self):
        """The cost of the best solution known to any thread, or INFINITE."""
        return self.cutoff()

    def halt(self, reason):
        atomic_replace(&self.halted, 0, REASONS.index(reason))

    cdef bint poll(self) noexcept nogil:
        """Whether to stop. Takes nanoseconds: every long loop calls it, from any thread."""
        if atomic_load(&self.halted):
            return True
        cdef double now = clock()
        if now >= self.deadline:
            atomic_replace(&self.halted, 0, TIME_LIMIT)
        elif PyThread_get_thread_ident() == self.owner and now >= self.next_python:
            self.next_python = INFINITY  # on_poll may poll too
            with gil:
                self.run_python()
            self.next_python = clock() + PYTHON_SECONDS
        return atomic_load(&self.halted) != 0

    cdef void run_python(self) noexcept:
        """Let Python deliver Ctrl-C, watch the stop event and report progress."""
        try:
            PyErr_CheckSignals()
            if self.on_poll is not None:
                self.on_poll()
        except BaseException as error:
            self.fail(error)

    cpdef void fail(self, error) noexcept:
        """Keep an exception that cannot travel through a kernel, and stop."""
        if self.error is None:
            self.error = error
        self.halt("interrupted")

    cpdef void check(self):
        """Raise Halt if the run is over."""
        if self.poll():
            raise Halt

    cpdef call(self, function, argument):
        """Call the user's code, which may block, and so is where a signal must raise at once."""
        cdef bint is_owner = PyThread_get_thread_ident() == self.owner
        self.user_calls += is_owner
        try:
            return function(argument)
        finally:
            self.user_calls -= is_owner

    cdef int64_t cutoff(self) noexcept nogil:
        return atomic_load(&self.best)

    cpdef void improve(self, int64_t cost) noexcept nogil:
        cdef int64_t best = atomic_load(&self.best)
        while cost < best and not atomic_replace(&self.best, best, cost):
            best = atomic_load(&self.best)

    cpdef int64_t spare(self) noexcept nogil:
        return self.memory_limit - atomic_load(&self.used)

    cpdef bint charge(self, int64_t size) noexcept nogil:
        """Account for `size` more bytes (or fewer), unless that would pass the limit."""
        if atomic_add(&self.used, size) > self.memory_limit and size > 0:
            atomic_add(&self.used, -size)
            return False
        return True

    cdef bint allocate(self, Buffer* buffer, size_t size) noexcept nogil:
        """Replace a buffer by `size` zeroed bytes. On refusal it is left empty."""
        self.release(buffer)
        if not self.charge(size):
            return False
        buffer.data = <char*>calloc(max(size, 1), 1)
        if buffer.data == NULL:
            self.charge(-<int64_t>size)
            return False
        buffer.size = size
        prefer_huge_pages(buffer.data, size)
        return True

    cdef bint reserve(self, Buffer* buffer, size_t size) noexcept nogil:
        """Grow a buffer to at least `size` bytes, keeping its contents, which may move."""
        if size <= buffer.size:
            return True
        size = max(size, buffer.size + buffer.size // 2, 256)
        if not self.charge(size - buffer.size):
            return False
        cdef char* grown = <char*>realloc(buffer.data, size)
        if grown == NULL:
            self.charge(-<int64_t>(size - buffer.size))
            return False
        buffer.data, buffer.size = grown, size
        prefer_huge_pages(grown, size)
        return True

    cdef void release(self, Buffer* buffer) noexcept nogil:
        free(buffer.data)
        self.charge(-<int64_t>buffer.size)
        buffer.data, buffer.size = NULL, 0

    def array(self, shape, dtype):
        """A zeroed array that counts against the memory limit while it lives."""
        dtype = np.dtype(dtype)
        size = (math.prod(shape) if isinstance(shape, tuple) else shape) * dtype.itemsize
        cdef Block block = Block.__new__(Block)
        block.control = self
        if size >= NEVER or not self.allocate(&block.buffer, size):
            raise MemoryError(f"no room for {size} bytes")
        return np.ndarray(shape, dtype, block)


@cython.final
@cython.no_gc_clear
cdef class Block:
    """The memory behind Control.array."""

    cdef Control control
    cdef Buffer buffer

    def __getbuffer__(self, Py_buffer* view, int flags):
        PyBuffer_FillInfo(view, self, self.buffer.data, self.buffer.size, False, flags)

    def __dealloc__(self):
        if self.control is not None:
            self.control.release(&self.buffer)


@cython.final
@cython.no_gc_clear
cdef class Account:
    """Counts memory that Python holds against the limit, for as long as it lives."""

    cdef Control control
    cdef int64_t size

    def __init__(self, Control control not None):
        self.control = control

    def __dealloc__(self):
        if self.control is not None:
            self.control.charge(-self.size)

    def resize(self, int64_t size):
        """Whether there was room."""
        if not self.control.charge(size - self.size):
            return False
        self.size = size
        return True
