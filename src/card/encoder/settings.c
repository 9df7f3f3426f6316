/* SPDX-License-Identifier: MIT */
#include "card/encoder/state.h"

#define MAX_MUX_RATE 80000000
#define MAX_AUDIO_DELAY 1000
#define JOINT_STEREO_BOUND 0xc00u
#define MISC_VIM_PROTECTION 3
#define MISC_DVD_PTS 4

void vpvr_encoder_settings_reset(struct vpvr_encoder_settings *settings,
                                 enum vpvr_standard standard)
{
    *settings = (struct vpvr_encoder_settings){
        .video = vpvr_default_video_format(standard),
        .audio = vpvr_default_audio_format(),
        .audio_pid = 0x104,
        .video_pid = 0x100,
        .pcr_pid = 0x103,
        .filters = {.spatial = {VPVR_SPATIAL_SEPARABLE, VPVR_SPATIAL_HORIZONTAL},
                    .median_high = {UINT8_MAX, UINT8_MAX}},
        .field_lines = {0xf0, 0xf0},
        .block_frames = 1,
    };
}

void vpvr_enc_set_frame_rate(struct vpvr_card *card, struct vpvr_call *call)
{
    if (vpvr_parameter_within(card, call, 0, 0, 1))
        card->encoder->settings.video.standard = call->parameter[0];
}

void vpvr_enc_set_frame_size(struct vpvr_card *card, struct vpvr_call *call)
{
    const uint32_t height = call->parameter[0];
    const uint32_t width = call->parameter[1];
    struct vpvr_error error;
    if (!vpvr_check_picture_size(width, height, VPVR_TV_MAX_HEIGHT, &error)) {
        vpvr_refuse(card, call, "%s", error.text);
        return;
    }
    card->encoder->settings.video.width = width;
    card->encoder->settings.video.height = height;
}

void vpvr_enc_set_bit_rate(struct vpvr_card *card, struct vpvr_call *call)
{
    if (!vpvr_parameter_within(card, call, 0, 0, 1) ||
        !vpvr_parameter_within(card, call, 3, 0, MAX_MUX_RATE / VPVR_RATE_UNIT))
        return;
    const uint32_t constant = call->parameter[0];
    const uint32_t rate = call->parameter[1];
    const uint64_t peak = constant ? rate : (uint64_t)call->parameter[2] * VPVR_RATE_UNIT;
    struct vpvr_error error;
    if (!vpvr_check_bit_rate(rate, peak, &error)) {
        vpvr_refuse(card, call, "%s", error.text);
        return;
    }
    struct vpvr_encoder_settings *settings = &card->encoder->settings;
    settings->video.constant_rate = constant;
    settings->video.bit_rate = rate;
    settings->video.peak_rate = (uint32_t)VPVR_MAX(peak, rate);
    settings->mux_rate = call->parameter[3] * VPVR_RATE_UNIT;
    if (call->parameter[4])
        vpvr_note(&card->log, "a real card might pad a variable bit rate; this one does not");
}

void vpvr_enc_set_gop_properties(struct vpvr_card *card, struct vpvr_call *call)
{
    const uint32_t size = call->parameter[0];
    const uint32_t b_frames = call->parameter[1] - 1;
    struct vpvr_error error;
    if (!vpvr_check_gop(size, b_frames, &error)) {
        vpvr_refuse(card, call, "%s", error.text);
        return;
    }
    card->encoder->settings.video.gop_size = size;
    card->encoder->settings.video.b_frames = b_frames;
}

void vpvr_enc_set_gop_closure(struct vpvr_card *card, struct vpvr_call *call)
{
    if (vpvr_parameter_within(card, call, 0, 0, 1))
        card->encoder->settings.video.closed_gop = call->parameter[0];
}

void vpvr_enc_set_aspect_ratio(struct vpvr_card *card, struct vpvr_call *call)
{
    if (vpvr_parameter_within(card, call, 0, VPVR_ASPECT_SQUARE, VPVR_ASPECT_221_100))
        card->encoder->settings.video.aspect = call->parameter[0];
}

void vpvr_enc_set_audio_properties(struct vpvr_card *card, struct vpvr_call *call)
{
    struct vpvr_audio_format format;
    struct vpvr_error error;
    if (!vpvr_audio_format_unpack(call->parameter[0], &format, &error)) {
        vpvr_refuse(card, call, "%s", error.text);
        return;
    }
    const uint32_t asked = format.bit_rate;
    if (vpvr_audio_format_adjust(&format))
        vpvr_log(&card->log, "Layer II does not allow this mode at %u kb/s; coding mono at %u kb/s",
                 asked / 1000, format.bit_rate / 1000);
    if (format.mode == VPVR_AUDIO_JOINT && call->parameter[0] & JOINT_STEREO_BOUND)
        vpvr_note(&card->log, "a real card would keep to this bound for joint stereo; this one "
                              "picks its own for each frame");
    card->encoder->settings.audio = format;
}

void vpvr_enc_set_dma_block_size(struct vpvr_card *card, struct vpvr_call *call)
{
    const uint32_t size = call->parameter[0];
    const bool in_frames = call->parameter[1];
    if (!vpvr_parameter_within(card, call, 1, 0, 1) ||
        (in_frames && !vpvr_parameter_within(card, call, 0, 1, UINT8_MAX)))
        return;
    if (!in_frames && size != 128 && size != 256 && size != 512) {
        vpvr_refuse(card, call, "a block has 128, 256 or 512 bytes, not %u", size);
        return;
    }
    card->encoder->settings.block_bytes = in_frames ? 0 : size;
    card->encoder->settings.block_frames = in_frames ? size : 1;
}

