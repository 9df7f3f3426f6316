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
    CLI_STATUS_TIMED_OUT = 124,  /* as timeout(1) */
    CLI_STATUS_CANNOT_RUN = 125, /* `git bisect run` skips the commit */
    CLI_STATUS_SIGNAL = 128,     /* plus the signal's number, as the shell */
};

/* Each prints "vpvr: " and one line to standard error. */
VPVR_PRINTF(1, 2) void cli_say(const char *format, ...);
VPVR_PRINTF(1, 2) _Noreturn void cli_wrong_usage(const char *format, ...);
/* Returns CLI_FAILED. */
int cli_report(const struct vpvr_error *error);

#endif
