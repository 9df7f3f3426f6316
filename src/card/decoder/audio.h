/* SPDX-License-Identifier: MIT */
/* The decoder's audio: MPEG audio or passthrough samples, kept in sync with the video. */
#ifndef VPVR_CARD_DECODER_AUDIO_H
#define VPVR_CARD_DECODER_AUDIO_H

#include <vpvr/card.h>

#include "card/decoder/timeline.h"
#include "media/codec/decoders.h"
#include "media/codec/resampler.h"

enum vpvr_routing {
    VPVR_ROUTE_STEREO,
    VPVR_ROUTE_LEFT,
    VPVR_ROUTE_RIGHT,
    VPVR_ROUTE_MONO,
    VPVR_ROUTE_SWAP,
};

/* All zeros is a new one. */
struct vpvr_audio {
    enum vpvr_routing dual_routing;
    enum vpvr_routing stereo_routing;
    enum vpvr_audio_mode mode; /* of what is playing; joint stereo counts as stereo */

    uint64_t offset; /* of the queue's `coded`, among all bytes of audio */
    struct vpvr_audio_queue {
        struct vpvr_buffer coded;
        size_t decoded; /* bytes of `coded` already used */
        size_t counted; /* bytes of `coded` whose frames are in the timeline */
        /* Packets whose PTS is still to go to the first frame at or after their key. */
        struct vpvr_stamp marks[2];
        size_t mark_count;
        int64_t bit_rate; /* of the last frame, with the padding after it */
        struct vpvr_codec *codec;
        struct vpvr_resampler resampler;
        struct vpvr_buffer frame;
        struct vpvr_buffer pairs; /* ready to play */
        bool timed;
        int64_t time; /* of the first of `pairs` */
        bool in_sync;
        /* What the timeline has said of the next frame. */
        bool next_timed, next_joins;
        int64_t next_time;
    } queue;
};

void vpvr_audio_flush(struct vpvr_audio *audio);

/* One packet's payload. */
void vpvr_audio_add(struct vpvr_card *card, const uint8_t *data, size_t size, uint64_t pts);
/* Samples to be played as they come. */
void vpvr_audio_add_pairs(struct vpvr_audio *audio, const int16_t *pairs, size_t count);

size_t vpvr_audio_bytes(const struct vpvr_audio *audio);
/* Roughly how long the queued audio lasts, at VPVR_PLAY_RATE. */
int64_t vpvr_audio_left(const struct vpvr_audio *audio);
bool vpvr_audio_low(const struct vpvr_audio *audio);

/* When the next audio is due, or VPVR_NO_TIME if there is none or it has no PTS. */
int64_t vpvr_audio_next_time(struct vpvr_card *card);

/* Writes the audio for `time` into the zeroed `pairs`. VPVR_NO_TIME plays on without sync. */
void vpvr_audio_play(struct vpvr_card *card, int64_t time, int16_t *pairs, size_t count);

#endif
