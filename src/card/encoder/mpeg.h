/* SPDX-License-Identifier: MIT */
/* One MPEG capture: from the input's frames to the multiplexed stream in the request queue. */
#ifndef VPVR_CARD_ENCODER_MPEG_H
#define VPVR_CARD_ENCODER_MPEG_H

#include <vpvr/card.h>

#include "card/encoder/settings.h"

struct vpvr_mpeg;

/* From the first SCR to the first PTS. */
uint32_t vpvr_mpeg_delay(const struct vpvr_encoder_settings *settings);

struct vpvr_mpeg *vpvr_mpeg_new(struct vpvr_card *card);
void vpvr_mpeg_free(struct vpvr_mpeg *mpeg);

/* Whether the next picture starts a GOP, and so takes up new settings. */
bool vpvr_mpeg_between_gops(const struct vpvr_mpeg *mpeg);

/* Each takes the front end's current frame. */
void vpvr_mpeg_put_picture(struct vpvr_mpeg *mpeg, const struct vpvr_signal_frame *frame);
void vpvr_mpeg_put_audio(struct vpvr_mpeg *mpeg, const struct vpvr_signal_frame *frame);

/* No more frames will come. */
void vpvr_mpeg_end(struct vpvr_mpeg *mpeg);

/*
 * Call once a frame, before the put functions: multiplexes and queues the coded pictures that are
 * due. False once the whole stream is queued.
 */
bool vpvr_mpeg_deliver(struct vpvr_mpeg *mpeg);
/* Whether vpvr_mpeg_deliver() can run without waiting for the coder. */
bool vpvr_mpeg_ready(const struct vpvr_mpeg *mpeg);

#endif
