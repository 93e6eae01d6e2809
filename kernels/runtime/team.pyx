"""The threads of one run. The caller is rank 0, so a team of one starts no thread at all."""

cimport cython
from libc.stdlib cimport calloc, free

from bnb.kernels.runtime.base cimport give_way

import threading

from bnb.kernels.runtime.control import Halt


cdef extern from "pythread.h" nogil:
    void* PyThread_allocate_lock()
    void PyThread_free_lock(void* lock)
    int PyThread_acquire_lock_timed(void* lock, long long microseconds, int interruptible)
    void PyThread_release_lock(void* lock)

cdef enum:
    SPINS = 400  # tasks come in bursts, and a sleeping thread is slow to wake
    NAP_MICROSECONDS = 10000


cdef struct Halves:
    Half half
    void* subject


@cython.final
cdef class Team:
    def __init__(self, Control control=None, int size=1):
        self.control = Control() if control is None else control
        self.size = 1
        self.helpers = []
        self.grow(size)

    def grow(self, int size):
        """Turn a new team of one into a team of `size`."""
        if size == 1:
            return
        assert self.signals == NULL
        self.signals = <void**>calloc(2 * size, sizeof(void*))
        if self.signals == NULL:
            raise MemoryError
        while self.n_signals < 2 * (size - 1):
            self.signals[self.n_signals] = PyThread_allocate_lock()
            if self.signals[self.n_signals] == NULL:
                raise MemoryError
            PyThread_acquire_lock_timed(self.signals[self.n_signals], 0, 0)
            self.n_signals += 1
        for rank in range(1, size):
            helper = threading.Thread(target=self._serve, args=(rank,), name="bnb", daemon=True)
            self.helpers.append(helper)  # first, so that close() reaches it after a Ctrl-C
            try:
                helper.start()
            except RuntimeError:  # the system has no more threads to give
                break
            self.size += 1

    def __reduce__(self):
        return Team, (self.control,)

    def __dealloc__(self):
        cdef int index
        for index in range(self.n_signals):
            PyThread_free_lock(self.signals[index])
        free(self.signals)

    def close(self):
        """End the helper threads."""
        cdef int index
        self.task = NULL
        helpers, self.helpers = self.helpers, []
        for index in range(len(helpers)):
            PyThread_release_lock(self.signals[2 * index])
        self.size = 1
        for helper in helpers:
            if helper.is_alive():
                helper.join()

    def each(self, function):
        """[function(rank) for every rank], side by side. An exception halts the run."""
        if self.size == 1:
            return [function(0)]
        results = [None] * self.size
        call = (self.control, function, results)
        with nogil:
            self.run(call_python, <void*>call)
        self.control.check()
        return results

    cdef void run(self, Task task, void* subject) noexcept nogil:
        """Call task(subject, rank, size) on every thread, and wait for them all. Not re-entrant."""
        cdef int index
        self.task, self.subject = task, subject
        for index in range(self.size - 1):
            PyThread_release_lock(self.signals[2 * index])
        task(subject, 0, self.size)
        for index in range(self.size - 1):
            self.wait(self.signals[2 * index + 1])

    cdef void run_if(self, bint worthwhile, Task task, void* subject) noexcept nogil:
        """As run(), but the caller does it all unless it is worth waking the others."""
        if worthwhile:
            self.run(task, subject)
        else:
            task(subject, 0, 1)

    cdef void run_halves(self, bint worthwhile, Half half, void* subject) noexcept nogil:
        """As run_if(), for work that comes in two halves, however many threads there are."""
        cdef Halves halves = Halves(half, subject)
        self.run_if(worthwhile, take_half, &halves)

    cdef void wait(self, void* signal) noexcept nogil:
        cdef int spins = 0
        while not PyThread_acquire_lock_timed(signal, 0 if spins < SPINS else NAP_MICROSECONDS, 0):
            if spins < SPINS:
                spins += 1
                give_way()
            else:
                self.control.poll()
        if spins == SPINS:
            # ThreadSanitizer does not see a timed wait as synchronising, but does see this one.
            PyThread_release_lock(signal)
            PyThread_acquire_lock_timed(signal, 0, 0)

    def _serve(self, int rank):
        with nogil:
            while True:
                self.wait(self.signals[2 * rank - 2])
                if self.task == NULL:
                    break
                self.task(self.subject, rank, self.size)
                PyThread_release_lock(self.signals[2 * rank - 1])


cdef void take_half(void* halves, int rank, int size) noexcept nogil:
    if rank == 0:
        (<Halves*>halves).half((<Halves*>halves).subject, False)
    if rank == min(1, size - 1):
        (<Halves*>halves).half((<Halves*>halves).subject, True)


cdef void call_python(void* call, int rank, int size) noexcept nogil:
    with gil:
        control, function, results = <tuple>call
        try:
            results[rank] = function(rank)
        except MemoryError:
            control.halt("memory_limit")
        except BaseException as error:
            if not isinstance(error, Halt):
                control.fail(error)
