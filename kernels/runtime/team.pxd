cimport cython

from bnb.kernels.runtime.control cimport Control

ctypedef void (*Task)(void* subject, int rank, int size) noexcept nogil
ctypedef void (*Half)(void* subject, bint second) noexcept nogil


@cython.final
cdef class Team:
    cdef readonly Control control
    cdef readonly int size
    cdef list helpers
    cdef void** signals  # two locks a helper: "go", then "done"
    cdef int n_signals
    cdef Task task
    cdef void* subject

    cdef void run(self, Task task, void* subject) noexcept nogil
    cdef void run_if(self, bint worthwhile, Task task, void* subject) noexcept nogil
    cdef void run_halves(self, bint worthwhile, Half half, void* subject) noexcept nogil
    cdef void wait(self, void* signal) noexcept nogil
