#include "driver/capture_plan.h"

#include "chip/standard.h"
#include "driver/driver.h"

static uint32_t wish(const struct vpvr_capture_wishes *wishes, enum vpvr_capture_setting setting,
                     uint32_t otherwise)
{
    return wishes->given[setting] ? wishes->value[setting] : otherwise;
}

static bool plan_picture(struct vpvr_video_format *video, const struct vpvr_capture_wishes *wishes,
                         struct vpvr_error *error)
{
    video->width = wish(wishes, VPVR_CAPTURE_WIDTH, video->width);
    video->height = wish(wishes, VPVR_CAPTURE_HEIGHT, video->height);
    video->aspect = wish(wishes, VPVR_CAPTURE_ASPECT, video->aspect);
    if (video->aspect < VPVR_ASPECT_SQUARE || video->aspect > VPVR_ASPECT_221_100)
        return vpvr_fail(error, "the aspect code must be from 1 to 4, not %u", video->aspect);
    return vpvr_check_picture_size(video->width, video->height, vpvr_tv_height(video->standard),
                                   error);
}

static bool plan_rate(struct vpvr_video_format *video, const struct vpvr_capture_wishes *wishes,
                      struct vpvr_error *error)
{
    const uint32_t peak = wish(wishes, VPVR_CAPTURE_PEAK_RATE, UINT32_MAX);
    video->bit_rate = wish(wishes, VPVR_CAPTURE_BIT_RATE, VPVR_MIN(video->bit_rate, peak));
    const uint64_t usual_peak = (uint64_t)video->bit_rate * 4 / 3;
    video->peak_rate =
        wish(wishes, VPVR_CAPTURE_PEAK_RATE, VPVR_MIN(usual_peak, VPVR_MAX_BIT_RATE));
    video->constant_rate = wish(wishes, VPVR_CAPTURE_CONSTANT_RATE, video->constant_rate) != 0;
    return vpvr_check_bit_rate(video->bit_rate, video->peak_rate, error);
}

static bool plan_gop(struct vpvr_video_format *video, const struct vpvr_capture_wishes *wishes,
                     struct vpvr_error *error)
{
    video->closed_gop = wish(wishes, VPVR_CAPTURE_CLOSED_GOP, video->closed_gop) != 0;
    video->gop_size = wish(wishes, VPVR_CAPTURE_GOP_SIZE, video->gop_size);
    while (video->gop_size % (video->b_frames + 1))
        video->b_frames--;
    video->b_frames = wish(wishes, VPVR_CAPTURE_B_FRAMES, video->b_frames);
    if (video->b_frames > VPVR_MAX_B_FRAMES)
        return vpvr_fail(error, "the B frames must be from 0 to %d, not %u", VPVR_MAX_B_FRAMES,
                         video->b_frames);
    if (!wishes->given[VPVR_CAPTURE_GOP_SIZE])
        video->gop_size = vpvr_round_up(video->gop_size, video->b_frames + 1);
    return vpvr_check_gop(video->gop_size, video->b_frames, error);
}

static bool plan_audio(uint32_t *word, const struct vpvr_capture_wishes *wishes,
                       struct vpvr_error *error)
{
    struct vpvr_audio_format audio = vpvr_default_audio_format();
    audio.bit_rate = wish(wishes, VPVR_CAPTURE_AUDIO_BIT_RATE, audio.bit_rate);
    vpvr_audio_format_mend(&audio);
    return vpvr_audio_format_pack(&audio, word, error);
}

bool vpvr_capture_plan_make(struct vpvr_capture_plan *plan,
                            const struct vpvr_capture_wishes *wishes, struct vpvr_error *error)
{
    if (wishes->unknown)
        return vpvr_fail(error, "a capture setting is unknown to libvpvr %s", vpvr_version());
    *plan = (struct vpvr_capture_plan){.video = vpvr_default_video_format(wishes->standard)};
    return plan_picture(&plan->video, wishes, error) && plan_rate(&plan->video, wishes, error) &&
           plan_gop(&plan->video, wishes, error) && plan_audio(&plan->audio, wishes, error);
}

bool vpvr_capture_plan_send(const struct vpvr_capture_plan *plan, struct vpvr_driver *driver,
                            struct vpvr_error *error)
{
    const struct vpvr_video_format *video = &plan->video;
    return VPVR_SEND(driver, error, ENC_SET_DMA_BLOCK_SIZE, 1, 1) &&
           VPVR_SEND(driver, error, ENC_SET_FRAME_RATE, video->standard == VPVR_STANDARD_PAL) &&
           VPVR_SEND(driver, error, ENC_SET_FRAME_SIZE, video->height, video->width) &&
           VPVR_SEND(driver, error, ENC_SET_BIT_RATE, video->constant_rate, video->bit_rate,
                     video->peak_rate / VPVR_RATE_UNIT) &&
           VPVR_SEND(driver, error, ENC_SET_GOP_PROPERTIES, video->gop_size, video->b_frames + 1) &&
           VPVR_SEND(driver, error, ENC_SET_GOP_CLOSURE, video->closed_gop) &&
           VPVR_SEND(driver, error, ENC_SET_ASPECT_RATIO, video->aspect) &&
           VPVR_SEND(driver, error, ENC_SET_AUDIO_PROPERTIES, plan->audio);
}
