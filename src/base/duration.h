/* SPDX-License-Identifier: MIT */
#ifndef VPVR_BASE_DURATION_H
#define VPVR_BASE_DURATION_H

#include <vpvr/common.h>

/* Reads such as "40ms", "1.5 s" or ".5US" as nanoseconds. Anything huge gives UINT64_MAX. */
bool vpvr_parse_duration(const char *text, uint64_t *duration);

#endif
