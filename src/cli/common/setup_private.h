/* SPDX-License-Identifier: MIT */
/* What setup.c, setup_tv.c and setup_debug.c call in each other. */
#ifndef VPVR_CLI_COMMON_SETUP_PRIVATE_H
#define VPVR_CLI_COMMON_SETUP_PRIVATE_H

#include "cli/common/setup.h"

/* Fails if an output at `path` would replace --input, --keys, --captions or --teletext. */
bool cli_setup_protect_inputs(const struct cli_setup *setup, const char *path,
                              struct vpvr_error *error);

/* Fails if --tv-out or --screenshot is this file. */
bool cli_setup_check_tv(const struct cli_setup *setup, const char *path, struct vpvr_error *error);

/* NULL unless --trace names a file. */
static inline const char *cli_setup_trace_path(const struct cli_setup *setup)
{
    return setup->given.trace && strcmp(setup->given.trace, "-") != 0 ? setup->given.trace : NULL;
}

/* --tv-out and --screenshot. Open them before the card is made; close them before it is freed. */
bool cli_setup_tv_open(struct cli_setup *setup, struct vpvr_error *error);
bool cli_setup_tv_close(struct cli_setup *setup, struct vpvr_error *error);
void cli_setup_tv_discard(struct cli_setup *setup);

/* --fault and --trace. Both need the card, and opening exits on wrong usage. */
bool cli_setup_debug_open(struct cli_setup *setup, struct vpvr_error *error);
bool cli_setup_debug_close(struct cli_setup *setup, struct vpvr_error *error);

#endif
