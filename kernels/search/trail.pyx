"""The paths to a sweep's last level, as a tree of links. Most earlier states lead to none of it."""

cimport cython
from libc.string cimport memset

from typing import NamedTuple

import numpy as np


cdef enum:
    PRUNING_GROWTH = 4     # of the links since they were last pruned, which spreads its cost thin
    FEWEST_PRUNED = 65536


class Paths(NamedTuple):
    """A trail as arrays. The root is level 0, and all but `sizes` go by link."""

    sizes: object
    parents: object
    jobs: object
    machines: object


@cython.final
@cython.no_gc_clear
cdef class Trail:
    """Nothing here polls, so it is whole whenever a poll saves it."""

    def __init__(self, Control control not None, bint has_ends):
        self.control, self.has_ends = control, has_ends
        if not control.allocate(&self.starts, sizeof(size_t)):
            raise MemoryError("no room to search")

    def __dealloc__(self):
        if self.control is not None:
            self.control.release(&self.links)
            self.control.release(&self.starts)
            self.control.release(&self.ends)

    cdef bint add_level(self, size_t count) noexcept nogil:
        """The caller then writes its links. False if there is no room."""
        count += start_of(self, self.n_levels)
        if not (self.control.reserve(&self.links, count * sizeof(Link))
                and self.control.reserve(&self.ends, count * sizeof(int64_t) * self.has_ends)
                and self.control.reserve(&self.starts, (self.n_levels + 2) * sizeof(size_t))):
            return False
        self.n_levels += 1
        (<size_t*>self.starts.data)[self.n_levels] = count
        return True

    cdef void follow(self, size_t place, Move* path, Step* steps) noexcept nogil:
        """Write the path to a state of the last level, and its `steps` unless that is NULL."""
        cdef Link link
        cdef int depth
        for depth in range(self.n_levels - 1, 0, -1):
            place += start_of(self, depth)
            link = (<Link*>self.links.data)[place]
            path[depth - 1] = link.move
            if steps != NULL:
                steps[depth - 1] = Step(link.move.job, link.move.machine,
                                        (<int64_t*>self.ends.data)[place])
            place = link.parent
        assert place == 0, "every path leads back to the root"

    cdef void tidy(self) noexcept nogil:
        """Prune it, if that is due. The last level keeps its places."""
        cdef size_t count = start_of(self, self.n_levels)
        cdef Buffer places = Buffer(NULL, 0)
        if count > PRUNING_GROWTH * self.n_pruned + FEWEST_PRUNED and self.control.allocate(
            &places, count * sizeof(uint32_t)
        ):
            self.prune_into(self, <uint32_t*>places.data)
            self.n_pruned = start_of(self, self.n_levels)
            self.control.release(&places)

    cdef void prune_into(self, Trail other, uint32_t* places) noexcept nogil:
        """Copy the links that lead to the last level. `places` has a zero for each link."""
        cdef const Link* links = <Link*>self.links.data
        cdef size_t index, above = 0, start = 0, stop, first, count = 0
        cdef int depth, last = self.n_levels - 1
        memset(places + start_of(self, last), 1,
               (start_of(self, last + 1) - start_of(self, last)) * sizeof(uint32_t))
        for depth in range(last, 0, -1):
            for index in range(start_of(self, depth), start_of(self, depth + 1)):
                if places[index]:
                    places[start_of(self, depth - 1) + links[index].parent] = 1
        for depth in range(self.n_levels):
            first, stop = count, start_of(self, depth + 1)
            for index in range(start, stop):
                if places[index]:
                    (<Link*>other.links.data)[count] = Link(
                        places[above + links[index].parent] if depth else 0, links[index].move
                    )
                    if other.has_ends:
                        (<int64_t*>other.ends.data)[count] = (<int64_t*>self.ends.data)[index]
                    places[index], count = count - first, count + 1
            (<size_t*>other.starts.data)[depth + 1] = count
            above, start = start, stop

    def paths(self):
        """It takes no account of the memory, as a run that has none left must still be saved."""
        cdef size_t count = start_of(self, self.n_levels)
        cdef uint32_t[::1] places = np.zeros(count + 1, np.uint32)
        cdef Trail copy = Trail(Control(), False)
        for depth in range(self.n_levels):
            if not copy.add_level(start_of(self, depth + 1) - start_of(self, depth)):
                raise MemoryError("no room to save a sweep")
        with nogil:
            self.prune_into(copy, &places[0])
        starts = np.array([start_of(copy, depth) for depth in range(self.n_levels + 1)])
        rows = np.frombuffer(copy.links.data[:starts[self.n_levels] * sizeof(Link)], np.uint32)
        columns = [column.astype(np.min_scalar_type(column.max(initial=0)))
                   for column in rows.reshape(-1, 3).T]
        return Paths(np.diff(starts), *columns)
