/* All that differs between compilers and systems: atomics, bits, clocks and vector code. */
#ifndef BNB_NATIVE_H
#define BNB_NATIVE_H

#include <stddef.h>
#include <stdint.h>

#ifdef _WIN32
#define WIN32_LEAN_AND_MEAN
#ifndef NOMINMAX
#define NOMINMAX
#endif
#include <intrin.h>
#include <windows.h>
#undef far /* two relics, which the kernels use as names */
#undef near
#else
#include <sched.h>
#include <sys/mman.h>
#include <time.h>
#endif

/* Atomics and bits. Every compiler for 64-bit Intel Windows has Microsoft's intrinsics. */
#if defined(_WIN32) && (defined(_M_X64) || defined(__x86_64__))

/* That processor keeps plain loads and stores in order, so only the compiler must be held back. */
static inline int64_t bnb_load(const int64_t *cell) {
    int64_t value = *(const volatile int64_t *)cell;
    _ReadWriteBarrier();
    return value;
}

static inline void bnb_store(int64_t *cell, int64_t value) {
    _ReadWriteBarrier();
    *(volatile int64_t *)cell = value;
}

static inline int64_t bnb_add(int64_t *cell, int64_t amount) {
    return _InterlockedExchangeAdd64(cell, amount) + amount;
}

static inline int bnb_replace(int64_t *cell, int64_t expected, int64_t value) {
    return _InterlockedCompareExchange64(cell, value, expected) == expected;
}

static inline int bnb_lowest_bit(uint64_t word) {
    unsigned long place;
    _BitScanForward64(&place, word);
    return (int)place;
}

static inline int bnb_leading_zeros(uint64_t word) {
    unsigned long place;
    _BitScanReverse64(&place, word);
    return 63 - (int)place;
}

#define bnb_count_bits(word) ((int)__popcnt64(word))
#define bnb_prefetch(address) _mm_prefetch((const char *)(address), _MM_HINT_T0)

#else

#define bnb_load(cell) __atomic_load_n(cell, __ATOMIC_ACQUIRE)
#define bnb_store(cell, value) __atomic_store_n(cell, value, __ATOMIC_RELEASE)
#define bnb_add(cell, amount) __atomic_add_fetch(cell, amount, __ATOMIC_ACQ_REL)
#define bnb_replace(cell, expected, value) __sync_bool_compare_and_swap(cell, expected, value)
#define bnb_lowest_bit __builtin_ctzll
#define bnb_leading_zeros __builtin_clzll
#define bnb_count_bits __builtin_popcountll
#define bnb_prefetch __builtin_prefetch

#endif

/* Clocks, in seconds. bnb_clock is right to a few milliseconds, and cheap enough for every node. */
#ifdef _WIN32

static inline double bnb_fine_clock(void) {
    LARGE_INTEGER ticks, per_second;
    QueryPerformanceCounter(&ticks);
    QueryPerformanceFrequency(&per_second);
    return (double)ticks.QuadPart / (double)per_second.QuadPart;
}

#define bnb_clock bnb_fine_clock
#define bnb_yield SwitchToThread

#else

static inline double bnb_read_clock(clockid_t kind) {
    struct timespec now;
    clock_gettime(kind, &now);
    return now.tv_sec + 1e-9 * now.tv_nsec;
}

#define bnb_fine_clock() bnb_read_clock(CLOCK_MONOTONIC)
#ifdef CLOCK_MONOTONIC_COARSE
#define bnb_clock() bnb_read_clock(CLOCK_MONOTONIC_COARSE)
#else
#define bnb_clock bnb_fine_clock
#endif
#define bnb_yield sched_yield

#endif

/* Large tables are read at random, so huge pages spare most of their TLB misses. */
static inline void bnb_prefer_huge_pages(void *data, size_t size) {
#ifdef MADV_HUGEPAGE
    uintptr_t offset = (uintptr_t)data & 4095;
    if (size >= 4u << 20) madvise((char *)data - offset, size + offset, MADV_HUGEPAGE);
#endif
}

/* Vector code. A function that returns bnb_vectorised is compiled twice, and asks the processor
 * which to run: setup.py rewrites its first line to BNB_VECTORISED. The compilers' own way,
 * target_clones, needs a loader that only glibc has. */
#define bnb_vectorised void

#if defined(__x86_64__) && defined(__GNUC__) && !defined(BNB_SCALAR)

static int bnb_has_avx2;

static inline void bnb_cpuid(unsigned leaf, unsigned answer[4]) {
    __asm__("cpuid"
            : "=a"(answer[0]), "=b"(answer[1]), "=c"(answer[2]), "=d"(answer[3])
            : "a"(leaf), "c"(0));
}

__attribute__((constructor)) static void bnb_ask_processor(void) {
    const unsigned XSAVE_AND_AVX = 3u << 27, WIDE_REGISTERS_SAVED = 6, AVX2 = 1u << 5;
    unsigned answer[4], saved, unused;
    bnb_cpuid(1, answer);
    if ((answer[2] & XSAVE_AND_AVX) != XSAVE_AND_AVX) return;
    __asm__ volatile("xgetbv" : "=a"(saved), "=d"(unused) : "c"(0));
    bnb_cpuid(7, answer); /* any processor with XSAVE has this leaf */
    bnb_has_avx2 = (saved & WIDE_REGISTERS_SAVED) == WIDE_REGISTERS_SAVED && (answer[1] & AVX2);
}

#define BNB_VECTORISED(name, parameters, arguments)                                    \
    __attribute__((always_inline)) static inline void name##_body parameters;          \
    __attribute__((target("avx2"))) static void name##_avx2 parameters {               \
        name##_body arguments;                                                         \
    }                                                                                  \
    __attribute__((noinline)) static void name##_plain parameters {                    \
        name##_body arguments;                                                         \
    }                                                                                  \
    static void name parameters {                                                      \
        if (bnb_has_avx2) name##_avx2 arguments; else name##_plain arguments;          \
    }                                                                                  \
    static inline void name##_body parameters

#else /* Microsoft's compiler cannot do that, and other processors have one kind of vector. */
#define BNB_VECTORISED(name, parameters, arguments) static void name parameters
#endif

#endif
