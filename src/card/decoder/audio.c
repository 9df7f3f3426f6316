/* SPDX-License-Identifier: MIT */
#include <string.h>

#include "card/decoder/state.h"
#include "chip/standard.h"
#include "format/mpeg/audio_syntax.h"

#define PAIR_TIME (VPVR_PLAY_RATE / VPVR_SOUND_RATE)
/* Once in sync, audio may drift this far from the video before it is cut or padded. */
#define TOLERANCE (VPVR_PLAY_RATE / 50)
#define LOW_WATER (VPVR_PLAY_RATE / 5)
#define MAX_PASSTHROUGH_PAIRS (4 * VPVR_MAX_FRAME_AUDIO)
#define DEFAULT_BIT_RATE 224000
#define COMPACT_AFTER 0x10000
#define UNCHANGED UINT32_MAX

struct time_mark {
    size_t offset;
    int64_t time;
};

void vpvr_audio_flush(struct vpvr_audio *audio)
{
    struct vpvr_audio_queue *queue = &audio->queue;
    vpvr_buffer_free(&queue->coded);
    vpvr_buffer_free(&queue->marks);
    vpvr_buffer_free(&queue->frame);
    vpvr_buffer_free(&queue->pairs);
    vpvr_codec_free(queue->codec);
    vpvr_resampler_free(&queue->resampler);
    *queue = (struct vpvr_audio_queue){0};
}

void vpvr_audio_add(struct vpvr_audio *audio, const uint8_t *data, size_t size, int64_t time)
{
    struct vpvr_audio_queue *queue = &audio->queue;
    if (queue->decoded > COMPACT_AFTER) {
        struct time_mark *marks = (struct time_mark *)queue->marks.data;
        for (size_t i = 0; i < queue->marks.length / sizeof *marks; i++)
            marks[i].offset -= VPVR_MIN(marks[i].offset, queue->decoded);
        vpvr_buffer_consume(&queue->coded, queue->decoded);
        queue->decoded = 0;
    }
    const struct time_mark mark = {queue->coded.length, time};
    if (time != VPVR_NO_TIME && size)
        vpvr_buffer_append(&queue->marks, &mark, sizeof mark);
    vpvr_buffer_append(&queue->coded, data, size);
}

static size_t ready_pairs(const struct vpvr_audio_queue *queue)
{
    return queue->pairs.length / VPVR_PAIR_SIZE;
}

static void drop_pairs(struct vpvr_audio_queue *queue, size_t count)
{
    vpvr_buffer_consume(&queue->pairs, count * VPVR_PAIR_SIZE);
    queue->time += (int64_t)count * PAIR_TIME;
}

void vpvr_audio_add_pairs(struct vpvr_audio *audio, const int16_t *pairs, size_t count)
{
    struct vpvr_audio_queue *queue = &audio->queue;
    vpvr_buffer_append(&queue->pairs, pairs, count * VPVR_PAIR_SIZE);
    if (ready_pairs(queue) > MAX_PASSTHROUGH_PAIRS)
        drop_pairs(queue, ready_pairs(queue) - MAX_PASSTHROUGH_PAIRS);
}

size_t vpvr_audio_bytes(const struct vpvr_audio *audio)
{
    return audio->queue.coded.length - audio->queue.decoded + audio->queue.pairs.length;
}

int64_t vpvr_audio_left(const struct vpvr_audio *audio)
{
    const struct vpvr_audio_queue *queue = &audio->queue;
    const int64_t bits = 8 * (int64_t)(queue->coded.length - queue->decoded);
    return bits * VPVR_PLAY_RATE / (queue->bit_rate ? queue->bit_rate : DEFAULT_BIT_RATE) +
           (int64_t)ready_pairs(queue) * PAIR_TIME;
}

bool vpvr_audio_low(const struct vpvr_audio *audio)
{
    return vpvr_audio_left(audio) < LOW_WATER;
}

/* MPlayer pads each frame with zeros to the size of its samples. */
static bool may_follow_frame(const uint8_t *at)
{
    static const uint8_t padding[VPVR_AUDIO_HEADER_SIZE];
    struct vpvr_audio_header header;
    return vpvr_read_audio_header(at, &header) || !memcmp(at, padding, sizeof padding);
}

/* To reject false sync words, a frame must be followed by a header, padding or the data's end. */
static bool find_frame(struct vpvr_audio_queue *queue, bool at_end,
                       struct vpvr_audio_header *header)
{
    for (; queue->coded.length - queue->decoded >= VPVR_AUDIO_HEADER_SIZE; queue->decoded++) {
        const uint8_t *at = queue->coded.data + queue->decoded;
        const size_t left = queue->coded.length - queue->decoded;
        if (!vpvr_read_audio_header(at, header))
            continue;
        if (left < header->size && !at_end)
            return false;
        if (left >= header->size &&
            (left < header->size + VPVR_AUDIO_HEADER_SIZE || may_follow_frame(at + header->size)))
            return true;
    }
    if (at_end)
        queue->decoded = queue->coded.length;
    return false;
}

