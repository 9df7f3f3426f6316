/* What the encoder's commands have set. It lasts until the firmware is halted. */
#ifndef VPVR_CARD_ENCODER_SETTINGS_H
#define VPVR_CARD_ENCODER_SETTINGS_H

#include "chip/encoder.h"

struct vpvr_encoder_settings {
    struct vpvr_video_format video;
    struct vpvr_audio_format audio;
    uint32_t mux_rate;
    uint32_t first_scr;
    bool copyright;
    uint32_t frame_drop;
    uint32_t video_mute; /* as ENC_MUTE_VIDEO gives it */
    bool audio_mute;
    uint32_t block_bytes; /* of an MPEG request, or 0 to count in frames */
    uint32_t block_frames;
};

void vpvr_encoder_settings_reset(struct vpvr_encoder_settings *settings,
                                 enum vpvr_standard standard);

#endif
