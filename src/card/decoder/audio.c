/* SPDX-License-Identifier: MIT */
#include <string.h>

#include "card/decoder/state.h"
#include "chip/standard.h"
#include "format/mpeg/audio_syntax.h"
#include "format/mpeg/start_codes.h"

#define PAIR_TIME (VPVR_PLAY_RATE / VPVR_SOUND_RATE)
/* Once in sync, audio may drift this far from the video before it is cut or padded. */
#define TOLERANCE (VPVR_PLAY_RATE / 50)
/* Enough to see a join coming before the audio that overlaps it has played. */
#define PAIRS_AHEAD (VPVR_SOUND_RATE / 25)
#define ROUNDING_PAIRS (VPVR_SOUND_RATE / 500) /* of a PTS, with the resampler's delay */
#define LOW_WATER (VPVR_PLAY_RATE / 5)
#define MAX_PASSTHROUGH_PAIRS (4 * VPVR_MAX_FRAME_AUDIO)
#define DEFAULT_BIT_RATE 224000
#define COMPACT_AFTER 0x10000
#define UNCHANGED UINT32_MAX

void vpvr_audio_flush(struct vpvr_audio *audio)
{
    struct vpvr_audio_queue *queue = &audio->queue;
    audio->offset += queue->coded.length;
    vpvr_buffer_free(&queue->coded);
    vpvr_buffer_free(&queue->frame);
    vpvr_buffer_free(&queue->pairs);
    vpvr_codec_free(queue->codec);
    vpvr_resampler_free(&queue->resampler);
    *queue = (struct vpvr_audio_queue){0};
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
static bool find_frame(const struct vpvr_buffer *coded, size_t *offset, bool at_end,
                       struct vpvr_audio_header *header)
{
    for (; coded->length - *offset >= VPVR_AUDIO_HEADER_SIZE; ++*offset) {
        const uint8_t *at = coded->data + *offset;
        const size_t left = coded->length - *offset;
        if (!vpvr_read_audio_header(at, header))
            continue;
        if (left < header->size && !at_end)
            return false;
        if (left >= header->size &&
            (left < header->size + VPVR_AUDIO_HEADER_SIZE || may_follow_frame(at + header->size)))
            return true;
    }
    if (at_end)
        *offset = coded->length;
    return false;
}

static void count_frames(struct vpvr_audio *audio, struct vpvr_timeline *timeline)
{
    struct vpvr_audio_queue *queue = &audio->queue;
    struct vpvr_audio_header header;
    queue->counted = VPVR_MAX(queue->counted, queue->decoded);
    for (; find_frame(&queue->coded, &queue->counted, false, &header);
         queue->counted += header.size) {
        struct vpvr_stamp stamp = {.pts = VPVR_NO_PTS};
        while (queue->mark_count && queue->marks[0].key <= audio->offset + queue->counted) {
            stamp = queue->marks[0];
            queue->marks[0] = queue->marks[1];
            queue->mark_count--;
        }
        stamp.duration = VPVR_PLAY_RATE * header.pairs / header.format.sample_rate;
        vpvr_timeline_add_audio(timeline, stamp);
    }
}

void vpvr_audio_add(struct vpvr_card *card, const uint8_t *data, size_t size, uint64_t pts)
{
    struct vpvr_audio *audio = &card->decoder->audio;
    struct vpvr_audio_queue *queue = &audio->queue;
    struct vpvr_timeline *timeline = &card->decoder->input.stream.timeline;
    if (queue->decoded > COMPACT_AFTER) {
        vpvr_buffer_consume(&queue->coded, queue->decoded);
        audio->offset += queue->decoded;
        queue->counted -= VPVR_MIN(queue->counted, queue->decoded);
        queue->decoded = 0;
    }
    if (pts != VPVR_NO_PTS && size) {
        queue->mark_count = VPVR_MIN(queue->mark_count + 1, VPVR_COUNT(queue->marks));
        queue->marks[queue->mark_count - 1] = (struct vpvr_stamp){
            .key = audio->offset + queue->coded.length, .pts = pts, .origin = timeline->origin};
    }
    vpvr_buffer_append(&queue->coded, data, size);
    count_frames(audio, timeline);
}

/* Applies the next frame's PTS, if it has one. False if the pairs before it must play out first. */
static bool take_time(struct vpvr_decoder *decoder, bool needed)
{
    struct vpvr_audio_queue *queue = &decoder->audio.queue;
    const int64_t time =
        vpvr_timeline_audio_time(&decoder->input.stream.timeline,
                                 decoder->audio.offset + queue->decoded, &queue->next_joins);
    if (time != VPVR_NO_TIME) {
        queue->next_time = time;
        queue->next_timed = true;
    }
    if (!queue->next_timed)
        return true;
    const int64_t spare =
        (int64_t)ready_pairs(queue) - (queue->next_time - queue->time) / PAIR_TIME;
    if (!needed && spare < -ROUNDING_PAIRS)
        return false;
    /* Where joined files overlap, the end of the first goes: that is mostly its encoder's padding.
     */
    if (queue->next_joins && queue->timed && spare > 0)
        queue->pairs.length -= VPVR_MIN((size_t)spare, ready_pairs(queue)) * VPVR_PAIR_SIZE;
    queue->time = queue->next_time - (int64_t)ready_pairs(queue) * PAIR_TIME;
    queue->timed = true;
    queue->next_timed = queue->next_joins = false;
    return true;
}

static bool decode_frame(struct vpvr_card *card, bool needed)
{
    struct vpvr_decoder *decoder = card->decoder;
    struct vpvr_audio_queue *queue = &decoder->audio.queue;
    struct vpvr_audio_header header;
    if (!find_frame(&queue->coded, &queue->decoded, decoder->input.stream.ended, &header) ||
        !take_time(decoder, needed))
        return false;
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
    while (ready_pairs(queue) < count + PAIRS_AHEAD &&
           decode_frame(card, ready_pairs(queue) < count))
        continue;
    return VPVR_MIN(ready_pairs(queue), count);
}

int64_t vpvr_audio_next_time(struct vpvr_card *card)
{
    const struct vpvr_audio_queue *queue = &card->decoder->audio.queue;
    return prepare_pairs(card, 1) && queue->timed ? queue->time : VPVR_NO_TIME;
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
