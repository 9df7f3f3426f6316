/* SPDX-License-Identifier: MIT */
/* The decoder's state, shared by the files of this directory. */
#ifndef VPVR_CARD_DECODER_STATE_H
#define VPVR_CARD_DECODER_STATE_H

#include "card/decoder/audio.h"
#include "card/decoder/decoder.h"
#include "card/decoder/pictures.h"
#include "card/decoder/presenter.h"
#include "card/decoder/stream_input.h"
#include "card/decoder/vbi.h"
#include "card/event.h"
#include "card/state.h"
#include "chip/decoder.h"

enum vpvr_play_state {
    VPVR_STOPPED,
    VPVR_PLAYING,
    VPVR_PAUSED,
    VPVR_AT_STOP_TIME, /* the picture is frozen, and data is taken and discarded */
};

/* As DEC_SET_PLAYBACK_SPEED gives it. */
struct vpvr_speed {
    uint32_t numerator;
    uint32_t denominator;
    bool drops_b_frames; /* every other one */
    bool reverse;
    uint32_t picture_mask;
    uint32_t b_frames;
    bool mute;
    bool by_field;
};

struct vpvr_decoder {
    enum vpvr_play_state state;
    enum vpvr_decoder_source source;
    uint32_t yuv_width;
    uint32_t yuv_height;
    uint32_t source_audio; /* for passthrough, as ENC_SET_AUDIO_PROPERTIES takes it */
    struct vpvr_speed speed;
    bool nine_buffers;
    bool prebuffering;
    struct vpvr_event events[VPVR_DECODER_EVENTS];

    struct vpvr_stream_input input;
    struct vpvr_pictures *pictures; /* while a playback lasts */
    struct vpvr_audio audio;
    struct vpvr_presenter presenter;
    struct vpvr_vbi_playback vbi;
};

/* The bytes of stream that have been received and not yet played. */
uint32_t vpvr_decoder_fullness(const struct vpvr_decoder *decoder);

/* Discards all buffered data. The picture on screen stays. */
void vpvr_decoder_flush(struct vpvr_card *card);

#endif
