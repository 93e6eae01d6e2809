from libc.stdint cimport int32_t, int64_t

from bnb.kernels.runtime.control cimport Control
from bnb.kernels.unit_delay.prefix cimport Prefix
from bnb.kernels.unit_delay.shop cimport Shop


cdef struct Flow:  # a variable
    double value
    double ahead  # where its momentum is about to carry it
    int32_t wait  # the time that a unit of it spends waiting
    float step    # 1 over the sum of its coefficients


cdef struct Arc:  # a share of one kind's jobs that takes a rank and queues for a slot
    Flow flow
    int32_t rank, slot  # among those left


cdef struct Row:  # an equation
    double price   # its excess, times `scale`
    double scale   # 1 over the sum of its coefficients
    int64_t exact  # the price in fixed point


cdef struct Group:  # one kind's equation and its arcs
    Row row
    int32_t demand, first, stop


cdef struct Program:
    int size, n_groups  # jobs and kinds
    int n_queues
    int span            # above every wait
    bint impossible     # plainly so, before any step
    int64_t slack       # the total time that jobs wait beyond their delays, in any schedule
    Row waiting         # the waits sum to the slack: implied, but it saves most of the steps
    Group* groups       # each job is placed once
    Row* ranks          # each rank is used once
    Row* slots          # and so is each slot
    Flow* queues        # from each slot to the next
    Arc* arcs


cdef size_t program_size(Shop shop) noexcept nogil
cdef Program* pose(char* memory, Prefix* prefix, int horizon) noexcept nogil
cdef bint refute(Program* program, int64_t steps, Control control) noexcept nogil
cdef double share_of_next_rank(const Program* program, int kind) noexcept nogil
