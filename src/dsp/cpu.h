/* SPDX-License-Identifier: MIT */
/*
 * Which vector instructions the kernels use. Plain C defines each kernel; every other level
 * gives the same bytes.
 *
 * A family of kernels is a struct of function pointers. Its init function fills in the C versions,
 * and then overrides them level by level.
 */
#ifndef VPVR_DSP_CPU_H
#define VPVR_DSP_CPU_H

#include <pthread.h>

#include <vpvr/common.h>

/* On one architecture, each includes those before it. */
enum vpvr_cpu_level {
    VPVR_CPU_C,
    VPVR_CPU_NEON,
    VPVR_CPU_AVX2,
    VPVR_CPU_AVX512, /* with BW, VL and VBMI */
    VPVR_CPU_LEVELS
};

#define VPVR_AVX2 __attribute__((target("avx2")))
#define VPVR_AVX512 __attribute__((target("avx2,avx512f,avx512bw,avx512vl,avx512vbmi")))

const char *vpvr_cpu_name(enum vpvr_cpu_level level);
bool vpvr_cpu_has(enum vpvr_cpu_level level);

/* Fails if the environment's VPVR_CPU names no level that this machine has. */
bool vpvr_cpu_check_environment(struct vpvr_error *error);

/* The level that VPVR_CPU names, or else the best one. */
enum vpvr_cpu_level vpvr_cpu_level(void);

/* Calls a family's function in x86/ or arm/, which overrides the C kernels up to `level`. */
#if defined(__x86_64__) || defined(__aarch64__)
#define VPVR_INIT_SIMD(init, kernels, level) init(kernels, level)
#else
#define VPVR_INIT_SIMD(init, kernels, level) (void)(level)
#endif

/* Defines `const TYPE *NAME(void)`, which gives a family at vpvr_cpu_level(). */
#define VPVR_KERNEL_FAMILY(name, type, init)            \
    static type name##_table;                           \
    static void name##_fill(void)                       \
    {                                                   \
        init(&name##_table, vpvr_cpu_level());          \
    }                                                   \
    const type *name(void)                              \
    {                                                   \
        static pthread_once_t once = PTHREAD_ONCE_INIT; \
        pthread_once(&once, name##_fill);               \
        return &name##_table;                           \
    }

#endif
