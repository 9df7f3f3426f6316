/* SPDX-License-Identifier: MIT */
/* VBI data from the stream, kept until its picture is shown and then announced to the host. */
#ifndef VPVR_CARD_DECODER_VBI_H
#define VPVR_CARD_DECODER_VBI_H

#include <vpvr/card.h>

#include "format/mpeg/splitter.h"

/* All zeros after boot. */
struct vpvr_vbi_playback {
    enum {
        VPVR_EXTRACT_NOTHING,
        VPVR_EXTRACT_USER_DATA,
        VPVR_EXTRACT_PACKETS
    } source;
    uint32_t slot;

    struct vpvr_buffer waiting;
    uint64_t due; /* the highest picture number that has been shown */
    bool new_picture;
};

/* `picture` is the number, in coded order, of the picture that the data came with. */
void vpvr_vbi_take_packet(struct vpvr_card *card, const uint8_t *payload, size_t size,
                          uint64_t picture);
void vpvr_vbi_take_user_data(struct vpvr_card *card, const struct vpvr_coded_frame *frame,
                             uint64_t picture);

void vpvr_vbi_picture_shown(struct vpvr_vbi_playback *vbi, uint64_t picture);

/* Announces one frame's data, if a picture has been shown since the last call. */
void vpvr_vbi_announce(struct vpvr_card *card);

void vpvr_vbi_flush(struct vpvr_card *card);

#endif
