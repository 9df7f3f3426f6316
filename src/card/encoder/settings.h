/* SPDX-License-Identifier: MIT */
/* What the encoder's commands have set. It lasts until the firmware is halted. */
#ifndef VPVR_CARD_ENCODER_SETTINGS_H
#define VPVR_CARD_ENCODER_SETTINGS_H

#include "chip/encoder.h"
#include "chip/noise_reduction.h"

#define VPVR_MAX_PLACEHOLDER_WORDS 9

/* The data that ENC_SET_PLACEHOLDER inserts into the stream. */
struct vpvr_placeholder {
    bool in_packets;
    uint32_t period; /* in frames for packets, else in GOPs */
    uint32_t size;   /* 0 for none */
    uint8_t bytes[4 * VPVR_MAX_PLACEHOLDER_WORDS];
};

struct vpvr_encoder_settings {
    struct vpvr_video_format video;
    struct vpvr_audio_format audio;
    enum vpvr_multiplex multiplex;
    uint32_t audio_pid, video_pid, pcr_pid;
    bool navigation_packs;
    struct vpvr_placeholder placeholder;
    bool to_port; /* rather than to memory */
    uint32_t mux_rate;
    uint32_t first_scr;
    bool copyright;
    struct vpvr_filter_settings filters;
    uint32_t field_lines[2];
    uint32_t crop_lines;
    uint32_t audio_delay; /* in milliseconds */
    uint32_t frame_drop;
    uint32_t video_mute; /* as ENC_MUTE_VIDEO gives it */
    bool audio_mute;
    uint32_t block_bytes; /* of an MPEG request, or 0 to count in frames */
    uint32_t block_frames;
};

void vpvr_encoder_settings_reset(struct vpvr_encoder_settings *settings,
                                 enum vpvr_standard standard);

#endif
