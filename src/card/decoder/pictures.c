/* SPDX-License-Identifier: MIT */
#include "card/decoder/pictures.h"

#include <stdlib.h>

#include "base/error.h"
#include "base/worker.h"

/* The frames that one field can use. At twice 60 frames a second, PAL needs five. */
#define NEAR_JOBS 6
#define JOBS 48
/* Decoding a frame can output the previous I or P picture, and at a sequence end itself too. */
#define OUTPUTS_PER_JOB 3
/* In reverse a longer GOP is shown in pieces of this length. */
#define MAX_REVERSED 40
#define MAX_READY (MAX_REVERSED + OUTPUTS_PER_JOB)
/* An I or P picture is output after the B frames coded behind it; its info must last so long. */
#define INFO_RING_SIZE 64

/* A coded frame. An entry without bytes tells the codec to output the pictures that it holds. */
struct entry {
    struct vpvr_buffer bytes;
    struct vpvr_picture_info info;
    bool is_b;
};

struct job {
    struct entry entry;
    struct vpvr_ready_picture output[OUTPUTS_PER_JOB];
    size_t count;
};

struct vpvr_pictures {
    bool reverse;
    bool drained; /* no frame has been added since the last empty entry */
    struct vpvr_buffer entries;
    size_t first_entry;
    size_t bytes; /* of entries and jobs */

    struct vpvr_worker *worker;
    struct job jobs[JOBS];
    uint64_t submitted;
    uint64_t collected;
    uint64_t usable; /* jobs below this number may be collected */

    struct vpvr_ready_picture ready[MAX_READY];
    size_t ready_count;
    size_t released; /* how many of `ready` may be taken: in reverse, none until their GOP ends */

    /* Used only by the worker thread. */
    struct vpvr_codec *codec;
    uint32_t lost;
    struct vpvr_picture_info info[INFO_RING_SIZE];
};

static void decode(void *context, uint64_t number)
{
    struct vpvr_pictures *pictures = context;
    struct job *job = &pictures->jobs[number % JOBS];
    pictures->info[number % INFO_RING_SIZE] = job->entry.info;
    vpvr_codec_put(pictures->codec, job->entry.bytes.data, job->entry.bytes.length, number);
    for (struct vpvr_decoded_picture decoded; vpvr_video_decoder_get(pictures->codec, &decoded);) {
        if (job->count < OUTPUTS_PER_JOB)
            job->output[job->count++] = (struct vpvr_ready_picture){
                decoded, pictures->info[decoded.tag % INFO_RING_SIZE], pictures->lost};
        else
            vpvr_decoded_picture_free(&decoded);
        pictures->lost = 0;
    }
    /* A B picture comes out at once, or never. */
    pictures->lost += job->entry.is_b && !job->count;
}

struct vpvr_pictures *vpvr_pictures_new(void)
{
    struct vpvr_codec *codec = vpvr_video_decoder_new();
    if (!codec)
        return NULL;
    struct vpvr_pictures *pictures = vpvr_alloc(sizeof *pictures);
    pictures->codec = codec;
    pictures->drained = true;
    pictures->worker = vpvr_worker_new(decode, pictures);
    return pictures;
}

static size_t waiting(const struct vpvr_pictures *pictures)
{
    return pictures->entries.length / sizeof(struct entry) - pictures->first_entry;
}

static struct entry next_entry(struct vpvr_pictures *pictures)
{
    const struct entry entry = ((struct entry *)pictures->entries.data)[pictures->first_entry++];
    if (pictures->first_entry >= waiting(pictures)) {
        vpvr_buffer_consume(&pictures->entries, pictures->first_entry * sizeof entry);
        pictures->first_entry = 0;
    }
    return entry;
}

void vpvr_pictures_free(struct vpvr_pictures *pictures)
{
    if (!pictures)
        return;
    vpvr_worker_free(pictures->worker);
    while (waiting(pictures))
        free(next_entry(pictures).bytes.data);
    vpvr_buffer_free(&pictures->entries);
    for (struct job *job = pictures->jobs; job < pictures->jobs + JOBS; job++) {
        vpvr_buffer_free(&job->entry.bytes);
        while (job->count)
            vpvr_decoded_picture_free(&job->output[--job->count].decoded);
    }
    while (pictures->ready_count)
        vpvr_decoded_picture_free(&pictures->ready[--pictures->ready_count].decoded);
    vpvr_codec_free(pictures->codec);
    free(pictures);
}

void vpvr_pictures_set_reverse(struct vpvr_pictures *pictures, bool reverse)
{
    if (reverse != pictures->reverse)
        pictures->released = pictures->ready_count;
    pictures->reverse = reverse;
}

