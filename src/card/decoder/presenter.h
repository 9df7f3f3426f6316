/* SPDX-License-Identifier: MIT */
/* Decides, field by field, which picture is on screen, and puts it in a display buffer. */
#ifndef VPVR_CARD_DECODER_PRESENTER_H
#define VPVR_CARD_DECODER_PRESENTER_H

#include "card/decoder/pictures.h"
#include "card/display/display.h"
#include "chip/decoder.h"

#define VPVR_MAX_STEPS 64

/* All zeros before each playback. */
struct vpvr_presenter {
    uint32_t frames_to_skip;
    bool skips;                    /* it starts within a GOP, and leaves out earlier audio too */
    uint64_t stop_pts;             /* 0 for none */
    uint8_t steps[VPVR_MAX_STEPS]; /* not yet run */
    uint32_t step_count;
    bool held_black;

    bool begun;
    bool stalled;    /* the clock waits for a picture */
    bool audio_only; /* the clock runs for the audio, with no picture to show yet */
    bool drop_next_b;
    int64_t clock; /* at the start of the current field */

    /* The picture that the clock is in, even if the picture mask hides it. */
    struct vpvr_current_picture {
        int64_t start, end;
        uint64_t pts, scr;
        uint32_t size;
        uint32_t fields;
    } current;
    uint32_t frames;

    struct vpvr_decoded_picture pending; /* until it is in a display buffer */
    struct vpvr_shown_picture shown;
    struct vpvr_shown_picture last_seen; /* in the last whole field that was not held black */
    bool has_shown;
    bool interlaced;
    bool passthrough_pending;
};

/* Returns the time of the audio for this field, or VPVR_NO_TIME if there is to be none. */
int64_t vpvr_presenter_next_field(struct vpvr_card *card, uint32_t field);

/* The current picture's share of the buffer fullness, which falls to 0 while it is shown. */
uint32_t vpvr_presenter_bytes(const struct vpvr_presenter *presenter);

/* For passthrough: stores a picture, and shows the latest at the start of a frame. */
void vpvr_presenter_store_passthrough(struct vpvr_card *card,
                                      const struct vpvr_signal_frame *frame);
void vpvr_presenter_show_passthrough(struct vpvr_card *card);

#endif
