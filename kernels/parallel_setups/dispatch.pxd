from libc.stdint cimport int64_t, uint64_t

from bnb.kernels.parallel_setups.shop cimport Machine, Shop
from bnb.kernels.runtime.base cimport Move


cpdef enum PriorityRule:
    ECT   # the job and machine that end first
    PRTF  # those with the least sum of start and end
    PRTS  # PRTF's choice, unless the job that would end first on its machine should precede it


cdef int64_t pair_cost(Shop shop, const Machine* machine, int first, int second) noexcept nogil
cdef int best_machine(Shop shop, const Machine* machines, int job) noexcept nogil
cdef int64_t dispatch(Shop shop, PriorityRule rule, Machine* machines, uint64_t* placed,
                      Move* moves, int count, void* control) noexcept nogil
