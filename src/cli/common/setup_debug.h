/* SPDX-License-Identifier: MIT */
/* The setup's --fault and --trace. */
#ifndef VPVR_CLI_COMMON_SETUP_DEBUG_H
#define VPVR_CLI_COMMON_SETUP_DEBUG_H

#include "cli/common/setup.h"

/* Once the card exists. Exits on wrong usage, and after "--fault help". */
bool cli_setup_debug_open(struct cli_setup *setup, struct vpvr_error *error);

/* Before the card is freed. False if the trace could not be written. */
bool cli_setup_debug_close(struct cli_setup *setup, struct vpvr_error *error);

#endif
