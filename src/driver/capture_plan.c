/* SPDX-License-Identifier: MIT */
#include "driver/capture_plan.h"

#include "chip/standard.h"
#include "driver/disc_limits.h"
#include "driver/driver.h"

#define HM12_HEIGHT_STEP 32

/* Each format, and its defaults where they differ from the usual. */
static const struct format {
    enum vpvr_stream stream;
    enum vpvr_multiplex multiplex;
    uint32_t width;
    uint32_t bit_rate;
    uint32_t sample_rate;
    bool half_height;
    bool constant_rate;
} formats[] = {
    [VPVR_FORMAT_PS] = {.multiplex = VPVR_MUX_PS},
    [VPVR_FORMAT_TS] = {.multiplex = VPVR_MUX_TS},
    [VPVR_FORMAT_MPEG1] = {VPVR_STREAM_MPEG, VPVR_MUX_MPEG1, 352, 1350000, .half_height = true},
    [VPVR_FORMAT_PES] = {.multiplex = VPVR_MUX_PES},
    [VPVR_FORMAT_PES_VIDEO] = {.multiplex = VPVR_MUX_PES_VIDEO},
    [VPVR_FORMAT_PES_AUDIO] = {.multiplex = VPVR_MUX_PES_AUDIO},
    [VPVR_FORMAT_DVD] = {.multiplex = VPVR_MUX_DVD},
    [VPVR_FORMAT_VCD] = {VPVR_STREAM_MPEG, VPVR_MUX_VCD, 352, 1150000, 44100, .half_height = true,
                         .constant_rate = true},
    [VPVR_FORMAT_SVCD] = {VPVR_STREAM_MPEG, VPVR_MUX_SVCD, 480, 1800000, .sample_rate = 44100},
    [VPVR_FORMAT_HM12] = {.stream = VPVR_STREAM_YUV},
    [VPVR_FORMAT_PCM] = {.stream = VPVR_STREAM_PCM},
};

static uint32_t setting_or(const struct vpvr_capture_settings *settings,
                           enum vpvr_capture_setting setting, uint32_t otherwise)
{
    return settings->given[setting] ? settings->value[setting] : otherwise;
}

static bool plan_picture(struct vpvr_video_format *video,
                         const struct vpvr_capture_settings *settings, struct vpvr_error *error)
{
    video->width = setting_or(settings, VPVR_CAPTURE_WIDTH, video->width);
    video->height = setting_or(settings, VPVR_CAPTURE_HEIGHT, video->height);
    video->aspect = setting_or(settings, VPVR_CAPTURE_ASPECT, video->aspect);
    if (video->aspect < VPVR_ASPECT_SQUARE || video->aspect > VPVR_ASPECT_221_100)
        return vpvr_fail_as(error, ARGUMENT, "the aspect code must be from 1 to 4, not %u",
                            video->aspect);
    return vpvr_check_picture_size(video->width, video->height, vpvr_tv_height(video->standard),
                                   error);
}

static bool plan_rate(struct vpvr_video_format *video, enum vpvr_multiplex multiplex,
                      const struct vpvr_capture_settings *settings, struct vpvr_error *error)
{
    const uint32_t peak = setting_or(settings, VPVR_CAPTURE_PEAK_RATE, UINT32_MAX);
    video->bit_rate = setting_or(settings, VPVR_CAPTURE_BIT_RATE, VPVR_MIN(video->bit_rate, peak));
    uint64_t usual_peak = (uint64_t)video->bit_rate * 4 / 3;
    if (multiplex == VPVR_MUX_DVD)
        usual_peak = VPVR_MIN(usual_peak, VPVR_MAX(video->bit_rate, VPVR_DVD_PEAK_RATE));
    video->peak_rate =
        setting_or(settings, VPVR_CAPTURE_PEAK_RATE, VPVR_MIN(usual_peak, VPVR_MAX_BIT_RATE));
    video->constant_rate =
        setting_or(settings, VPVR_CAPTURE_CONSTANT_RATE, video->constant_rate) != 0;
    return vpvr_check_bit_rate(video->bit_rate, video->peak_rate, error);
}

