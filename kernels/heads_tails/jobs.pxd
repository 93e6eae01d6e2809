cimport cython
from libc.stdint cimport int32_t, int64_t


@cython.final
cdef class Jobs:
    cdef readonly int count
    cdef readonly int machines  # at most `count`, unless they are numbered
    cdef readonly bint numbered  # a prune hook tells them apart
    cdef readonly bint is_plain  # all the jobs have one head and one tail
    cdef readonly object release, processing, delivery
    cdef const int64_t[::1] head, length, tail  # the same three arrays, for compiled code
    cdef const int32_t[::1] by_head   # rising
    cdef const int32_t[::1] by_tail   # falling, the longer job first on ties: the order of urgency
    cdef const int32_t[::1] by_reach  # falling length + tail
