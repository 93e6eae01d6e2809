"""Refutes a target by showing that not even fractions of jobs can be fitted to ranks and slots.

Put any prices on the free ranks, the free slots and a unit of waiting. Every schedule pays the same
bill, as it uses each rank and slot once, and that fixes its total wait too. Yet each job pays at
least for the cheapest places that its delay allows. If those least payments add up to more than the
bill, there is no schedule. That check is made in integers.

The prices come from the linear program. Accelerated projected gradient steps (Beck and Teboulle,
2009) minimise the squared excess of its equations. If it has no solution, the excesses tend to
prices that refute it, often in dozens of steps: cheap enough for every node, and easy to stop.
"""

from libc.math cimport fabs
from libc.string cimport memset

from bnb.kernels.runtime.base cimport NEVER
from bnb.kernels.runtime.bitset cimport contains
from bnb.kernels.unit_delay.prefix cimport OwnedPrefix, reach

import numpy as np


cdef enum:
    CHECK_EVERY = 8  # steps

cdef double PRICE_UNIT = 2.0 ** 38  # leaves room to add a few prices for each of 2 ** 20 jobs


cdef size_t program_size(Shop shop) noexcept nogil:
    cdef size_t arcs = <size_t>shop.n_jobs * shop.n_kinds
    return (sizeof(Program) + shop.n_kinds * sizeof(Group)
            + shop.n_jobs * (2 * sizeof(Row) + sizeof(Flow)) + arcs * sizeof(Arc))


cdef Program* pose(char* memory, Prefix* prefix, int horizon) noexcept nogil:
    """The program for the unplaced jobs. `horizon` is at least the jobs and the prefix's reach."""
    cdef Program* program = <Program*>memory
    cdef int index, size = prefix.n_jobs - prefix.depth
    program.size, program.n_groups = size, prefix.n_kinds
    program.groups = <Group*>(program + 1)
    program.ranks = <Row*>(program.groups + prefix.n_kinds)
    program.slots = program.ranks + size
    program.queues = <Flow*>(program.slots + size)
    program.arcs = <Arc*>(program.queues + size)
    memset(program.groups, 0, <char*>program.arcs - <char*>program.groups)
    program.span, program.impossible = horizon + prefix.n_jobs, False
    program.slack, program.waiting = 0, Row(0, 0, 0)

    # A job may always start later on machine 1, so only the last free slots are needed.
    cdef int32_t* slots = prefix.spare
    for index in reversed(range(size)):
        horizon -= 1
        while contains(prefix.taken, horizon):
            horizon -= 1
        slots[index] = horizon
        program.slack += horizon - (prefix.depth + index)
    for index in range(prefix.n_kinds):
        program.slack -= <int64_t>prefix.left[index] * prefix.kinds[index].lead
    add_arcs(program, prefix, slots)
    add_queues(program, slots)
    for index in range(size):
        invert_scale(program, &program.ranks[index])
        invert_scale(program, &program.slots[index])
    program.waiting.scale = 1 / max(program.waiting.scale, 1.0)
    return program


cdef void add_arcs(Program* program, const Prefix* prefix, const int32_t* slots) noexcept nogil:
    cdef int kind, rank, slot, arrival, count = 0
    cdef Group* group
    for kind in range(prefix.n_kinds):
        group = &program.groups[kind]
        group.demand, group.first, slot = prefix.left[kind], count, 0
        for rank in range(program.size if group.demand else 0):
            arrival = prefix.depth + rank + prefix.kinds[kind].lead
            while slot < program.size and slots[slot] < arrival:
                slot += 1
            if slot < program.size and slots[slot] - arrival <= program.slack:
                program.arcs[count] = Arc(new_flow(program, 3, slots[slot] - arrival), rank, slot)
                program.ranks[rank].scale += 1
                program.slots[slot].scale += 1
                count += 1
        group.stop = count
        group.row.scale = 1.0 / max(count - group.first, 1)
        program.impossible |= count - group.first < group.demand


cdef void add_queues(Program* program, const int32_t* slots) noexcept nogil:
    cdef int slot
    program.n_queues = program.size - 1 if program.slack > 0 else 0
    for slot in range(program.n_queues):
        program.queues[slot] = new_flow(program, 2, slots[slot + 1] - slots[slot])
        program.slots[slot].scale += 1
        program.slots[slot + 1].scale += 1


cdef inline Flow new_flow(Program* program, int rows, int wait) noexcept nogil:
    program.waiting.scale += wait
    return Flow(0, 0, wait, 1.0 / (rows + wait))


cdef inline void invert_scale(Program* program, Row* row) noexcept nogil:
    program.impossible |= row.scale == 0
    row.scale = 1 / max(row.scale, 1.0)


