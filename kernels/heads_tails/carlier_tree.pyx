"""The tree for one machine (Carlier, 1982). A move puts a job before or after a block of others.

At each node Schrage's list schedule is offered. Its critical path ends in a block of urgent jobs,
held up by a less urgent one. Any better schedule runs that job before the whole block or after
it, which lengthens its tail or its head. With no such job, the list schedule is the node's best.
"""

cimport cython
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy

from bnb.kernels.heads_tails.jackson cimport Pool, preemptive_makespan
from bnb.kernels.heads_tails.jobs cimport Jobs
from bnb.kernels.runtime.base cimport NEVER, Move
from bnb.kernels.runtime.heap cimport Entry, Heap, pop, push
from bnb.kernels.search.tree cimport Tree, Walk, emit, offer

cdef enum:
    AFTER, BEFORE  # in a move, where the machine would be


cdef struct Block:  # a state: this, then the heads, the tails, and the jobs by head
    int64_t head, length, tail
    int32_t first, last  # its places in the list schedule; `first` is 0 if nothing holds it up
    int32_t blocker      # the job that does


@cython.final
cdef class CarlierTree(Tree):
    """Seeks no schedule above `target`, for which `narrowed` has the jobs' tightened windows.

    Its nodes are not prefixes, so hooks must not see them.
    """

    cdef Jobs jobs, narrowed
    cdef int64_t target
    cdef bint edge_finding

    def __init__(self, Jobs jobs not None, Jobs narrowed not None, int64_t target,
                 bint edge_finding):
        self.jobs, self.narrowed = jobs, narrowed
        self.target, self.edge_finding = target, edge_finding
        self.space = f"CarlierTree {narrowed.digest()} {target} {edge_finding}"
        self.n_jobs, self.max_children = jobs.count, 2
        self.state_size = sizeof(Block) + 16 * jobs.count + 8 * ((jobs.count + 1) // 2)
        self.scratch_size = (sizeof(Entry) + sizeof(int64_t) + sizeof(int32_t)) * jobs.count

    cdef inline int64_t* heads(self, const void* state) noexcept nogil:
        return <int64_t*>(<Block*>state + 1)

    cdef inline int64_t* tails(self, const void* state) noexcept nogil:
        return self.heads(state) + self.n_jobs

    cdef inline int32_t* by_head(self, const void* state) noexcept nogil:
        return <int32_t*>(self.tails(state) + self.n_jobs)

    cdef int64_t start(self, void* state, Walk* walk) noexcept nogil:
        memcpy(self.heads(state), &self.narrowed.head[0], 8 * self.n_jobs)
        memcpy(self.tails(state), &self.narrowed.tail[0], 8 * self.n_jobs)
        memcpy(self.by_head(state), &self.narrowed.by_head[0], 4 * self.n_jobs)
        return self.examine(state, walk)

    cdef void branch(self, const void* state, Walk* walk) noexcept nogil:
        cdef const Block* block = <const Block*>state
        cdef int job = block.blocker
        if not block.first:
            return
        cdef int64_t length = block.length + self.jobs.length[job]
        emit(walk, job, AFTER, block.head + length + self.tails(state)[job])
        emit(walk, job, BEFORE, self.heads(state)[job] + length + block.tail)

    cdef int64_t apply(self, const void* state, Move move, void* child, Walk* walk) noexcept nogil:
        memcpy(child, state, self.state_size)
        self.set_aside(child, move.job, move.machine)
        self.sort_by_head(child, <Entry*>walk.scratch)
        return self.examine(child, walk)

    cdef bint is_complete(self, const void* state, int depth) noexcept nogil:
        return False

    cdef void set_aside(self, void* state, int job, int side) noexcept nogil:
        cdef const Block* block = <const Block*>state
        if side == AFTER:
            self.heads(state)[job] = max(self.heads(state)[job], block.head + block.length)
        else:
            self.tails(state)[job] = max(self.tails(state)[job], block.tail + block.length)

    cdef void sort_by_head(self, void* state, Entry* entries) noexcept nogil:
        """Few heads have risen. Going backwards, take those out of order, then merge them in."""
        cdef const int64_t* heads = self.heads(state)
        cdef int32_t* order = self.by_head(state)
        cdef Heap risen = Heap(entries, 0)
        cdef int place, kept = self.n_jobs
        for place in range(self.n_jobs - 1, -1, -1):
            if kept < self.n_jobs and heads[order[place]] > heads[order[kept]]:
                push(&risen, heads[order[place]], order[place])
            else:
                kept -= 1
                order[kept] = order[place]
        place = 0
        while risen.size:
            if kept < self.n_jobs and heads[order[kept]] < entries[0].key:
                order[place], kept = order[kept], kept + 1
            else:
                order[place] = pop(&risen)
            place += 1

    cdef int64_t examine(self, void* state, Walk* walk) noexcept nogil:
        """Bound a node, offer its list schedule, and find the block to branch on."""
        cdef Entry* ready = <Entry*>walk.scratch
        cdef int64_t* ends = <int64_t*>(ready + self.n_jobs)
        cdef int32_t* order = <int32_t*>(ends + self.n_jobs)
        cdef Pool pool = Pool(self.n_jobs, self.heads(state), &self.jobs.length[0],
                              self.tails(state), self.by_head(state))
        cdef int64_t bound = preemptive_makespan(pool, 1, ready, ends)
        if bound > self.target:
            return bound
        cdef int critical = schrage(pool, ready, order, ends)
        self.offer_order(order, walk)
        (<Block*>state)[0] = block_ending_at(pool, order, ends, critical)
        if self.edge_finding and (<Block*>state).first:
            self.find_edges(state, order)
        return bound

    cdef void offer_order(self, const int32_t* order, Walk* walk) noexcept nogil:
        cdef int64_t now = 0, cost = 0
        cdef int place
        for place in range(self.n_jobs):
            now = max(now, self.jobs.head[order[place]]) + self.jobs.length[order[place]]
            cost = max(cost, now + self.jobs.tail[order[place]])
        cdef Move* solution = offer(walk, cost)
        if solution != NULL:
            for place in range(self.n_jobs):
                solution[place] = Move(order[place], 0)

    cdef void find_edges(self, void* state, const int32_t* order) noexcept nogil:
        """A job too long to fit inside the block, and too late for one side, takes the other."""
        cdef const Block* block = <const Block*>state
        cdef int place, job
        cdef int64_t length
        for place in range(self.n_jobs):
            job = order[place]
            length = block.length + self.jobs.length[job]
            if (block.first <= place <= block.last
                    or block.head + length + block.tail <= self.target):
                continue
            if self.heads(state)[job] + length + block.tail > self.target:
                self.set_aside(state, job, AFTER)
            elif block.head + length + self.tails(state)[job] > self.target:
                self.set_aside(state, job, BEFORE)


cdef int schrage(Pool jobs, Entry* entries, int32_t* order, int64_t* ends) noexcept nogil:
    """Write the list schedule. Returns the last place at which its makespan is reached."""
    cdef Heap ready = Heap(entries, 0)
    cdef int64_t now = 0, makespan = 0
    cdef int place, job, released = 0, critical = 0
    for place in range(jobs.count):
        if not ready.size:
            now = max(now, jobs.head[jobs.by_head[released]])
        while released < jobs.count and jobs.head[jobs.by_head[released]] <= now:
            push(&ready, -jobs.tail[jobs.by_head[released]], jobs.by_head[released])
            released += 1
        job = order[place] = pop(&ready)
        now = ends[place] = now + jobs.length[job]
        if now + jobs.tail[job] >= makespan:
            makespan, critical = now + jobs.tail[job], place
    return critical


cdef Block block_ending_at(
    Pool jobs, const int32_t* order, const int64_t* ends, int last
) noexcept nogil:
    """Walk back to a less urgent job, unless the block could not have ended any sooner."""
    cdef Block block = Block(NEVER, 0, jobs.tail[order[last]], 0, last, -1)
    cdef int place, job
    for place in range(last, -1, -1):
        job = order[place]
        if jobs.tail[job] < block.tail:
            block.first, block.blocker = place + 1, job
            break
        block.head, block.length = min(block.head, jobs.head[job]), block.length + jobs.length[job]
        if block.head + block.length == ends[last]:
            break
    return block
