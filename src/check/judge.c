/* SPDX-License-Identifier: MIT */
#include "check/judge.h"

#include <math.h>
#include <stdlib.h>

#include "base/picture.h"
#include "base/util.h"
#include "chip/standard.h"
#include "format/mpeg/audio_syntax.h"
#include "format/mpeg/demux.h"
#include "format/mpeg/splitter.h"
#include "format/vbi/itv0.h"
#include "media/codec/decoders.h"
#include "media/input/test_signal.h"

#define PERFECT_PSNR 99
/* A Video CD's audio packs end in zeros. */
#define HARMLESS_JUNK 32
/* The codec fades in over its first samples. */
#define SETTLING_PAIRS 2304
#define VBI_NUMBERS 0x4000

struct judge {
    struct vpvr_mpeg_verdict verdict;
    struct vpvr_splitter splitter;
    struct vpvr_codec *video;
    struct vpvr_test_signal signal;
    struct vpvr_buffer audio;
    uint64_t video_bytes;
    uint32_t coded_pictures;
    uint32_t gop_run, b_run;
    int32_t last_number;
    uint32_t last_vbi_number;
};

static enum vpvr_standard standard_of(const struct judge *judge)
{
    return judge->splitter.sequence.rate_numerator == 25 ? VPVR_STANDARD_PAL : VPVR_STANDARD_NTSC;
}

static uint32_t psnr_against_signal(struct judge *judge, const struct vpvr_picture *picture,
                                    int32_t number)
{
    int16_t audio[2];
    struct vpvr_signal_frame frame = {.standard = standard_of(judge), .sound = audio};
    if (picture->width != VPVR_TV_WIDTH || picture->height != vpvr_tv_height(frame.standard))
        return PERFECT_PSNR;
    vpvr_test_signal_make(&judge->signal, (uint64_t)VPVR_MAX(number, 0), &frame);
    uint64_t squares = 1;
    for (int32_t row = 0; row < picture->height; row++) {
        const uint8_t *got = vpvr_picture_row(picture, 0, row);
        const uint8_t *sent = vpvr_picture_row(&frame.picture, 0, row);
        for (int32_t x = 0; x < picture->width; x++)
            squares += (uint32_t)((got[x] - sent[x]) * (got[x] - sent[x]));
    }
    return (uint32_t)(10 * log10(255.0 * 255 * picture->width * picture->height / (double)squares));
}

static void judge_decoded(struct judge *judge)
{
    struct vpvr_mpeg_verdict *verdict = &judge->verdict;
    for (struct vpvr_decoded_picture decoded; vpvr_video_decoder_get(judge->video, &decoded);) {
        const struct vpvr_picture *picture = &decoded.picture;
        const int32_t number = vpvr_test_signal_number(picture->plane[0], picture->stride[0],
                                                       picture->width, picture->height);
        if (!verdict->pictures++)
            verdict->first_number = number;
        else
            verdict->breaks += number != judge->last_number + 1;
        judge->last_number = number;
        const uint32_t psnr = psnr_against_signal(judge, picture, number);
        verdict->luma_psnr = VPVR_MIN(verdict->luma_psnr, psnr);
        vpvr_decoded_picture_free(&decoded);
    }
}

/* The decoder is drained only by a sequence end, since B pictures may have been cut off. */
static void judge_video(struct judge *judge, const struct vpvr_item *item)
{
    struct vpvr_mpeg_verdict *verdict = &judge->verdict;
    vpvr_splitter_put(&judge->splitter, item->payload, item->size, item->pts);
    for (struct vpvr_coded_frame frame; vpvr_splitter_get(&judge->splitter, false, &frame);) {
        judge->video_bytes += frame.size;
        judge->coded_pictures++;
        judge->gop_run = frame.type == VPVR_PICTURE_I ? 1 : judge->gop_run + 1;
        judge->b_run = frame.type == VPVR_PICTURE_B ? judge->b_run + 1 : 0;
        verdict->gop_size = VPVR_MAX(verdict->gop_size, judge->gop_run);
        verdict->b_frames = VPVR_MAX(verdict->b_frames, judge->b_run);
        vpvr_codec_put(judge->video, frame.data, frame.size, 0);
        judge_decoded(judge);
        if (frame.ends_sequence) {
            vpvr_codec_put(judge->video, NULL, 0, 0);
            judge_decoded(judge);
        }
    }
}

static bool was_sent(const struct vpvr_vbi_line *line, uint32_t number)
{
    /* The first VBI pack comes before the video has told its standard. */
    const enum vpvr_standard standard =
        line->service == VPVR_VBI_CAPTION ? VPVR_STANDARD_NTSC : VPVR_STANDARD_PAL;
    static const size_t sizes[] = {
        [VPVR_VBI_TELETEXT] = 42, [VPVR_VBI_CAPTION] = 2, [VPVR_VBI_WSS] = 2, [VPVR_VBI_VPS] = 13};
    struct vpvr_vbi_line sent[VPVR_CHECK_VBI_LINES];
    for (size_t i = vpvr_check_vbi_lines(standard, number, sent); i-- > 0;)
        if (sent[i].service == line->service && sent[i].field == line->field &&
            sent[i].line == line->line)
            return memcmp(sent[i].data, line->data, sizes[line->service]) == 0;
    return false;
}

