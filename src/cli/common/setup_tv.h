/* SPDX-License-Identifier: MIT */
/* The part of a setup behind --tv-out and --screenshot. Only setup.c calls it. */
#ifndef VPVR_CLI_COMMON_SETUP_TV_H
#define VPVR_CLI_COMMON_SETUP_TV_H

#include "cli/common/setup.h"

/* Opens the files, before there is a card. */
bool cli_setup_tv_open(struct cli_setup *setup, struct vpvr_error *error);

/* Finishes them, while there still is one. */
bool cli_setup_tv_close(struct cli_setup *setup, struct vpvr_error *error);
void cli_setup_tv_discard(struct cli_setup *setup);

#endif
