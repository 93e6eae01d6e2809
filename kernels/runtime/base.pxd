# Types and one-liners that every kernel uses.

from libc.stdint cimport int32_t, int64_t, uint64_t


cdef extern from "native.h" nogil:
    # Above every cost and bound, with room to add two of them.
    const int64_t NEVER "(INT64_C(1) << 61)"

    ctypedef void vectorised "bnb_vectorised"

    int64_t atomic_load "bnb_load"(const int64_t* cell)
    void atomic_store "bnb_store"(int64_t* cell, int64_t value)
    int64_t atomic_add "bnb_add"(int64_t* cell, int64_t amount)
    bint atomic_replace "bnb_replace"(int64_t* cell, int64_t expected, int64_t value)

    double clock "bnb_clock"()
    double fine_clock "bnb_fine_clock"()
    void prefer_huge_pages "bnb_prefer_huge_pages"(void* data, size_t size)
    void prefetch "bnb_prefetch"(const void* address)
    int lowest_bit "bnb_lowest_bit"(uint64_t word)
    int leading_zeros "bnb_leading_zeros"(uint64_t word)
    int count_bits "bnb_count_bits"(uint64_t word)
    void give_way "bnb_yield"()  # to another thread


cdef struct Move:  # one row of a plan
    int32_t job
    int32_t machine


cdef inline int64_t ceil_div(int64_t value, int64_t divisor) noexcept nogil:
    return value // divisor + (value % divisor > 0)  # C division truncates; divisor > 0
