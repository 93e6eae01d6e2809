from libc.stdint cimport int64_t, uint64_t

from bnb.kernels.parallel_setups.shop cimport Machine, Shop


cdef class RestBound:
    cdef Shop shop
    cdef int64_t[::1] length  # with the least setup that can follow

    cdef size_t scratch_size(self) noexcept
    cdef int64_t of_rest(self, const uint64_t* placed, int64_t now, char* scratch) noexcept nogil
    cdef int64_t of_queue(self, const uint64_t* placed, const Machine* machines,
                          char* scratch) noexcept nogil