cdef bint refute(Program* program, int64_t steps, Control control) noexcept nogil:
    """True is a proof that the jobs do not fit. False proves nothing."""
    cdef int64_t step
    if program.impossible:
        return True
    for step in range(1, steps + 1):
        set_prices(program)
        if step % CHECK_EVERY == 0:
            round_prices(program)
            if prices_refute(program):
                return True
            if control.poll():
                break
        move_flows(program, (step - 1.0) / (step + 3.0))
    return False


cdef void set_prices(Program* program) noexcept nogil:
    cdef Row* ranks = program.ranks
    cdef Row* slots = program.slots
    cdef Group* group
    cdef const Arc* arc
    cdef int kind, index
    cdef double placed, flow, queued = 0, waited = 0
    for index in range(program.size):
        flow = program.queues[index].ahead
        ranks[index].price, slots[index].price = -1, queued - flow - 1
        waited += flow * program.queues[index].wait
        queued = flow
    for kind in range(program.n_groups):
        group, placed = &program.groups[kind], 0
        for index in range(group.first, group.stop):
            arc = &program.arcs[index]
            flow = arc.flow.ahead
            ranks[arc.rank].price += flow
            slots[arc.slot].price += flow
            placed += flow
            waited += flow * arc.flow.wait
        group.row.price = (placed - group.demand) * group.row.scale
    for index in range(program.size):
        ranks[index].price *= ranks[index].scale
        slots[index].price *= slots[index].scale
    program.waiting.price = (waited - program.slack) * program.waiting.scale


cdef void move_flows(Program* program, double momentum) noexcept nogil:
    """With rows so scaled, a variable may safely step by the weighted mean of its rows' prices."""
    cdef const Row* ranks = program.ranks
    cdef const Row* slots = program.slots
    cdef Arc* arc
    cdef int kind, index
    cdef double price, waiting = program.waiting.price
    for kind in range(program.n_groups):
        price = program.groups[kind].row.price
        for index in range(program.groups[kind].first, program.groups[kind].stop):
            arc = &program.arcs[index]
            move(&arc.flow, price + ranks[arc.rank].price + slots[arc.slot].price, waiting,
                 momentum)
    for index in range(program.n_queues):
        move(&program.queues[index], slots[index + 1].price - slots[index].price, waiting, momentum)


cdef inline void move(Flow* flow, double price, double waiting, double momentum) noexcept nogil:
    cdef double value = flow.ahead - flow.step * (price + waiting * flow.wait)
    value = (value + fabs(value)) / 2  # its positive part, without a branch to mispredict
    flow.ahead = value + momentum * (value - flow.value)
    flow.value = value


cdef void round_prices(Program* program) noexcept nogil:
    cdef int index
    cdef double largest = max(fabs(program.waiting.price) * program.span, 1e-30)
    for index in range(program.size):
        largest = max(largest, fabs(program.ranks[index].price), fabs(program.slots[index].price))
    cdef double unit = PRICE_UNIT / largest
    program.waiting.exact = <int64_t>(unit * program.waiting.price)
    for index in range(program.size):
        program.ranks[index].exact = <int64_t>(unit * program.ranks[index].price)
        program.slots[index].exact = <int64_t>(unit * program.slots[index].price)


cdef bint prices_refute(Program* program) noexcept nogil:
    """The proof. It is sound whatever the rounded prices are."""
    cdef const Row* ranks = program.ranks
    cdef Row* slots = program.slots
    cdef const Arc* arc
    cdef int kind, index
    cdef int64_t cheapest, waiting = program.waiting.exact
    cdef int64_t payments = 0, bill = waiting * program.slack
    for index in reversed(range(program.n_queues)):  # so that queueing on is never cheaper
        slots[index].exact = min(slots[index].exact,
                                 slots[index + 1].exact + waiting * program.queues[index].wait)
    for index in range(program.size):
        bill += ranks[index].exact + slots[index].exact
    for kind in range(program.n_groups):
        cheapest = NEVER
        for index in range(program.groups[kind].first, program.groups[kind].stop):
            arc = &program.arcs[index]
            cheapest = min(cheapest,
                           ranks[arc.rank].exact + slots[arc.slot].exact + waiting * arc.flow.wait)
        payments += program.groups[kind].demand * cheapest
    return payments > bill


cdef double share_of_next_rank(const Program* program, int kind) noexcept nogil:
    cdef const Group* group = &program.groups[kind]
    if group.first == group.stop or program.arcs[group.first].rank:
        return 0
    return program.arcs[group.first].flow.value


def refutes(OwnedPrefix node not None, int64_t target, int64_t steps, Control control not None):
    """Whether so many steps prove that no completion of a prefix ends by `target`."""
    cdef Shop shop = node.shop
    if target - shop.start < max(shop.n_jobs, reach(node.prefix)):
        return True
    cdef int horizon = min(target - shop.start, shop.n_slots)
    cdef unsigned char[::1] memory = control.array(program_size(shop), np.uint8)
    cdef bint refuted
    with nogil:
        refuted = refute(pose(<char*>&memory[0], node.prefix, horizon), steps, control)
    return refuted
