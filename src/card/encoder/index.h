/* SPDX-License-Identifier: MIT */
/* The program index: a ring in encoder memory that says where each picture is in the stream. */
#ifndef VPVR_CARD_ENCODER_INDEX_H
#define VPVR_CARD_ENCODER_INDEX_H

#include "format/mpeg/mux.h"

struct vpvr_index {
    uint32_t entries; /* 0 while there is no index */
    uint32_t next;
};

/* For vpvr_mux_settings.picture_written, with the card as its opaque pointer. */
void vpvr_index_add(void *opaque, const struct vpvr_mux_picture *picture, uint64_t offset,
                    uint32_t length);

#endif
