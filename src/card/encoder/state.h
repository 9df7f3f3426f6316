/* SPDX-License-Identifier: MIT */
/* The encoder's state, shared by the files of this directory. */
#ifndef VPVR_CARD_ENCODER_STATE_H
#define VPVR_CARD_ENCODER_STATE_H

#include "card/encoder/encoder.h"
#include "card/encoder/front_end.h"
#include "card/encoder/index.h"
#include "card/encoder/mpeg.h"
#include "card/encoder/raw.h"
#include "card/encoder/requests.h"
#include "card/encoder/settings.h"
#include "card/encoder/vbi.h"
#include "card/event.h"
#include "card/state.h"

struct vpvr_encoder {
    struct vpvr_encoder_settings settings;
    uint32_t streams; /* a bit for each enum vpvr_stream that takes frames */
    bool paused;
    struct vpvr_event refresh_event;

    enum vpvr_standard standard; /* of the frames being taken */
    uint64_t epoch;              /* card time at which the input started */
    uint64_t ticks;              /* from there to the next frame */
    uint64_t pts;                /* of the next frame, not wrapped */
    uint32_t frames_to_skip;
    uint32_t frames_to_stop; /* the most frames left while MPEG finishes its GOP; else 0 */

    struct vpvr_front_end front_end;
    struct vpvr_mpeg *mpeg; /* until the last of its stream is queued */
    struct vpvr_pcm pcm;
    struct vpvr_vbi_capture vbi;
    struct vpvr_index index;
    struct vpvr_requests requests;
};

#endif
