/* SPDX-License-Identifier: MIT */
/* The driver library on a setup's card, for the commands that need no guest. */
#ifndef VPVR_CLI_COMMON_HOST_H
#define VPVR_CLI_COMMON_HOST_H

#include <vpvr/slot.h>

#include "cli/common/setup.h"

/* Start from all zeros. */
struct cli_host {
    struct cli_setup setup;
    struct vpvr_slot *slot;
    struct vpvr_driver *driver;
};

/* Opens the setup and boots the card's firmware. After a failure there is nothing to close. */
bool cli_host_open(struct cli_host *host, struct vpvr_error *error);

/* Reports the error unless `succeeded`, closes everything, and returns the exit status. */
int cli_host_close(struct cli_host *host, bool succeeded, const struct vpvr_error *error);

#endif
