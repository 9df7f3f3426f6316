/* SPDX-License-Identifier: MIT */
/* Joins a virtual card to the driver library in one process. Card time ignores real time. */
#ifndef VPVR_SLOT_H
#define VPVR_SLOT_H

#include <vpvr/card.h>
#include <vpvr/driver.h>

struct vpvr_slot;

/* Becomes the card's host, and enables the card as a BIOS would. The card must outlive it. */
VPVR_API struct vpvr_slot *vpvr_slot_new(struct vpvr_card *card);
VPVR_API void vpvr_slot_free(struct vpvr_slot *slot);

/* For vpvr_driver_open(). */
VPVR_API const struct vpvr_bus *vpvr_slot_bus(const struct vpvr_slot *slot);

#endif