static bool plan_gop(struct vpvr_video_format *video, const struct vpvr_capture_settings *settings,
                     struct vpvr_error *error)
{
    video->closed_gop = setting_or(settings, VPVR_CAPTURE_CLOSED_GOP, video->closed_gop) != 0;
    video->gop_size = setting_or(settings, VPVR_CAPTURE_GOP_SIZE, video->gop_size);
    while (video->gop_size % (video->b_frames + 1))
        video->b_frames--;
    video->b_frames = setting_or(settings, VPVR_CAPTURE_B_FRAMES, video->b_frames);
    if (video->b_frames > VPVR_MAX_B_FRAMES)
        return vpvr_fail_as(error, ARGUMENT, "the B frames must be from 0 to %d, not %u",
                            VPVR_MAX_B_FRAMES, video->b_frames);
    if (!settings->given[VPVR_CAPTURE_GOP_SIZE])
        video->gop_size = vpvr_round_up(video->gop_size, video->b_frames + 1);
    return vpvr_check_gop(video->gop_size, video->b_frames, error);
}

static bool plan_audio(uint32_t *word, const struct vpvr_capture_settings *settings,
                       const struct format *format, struct vpvr_error *error)
{
    struct vpvr_audio_format audio = vpvr_default_audio_format();
    audio.sample_rate = setting_or(settings, VPVR_CAPTURE_SAMPLE_RATE,
                                   format->sample_rate ? format->sample_rate : audio.sample_rate);
    audio.bit_rate = setting_or(settings, VPVR_CAPTURE_AUDIO_BIT_RATE, audio.bit_rate);
    audio.mode = setting_or(settings, VPVR_CAPTURE_AUDIO_MODE, audio.mode);
    if (audio.mode > VPVR_AUDIO_MONO)
        return vpvr_fail_as(error, ARGUMENT, "the audio mode must be from 0 to 3, not %u",
                            audio.mode);
    if (!vpvr_audio_format_pack(&audio, word, error))
        return false;
    if (vpvr_audio_format_adjust(&audio) && settings->given[VPVR_CAPTURE_AUDIO_MODE] &&
        settings->given[VPVR_CAPTURE_AUDIO_BIT_RATE])
        return vpvr_fail_as(error, ARGUMENT,
                            "Layer II takes up to 192k for mono, and 64k or 96k and more for "
                            "two channels");
    return vpvr_audio_format_pack(&audio, word, error);
}

static bool plan_strength(uint32_t *strength, uint32_t wanted, uint32_t limit, const char *name,
                          struct vpvr_error *error)
{
    *strength = wanted == VPVR_CAPTURE_AUTOMATIC ? 0 : wanted;
    return *strength <= limit ||
           vpvr_fail_as(error, ARGUMENT, "the %s filter's strength must be from 0 to %u", name,
                        limit);
}

static bool plan_filters(struct vpvr_filter_settings *filters,
                         const struct vpvr_capture_settings *settings, struct vpvr_error *error)
{
    const uint32_t spatial = setting_or(settings, VPVR_CAPTURE_SPATIAL_FILTER, 0);
    const uint32_t temporal = setting_or(settings, VPVR_CAPTURE_TEMPORAL_FILTER, 0);
    filters->automatic = (spatial == VPVR_CAPTURE_AUTOMATIC ? VPVR_AUTO_SPATIAL : 0) |
                         (temporal == VPVR_CAPTURE_AUTOMATIC ? VPVR_AUTO_TEMPORAL : 0);
    filters->median = setting_or(settings, VPVR_CAPTURE_MEDIAN_FILTER, VPVR_MEDIAN_OFF);
    if (filters->median > VPVR_MEDIAN_DIAGONAL)
        return vpvr_fail_as(error, ARGUMENT, "the median filter must be from 0 to 4, not %u",
                            filters->median);
    return plan_strength(&filters->spatial_strength, spatial, VPVR_MAX_SPATIAL_STRENGTH, "spatial",
                         error) &&
           plan_strength(&filters->temporal_strength, temporal, VPVR_MAX_TEMPORAL_STRENGTH,
                         "temporal", error);
}

