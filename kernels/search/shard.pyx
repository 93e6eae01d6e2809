"""One step of a sweep on one share of a level, with its states as rows of an array."""

cimport cython
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy

from bnb.kernels.runtime.base cimport NEVER
from bnb.kernels.runtime.control cimport Buffer, Control
from bnb.kernels.runtime.team cimport Team
from bnb.kernels.search.level cimport Part, Record, child_of, compact
from bnb.kernels.search.sweep cimport Sweep
from bnb.kernels.search.tree cimport Tree

import numpy as np

from bnb.kernels.search.replay import replay


@cython.final
cdef class Shard:
    """For a tree that `is_portable`. Call expand(), restore() or merge() once, and then split()."""

    cdef Sweep sweep
    cdef Part* part
    cdef readonly object dtype  # of a row

    def __init__(self, Tree tree not None, Control control not None, size_t width, bint merging):
        self.sweep = Sweep(tree, Team(control), width, merging)
        self.part = &self.sweep.parts[0]
        self.part.walk.may_offer = False
        self.dtype = np.dtype([("bound", np.int64), ("parent", np.uint32), ("job", np.int32),
                               ("machine", np.int32), ("code", np.uint32),
                               ("state", np.void, tree.state_size)])
        assert self.dtype.itemsize == self.sweep.stride

    @property
    def dropped(self):
        return self.part.dropped

    def take_counts(self):
        return self.sweep.take_counts()

    def expand(self, rows, int depth, int64_t cutoff):
        """Returns the best leaf as (cost, parent, job, machine), or None."""
        self.part.n_parents, self.sweep.count = len(rows), len(rows)
        self.load(&self.part.parents, [rows])
        self.sweep.depth = depth
        with nogil:
            self.sweep.expand_level(cutoff)
        if self.part.found < NEVER:
            last = self.part.last
            return self.part.found, last.parent, last.move.job, last.move.machine

    def restore(self, paths, int64_t cutoff):
        """The parent of each row is then its place in the last level of the paths."""
        replay(self.sweep, paths, cutoff)
        self.number()

    def merge(self, parts):
        """Apply dominance, and keep to the width. A row's parent is its place among the parts."""
        self.part.n_children = sum(map(len, parts))
        self.load(&self.part.children, parts)
        self.number()
        with nogil:
            self.sweep.merge_children()
            self.sweep.promote()
        self.part.parents, self.part.children = self.part.children, self.part.parents
        self.part.n_children = self.part.n_parents

    def split(self, uint64_t count):
        """The rows, by their keys' hashes. States that may dominate each other stay together."""
        self.sweep.control.release(&self.part.parents)
        self.sweep.control.release(&self.part.table)
        compact(self.sweep.control, self.part)
        cdef int64_t[::1] sizes = np.zeros(count, np.int64)
        cdef size_t index, stride = self.sweep.stride
        cdef Record* record
        for index in range(self.part.n_children):
            sizes[child_of(self.part, index).code * count >> 32] += 1
        shares = [np.empty(size, self.dtype) for size in sizes]
        cdef size_t[::1] cursors = np.array([share.ctypes.data for share in shares], np.uintp)
        with nogil:
            for index in range(self.part.n_children):
                record = child_of(self.part, index)
                memcpy(<void*>cursors[record.code * count >> 32], record, stride)
                cursors[record.code * count >> 32] += stride
        return shares

    cdef void load(self, Buffer* buffer, parts):
        cdef const uint8_t[::1] data
        cdef size_t used = 0
        if not self.sweep.control.reserve(buffer, sum(map(len, parts)) * self.sweep.stride):
            raise MemoryError("no room for a share of a level")
        for rows in filter(len, parts):
            data = np.frombuffer(rows, np.uint8)
            memcpy(buffer.data + used, &data[0], data.shape[0])
            used += data.shape[0]

    cdef void number(self) noexcept nogil:
        cdef size_t index
        for index in range(self.part.n_children):
            child_of(self.part, index).link.parent = <uint32_t>index
