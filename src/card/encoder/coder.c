/* SPDX-License-Identifier: MIT */
#include "card/encoder/coder.h"

#include <stdlib.h>

#include "base/error.h"
#include "base/picture.h"
#include "base/worker.h"
#include "card/encoder/noise_limit.h"
#include "format/mpeg/pes.h"

struct job {
    struct vpvr_video_format format;
    struct vpvr_picture picture;
    enum vpvr_picture_type type;
    bool last;
    struct vpvr_buffer bytes;
    struct vpvr_coder_output output;
};

struct vpvr_coder {
    struct vpvr_worker *worker;
    struct job jobs[VPVR_CODER_JOBS];
    uint64_t submitted;
    uint64_t collected;

    /* Used only by the worker thread. */
    struct vpvr_video_encoder *encoder;
    struct vpvr_video_format format;
};

static void code(struct vpvr_coder *coder, struct job *job, const struct vpvr_picture *picture)
{
    struct vpvr_coder_output *output = &job->output;
    vpvr_video_encoder_put(coder->encoder, picture, job->type);
    while (output->count < VPVR_COUNT(output->picture) &&
           vpvr_video_encoder_get(coder->encoder, &output->picture[output->count])) {
        const struct vpvr_coded_picture *coded = &output->picture[output->count++];
        vpvr_buffer_append(&job->bytes, coded->data, coded->size);
    }
}

/* At the end of the stream, and before the size or frame rate changes. */
static void end_sequence(struct job *job)
{
    if (job->output.count) {
        vpvr_put_start_code(&job->bytes, VPVR_CODE_SEQUENCE_END);
        job->output.picture[job->output.count - 1].size += 4;
    }
}

static bool same_sequence(const struct vpvr_video_format *a, const struct vpvr_video_format *b)
{
    return a->width == b->width && a->height == b->height && a->standard == b->standard;
}

static void run(void *context, uint64_t number)
{
    struct vpvr_coder *coder = context;
    struct job *job = &coder->jobs[number % VPVR_CODER_JOBS];
    job->bytes.length = 0;
    job->output.count = 0;
    job->output.error.text[0] = '\0';

    const bool changed = memcmp(&job->format, &coder->format, sizeof job->format) != 0;
    if (job->last || changed)
        code(coder, job, NULL);
    if (job->last || !same_sequence(&job->format, &coder->format))
        end_sequence(job);
    if (!job->last) {
        if (changed)
            vpvr_video_encoder_start(coder->encoder, &job->format, &job->output.error);
        coder->format = job->format;
        vpvr_limit_noise(&job->picture, &job->format);
        code(coder, job, &job->picture);
    }

    const uint8_t *data = job->bytes.data;
    for (uint32_t i = 0; i < job->output.count; i++) {
        job->output.picture[i].data = data;
        data += job->output.picture[i].size;
    }
}

struct vpvr_coder *vpvr_coder_new(void)
{
    struct vpvr_coder *coder = vpvr_alloc(sizeof *coder);
    coder->encoder = vpvr_video_encoder_new();
    coder->worker = vpvr_worker_new(run, coder);
    return coder;
}

void vpvr_coder_free(struct vpvr_coder *coder)
{
    if (!coder)
        return;
    vpvr_worker_free(coder->worker);
    vpvr_video_encoder_free(coder->encoder);
    for (size_t i = 0; i < VPVR_CODER_JOBS; i++) {
        vpvr_picture_free(&coder->jobs[i].picture);
        vpvr_buffer_free(&coder->jobs[i].bytes);
    }
    free(coder);
}

void vpvr_coder_submit(struct vpvr_coder *coder, const struct vpvr_video_format *format,
                       const struct vpvr_picture *picture, enum vpvr_picture_type type)
{
    struct job *job = &coder->jobs[coder->submitted++ % VPVR_CODER_JOBS];
    job->format = *format;
    job->type = type;
    job->last = !picture;
    if (picture) {
        vpvr_picture_alloc(&job->picture, picture->width, picture->height, picture->chroma);
        vpvr_picture_copy(&job->picture, picture);
    }
    vpvr_worker_submit(coder->worker);
}

uint32_t vpvr_coder_in_flight(const struct vpvr_coder *coder)
{
    return (uint32_t)(coder->submitted - coder->collected);
}

bool vpvr_coder_ready(const struct vpvr_coder *coder)
{
    return vpvr_worker_finished(coder->worker, coder->collected);
}

const struct vpvr_coder_output *vpvr_coder_collect(struct vpvr_coder *coder)
{
    vpvr_worker_wait(coder->worker, coder->collected);
    return &coder->jobs[coder->collected++ % VPVR_CODER_JOBS].output;
}