static struct vpvr_video_format default_video(enum vpvr_standard standard,
                                              const struct format *format)
{
    struct vpvr_video_format video = vpvr_default_video_format(standard);
    if (format->width) {
        video.width = format->width;
        video.height >>= format->half_height;
        video.bit_rate = format->bit_rate;
        video.constant_rate = format->constant_rate;
    }
    return video;
}

bool vpvr_capture_plan_make(struct vpvr_capture_plan *plan,
                            const struct vpvr_capture_settings *settings, struct vpvr_error *error)
{
    if (settings->unknown)
        return vpvr_fail_as(error, UNSUPPORTED, "a capture setting is unknown to libvpvr %s",
                            vpvr_version());
    const uint32_t number = setting_or(settings, VPVR_CAPTURE_FORMAT, VPVR_FORMAT_PS);
    if (number >= VPVR_COUNT(formats))
        return vpvr_fail_as(error, ARGUMENT, "there is no capture format %u", number);
    const struct format *format = &formats[number];
    *plan = (struct vpvr_capture_plan){
        .stream = format->stream,
        .multiplex = format->multiplex,
        .video = default_video(settings->standard, format),
        .vbi = setting_or(settings, VPVR_CAPTURE_VBI, false) != 0,
    };
    if (plan->vbi && number != VPVR_FORMAT_PS)
        return vpvr_fail_as(error, ARGUMENT,
                            "only a plain MPEG-2 program stream can carry VBI data");
    if (!plan_picture(&plan->video, settings, error))
        return false;
    if (plan->stream == VPVR_STREAM_YUV && plan->video.height % HM12_HEIGHT_STEP)
        return vpvr_fail_as(error, ARGUMENT, "HM12 needs a height that is a multiple of %d, not %u",
                            HM12_HEIGHT_STEP, plan->video.height);
    return plan_rate(&plan->video, plan->multiplex, settings, error) &&
           plan_gop(&plan->video, settings, error) &&
           plan_audio(&plan->audio, settings, format, error) &&
           plan_filters(&plan->filters, settings, error);
}

bool vpvr_capture_plan_send(const struct vpvr_capture_plan *plan, struct vpvr_driver *driver,
                            struct vpvr_error *error)
{
    const struct vpvr_video_format *video = &plan->video;
    const struct vpvr_filter_settings *filters = &plan->filters;
    return VPVR_SEND(driver, error, ENC_SET_DMA_BLOCK_SIZE, 1, 1) &&
           VPVR_SEND(driver, error, ENC_SET_STREAM_TYPE, plan->multiplex) &&
           VPVR_SEND(driver, error, ENC_SET_DNR_FILTER_MODE, filters->automatic, filters->median) &&
           VPVR_SEND(driver, error, ENC_SET_DNR_FILTER_PROPS, filters->spatial_strength,
                     filters->temporal_strength) &&
           VPVR_SEND(driver, error, ENC_SET_FRAME_RATE, video->standard == VPVR_STANDARD_PAL) &&
           VPVR_SEND(driver, error, ENC_SET_FRAME_SIZE, video->height, video->width) &&
           VPVR_SEND(driver, error, ENC_SET_BIT_RATE, video->constant_rate, video->bit_rate,
                     video->peak_rate / VPVR_RATE_UNIT) &&
           VPVR_SEND(driver, error, ENC_SET_GOP_PROPERTIES, video->gop_size, video->b_frames + 1) &&
           VPVR_SEND(driver, error, ENC_SET_GOP_CLOSURE, video->closed_gop) &&
           VPVR_SEND(driver, error, ENC_SET_ASPECT_RATIO, video->aspect) &&
           VPVR_SEND(driver, error, ENC_SET_AUDIO_PROPERTIES, plan->audio);
}
