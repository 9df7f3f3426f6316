/* SPDX-License-Identifier: MIT */
#include "chip/encoder.h"

#include <inttypes.h>

#include "base/error.h"
#include "chip/standard.h"

#define LAYER_2 2
#define RESERVED_EMPHASIS 2
#define MAX_MONO_RATE 192000

static const uint32_t sample_rates[4] = {44100, 48000, 32000};
static const uint32_t kilobit_rates[16] = {0,   32,  48,  56,  64,  80,  96, 112,
                                           128, 160, 192, 224, 256, 320, 384};

struct vpvr_video_format vpvr_default_video_format(enum vpvr_standard standard)
{
    return (struct vpvr_video_format){
        .standard = standard,
        .width = VPVR_TV_WIDTH,
        .height = vpvr_tv_height(standard),
        .bit_rate = 6000000,
        .peak_rate = 8000000,
        .gop_size = standard == VPVR_STANDARD_PAL ? 12 : 15,
        .b_frames = 2,
        .aspect = VPVR_ASPECT_4_3,
    };
}

struct vpvr_audio_format vpvr_default_audio_format(void)
{
    return (struct vpvr_audio_format){.sample_rate = VPVR_SOUND_RATE, .bit_rate = 224000};
}

bool vpvr_audio_format_unpack(uint32_t word, struct vpvr_audio_format *format,
                              struct vpvr_error *error)
{
    *format = (struct vpvr_audio_format){
        .sample_rate = sample_rates[vpvr_bits(word, 0, 2)],
        .bit_rate = kilobit_rates[vpvr_bits(word, 4, 4)] * 1000,
        .mode = vpvr_bits(word, 8, 2),
        .emphasis = vpvr_bits(word, 12, 2),
        .crc = vpvr_bits(word, 14, 1),
        .copyright = vpvr_bits(word, 15, 1),
        .original = vpvr_bits(word, 16, 1),
    };
    if (!format->sample_rate)
        return vpvr_fail(error, "sample rate code 3 (bits 1:0) is reserved");
    if (vpvr_bits(word, 2, 2) != LAYER_2)
        return vpvr_fail(error, "only Layer II works, so bits 3:2 must be 2");
    if (!format->bit_rate)
        return vpvr_fail(error, "the bit rate code (bits 7:4) must be 1 to 14");
    if (format->emphasis == RESERVED_EMPHASIS)
        return vpvr_fail(error, "emphasis code 2 (bits 13:12) is reserved");
    return true;
}

static int32_t find(const uint32_t *table, size_t count, uint32_t unit, uint32_t value)
{
    for (size_t i = 0; i < count; i++)
        if (value && table[i] * unit == value)
            return (int32_t)i;
    return -1;
}

bool vpvr_audio_format_pack(const struct vpvr_audio_format *format, uint32_t *word,
                            struct vpvr_error *error)
{
    const int32_t sample_rate =
        find(sample_rates, VPVR_COUNT(sample_rates), 1, format->sample_rate);
    const int32_t bit_rate = find(kilobit_rates, VPVR_COUNT(kilobit_rates), 1000, format->bit_rate);
    if (sample_rate < 0)
        return vpvr_fail(error, "the sample rate must be 32000, 44100 or 48000, not %u",
                         format->sample_rate);
    if (bit_rate < 0)
        return vpvr_fail(error,
                         "the audio bit rate must be 32k, 48k, 56k, 64k, 80k, 96k, 112k, 128k, "
                         "160k, 192k, 224k, 256k, 320k or 384k, not %u",
                         format->bit_rate);
    *word = (uint32_t)sample_rate | LAYER_2 << 2 | (uint32_t)bit_rate << 4 | format->mode << 8 |
            format->emphasis << 12 | format->crc << 14 | format->copyright << 15 |
            format->original << 16;
    return true;
}

bool vpvr_audio_format_adjust(struct vpvr_audio_format *format)
{
    if (format->mode == VPVR_AUDIO_MONO) {
        if (format->bit_rate <= MAX_MONO_RATE)
            return false;
        format->bit_rate = MAX_MONO_RATE;
        return true;
    }
    if (format->bit_rate >= 96000 || format->bit_rate == 64000)
        return false;
    format->mode = VPVR_AUDIO_MONO;
    return true;
}

bool vpvr_check_picture_size(uint32_t width, uint32_t height, uint32_t max_height,
                             struct vpvr_error *error)
{
    if (width < VPVR_MIN_PICTURE_SIDE || width > VPVR_TV_WIDTH || height < VPVR_MIN_PICTURE_SIDE ||
        height > max_height)
        return vpvr_fail(error, "the picture size must be from %dx%d to %dx%u, not %ux%u",
                         VPVR_MIN_PICTURE_SIDE, VPVR_MIN_PICTURE_SIDE, VPVR_TV_WIDTH, max_height,
                         width, height);
    return true;
}

bool vpvr_check_bit_rate(uint64_t rate, uint64_t peak, struct vpvr_error *error)
{
    if (rate < VPVR_MIN_BIT_RATE || rate > VPVR_MAX_BIT_RATE)
        return vpvr_fail(error, "the bit rate must be from 64k to 27M, not %" PRIu64, rate);
    /* The command gives the peak in units of VPVR_RATE_UNIT, so it may have been rounded down. */
    if (peak + VPVR_RATE_UNIT <= rate || peak > VPVR_MAX_BIT_RATE)
        return vpvr_fail(
            error, "the peak bit rate must be from the bit rate (%" PRIu64 ") to 27M, not %" PRIu64,
            rate, peak);
    return true;
}

bool vpvr_check_gop(uint32_t size, uint32_t b_frames, struct vpvr_error *error)
{
    if (size < 1 || size > VPVR_MAX_GOP)
        return vpvr_fail(error, "the GOP size must be from 1 to %d, not %u", VPVR_MAX_GOP, size);
    if (b_frames >= size || size % (b_frames + 1))
        return vpvr_fail(error, "the GOP size (%u) must be a multiple of the B frames plus 1 (%u)",
                         size, b_frames + 1);
    return true;
}
