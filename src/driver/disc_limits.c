/* SPDX-License-Identifier: MIT */
/* What DVD-Video, Video CD and Super Video CD allow. */
#include "driver/disc_limits.h"

#include "chip/standard.h"

#define DVD_MUX_RATE 10080000
#define VCD_RATE 1151929
#define VCD_AUDIO_RATE 224000
#define SVCD_PEAK_RATE 2600000
#define CD_SAMPLE_RATE 44100

struct judgement {
    const char *disc;
    const struct vpvr_video_format *video;
    struct vpvr_audio_format audio;
    uint32_t lines; /* of the TV standard */
    uint32_t peak_rate;
    struct vpvr_string_list *broken;
};

#define REQUIRE(judgement, condition, format, ...) \
    ((condition)                                   \
         ? (void)0                                 \
         : vpvr_list_add((judgement)->broken, "%s " format, (judgement)->disc, __VA_ARGS__))

static void judge_mpeg2(const struct judgement *j, uint32_t peak_rate, uint32_t sample_rate)
{
    const struct vpvr_video_format *video = j->video;
    const uint32_t gop_size = video->standard == VPVR_STANDARD_PAL ? 15 : 18;
    REQUIRE(j, j->peak_rate <= peak_rate, "allows a bit rate of at most %g Mb/s, not %g",
            peak_rate / 1e6, j->peak_rate / 1e6);
    REQUIRE(j, video->gop_size <= gop_size, "allows a GOP of at most %u pictures, not %u", gop_size,
            video->gop_size);
    REQUIRE(j, video->aspect == VPVR_ASPECT_4_3 || video->aspect == VPVR_ASPECT_16_9,
            "needs an aspect of 4:3 or 16:9, not %s",
            video->aspect == VPVR_ASPECT_SQUARE ? "1:1" : "2.21:1");
    REQUIRE(j, j->audio.sample_rate == sample_rate, "needs a sample rate of %u Hz, not %u",
            sample_rate, j->audio.sample_rate);
}

static void judge_dvd(const struct judgement *j)
{
    const uint32_t width = j->video->width, height = j->video->height;
    const bool legal = height == j->lines ? width == 720 || width == 704 || width == 352
                                          : height == j->lines / 2 && width == 352;
    REQUIRE(j, legal, "needs a size of 720, 704 or 352 by %u, or 352x%u, not %ux%u", j->lines,
            j->lines / 2, width, height);
    judge_mpeg2(j, VPVR_DVD_PEAK_RATE, VPVR_SOUND_RATE);
    const uint32_t total = j->peak_rate + j->audio.bit_rate;
    REQUIRE(j, j->peak_rate > VPVR_DVD_PEAK_RATE || total <= DVD_MUX_RATE,
            "allows video and audio %g Mb/s together, not %g", DVD_MUX_RATE / 1e6, total / 1e6);
}

static void judge_size(const struct judgement *j, uint32_t width, uint32_t height)
{
    REQUIRE(j, j->video->width == width && j->video->height == height,
            "needs a size of %ux%u, not %ux%u", width, height, j->video->width, j->video->height);
}

static void judge_vcd(const struct judgement *j)
{
    judge_size(j, 352, j->lines / 2);
    REQUIRE(j, j->peak_rate <= VCD_RATE, "allows a bit rate of at most 1.15 Mb/s, not %g",
            j->peak_rate / 1e6);
    REQUIRE(j, j->audio.sample_rate == CD_SAMPLE_RATE, "needs a sample rate of %u Hz, not %u",
            CD_SAMPLE_RATE, j->audio.sample_rate);
    REQUIRE(j, j->audio.bit_rate == VCD_AUDIO_RATE,
            "needs two channels at an audio bit rate of 224 kb/s, not %u",
            j->audio.bit_rate / 1000);
}

void vpvr_disc_limits_broken(const struct vpvr_capture_plan *plan, struct vpvr_string_list *broken)
{
    const struct vpvr_video_format *video = &plan->video;
    struct judgement j = {
        .video = video,
        .lines = (uint32_t)vpvr_tv_height(video->standard),
        .peak_rate = video->constant_rate ? video->bit_rate : video->peak_rate,
        .broken = broken,
    };
    vpvr_audio_format_unpack(plan->audio, &j.audio, NULL);
    if (plan->multiplex == VPVR_MUX_DVD) {
        j.disc = "a DVD";
        judge_dvd(&j);
    } else if (plan->multiplex == VPVR_MUX_VCD) {
        j.disc = "a VCD";
        judge_vcd(&j);
    } else if (plan->multiplex == VPVR_MUX_SVCD) {
        j.disc = "an SVCD";
        judge_size(&j, 480, j.lines);
        judge_mpeg2(&j, SVCD_PEAK_RATE, CD_SAMPLE_RATE);
    }
}