static void apply_marks(struct vpvr_audio_queue *queue)
{
    const struct time_mark *marks = (const struct time_mark *)queue->marks.data;
    size_t count = 0;
    for (; count < queue->marks.length / sizeof *marks && marks[count].offset <= queue->decoded;
         count++) {
        queue->time = marks[count].time - (int64_t)ready_pairs(queue) * PAIR_TIME;
        queue->timed = true;
    }
    vpvr_buffer_consume(&queue->marks, count * sizeof *marks);
}

static bool decode_frame(struct vpvr_card *card)
{
    struct vpvr_decoder *decoder = card->decoder;
    struct vpvr_audio_queue *queue = &decoder->audio.queue;
    struct vpvr_audio_header header;
    if (!find_frame(queue, decoder->input.stream.ended, &header))
        return false;
    apply_marks(queue);
    if (!queue->codec)
        queue->codec = vpvr_audio_decoder_new();
    queue->frame.length = 0;
    if (queue->codec) {
        vpvr_codec_put(queue->codec, queue->coded.data + queue->decoded, header.size, 0);
        while (vpvr_audio_decoder_get(queue->codec, &queue->frame))
            continue;
    }
    if (!queue->frame.length)
        vpvr_buffer_fill(&queue->frame, 0, header.pairs * VPVR_PAIR_SIZE);
    vpvr_resample(&queue->resampler, header.format.sample_rate, VPVR_SOUND_RATE,
                  (const int16_t *)queue->frame.data, queue->frame.length / VPVR_PAIR_SIZE,
                  &queue->pairs);
    size_t used = header.size;
    while (queue->decoded + used < queue->coded.length && !queue->coded.data[queue->decoded + used])
        used++;
    queue->decoded += used;
    queue->bit_rate = header.format.bit_rate * (int64_t)used / (int64_t)header.size;

    const enum vpvr_audio_mode mode =
        header.format.mode == VPVR_AUDIO_JOINT ? VPVR_AUDIO_STEREO : header.format.mode;
    if (mode != decoder->audio.mode)
        vpvr_event_fire(card, &decoder->events[VPVR_EVENT_AUDIO_MODE], mode);
    decoder->audio.mode = mode;
    return true;
}

static size_t prepare_pairs(struct vpvr_card *card, size_t count)
{
    const struct vpvr_audio_queue *queue = &card->decoder->audio.queue;
    while (ready_pairs(queue) < count && decode_frame(card))
        continue;
    return VPVR_MIN(ready_pairs(queue), count);
}

/* Drops audio that is late, and returns the pairs of silence before audio that is early. */
static size_t synchronize(struct vpvr_card *card, int64_t time, size_t count)
{
    struct vpvr_audio_queue *queue = &card->decoder->audio.queue;
    while (prepare_pairs(card, 1) && queue->timed) {
        const int64_t early = queue->time - time;
        const int64_t allowed = queue->in_sync ? TOLERANCE : PAIR_TIME;
        if (early > allowed) {
            queue->in_sync = early / PAIR_TIME < (int64_t)count;
            return VPVR_MIN((size_t)(early / PAIR_TIME), count);
        }
        queue->in_sync = early >= -allowed;
        if (queue->in_sync)
            break;
        drop_pairs(queue, VPVR_MIN((size_t)(-early / PAIR_TIME), ready_pairs(queue)));
    }
    return 0;
}

static void route(int16_t *to, const int16_t *from, size_t count, enum vpvr_routing routing)
{
    const size_t left = routing == VPVR_ROUTE_RIGHT || routing == VPVR_ROUTE_SWAP;
    const size_t right = routing != VPVR_ROUTE_LEFT && routing != VPVR_ROUTE_SWAP;
    for (size_t i = 0; i < 2 * count; i += 2) {
        const int16_t mix = (int16_t)((from[i] + from[i + 1]) / 2);
        to[i] = routing == VPVR_ROUTE_MONO ? mix : from[i + left];
        to[i + 1] = routing == VPVR_ROUTE_MONO ? mix : from[i + right];
    }
}

void vpvr_audio_play(struct vpvr_card *card, int64_t time, int16_t *pairs, size_t count)
{
    struct vpvr_audio *audio = &card->decoder->audio;
    const size_t silence = time == VPVR_NO_TIME ? 0 : synchronize(card, time, count);
    const size_t played = prepare_pairs(card, count - silence);
    route(pairs + 2 * silence, (const int16_t *)audio->queue.pairs.data, played,
          audio->mode == VPVR_AUDIO_DUAL ? audio->dual_routing : audio->stereo_routing);
    drop_pairs(&audio->queue, played);
}

void vpvr_dec_set_audio_mode(struct vpvr_card *card, struct vpvr_call *call)
{
    for (uint32_t i = 0; i < 2; i++)
        if (call->parameter[i] != UNCHANGED &&
            !vpvr_parameter_within(card, call, i, 0, VPVR_ROUTE_SWAP))
            return;
    if (call->parameter[0] != UNCHANGED)
        card->decoder->audio.dual_routing = call->parameter[0];
    if (call->parameter[1] != UNCHANGED)
        card->decoder->audio.stereo_routing = call->parameter[1];
}
