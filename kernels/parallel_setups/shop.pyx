"""An instance as the kernels read it."""

cimport cython
from libc.stdlib cimport free, malloc

import numpy as np

from bnb.kernels.schedules.costs import plain_costs, total_cost


@cython.final
cdef class Shop:
    """Views of an instance's arrays. Machines beyond one a job are left out, unless numbered.

    `setup` may be None. `costs` has rows of (weight, due). `initial` is when a machine is ready for
    each job as its first. The bounds without prices, and lists, ignore those.
    """

    def __init__(self, machines, const int64_t[::1] release, const int64_t[::1] processing,
                 const int64_t[:, ::1] setup, costs=None, bint numbered=False, initial=None):
        cdef int job, n_jobs = release.shape[0]
        plain = plain_costs(n_jobs)
        costs = plain if costs is None else costs
        if not (machines > 0 and 0 < n_jobs == processing.shape[0] and costs.shape == plain.shape
                and (setup is None or n_jobs == setup.shape[0] == setup.shape[1])):
            raise ValueError("a shop needs a machine, a job, and arrays of one size")
        cdef const int64_t[::1] zeros = np.zeros(n_jobs, np.int64)
        cdef const int64_t[::1] first = zeros if initial is None else initial
        cdef const int64_t[:, ::1] rows = costs
        self.n_jobs, self.n_machines = n_jobs, machines if numbered else min(machines, n_jobs)
        self.has_setups, self.has_initial_setups = setup is not None, np.any(first)
        self.is_weighted, self.total_weight = (costs != plain).any(), costs[:, 0].sum()
        self.arrays = release, processing, setup if self.has_setups else None, costs
        self.storage, self.numbered = (zeros, first), numbered
        self.release, self.processing = &release[0], &processing[0]
        self.costs = <const EndCost*>&rows[0, 0]
        self.setup = <const int64_t**>malloc((n_jobs + 1) * sizeof(int64_t*))
        if self.setup == NULL:
            raise MemoryError
        for job in range(n_jobs):
            self.setup[job] = &setup[job, 0] if self.has_setups else &zeros[0]
        self.setup[n_jobs] = &first[0]

    def __dealloc__(self):
        free(self.setup)

    def __reduce__(self):
        arrays = [None if each is None else np.asarray(each) for each in self.arrays]
        return Shop, (self.n_machines, *arrays, self.numbered, np.asarray(self.storage[1]))

    @property
    def releases(self):
        return np.asarray(self.arrays[0])

    @property
    def end_costs(self):
        return self.arrays[3]

    def ends(self, const int[:, ::1] plan):
        """When each job ends under a plan."""
        cdef int64_t[::1] end = np.zeros(self.n_jobs + 1, np.int64)
        cdef int[::1] last = np.full(self.n_machines, self.n_jobs, np.intc)
        cdef int index, job, machine
        for index in range(plan.shape[0]):
            job, machine = plan[index, 0], plan[index, 1]
            if not (0 <= job < self.n_jobs and 0 <= machine < self.n_machines):
                raise ValueError(f"there is no job {job} on machine {machine}")
            end[job] = end_after(self, last[machine], end[last[machine]], job)
            last[machine] = job
        return np.asarray(end)[:self.n_jobs]

    def cost(self, plan):
        return total_cost(self.arrays[3], self.ends(plan))

    def mean_duration(self, const int[:, ::1] plan):
        """How long a job and its setup take under a plan: the instance's scale of time. Never 0."""
        cdef int[::1] last = np.full(self.n_machines, self.n_jobs, np.intc)
        cdef int index, job, machine
        cdef int64_t busy = 0
        self.ends(plan)
        for index in range(plan.shape[0]):
            job, machine = plan[index, 0], plan[index, 1]
            busy += self.setup[last[machine]][job] + self.processing[job]
            last[machine] = job
        return max(busy, 1) / <double>self.n_jobs

    def in_turns(self, plan):
        """A plan as a TurnTree reaches it: machines take turns, and may go by first job."""
        cdef const int[:, ::1] moves = plan
        cdef const int64_t[::1] end = self.ends(plan)
        cdef int64_t[::1] free_at = np.full(self.n_machines, IDLE, np.int64)
        cdef int64_t[::1] ready = np.empty(len(plan), np.int64)
        cdef int[::1] first = np.full(self.n_machines, self.n_jobs, np.intc)
        cdef int index, job, machine
        for index in range(moves.shape[0]):
            job, machine = moves[index, 0], moves[index, 1]
            if free_at[machine] == IDLE:
                first[machine] = job
            ready[index], free_at[machine] = free_at[machine], end[job]
        renumbered = plan.copy()
        if not self.numbered:
            renumbered[:, 1] = np.asarray(first).argsort().argsort()[plan[:, 1]]
        return renumbered[np.lexsort((renumbered[:, 1], ready))]
