/* The few things that Cython cannot say: atomics, the clock, and run-time choice of vector code. */
#ifndef BNB_NATIVE_H
#define BNB_NATIVE_H

#include <sched.h>
#include <stdint.h>
#include <sys/mman.h>
#include <time.h>

/* The return type of a function that is compiled once per instruction set; the loader picks one. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && !defined(BNB_SCALAR)
#define bnb_vectorised __attribute__((target_clones("avx2", "default"))) void
#else
#define bnb_vectorised void
#endif

#define bnb_load(cell) __atomic_load_n(cell, __ATOMIC_ACQUIRE)
#define bnb_store(cell, value) __atomic_store_n(cell, value, __ATOMIC_RELEASE)
#define bnb_add(cell, amount) __atomic_add_fetch(cell, amount, __ATOMIC_ACQ_REL)
#define bnb_replace(cell, expected, value) __sync_bool_compare_and_swap(cell, expected, value)

/* Seconds, to within a few milliseconds, and cheap enough to read at every node. */
static inline double bnb_clock(void) {
    struct timespec now;
#ifdef CLOCK_MONOTONIC_COARSE
    clock_gettime(CLOCK_MONOTONIC_COARSE, &now);
#else
    clock_gettime(CLOCK_MONOTONIC, &now);
#endif
    return now.tv_sec + 1e-9 * now.tv_nsec;
}

/* Seconds, to within a microsecond. It takes several times as long to read. */
static inline double bnb_fine_clock(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec + 1e-9 * now.tv_nsec;
}

/* Large tables are read at random, so huge pages spare most of their TLB misses. */
static inline void bnb_prefer_huge_pages(void *data, size_t size) {
#ifdef MADV_HUGEPAGE
    uintptr_t offset = (uintptr_t)data & 4095;
    if (size >= 4u << 20) madvise((char *)data - offset, size + offset, MADV_HUGEPAGE);
#endif
}

#endif
