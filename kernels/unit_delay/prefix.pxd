from libc.stdint cimport int32_t, uint64_t

from bnb.kernels.runtime.base cimport Move
from bnb.kernels.unit_delay.shop cimport Kind, Shop


cdef struct Placed:
    int32_t job
    int32_t slot
    int32_t reach  # one past the last slot taken by this job or an earlier one


cdef struct Prefix:  # the first jobs on machine 0, with their slots by the slot rule
    int n_jobs, n_kinds, n_slots, depth
    const Kind* kinds
    const int32_t* jobs
    const int32_t* kind_of
    uint64_t* placed  # the set of jobs, and right after it `taken`
    uint64_t* taken   # the set of slots
    Placed* ranks
    int32_t* left     # the unplaced jobs of each kind
    int32_t* spare    # for any one function's own use: 2 * (n_slots + 1) + 3 * n_jobs cells


cdef size_t sets_size(Shop shop) noexcept nogil
cdef size_t prefix_size(Shop shop) noexcept nogil
cdef Prefix* follow(Shop shop, char* memory, const Move* path, int depth) noexcept nogil
cdef int next_slot(const Prefix* prefix, int kind) noexcept nogil
cdef void place(Prefix* prefix, int job) noexcept nogil


cdef inline int reach(const Prefix* prefix) noexcept nogil:
    return prefix.ranks[prefix.depth - 1].reach if prefix.depth else 0


cdef class OwnedPrefix:
    cdef Shop shop
    cdef uint64_t[::1] memory
    cdef Prefix* prefix
