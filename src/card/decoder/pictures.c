/* SPDX-License-Identifier: MIT */
#include "card/decoder/pictures.h"

#include <stdlib.h>

#include "base/error.h"
#include "base/worker.h"

#define JOBS 6
/* A frame can let out the reference picture before it, and itself if the sequence ends. */
#define OUTPUTS_PER_JOB 3
/* In reverse a longer GOP is shown in pieces of this length. */
#define MAX_REVERSED 40
#define MAX_READY (MAX_REVERSED + OUTPUTS_PER_JOB)
/* A reference picture comes out after the B frames that follow it. */
#define FACTS_KEPT 64

/* A coded frame; without bytes, an order to drain the decoder. */
struct entry {
    struct vpvr_buffer bytes;
    struct vpvr_picture_facts facts;
};

struct job {
    struct entry entry;
    struct vpvr_ready_picture output[OUTPUTS_PER_JOB];
    size_t count;
};

struct vpvr_pictures {
    bool reverse;
    bool drained; /* nothing has been added since the last order to drain */
    struct vpvr_buffer entries;
    size_t first_entry;
    size_t bytes; /* of entries and jobs */

    struct vpvr_worker *worker;
    struct job jobs[JOBS];
    uint64_t submitted;
    uint64_t collected;

    struct vpvr_ready_picture ready[MAX_READY];
    size_t ready_count;
    size_t released; /* of those: all but an unfinished GOP in reverse */

    /* The worker's own. */
    struct vpvr_codec *codec;
    struct vpvr_picture_facts facts[FACTS_KEPT];
};

static void decode(void *context, uint64_t number)
{
    struct vpvr_pictures *pictures = context;
    struct job *job = &pictures->jobs[number % JOBS];
    pictures->facts[number % FACTS_KEPT] = job->entry.facts;
    vpvr_codec_put(pictures->codec, job->entry.bytes.data, job->entry.bytes.length, number);
    for (struct vpvr_decoded_picture decoded; vpvr_video_decoder_get(pictures->codec, &decoded);) {
        if (job->count < OUTPUTS_PER_JOB)
            job->output[job->count++] =
                (struct vpvr_ready_picture){decoded, pictures->facts[decoded.tag % FACTS_KEPT]};
        else
            vpvr_decoded_picture_free(&decoded);
    }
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

/* With its bookkeeping, so that a flood of tiny frames counts too. */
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
                       const struct vpvr_picture_facts *facts)
{
    if (pictures->reverse && frame->type == VPVR_PICTURE_I)
        vpvr_pictures_end_sequence(pictures);
    struct entry entry = {.facts = *facts};
    entry.facts.size = (uint32_t)frame->size;
    vpvr_buffer_append(&entry.bytes, frame->data, frame->size);
    queue(pictures, &entry);
}

static size_t in_hand(const struct vpvr_pictures *pictures)
{
    return (size_t)(pictures->submitted - pictures->collected);
}

void vpvr_pictures_work_ahead(struct vpvr_pictures *pictures)
{
    while (waiting(pictures) && in_hand(pictures) < JOBS) {
        pictures->jobs[pictures->submitted++ % JOBS].entry = next_entry(pictures);
        vpvr_worker_submit(pictures->worker);
    }
}

bool vpvr_pictures_idle(const struct vpvr_pictures *pictures)
{
    return !in_hand(pictures) || vpvr_worker_finished(pictures->worker, pictures->submitted - 1);
}

static void turn_round(struct vpvr_ready_picture *first, struct vpvr_ready_picture *last)
{
    for (; first < last; first++, last--) {
        const struct vpvr_ready_picture swapped = *first;
        *first = *last;
        *last = swapped;
    }
}

/* Only while none is released. */
static void collect(struct vpvr_pictures *pictures)
{
    vpvr_worker_wait(pictures->worker, pictures->collected);
    struct job *job = &pictures->jobs[pictures->collected++ % JOBS];
    for (size_t i = 0; i < job->count; i++)
        pictures->ready[pictures->ready_count++] = job->output[i];
    const bool gop_is_whole = !job->entry.bytes.length || pictures->ready_count >= MAX_REVERSED;
    if (pictures->reverse && gop_is_whole && pictures->ready_count)
        turn_round(pictures->ready, &pictures->ready[pictures->ready_count - 1]);
    if (!pictures->reverse || gop_is_whole)
        pictures->released = pictures->ready_count;
    pictures->bytes -= cost_of(&job->entry);
    vpvr_buffer_free(&job->entry.bytes);
    job->count = 0;
}

const struct vpvr_ready_picture *vpvr_pictures_peek(struct vpvr_pictures *pictures)
{
    while (!pictures->released) {
        vpvr_pictures_work_ahead(pictures);
        if (!in_hand(pictures))
            return NULL;
        collect(pictures);
    }
    return &pictures->ready[0];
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
        bytes += pictures->ready[i].facts.size;
    return bytes;
}

bool vpvr_pictures_hungry(const struct vpvr_pictures *pictures, size_t count)
{
    /* In reverse, a whole GOP must be in before the one being shown runs out. */
    return waiting(pictures) + in_hand(pictures) < (pictures->reverse ? MAX_REVERSED : count);
}
