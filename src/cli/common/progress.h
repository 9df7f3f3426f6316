/* SPDX-License-Identifier: MIT */
/* One line of progress on standard error, shown only on a terminal. All zeros is a new one. */
#ifndef VPVR_CLI_COMMON_PROGRESS_H
#define VPVR_CLI_COMMON_PROGRESS_H

#include <stdbool.h>

#include "base/util.h"

struct cli_progress {
    uint64_t next_time;
    bool shown;
};

/* Cheap enough for every frame: it prints a few times a second. */
VPVR_PRINTF(2, 3) void cli_progress_show(struct cli_progress *progress, const char *format, ...);
void cli_progress_clear(struct cli_progress *progress);

#endif
