/* SPDX-License-Identifier: MIT */
/* What the checks of recovery share. */
#ifndef VPVR_CHECK_AGENT_RECOVERY_RECOVERY_H
#define VPVR_CHECK_AGENT_RECOVERY_RECOVERY_H

#include "check/agent/capturing.h"

#define RECOVERY_PICTURES 8 /* in a short recording */

/* Ends the faults, and fails unless they fired. */
void recovery_expect_fired(void);

/* Opens the MPEG node, reads about so many pictures and closes it. */
struct vpvr_buffer recovery_record(uint32_t pictures);

/* Fails unless a new recording is intact. */
struct vpvr_mpeg_stats recovery_expect_recording(void);

#endif
