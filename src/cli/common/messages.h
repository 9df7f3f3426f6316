/* SPDX-License-Identifier: MIT */
/* What a command tells its user, and how it ends. */
#ifndef VPVR_CLI_COMMON_MESSAGES_H
#define VPVR_CLI_COMMON_MESSAGES_H

#include <vpvr/common.h>

#include "base/util.h"

enum cli_status {
    CLI_DONE = 0,
    CLI_FAILED = 1,
    CLI_WRONG_USAGE = 2,
};

/* Each prints "vpvr: " and one line to standard error. */
VPVR_PRINTF(1, 2) void cli_say(const char *format, ...);
VPVR_PRINTF(1, 2) _Noreturn void cli_wrong_usage(const char *format, ...);
/* Returns CLI_FAILED. */
int cli_report(const struct vpvr_error *error);

#endif
