/* SPDX-License-Identifier: MIT */
/* Requests data from the host, and demultiplexes it into pictures, audio and VBI. */
#ifndef VPVR_CARD_DECODER_STREAM_INPUT_H
#define VPVR_CARD_DECODER_STREAM_INPUT_H

#include <vpvr/card.h>

#include "card/decoder/timeline.h"
#include "format/mpeg/splitter.h"

struct vpvr_stream_input {
    uint32_t block_size;
    bool from_port;
    uint32_t request[3]; /* for mailbox 9 */
    bool request_open;
    uint32_t dma_type;
    uint32_t dma_bytes; /* of a transfer that a command has started */
    uint32_t dma_status;

    /* Of the current playback. */
    struct vpvr_stream_state {
        struct vpvr_buffer partial;
        struct vpvr_splitter splitter;
        struct vpvr_timeline timeline;
        uint8_t video_stream; /* the first of each kind is played */
        uint8_t audio_stream;
        uint64_t pictures;                 /* so far */
        uint64_t pack_scr;                 /* meaningless in a VBI pack */
        struct vpvr_origin video_origin;   /* of the last pack with video */
        struct vpvr_origin picture_origin; /* of the picture being gathered */
        uint32_t idle_fields;
        size_t filler; /* bytes since the last picture or audio */
        bool ended;    /* an end code came after the last picture */
    } stream;
};

void vpvr_stream_input_flush(struct vpvr_card *card);

/* Asks for the next block if there is room for it. */
void vpvr_stream_input_request(struct vpvr_card *card);
void vpvr_stream_input_next_field(struct vpvr_card *card, uint32_t field);

/* Whether playback may begin: the prebuffer is full, or no more data is coming. */
bool vpvr_stream_input_prebuffered(const struct vpvr_card *card);

#endif