/* An entry's share of the buffer fullness. The struct counts, to limit a flood of tiny frames. */
static size_t cost_of(const struct entry *entry)
{
    return entry->bytes.length + sizeof *entry;
}

static void queue(struct vpvr_pictures *pictures, const struct entry *entry)
{
    pictures->bytes += cost_of(entry);
    pictures->drained = !entry->bytes.length;
    vpvr_buffer_append(&pictures->entries, entry, sizeof *entry);
}

void vpvr_pictures_end_sequence(struct vpvr_pictures *pictures)
{
    if (!pictures->drained)
        queue(pictures, &(struct entry){0});
}

void vpvr_pictures_add(struct vpvr_pictures *pictures, const struct vpvr_coded_frame *frame,
                       const struct vpvr_picture_info *info)
{
    if (pictures->reverse && frame->type == VPVR_PICTURE_I)
        vpvr_pictures_end_sequence(pictures);
    struct entry entry = {.info = *info, .is_b = frame->type == VPVR_PICTURE_B};
    entry.info.size = (uint32_t)frame->size;
    vpvr_buffer_append(&entry.bytes, frame->data, frame->size);
    queue(pictures, &entry);
}

static size_t in_flight(const struct vpvr_pictures *pictures)
{
    return (size_t)(pictures->submitted - pictures->collected);
}

void vpvr_pictures_decode_ahead(struct vpvr_pictures *pictures, bool far)
{
    pictures->usable = pictures->collected + (far ? JOBS : NEAR_JOBS);
    while (waiting(pictures) && pictures->submitted < pictures->usable) {
        pictures->jobs[pictures->submitted++ % JOBS].entry = next_entry(pictures);
        vpvr_worker_submit(pictures->worker);
    }
}

bool vpvr_pictures_idle(const struct vpvr_pictures *pictures)
{
    return !in_flight(pictures) || vpvr_worker_finished(pictures->worker, pictures->submitted - 1);
}

static void reverse_order(struct vpvr_ready_picture *first, struct vpvr_ready_picture *last)
{
    for (; first < last; first++, last--) {
        const struct vpvr_ready_picture swapped = *first;
        *first = *last;
        *last = swapped;
    }
}

/*
 * Waits for the oldest job and moves its pictures to `ready`. Call it only while `released` is 0:
 * otherwise `ready` could overflow, or pictures that are already in reverse order be reversed
 * again.
 */
static void collect(struct vpvr_pictures *pictures)
{
    vpvr_worker_wait(pictures->worker, pictures->collected);
    struct job *job = &pictures->jobs[pictures->collected++ % JOBS];
    for (size_t i = 0; i < job->count; i++)
        pictures->ready[pictures->ready_count++] = job->output[i];
    const bool gop_complete = !job->entry.bytes.length || pictures->ready_count >= MAX_REVERSED;
    if (pictures->reverse && gop_complete && pictures->ready_count)
        reverse_order(pictures->ready, &pictures->ready[pictures->ready_count - 1]);
    if (!pictures->reverse || gop_complete)
        pictures->released = pictures->ready_count;
    pictures->bytes -= cost_of(&job->entry);
    vpvr_buffer_free(&job->entry.bytes);
    job->count = 0;
}

const struct vpvr_ready_picture *vpvr_pictures_peek(struct vpvr_pictures *pictures)
{
    while (!pictures->released) {
        if (!in_flight(pictures) || pictures->collected == pictures->usable)
            return NULL;
        collect(pictures);
    }
    return &pictures->ready[0];
}

bool vpvr_pictures_coming(const struct vpvr_pictures *pictures)
{
    return waiting(pictures) || in_flight(pictures);
}

struct vpvr_ready_picture vpvr_pictures_take(struct vpvr_pictures *pictures)
{
    const struct vpvr_ready_picture picture = pictures->ready[0];
    pictures->released--;
    memmove(pictures->ready, pictures->ready + 1, --pictures->ready_count * sizeof picture);
    return picture;
}

size_t vpvr_pictures_bytes(const struct vpvr_pictures *pictures)
{
    size_t bytes = pictures->bytes;
    for (size_t i = 0; i < pictures->released; i++)
        bytes += pictures->ready[i].info.size;
    return bytes;
}

bool vpvr_pictures_low(const struct vpvr_pictures *pictures, size_t count)
{
    /* In reverse, the next GOP must be complete before the one on screen ends. */
    return waiting(pictures) + in_flight(pictures) < (pictures->reverse ? MAX_REVERSED : count);
}
