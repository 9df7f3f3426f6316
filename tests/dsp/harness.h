/* SPDX-License-Identifier: MIT */
/*
 * Holds every level of every kernel equal to plain C.
 *
 * A trial draws a kernel's arguments from the harness and calls it. The harness runs each trial
 * with one seed at both levels, and then compares every buffer that was handed out, with the guard
 * bytes around it. Many buffers touch an unmapped page at one end, so a stray read is caught too.
 */
#ifndef TESTS_DSP_HARNESS_H
#define TESTS_DSP_HARNESS_H

#include "base/util.h"
#include "dsp/cpu.h"

struct trial;

/* From `low` to `high`, and often one of those. A benchmark gets `typical`. */
uint32_t draw(struct trial *trial, uint32_t low, uint32_t high, uint32_t typical);

/*
 * Random bytes, at times all extreme or all close together, at an odd multiple of `alignment` as
 * often as not. A trial may have 16 buffers of up to 2 MiB. A kernel's result is compared by
 * storing it in one.
 */
void *buffer(struct trial *trial, size_t size, size_t alignment);

/* Makes the call once, or for a benchmark many times. */
#define CALL(trial, call) \
    while (again(trial))  \
    call
bool again(struct trial *trial);

enum {
    NEON = 1 << VPVR_CPU_NEON,
    AVX2 = 1 << VPVR_CPU_AVX2,
    AVX512 = 1 << VPVR_CPU_AVX512,
};

struct kernel {
    const char *name;
    size_t offset;   /* of its pointer in the family's struct */
    uint32_t levels; /* those that have a version of their own */
    void (*try)(struct trial *trial, const void *kernels);
};

/* The trial of a member is the function try_MEMBER. */
#define KERNEL(type, member, levels) \
    ((struct kernel){#member, offsetof(type, member), levels, try_##member})

/* `tables` is an array of a family's struct, filled in for each level. */
void check_kernel(const char *family, const void *tables, size_t table_size, struct kernel kernel);

/* Checks the kernels that follow, which `init` puts in a `type`. */
#define CHECK_FAMILY(name, type, init, ...)                                       \
    do {                                                                          \
        type tables[VPVR_CPU_LEVELS];                                             \
        for (enum vpvr_cpu_level level = 0; level < VPVR_CPU_LEVELS; level++)     \
            init(&tables[level], level);                                          \
        const struct kernel list[] = {__VA_ARGS__};                               \
        _Static_assert(sizeof(type) == VPVR_COUNT(list) * sizeof(void (*)(void)), \
                       "every kernel needs a trial");                             \
        for (size_t i = 0; i < VPVR_COUNT(list); i++)                             \
            check_kernel(name, tables, sizeof(type), list[i]);                    \
    } while (0)

/* Each is a file here that defines check_NAME(). */
#define FAMILIES(X) \
    X(blit)         \
    X(denoise)      \
    X(hm12)         \
    X(osd)          \
    X(scale)        \
    /* end */

#define DECLARE_FAMILY(name) void check_##name(void);
FAMILIES(DECLARE_FAMILY)

#endif