static void judge_vbi(struct judge *judge, const struct vpvr_item *item)
{
    struct vpvr_mpeg_verdict *verdict = &judge->verdict;
    struct vpvr_vbi_frame frame;
    if (!vpvr_itv0_read(&frame, item->payload, item->size)) {
        verdict->damage++;
        return;
    }
    /* The first frame says where the count stands. */
    const uint32_t number = verdict->vbi_frames++ || !frame.count
                                ? (judge->last_vbi_number + 1) % VBI_NUMBERS
                                : vpvr_check_vbi_frame(&frame.lines[0]);
    judge->last_vbi_number = number;
    verdict->vbi_lines += frame.count;
    for (size_t i = 0; i < frame.count; i++)
        verdict->wrong_vbi_lines += !was_sent(&frame.lines[i], number);
}

static void measure_tone(struct vpvr_mpeg_verdict *verdict, const struct vpvr_buffer *pairs)
{
    const int16_t *left = (const int16_t *)pairs->data;
    const size_t count = pairs->length / VPVR_PAIR_SIZE;
    uint64_t rises = 0;
    for (size_t i = SETTLING_PAIRS; i < count; i++) {
        verdict->audio_peak = VPVR_MAX(verdict->audio_peak, (uint32_t)abs(left[2 * i]));
        rises += left[2 * i - 2] < 0 && left[2 * i] >= 0;
    }
    if (count > 2 * SETTLING_PAIRS)
        verdict->tone_hz = (uint32_t)(rises * verdict->sample_rate / (count - SETTLING_PAIRS));
    else
        verdict->audio_frames = 0;
}

static void judge_audio(struct judge *judge, struct vpvr_codec *codec)
{
    struct vpvr_mpeg_verdict *verdict = &judge->verdict;
    const struct vpvr_buffer *audio = &judge->audio;
    struct vpvr_buffer pairs = {0};
    struct vpvr_audio_header header;
    for (size_t at = 0; at + VPVR_AUDIO_HEADER_SIZE <= audio->length; at += header.size) {
        const bool in_step = vpvr_read_audio_header(audio->data + at, &header);
        verdict->damage += !in_step;
        if (!in_step || header.size > audio->length - at)
            break;
        verdict->sample_rate = header.format.sample_rate;
        verdict->audio_rate = header.format.bit_rate;
        verdict->audio_mode = header.format.mode;
        verdict->audio_frames++;
        vpvr_codec_put(codec, audio->data + at, header.size, 0);
        vpvr_audio_decoder_get(codec, &pairs);
    }
    measure_tone(verdict, &pairs);
    vpvr_buffer_free(&pairs);
}

static void judge_items(struct judge *judge, const uint8_t *data, size_t size)
{
    for (struct vpvr_item item; (item = vpvr_demux(data, size, false)).kind != VPVR_ITEM_NONE;) {
        const bool zeros = !data[0] && memcmp(data, data + 1, item.length - 1) == 0;
        if (item.cut || (item.kind == VPVR_ITEM_JUNK && !(zeros && item.length <= HARMLESS_JUNK)))
            judge->verdict.damage++;
        else if (vpvr_is_video_stream(item.stream))
            judge_video(judge, &item);
        else if (vpvr_is_audio_stream(item.stream))
            vpvr_buffer_append(&judge->audio, item.payload, item.size);
        else if (item.stream == VPVR_CODE_PRIVATE_1 && vpvr_is_itv0(item.payload, item.size))
            judge_vbi(judge, &item);
        data += item.length;
        size -= item.length;
    }
}

static void describe_sequence(struct judge *judge)
{
    struct vpvr_mpeg_verdict *verdict = &judge->verdict;
    const struct vpvr_sequence *sequence = &judge->splitter.sequence;
    if (!sequence->width)
        return;
    verdict->width = sequence->width;
    verdict->height = sequence->height;
    verdict->aspect_code = sequence->aspect_code;
    verdict->mpeg2 = sequence->mpeg2;
    verdict->peak_rate = (uint32_t)sequence->bit_rate;
    verdict->frames_per_1000_seconds = 1000 * sequence->rate_numerator / sequence->rate_denominator;
    verdict->video_rate = (uint32_t)(judge->video_bytes * 8 * verdict->frames_per_1000_seconds /
                                     1000 / judge->coded_pictures);
}

struct vpvr_mpeg_verdict vpvr_judge_mpeg(const uint8_t *data, size_t size)
{
    struct judge judge = {
        .verdict = {.first_number = -1, .luma_psnr = PERFECT_PSNR},
        .video = vpvr_video_decoder_new(),
    };
    struct vpvr_codec *audio = vpvr_audio_decoder_new();
    if (judge.video && audio) {
        judge_items(&judge, data, size);
        judge_audio(&judge, audio);
        describe_sequence(&judge);
    }
    vpvr_codec_free(audio);
    vpvr_codec_free(judge.video);
    vpvr_splitter_free(&judge.splitter);
    vpvr_test_signal_free(&judge.signal);
    vpvr_buffer_free(&judge.audio);
    return judge.verdict;
}
