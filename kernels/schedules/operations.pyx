"""Turns columns of times into the tuples that users get."""

cimport cython
from cpython.object cimport PyObject_RichCompare
from libc.stdint cimport int64_t


cdef extern from "Python.h":
    void PyObject_GC_UnTrack(void* instance)


@cython.final
cdef class Watch:
    """Tells whether the number of any machine has been read."""

    cdef public bint was_read


@cython.final
@cython.no_gc
cdef class WatchedNumber:
    cdef Watch watch
    cdef int64_t number

    def __index__(self):
        self.watch.was_read = True
        return self.number

    def __repr__(self):
        return repr(int(self))

    def __hash__(self):
        return hash(int(self))

    def __richcmp__(self, other, int comparison):
        return PyObject_RichCompare(int(self), other, comparison)


def operations(type row_type, const int64_t[:] job, const int64_t[:] machine,
               const int64_t[:] start, const int64_t[:] end, Watch watch=None):
    """Named tuples of four integers, which the garbage collector need never visit.

    Its passes over a large schedule would take longer than most solves. With a `watch`, each
    machine is a WatchedNumber.
    """
    cdef Py_ssize_t index
    cdef object number
    cdef WatchedNumber watched
    make, rows = tuple.__new__, []
    for index in range(job.shape[0]):
        if watch is None:
            number = machine[index]
        else:
            number = watched = WatchedNumber.__new__(WatchedNumber)
            watched.watch, watched.number = watch, machine[index]
        row = make(row_type, (job[index], number, start[index], end[index]))
        PyObject_GC_UnTrack(<void*>row)
        rows.append(row)
    return tuple(rows)
