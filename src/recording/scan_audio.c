/* SPDX-License-Identifier: MIT */
#include "recording/scan_audio.h"

#include "base/bytes.h"
#include "base/util.h"
#include "format/mpeg/audio_syntax.h"

#define HEADER_SIZE 12 /* the most that a header_reader reads */
#define AC3_SAMPLES 1536
#define AC3_LAST_VERSION 8
#define DTS_SYNC 0x7ffe8001
#define DTS_MIN_FRAME 96
#define LPCM_HEADER_SIZE 3

typedef bool header_reader(const uint8_t *at, struct vpvr_audio_frame *frame);

static bool read_mpeg(const uint8_t *at, struct vpvr_audio_frame *frame)
{
    static const char *const modes[] = {"stereo", "joint", "dual", "mono"};
    struct vpvr_audio_header header;
    if (!vpvr_read_audio_header(at, &header))
        return false;
    *frame = (struct vpvr_audio_frame){
        .size = header.size,
        .samples = header.pairs,
        .sample_rate = header.format.sample_rate,
        .channels = header.format.mode == VPVR_AUDIO_MONO ? 1 : 2,
        .bit_rate = header.format.bit_rate,
        .layer = header.layer,
        .mode = modes[header.format.mode],
    };
    return true;
}

static bool read_ac3(const uint8_t *at, struct vpvr_audio_frame *frame)
{
    static const uint32_t sample_rates[4] = {48000, 44100, 32000};
    static const uint16_t kilobits[32] = {32,  40,  48,  56,  64,  80,  96,  112, 128, 160,
                                          192, 224, 256, 320, 384, 448, 512, 576, 640};
    static const uint8_t channels[8] = {2, 1, 2, 3, 3, 4, 4, 5};
    /* How many bits of mixing levels lie between each channel mode and the LFE flag. */
    static const uint8_t level_bits[8] = {0, 0, 2, 2, 2, 4, 2, 4};
    const uint32_t rate = sample_rates[at[4] >> 6];
    const uint32_t bit_rate = kilobits[vpvr_bits(at[4], 1, 5)] * 1000u;
    if (vpvr_get_be16(at) != VPVR_AC3_SYNC || !rate || !bit_rate || at[5] >> 3 > AC3_LAST_VERSION)
        return false;
    const uint32_t mode = at[6] >> 5;
    const uint32_t words = AC3_SAMPLES / 16 * bit_rate / rate + (rate == 44100 && at[4] & 1);
    *frame = (struct vpvr_audio_frame){
        .size = 2 * words,
        .samples = AC3_SAMPLES,
        .sample_rate = rate,
        .channels = channels[mode] + vpvr_bits(at[6], 4 - level_bits[mode], 1),
        .bit_rate = bit_rate,
    };
    return true;
}

static bool read_dts(const uint8_t *at, struct vpvr_audio_frame *frame)
{
    static const uint32_t sample_rates[16] = {[1] = 8000, 16000,        32000, [6] = 11025, 22050,
                                              44100,      [11] = 12000, 24000, 48000};
    static const uint8_t channels[16] = {1, 2, 2, 2, 2, 3, 3, 4, 4, 5, 6, 6, 6, 7, 8, 8};
    const uint32_t first = vpvr_get_be32(at + 4), second = vpvr_get_be32(at + 8);
    *frame = (struct vpvr_audio_frame){
        .size = vpvr_bits(first, 4, 14) + 1,
        .samples = (vpvr_bits(first, 18, 7) + 1) * 32,
        .sample_rate = sample_rates[vpvr_bits(second, 26, 4)],
        .channels = channels[(first & 3) << 2 | second >> 30] + (vpvr_bits(second, 9, 2) != 0),
    };
    frame->bit_rate = (uint32_t)(UINT64_C(8) * frame->size * frame->sample_rate / frame->samples);
    return vpvr_get_be32(at) == DTS_SYNC && frame->sample_rate && frame->size >= DTS_MIN_FRAME;
}

static bool same_format(const struct vpvr_audio_frame *a, const struct vpvr_audio_frame *b)
{
    return a->sample_rate == b->sample_rate && a->channels == b->channels && a->layer == b->layer;
}

static void count_frame(struct vpvr_audio_scan *scan, const struct vpvr_audio_frame *frame)
{
    if (!scan->first.sample_rate)
        scan->first = *frame;
    else
        scan->changes += !same_format(frame, &scan->last);
    scan->last = *frame;
    scan->seconds += (double)frame->samples / frame->sample_rate;
}

static void put_frames(struct vpvr_audio_scan *scan, header_reader *read, const uint8_t *data,
                       size_t size)
{
    vpvr_buffer_append(&scan->pending, data, size);
    const uint8_t *bytes = scan->pending.data;
    size_t at = 0;
    while (scan->pending.length - at >= HEADER_SIZE) {
        const size_t left = scan->pending.length - at;
        struct vpvr_audio_frame frame, next;
        bool found = read(bytes + at, &frame);
        /* A sync word may be chance, unless a frame like it comes before or after. */
        const bool expected = found && scan->in_sync && same_format(&frame, &scan->last);
        const bool fills_packet = found && size == frame.size && left == size;
        if (found && !fills_packet && left < frame.size + (expected ? 0 : HEADER_SIZE))
            break;
        if (found && !expected && !fills_packet)
            found = read(bytes + at + frame.size, &next) && same_format(&frame, &next);
        if (found)
            count_frame(scan, &frame);
        scan->in_sync = found;
        at += found ? frame.size : 1;
    }
    vpvr_buffer_consume(&scan->pending, at);
}

void vpvr_audio_scan_put_mpeg(struct vpvr_audio_scan *scan, const uint8_t *data, size_t size)
{
    put_frames(scan, read_mpeg, data, size);
}

void vpvr_audio_scan_put_ac3(struct vpvr_audio_scan *scan, const uint8_t *data, size_t size)
{
    put_frames(scan, read_ac3, data, size);
}

void vpvr_audio_scan_put_dts(struct vpvr_audio_scan *scan, const uint8_t *data, size_t size)
{
    put_frames(scan, read_dts, data, size);
}

void vpvr_audio_scan_put_lpcm(struct vpvr_audio_scan *scan, const uint8_t *data, size_t size)
{
    static const uint32_t sample_rates[4] = {48000, 96000, 44100, 32000};
    if (size < LPCM_HEADER_SIZE)
        return;
    struct vpvr_audio_frame frame = {
        .sample_rate = sample_rates[vpvr_bits(data[1], 4, 2)],
        .channels = vpvr_bits(data[1], 0, 3) + 1,
    };
    const uint32_t bits = (16 + 4 * vpvr_bits(data[1], 6, 2)) * frame.channels;
    frame.bit_rate = bits * frame.sample_rate;
    frame.samples = (uint32_t)(size - LPCM_HEADER_SIZE) * 8 / bits;
    count_frame(scan, &frame);
}

void vpvr_audio_scan_finish(struct vpvr_audio_scan *scan, json_object *to)
{
    const struct vpvr_audio_frame *first = &scan->first;
    vpvr_buffer_free(&scan->pending);
    if (!first->sample_rate)
        return;
    if (first->layer)
        vpvr_json_count(to, "layer", first->layer);
    vpvr_json_count(to, "sample_rate", first->sample_rate);
    vpvr_json_count(to, "channels", first->channels);
    vpvr_json_text(to, "mode", first->mode);
    vpvr_json_count(to, "bit_rate", first->bit_rate);
    vpvr_json_count(to, "changes", scan->changes);
}
