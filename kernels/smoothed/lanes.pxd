# The inner loops of a band, over the cells of one block. The compiler vectorises them.
#
# A label counts 256ths of a halving: a path that is 256 dearer has half the weight.

from libc.stdint cimport int32_t


cdef extern from *:
    ctypedef int32_t* Labels "int32_t *__restrict"
    ctypedef float* Weights "float *__restrict"

cdef enum:
    LANES = 16
    HALVING = 256
    FAR = 1 << 29  # a label from here up is on no path
    TO_EXPONENT = 15  # the shift from a label to a float's bits
    ONE = 127 << 23   # as a float's bits


cdef union Bits:
    int32_t whole
    float real


cdef inline float weight_of(int32_t excess) noexcept nogil:
    """2 ** (-excess / HALVING), taken as linear between whole powers."""
    cdef Bits bits
    bits.whole = ONE - (min(excess, 80 * HALVING) << TO_EXPONENT)
    return bits.real


cdef inline int32_t worth_of(float weight) noexcept nogil:
    """The inverse, but for its sign."""
    cdef Bits bits
    bits.real = weight
    return (bits.whole - ONE) >> TO_EXPONENT


cdef inline void reach(Labels values, Labels least, Labels heads, int32_t floored,
                       int32_t cost) noexcept nogil:
    """The values by way of an arc. Its first `floored` lanes all lead to the head after them."""
    cdef int32_t lane, value, floor = heads[floored]
    for lane in range(LANES):
        value = heads[lane]
        value = (floor if lane < floored else value) + cost
        values[lane], least[lane] = value, min(least[lane], value)


cdef inline void add_weights(Weights total, Labels values, Labels least) noexcept nogil:
    cdef int lane
    for lane in range(LANES):
        total[lane] += weight_of(values[lane] - least[lane])


cdef inline void share_flow(Weights shares, Weights tally, Weights flow, Labels values,
                            Labels least) noexcept nogil:
    """An arc's part of each lane's flow, which is given for a unit of weight."""
    cdef int lane
    for lane in range(LANES):
        shares[lane] = flow[lane] * weight_of(values[lane] - least[lane])
        tally[lane] += shares[lane]


cdef inline void pass_on(Weights heads, Weights shares, int32_t floored) noexcept nogil:
    cdef int32_t lane
    cdef Bits share
    for lane in range(LANES):
        share.real = shares[lane]
        share.whole = 0 if lane < floored else share.whole
        heads[lane] += share.real
    if floored:
        heads[floored] += total_of(shares, floored)


cdef inline float total_of(Weights shares, int count) noexcept nogil:
    cdef float total = 0
    cdef int lane
    for lane in range(count):
        total += shares[lane]
    return total


cdef inline int32_t least_excess(Labels values, Labels least) noexcept nogil:
    cdef int32_t lane, excess = FAR
    for lane in range(LANES):
        excess = min(excess, values[lane] - least[lane])
    return excess
