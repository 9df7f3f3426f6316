#include "card/encoder/state.h"
#include "chip/standard.h"

#define MAX_MUX_RATE 80000000

void vpvr_encoder_settings_reset(struct vpvr_encoder_settings *settings,
                                 enum vpvr_standard standard)
{
    *settings = (struct vpvr_encoder_settings){
        .video = vpvr_default_video_format(standard),
        .audio = vpvr_default_audio_format(),
        .block_frames = 1,
    };
}

static void set_frame_rate(struct vpvr_card *card, struct vpvr_call *call)
{
    if (vpvr_parameter_within(card, call, 0, 0, 1))
        card->encoder->settings.video.standard = call->parameter[0];
}

static void set_frame_size(struct vpvr_card *card, struct vpvr_call *call)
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

static void set_bit_rate(struct vpvr_card *card, struct vpvr_call *call)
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
}

static void set_gop_properties(struct vpvr_card *card, struct vpvr_call *call)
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

static void set_gop_closure(struct vpvr_card *card, struct vpvr_call *call)
{
    if (vpvr_parameter_within(card, call, 0, 0, 1))
        card->encoder->settings.video.closed_gop = call->parameter[0];
}

static void set_aspect_ratio(struct vpvr_card *card, struct vpvr_call *call)
{
    if (vpvr_parameter_within(card, call, 0, VPVR_ASPECT_SQUARE, VPVR_ASPECT_221_100))
        card->encoder->settings.video.aspect = call->parameter[0];
}

static void set_audio_properties(struct vpvr_card *card, struct vpvr_call *call)
{
    struct vpvr_audio_format format;
    struct vpvr_error error;
    if (!vpvr_audio_format_unpack(call->parameter[0], &format, &error)) {
        vpvr_refuse(card, call, "%s", error.text);
        return;
    }
    const uint32_t asked = format.bit_rate;
    if (vpvr_audio_format_mend(&format))
        vpvr_log(&card->log, "Layer II does not allow this mode at %u kb/s; coding mono at %u kb/s",
                 asked / 1000, format.bit_rate / 1000);
    card->encoder->settings.audio = format;
}

static void set_dma_block_size(struct vpvr_card *card, struct vpvr_call *call)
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

static void set_frame_drop_rate(struct vpvr_card *card, struct vpvr_call *call)
{
    if (vpvr_parameter_within(card, call, 0, 0, UINT8_MAX))
        card->encoder->settings.frame_drop = call->parameter[0];
}

static void set_copyright(struct vpvr_card *card, struct vpvr_call *call)
{
    if (vpvr_parameter_within(card, call, 0, 0, 1))
        card->encoder->settings.copyright = call->parameter[0];
}

static void mute_video(struct vpvr_card *card, struct vpvr_call *call)
{
    card->encoder->settings.video_mute = call->parameter[0];
}

static void mute_audio(struct vpvr_card *card, struct vpvr_call *call)
{
    if (vpvr_parameter_within(card, call, 0, 0, 1))
        card->encoder->settings.audio_mute = call->parameter[0];
}

/* Linux sends these before every capture; the card does not act on them yet. */
static void acknowledge(struct vpvr_card *card, struct vpvr_call *call)
{
    (void)card;
    (void)call;
}

const struct vpvr_handler vpvr_encoder_setting_handlers[] = {
    {VPVR_ENC_SET_FRAME_RATE, set_frame_rate},
    {VPVR_ENC_SET_FRAME_SIZE, set_frame_size},
    {VPVR_ENC_SET_BIT_RATE, set_bit_rate},
    {VPVR_ENC_SET_GOP_PROPERTIES, set_gop_properties},
    {VPVR_ENC_SET_GOP_CLOSURE, set_gop_closure},
    {VPVR_ENC_SET_ASPECT_RATIO, set_aspect_ratio},
    {VPVR_ENC_SET_AUDIO_PROPERTIES, set_audio_properties},
    {VPVR_ENC_SET_DMA_BLOCK_SIZE, set_dma_block_size},
    {VPVR_ENC_SET_FRAME_DROP_RATE, set_frame_drop_rate},
    {VPVR_ENC_SET_COPYRIGHT, set_copyright},
    {VPVR_ENC_MUTE_VIDEO, mute_video},
    {VPVR_ENC_MUTE_AUDIO, mute_audio},
    {VPVR_ENC_SET_DNR_FILTER_MODE, acknowledge},
    {VPVR_ENC_SET_DNR_FILTER_PROPS, acknowledge},
    {VPVR_ENC_SET_CORING_LEVELS, acknowledge},
    {VPVR_ENC_SET_SPATIAL_FILTER_TYPE, acknowledge},
    {VPVR_ENC_SET_VBI_LINE, acknowledge},
    {VPVR_ENC_SET_VBI_CONFIG, acknowledge},
    {VPVR_ENC_SET_STREAM_TYPE, acknowledge},
    {VPVR_ENC_SET_OUTPUT_PORT, acknowledge},
    {VPVR_ENC_SET_NUM_VSYNC_LINES, acknowledge},
    {VPVR_ENC_SET_PLACEHOLDER, acknowledge},
    {VPVR_ENC_SET_VERT_CROP_LINE, acknowledge},
    {VPVR_ENC_MISC, acknowledge},
    {0},
};
