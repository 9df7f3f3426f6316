/* SPDX-License-Identifier: MIT */
/* The blitter's three commands. Each has finished when its call completes. */
#include <stdlib.h>

#include "base/error.h"
#include "card/osd/state.h"
#include "dsp/blit.h"

/* The parameters, which differ only after TO_STRIDE. */
enum {
    OPERATION,
    ALPHA,
    BLEND,
    WIDTH,
    HEIGHT,
    MASK,
    TO,
    TO_STRIDE,
    FROM_STRIDE,
    FROM,
    TEXT_COLOUR,
    FILL_COLOUR = FROM_STRIDE,
};

/* A rectangle of memory. */
struct area {
    uint8_t *start;
    size_t stride;
    size_t size; /* from its first byte to its last */
};

struct job {
    struct vpvr_blit blit;
    uint32_t width;
    uint32_t height;
    struct area to;
};

static bool find_area(struct vpvr_card *card, const struct vpvr_call *call, const char *role,
                      uint32_t address, uint32_t words, uint32_t pixel_bytes, struct area *area)
{
    const uint32_t width = call->parameter[WIDTH];
    const uint32_t height = call->parameter[HEIGHT];
    /* Two 32-bit factors fit; the limit keeps the rest of the sum from overflowing. */
    const uint64_t words_to_last_row = (uint64_t)words * (height - 1);
    const uint64_t size =
        4 * VPVR_MIN(words_to_last_row, UINT32_MAX) + (uint64_t)width * pixel_bytes;
    area->start = vpvr_memory_at(card, (uint64_t)VPVR_DECODER_MEMORY + address, size);
    area->stride = (size_t)words * 4;
    area->size = size;
    if (!area->start)
        vpvr_refuse(card, call,
                    "its %s, %ux%u at 0x%x with a stride of %u words, does not lie in decoder "
                    "memory, from whose start addresses count",
                    role, width, height, address, words);
    return area->start != NULL;
}

/* False if there is nothing to do. */
static bool plan(struct vpvr_card *card, const struct vpvr_call *call, struct job *job)
{
    const uint32_t *parameter = call->parameter;
    if (!vpvr_parameter_within(card, call, OPERATION, 0, VPVR_BLIT_LAST_OPERATION) ||
        !vpvr_parameter_within(card, call, ALPHA, 0, VPVR_BLIT_BOTH_ALPHAS) ||
        !vpvr_parameter_within(card, call, BLEND, 0, VPVR_BLIT_BOTH_ALPHAS))
        return false;
    if (!vpvr_osd_mode_is_defined(card)) {
        vpvr_refuse(card, call, "OSD_MODE (0x2A00) names no pixel format");
        return false;
    }
    const enum vpvr_osd_format format = vpvr_osd_format(card);
    const uint32_t bytes = VPVR_MAX(vpvr_osd_step(card), vpvr_osd_layout(format)->bytes);
    *job = (struct job){
        .blit = {format, bytes, parameter[OPERATION], parameter[ALPHA], parameter[BLEND],
                 parameter[MASK]},
        .width = parameter[WIDTH],
        .height = parameter[HEIGHT],
    };
    if (!job->width || !job->height ||
        !find_area(card, call, "destination", parameter[TO], parameter[TO_STRIDE], bytes, &job->to))
        return false;
    /* This also bounds the work: no byte is written twice. */
    if (job->height > 1 && job->to.stride < (size_t)job->width * bytes) {
        vpvr_refuse(card, call, "rows of %u pixels do not fit a destination stride of %u words",
                    job->width, parameter[TO_STRIDE]);
        return false;
    }
    return true;
}

/* If source and destination overlap, points the source to a copy. The caller frees the result. */
static uint8_t *copy_if_overlapping(struct area *from, const struct area *to)
{
    if (from->start >= to->start + to->size || to->start >= from->start + from->size)
        return NULL;
    from->start = memcpy(vpvr_alloc(from->size), from->start, from->size);
    return from->start;
}

/* A source of one colour: a single row with stride 0. The caller frees its `start`. */
static struct area solid_area(const struct job *job, uint32_t colour)
{
    const uint32_t bytes = job->blit.bytes;
    const struct area area = {.start = vpvr_alloc((size_t)job->width * bytes)};
    for (size_t x = 0; x < job->width; x++)
        vpvr_osd_put_pixel(area.start + x * bytes, bytes, colour);
    return area;
}

static void run(const struct job *job, const struct area *from, const struct area *coverage)
{
    for (size_t y = 0; y < job->height; y++)
        vpvr_blit_row(job->to.start + y * job->to.stride, from->start + y * from->stride,
                      coverage ? coverage->start + y * coverage->stride : NULL, job->width,
                      &job->blit);
}

static bool find_source(struct vpvr_card *card, const struct vpvr_call *call, uint32_t pixel_bytes,
                        struct area *area)
{
    return find_area(card, call, "source", call->parameter[FROM], call->parameter[FROM_STRIDE],
                     pixel_bytes, area);
}

void vpvr_osd_blt_copy(struct vpvr_card *card, struct vpvr_call *call)
{
    struct job job;
    struct area from;
    if (!plan(card, call, &job) || !find_source(card, call, job.blit.bytes, &from))
        return;
    uint8_t *spare = copy_if_overlapping(&from, &job.to);
    run(&job, &from, NULL);
    free(spare);
}

void vpvr_osd_blt_fill(struct vpvr_card *card, struct vpvr_call *call)
{
    struct job job;
    if (!plan(card, call, &job))
        return;
    const struct area colour = solid_area(&job, call->parameter[FILL_COLOUR]);
    run(&job, &colour, NULL);
    free(colour.start);
}

void vpvr_osd_blt_text(struct vpvr_card *card, struct vpvr_call *call)
{
    struct job job;
    struct area coverage;
    if (!plan(card, call, &job) || !find_source(card, call, 1, &coverage))
        return;
    uint8_t *spare = copy_if_overlapping(&coverage, &job.to);
    const struct area colour = solid_area(&job, call->parameter[TEXT_COLOUR]);
    run(&job, &colour, &coverage);
    free(colour.start);
    free(spare);
}
