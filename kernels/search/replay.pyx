"""Takes a sweep to a saved level, by making its moves again."""

from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t

from bnb.kernels.runtime.base cimport NEVER, Move
from bnb.kernels.runtime.bitset cimport hash_words
from bnb.kernels.search.level cimport Part, Record, child_of, parent_of
from bnb.kernels.search.sweep cimport Sweep
from bnb.kernels.search.trail cimport Link, start_of

import numpy as np


def replay(Sweep sweep not None, paths, int64_t cutoff, int64_t dropped=NEVER):
    """The sweep must be new, with no hooks. Its tree `is_portable`, and may cut some paths."""
    cdef Part* part = &sweep.parts[0]
    cdef const uint32_t[::1] parents
    cdef const int32_t[::1] jobs, machines
    cdef Link* links
    cdef size_t index, start = 1
    if not sweep.begin(cutoff):
        raise MemoryError("no room to resume a sweep")
    part.n_children, part.dropped = 1, dropped
    for size in paths.sizes[1:].tolist():
        parents = paths.parents[start:start + size].astype(np.uint32)
        jobs = paths.jobs[start:start + size].astype(np.int32)
        machines = paths.machines[start:start + size].astype(np.int32)
        if np.max(parents, initial=0) >= max(part.n_children, 1):
            raise ValueError("a saved path has no parent")
        part.parents, part.children = part.children, part.parents
        part.n_parents, part.n_children = part.n_children, size
        if not (sweep.control.reserve(&part.children, size * sweep.stride)
                and sweep.trail.add_level(part.n_parents)):
            raise MemoryError("no room to resume a sweep")
        links = <Link*>sweep.trail.links.data + start_of(sweep.trail, sweep.trail.n_levels - 1)
        part.walk.depth = sweep.depth = sweep.trail.n_levels - 1
        with nogil:
            for index in range(part.n_parents):
                links[index] = parent_of(part, index).link
            for index in range(part.n_children):
                if index & 0xFFF == 0 and sweep.control.poll():
                    break
                remake(sweep, part, child_of(part, index),
                       Link(parents[index], Move(jobs[index], machines[index])))
        sweep.control.check()
        start += size


cdef inline void remake(Sweep sweep, Part* part, Record* record, Link link) noexcept nogil:
    """A state that is cut keeps its place, as later links count on that."""
    cdef Record* parent = parent_of(part, link.parent)
    cdef int64_t bound = NEVER
    if parent.bound != NEVER:
        bound = sweep.tree.apply(parent + 1, link.move, record + 1, part.walk)
    record.link, record.bound = link, bound if 0 <= bound < part.walk.cutoff else NEVER
    if record.bound != NEVER:
        record.code = <uint32_t>hash_words(<uint64_t*>(record + 1), sweep.tree.key_size >> 3)
