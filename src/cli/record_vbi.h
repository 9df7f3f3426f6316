/* SPDX-License-Identifier: MIT */
/* Carries the VBI data of a recording that `record` reads over to the card's signal. */
#ifndef VPVR_CLI_RECORD_VBI_H
#define VPVR_CLI_RECORD_VBI_H

#include "cli/common/setup.h"

struct cli_carrier;

/*
 * Before the input's first frame. NULL if the input cannot hold VBI data. `has_room` tells whether
 * the output can. What must be left out gets a warning, now or at the close.
 */
struct cli_carrier *cli_carrier_open(struct cli_setup *setup, bool has_room);

/* Whether there is something for the output. Both take NULL. */
bool cli_carrier_carries(const struct cli_carrier *carrier);

/* Only after the input has been closed. */
void cli_carrier_close(struct cli_carrier *carrier);

#endif
