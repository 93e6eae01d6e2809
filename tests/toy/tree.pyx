"""The kernel of the fifth problem: any job comes next."""

from libc.stdint cimport int64_t

from bnb.kernels.runtime.base cimport Move
from bnb.kernels.search.tree cimport Tree, Walk, emit


cdef struct State:
    int64_t placed  # the key: a bit for each job
    int64_t cost, clock  # the label


cdef class ToyTree(Tree):
    cdef int64_t release[62]
    cdef int64_t processing[62]
    cdef int64_t penalty[62]

    def __init__(self, instance):
        self.n_jobs = self.max_children = instance.n_jobs
        self.key_size, self.label_size, self.state_size = 8, 16, sizeof(State)
        for job in range(self.n_jobs):
            self.release[job], self.penalty[job] = instance.release[job], instance.penalty[job]
            self.processing[job] = instance.processing[job]

    cdef int64_t start(self, void* state, Walk* walk) noexcept nogil:
        (<State*>state)[0] = State(0, 0, 0)
        return 0

    cdef void branch(self, const void* state, Walk* walk) noexcept nogil:
        cdef int job
        for job in range(self.n_jobs):
            if not (<const State*>state).placed >> job & 1:
                emit(walk, job, 0, (<const State*>state).cost)

    cdef int64_t apply(self, const void* state, Move move, void* child, Walk* walk) noexcept nogil:
        cdef const State* parent = <const State*>state
        cdef int64_t end = max(parent.clock, self.release[move.job]) + self.processing[move.job]
        cdef int64_t cost = parent.cost + end * self.penalty[move.job]
        (<State*>child)[0] = State(parent.placed | <int64_t>1 << move.job, cost, end)
        return cost

    cdef bint dominates(self, const void* state, const void* other) noexcept nogil:
        cdef const State* one = <const State*>state
        cdef const State* two = <const State*>other
        return one.cost <= two.cost and one.clock <= two.clock

    cdef int64_t end_of(self, const void* state, Move move) noexcept nogil:
        return (<const State*>state).clock
