/* SPDX-License-Identifier: MIT */
/* The card's address spaces as VFIO regions. Each handler of a request returns 0 or an errno. */
#ifndef VPVR_ATTACH_VFIO_USER_REGIONS_H
#define VPVR_ATTACH_VFIO_USER_REGIONS_H

#include "attach/card_memory.h"
#include "attach/vfio_user/wire.h"

int vpvr_vfio_describe_device(struct vpvr_vfio_exchange *exchange);

/* Lets the client map `memory`, unless it is NULL. */
int vpvr_vfio_describe_region(const struct vpvr_card *card, const struct vpvr_card_memory *memory,
                              struct vpvr_vfio_exchange *exchange);

int vpvr_vfio_read_region(struct vpvr_card *card, struct vpvr_vfio_exchange *exchange);
int vpvr_vfio_write_region(struct vpvr_card *card, struct vpvr_vfio_exchange *exchange);

#endif
