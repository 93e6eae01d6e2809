"""The heaviest paths under constraints: see paths.pyx.

No job crosses a break, so each *shift*, a machine's time between two breaks, has a path of its own.
That keeps to the machine's jobs and to their windows. It begins with a token, which stands for the
shift and is weighed like a job: covering the tokens with as many paths leaves one path to each.

Where no window lies strictly inside a shift, a best order of its jobs is known (Kise, Ibaraki and
Mine, 1978). Its path is then a knapsack, which repeats no job.
"""

cimport cython
from libc.string cimport memset

from bnb.kernels.heads_tails.paths cimport label_arcs, trace_arcs
from bnb.kernels.runtime.base cimport vectorised

import numpy as np


@cython.final
cdef class ShiftPaths(Paths):
    """For the one target of its windows. `weights` has the jobs', then the tokens'."""

    def __init__(self, Windows windows not None, int64_t tick, shifts, wanted, weights):
        """`shifts` has rows of (class, start, end), in order. Only `wanted` jobs have weight."""
        data, origin = windows.shop.data, shifts[:, 1].min()
        self.windows, self.tick, self.origin, self.n_jobs = windows, tick, origin, len(data.order)
        self.horizon = (shifts[:, 2].max() - origin) // tick
        self.weights = weights

        # Tokens that differ only in their start share their labels.
        classes, (starts, ends) = shifts[:, 0], (shifts[:, 1:3].T - origin) // tick
        _, first, shared = np.unique(classes * (self.horizon + 1) + ends, True, True)
        cdef char[::1] storage = np.zeros(len(first) * sizeof(Shift), np.int8)
        self.arrays, self.shifts, self.n_shifts = [storage], <Shift*>&storage[0], len(first)
        self.arguments = windows, tick, shifts, wanted, weights
        self.token_shift = shared.astype(np.int32)
        self.token_time = (starts - starts[first][shared]).astype(np.int32)
        eligible = data.eligible[np.unique(data.machine_class, True)[1]] & wanted
        release, deadline = (windows.earliest - origin) // tick, (windows.latest - origin) // tick
        for index, row in enumerate(first):
            self.shifts[index] = Shift(starts[row], ends[row] - starts[row], classes[row], 0, False,
                                       NULL, NULL, NULL)
            self.lay_out(&self.shifts[index], eligible[classes[row]], release - starts[row],
                         data.processing // tick, deadline - starts[row])
        self.n_arcs = self.n_jobs + len(shifts)
        self.by_class = np.zeros((len(eligible), self.horizon + 2), np.int64)
        if weights.any():
            self.label(0)
            self.add_up()

    def __reduce__(self):
        return ShiftPaths, self.arguments

    cdef void lay_out(self, Shift* shift, eligible, release, length, deadline):
        release, deadline = np.maximum(release, 0), np.minimum(deadline, shift.length)
        jobs = np.flatnonzero(eligible & (release + length <= deadline))
        jobs = jobs[np.lexsort((deadline[jobs], release[jobs]))]
        shift.n_arcs, shift.is_ordered = len(jobs), (np.diff(deadline[jobs]) >= 0).all()
        cdef int32_t[:, ::1] arcs = np.zeros((len(jobs) + 1, sizeof(Arc) // 4), np.int32)
        np.asarray(arcs)[:len(jobs), :4] = np.transpose([release[jobs], length[jobs],
                                                         deadline[jobs], jobs])
        cdef int64_t[::1] heaviest = np.empty(shift.length + 2, np.int64)
        cdef uint8_t[::1] takes = np.zeros(shift.is_ordered * len(jobs) * (shift.length + 1) + 1,
                                           np.uint8)
        shift.arcs, shift.heaviest, shift.takes = <Arc*>&arcs[0, 0], &heaviest[0], &takes[0]
        self.arrays += [arcs, heaviest, takes]

    cdef int64_t label(self, int64_t target) noexcept nogil:
        cdef int index, arc
        cdef int64_t heaviest = 0
        cdef Shift* shift
        for index in range(self.n_shifts):
            shift = &self.shifts[index]
            for arc in range(shift.n_arcs):
                shift.arcs[arc].weight = self.weights[shift.arcs[arc].job]
            if shift.is_ordered:
                pack(shift)
                self.work += shift.n_arcs * (shift.length // 3 + 8)
            else:
                self.work += label_arcs(shift.arcs, shift.n_arcs, shift.heaviest, shift.length)
        for index in range(self.token_shift.shape[0]):
            heaviest = max(heaviest, self.token_weight(index))
        return heaviest

    cdef int64_t token_weight(self, int token) noexcept nogil:
        """Of the heaviest path that begins with a token."""
        return (self.weights[self.n_jobs + token]
                + self.shifts[self.token_shift[token]].heaviest[self.token_time[token]])

    cdef int trace(self, int first, int32_t* path) noexcept nogil:
        """The heaviest path of all if `first` is -1. Otherwise that picks a token."""
        cdef int index, n_tokens = self.token_shift.shape[0], token = max(first, 0) % n_tokens
        for index in range(n_tokens if first < 0 else 0):
            if self.token_weight(index) > self.token_weight(token):
                token = index
        cdef const Shift* shift = &self.shifts[self.token_shift[token]]
        cdef int length = 1, time = self.token_time[token]
        path[0] = self.n_jobs + token
        self.work += 4 * shift.n_arcs + 20
        if not shift.is_ordered:
            return 1 + trace_arcs(shift.arcs, shift.n_arcs, shift.heaviest, time, -1,
                                  max(first, 0) % shift.n_arcs, path + 1, &self.work)
        for index in range(shift.n_arcs):
            if shift.arcs[index].weight and shift.takes[<size_t>index * (shift.length + 1) + time]:
                path[length], length = shift.arcs[index].job, length + 1
                time = max(time, shift.arcs[index].release) + shift.arcs[index].length
        return length

    cdef void add_up(self) noexcept nogil:
        cdef int index, time
        cdef const Shift* shift
        cdef int64_t* row
        for index in range(self.n_shifts):
            shift = &self.shifts[index]
            row = &self.by_class[shift.machine_class, 0]
            for time in range(shift.start + shift.length + 1):
                row[time] += shift.heaviest[max(time - shift.start, 0)]

    cdef int64_t carried(self, int machine, int64_t time) noexcept nogil:
        """The most weight of jobs that a machine can still carry, once it is free at `time`."""
        return self.by_class[self.windows.shop.machine_class[machine],
                             min(max(time - self.origin, 0) // self.tick, self.horizon + 1)]


cdef vectorised pack(Shift* shift) noexcept nogil:
    cdef int64_t* heaviest = shift.heaviest
    cdef int index, time
    cdef int64_t weight
    cdef uint8_t* takes
    cdef Arc arc
    memset(heaviest, 0, (shift.length + 2) * sizeof(int64_t))
    for index in range(shift.n_arcs - 1, -1, -1):
        arc, takes = shift.arcs[index], shift.takes + <size_t>index * (shift.length + 1)
        if arc.weight == 0:
            continue
        weight = arc.weight + heaviest[arc.release + arc.length]
        for time in range(arc.release):
            takes[time], heaviest[time] = weight > heaviest[time], max(heaviest[time], weight)
        for time in range(arc.release, arc.deadline - arc.length + 1):
            weight = arc.weight + heaviest[time + arc.length]
            takes[time], heaviest[time] = weight > heaviest[time], max(heaviest[time], weight)
