/* SPDX-License-Identifier: MIT */
#ifndef VPVR_DRIVER_DISC_LIMITS_H
#define VPVR_DRIVER_DISC_LIMITS_H

#include "base/string_list.h"
#include "driver/capture_plan.h"

#define VPVR_DVD_PEAK_RATE 9800000

/* If the plan is for a disc, adds a sentence for each of the disc's limits that it breaks. */
void vpvr_disc_limits_broken(const struct vpvr_capture_plan *plan, struct vpvr_string_list *broken);

#endif
