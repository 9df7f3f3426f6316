/* The part of a rig behind --tv-out and --screenshot. Only rig.c calls it. */
#ifndef VPVR_CLI_RIG_TV_H
#define VPVR_CLI_RIG_TV_H

#include "cli/rig.h"

/* Opens the files, before there is a card. */
bool cli_rig_tv_open(struct cli_rig *rig, struct vpvr_error *error);

/* Finishes them, while there still is one. */
bool cli_rig_tv_close(struct cli_rig *rig, struct vpvr_error *error);
void cli_rig_tv_discard(struct cli_rig *rig);

#endif
