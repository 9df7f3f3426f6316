/* SPDX-License-Identifier: MIT */
#include "dsp/cpu.h"

#include <stdlib.h>

#include "base/error.h"

#define VARIABLE "VPVR_CPU"

const char *vpvr_cpu_name(enum vpvr_cpu_level level)
{
    static const char *const names[VPVR_CPU_LEVELS] = {"c", "neon", "avx2", "avx512"};
    return names[level];
}

bool vpvr_cpu_has(enum vpvr_cpu_level level)
{
#if defined(__x86_64__)
    if (level == VPVR_CPU_AVX2)
        return __builtin_cpu_supports("avx2");
    if (level == VPVR_CPU_AVX512)
        return __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl") &&
               __builtin_cpu_supports("avx512vbmi");
#elif defined(__aarch64__)
    if (level == VPVR_CPU_NEON)
        return true;
#endif
    return level == VPVR_CPU_C;
}

/* The named level, or the best for an empty name. VPVR_CPU_LEVELS if this machine lacks it. */
static enum vpvr_cpu_level find(const char *name)
{
    for (enum vpvr_cpu_level level = VPVR_CPU_LEVELS; level-- > 0;)
        if (vpvr_cpu_has(level) && (!name || !*name || strcmp(name, vpvr_cpu_name(level)) == 0))
            return level;
    return VPVR_CPU_LEVELS;
}

bool vpvr_cpu_check_environment(struct vpvr_error *error)
{
    const char *name = getenv(VARIABLE);
    return find(name) != VPVR_CPU_LEVELS ||
           vpvr_fail_as(error, ARGUMENT,
                        VARIABLE
                        " takes c, neon, avx2 or avx512, up to this machine's %s; not '%s'",
                        vpvr_cpu_name(find(NULL)), name);
}

enum vpvr_cpu_level vpvr_cpu_level(void)
{
    const enum vpvr_cpu_level named = find(getenv(VARIABLE));
    return named != VPVR_CPU_LEVELS ? named : find(NULL);
}
