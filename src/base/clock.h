/* SPDX-License-Identifier: MIT */
#ifndef VPVR_BASE_CLOCK_H
#define VPVR_BASE_CLOCK_H

#include <time.h>

#include "base/util.h"

/* Monotonic, in nanoseconds. */
static inline uint64_t vpvr_wall_time(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * VPVR_SECOND + (uint64_t)now.tv_nsec;
}

#endif
