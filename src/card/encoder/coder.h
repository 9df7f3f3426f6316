/* SPDX-License-Identifier: MIT */
/*
 * Codes pictures on a second thread. Jobs are collected in order, at card times that do not
 * depend on how long they took.
 */
#ifndef VPVR_CARD_ENCODER_CODER_H
#define VPVR_CARD_ENCODER_CODER_H

#include "base/buffer.h"
#include "media/codec/video_encoder.h"

#define VPVR_CODER_JOBS 8

/* What came out of one job. It lasts until VPVR_CODER_JOBS more have been submitted. */
struct vpvr_coder_output {
    /* A job can drain one sequence and code the first picture of the next. */
    struct vpvr_coded_picture picture[VPVR_MAX_B_FRAMES + 4];
    uint32_t count;
    struct vpvr_error error; /* empty if there was none */
};

struct vpvr_coder;

struct vpvr_coder *vpvr_coder_new(void);
void vpvr_coder_free(struct vpvr_coder *coder);

/*
 * Copies a picture; NULL drains the coder. A format that differs from the one before starts a new
 * sequence. Fewer than VPVR_CODER_JOBS jobs may be in flight.
 */
void vpvr_coder_submit(struct vpvr_coder *coder, const struct vpvr_video_format *format,
                       const struct vpvr_picture *picture, enum vpvr_picture_type type);

uint32_t vpvr_coder_in_flight(const struct vpvr_coder *coder);

/* Both concern the oldest job in flight. */
bool vpvr_coder_ready(const struct vpvr_coder *coder);
const struct vpvr_coder_output *vpvr_coder_collect(struct vpvr_coder *coder);

#endif