void vpvr_enc_set_frame_drop_rate(struct vpvr_card *card, struct vpvr_call *call)
{
    if (vpvr_parameter_within(card, call, 0, 0, UINT8_MAX))
        card->encoder->settings.frame_drop = call->parameter[0];
}

void vpvr_enc_set_copyright(struct vpvr_card *card, struct vpvr_call *call)
{
    if (vpvr_parameter_within(card, call, 0, 0, 1))
        card->encoder->settings.copyright = call->parameter[0];
}

void vpvr_enc_mute_video(struct vpvr_card *card, struct vpvr_call *call)
{
    card->encoder->settings.video_mute = call->parameter[0];
}

void vpvr_enc_mute_audio(struct vpvr_card *card, struct vpvr_call *call)
{
    if (vpvr_parameter_within(card, call, 0, 0, 1))
        card->encoder->settings.audio_mute = call->parameter[0];
}

void vpvr_enc_set_stream_type(struct vpvr_card *card, struct vpvr_call *call)
{
    const uint32_t type = call->parameter[0];
    if (type <= VPVR_MUX_PES || type == VPVR_MUX_PES_VIDEO || type == VPVR_MUX_PES_AUDIO ||
        (type >= VPVR_MUX_DVD && type <= VPVR_MUX_DVD_S2))
        card->encoder->settings.multiplex = type;
    else
        vpvr_refuse(card, call, "the stream types are 0 to 3, 5, 7 and 10 to 14, not %u", type);
}

void vpvr_enc_set_pid(struct vpvr_card *card, struct vpvr_call *call)
{
    struct vpvr_encoder_settings *settings = &card->encoder->settings;
    uint32_t *pid = call->code == VPVR_ENC_SET_AUDIO_ID   ? &settings->audio_pid
                    : call->code == VPVR_ENC_SET_VIDEO_ID ? &settings->video_pid
                                                          : &settings->pcr_pid;
    if (vpvr_parameter_within(card, call, 0, VPVR_FIRST_PID, VPVR_LAST_PID))
        *pid = call->parameter[0];
}

void vpvr_enc_set_output_port(struct vpvr_card *card, struct vpvr_call *call)
{
    if (!vpvr_parameter_within(card, call, 0, 0, 2))
        return;
    card->encoder->settings.to_port = call->parameter[0] != 0;
    if (call->parameter[1])
        vpvr_note(&card->log, "a second parameter of ENC_SET_OUTPUT_PORT other than 0 would break "
                              "a real card's output");
}

static bool mimics_start_code(const struct vpvr_placeholder *placeholder)
{
    for (uint32_t i = 2; i < placeholder->size; i++)
        if (!placeholder->bytes[i - 2] && !placeholder->bytes[i - 1] && placeholder->bytes[i] == 1)
            return true;
    return false;
}

void vpvr_enc_set_placeholder(struct vpvr_card *card, struct vpvr_call *call)
{
    if (!vpvr_parameter_within(card, call, 0, 0, 1) ||
        !vpvr_parameter_within(card, call, 2, 0, VPVR_MAX_PLACEHOLDER_WORDS))
        return;
    struct vpvr_placeholder placeholder = {
        .in_packets = call->parameter[0],
        .period = call->parameter[1],
        .size = call->parameter[1] ? 4 * call->parameter[2] : 0,
    };
    for (size_t i = 0; i < VPVR_MAX_PLACEHOLDER_WORDS; i++)
        vpvr_put_be32(placeholder.bytes + 4 * i, call->parameter[3 + i]);
    if (!placeholder.in_packets && mimics_start_code(&placeholder))
        vpvr_refuse(card, call, "user data must not hold the bytes 00 00 01");
    else
        card->encoder->settings.placeholder = placeholder;
}

/* Of an action that is not modelled, the value with which Linux records, and so this card too. */
static uint32_t usual_misc_value(const struct vpvr_card *card, uint32_t action)
{
    return action == MISC_VIM_PROTECTION ? !vpvr_is_cx23415(card) : action == MISC_DVD_PTS;
}

void vpvr_enc_misc(struct vpvr_card *card, struct vpvr_call *call)
{
    struct vpvr_encoder_settings *settings = &card->encoder->settings;
    const uint32_t value = call->parameter[1];
    switch (call->parameter[0]) {
    case VPVR_MISC_FIRST_SCR:
        settings->first_scr = value;
        break;
    case VPVR_MISC_NAVIGATION_PACKS:
        if (vpvr_parameter_within(card, call, 1, 0, 1))
            settings->navigation_packs = value;
        break;
    case VPVR_MISC_FIELD_ORDER:
        if (vpvr_parameter_within(card, call, 1, 0, 1))
            settings->video.bottom_field_first = value;
        break;
    case VPVR_MISC_RESET_AUDIO:
        card->encoder->front_end.delayed.length = 0;
        break;
    case VPVR_MISC_AUDIO_DELAY:
        if (vpvr_parameter_within(card, call, 1, 0, MAX_AUDIO_DELAY))
            settings->audio_delay = value;
        break;
    default:
        if (vpvr_parameter_within(card, call, 0, VPVR_MISC_FIRST_SCR, VPVR_MISC_AUDIO_DELAY) &&
            value != usual_misc_value(card, call->parameter[0]))
            vpvr_note(&card->log, "a real card would act on ENC_MISC %u; this one does not",
                      call->parameter[0]);
    }
}
