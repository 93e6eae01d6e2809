"""Turns columns of times into the tuples that users get."""

from libc.stdint cimport int64_t


cdef extern from "Python.h":
    void PyObject_GC_UnTrack(void* instance)


def operations(type row_type, const int64_t[:] job, const int64_t[:] machine,
               const int64_t[:] start, const int64_t[:] end):
    """Named tuples of four integers, which the garbage collector need never visit.

    Its passes over a large schedule would take longer than most solves.
    """
    cdef Py_ssize_t index
    make, rows = tuple.__new__, []
    for index in range(job.shape[0]):
        row = make(row_type, (job[index], machine[index], start[index], end[index]))
        PyObject_GC_UnTrack(<void*>row)
        rows.append(row)
    return tuple(rows)
