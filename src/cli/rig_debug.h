/* The rig's --fault and --trace. */
#ifndef VPVR_CLI_RIG_DEBUG_H
#define VPVR_CLI_RIG_DEBUG_H

#include "cli/rig.h"

/* Once the card exists. Exits on wrong usage, and after "--fault help". */
bool cli_rig_debug_open(struct cli_rig *rig, struct vpvr_error *error);

/* Before the card is freed. False if the trace could not be written. */
bool cli_rig_debug_close(struct cli_rig *rig, struct vpvr_error *error);

#endif
