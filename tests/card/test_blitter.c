/* SPDX-License-Identifier: MIT */
/* The blitter against a model that follows the chip document's text, a pixel at a time. */
#include "../support/bench.h"

#define ARENA 0x510000u
#define ARENA_SIZE 8192u
#define ALL UINT32_MAX

enum kind {
    COPY,
    FILL,
    TEXT
};

struct job {
    enum kind kind;
    uint32_t format, bytes;
    uint32_t operation, alpha, blend, width, height, mask;
    uint32_t to, to_stride, from, from_stride, colour;
};

static const uint32_t colour_masks[5][3] = {
    {0xff},
    {0xf800, 0x07e0, 0x001f},
    {0x7c00, 0x03e0, 0x001f},
    {0x0f00, 0x00f0, 0x000f},
    {0xff0000, 0x00ff00, 0x0000ff},
};
static const uint32_t transparency_bits[5] = {[2] = 0x8000, [3] = 0x1000};

static uint32_t alpha_of(uint32_t format, uint32_t pixel)
{
    if (format == 4)
        return pixel >> 24;
    return pixel & transparency_bits[format] ? 0 : 255;
}

static uint32_t with_alpha(uint32_t format, uint32_t pixel, uint32_t alpha)
{
    if (format == 4)
        return (pixel & 0xffffff) | alpha << 24;
    return alpha >= 128 ? pixel & ~transparency_bits[format] : pixel | transparency_bits[format];
}

static uint32_t model_raster(uint32_t operation, uint32_t s, uint32_t d)
{
    const uint32_t results[16] = {
        0,     ~d & ~s,  ~d & s, ~d,     d & ~s, ~s,     d ^ s, ~d | ~s,
        d & s, ~(d ^ s), s,      ~d | s, d,      d | ~s, d | s, ALL,
    };
    return results[operation];
}

static uint32_t model_term(uint32_t value, uint32_t alpha)
{
    return alpha == 0 ? 0 : alpha == 255 ? value * 256 : value * (alpha + 1);
}

static uint32_t model_blend(uint32_t mode, uint32_t s, uint32_t sa, uint32_t d, uint32_t da)
{
    switch (mode) {
    case 1:
        return sa == 0 ? d : ((sa + 1) * s + (255 - sa) * d) / 256;
    case 2:
        return da == 0 ? s : ((255 - da) * s + (da + 1) * d) / 256;
    case 3:
        return (model_term(s, sa) + model_term(d, da)) / 256;
    default:
        return s;
    }
}

static uint32_t model_pixel(const struct job *job, uint32_t s, uint32_t sa, uint32_t d)
{
    const uint32_t da = alpha_of(job->format, d);
    uint32_t out = model_raster(job->operation, with_alpha(job->format, s, sa), d);
    for (uint32_t i = 0; i < 3 && colour_masks[job->format][i]; i++) {
        const uint32_t mask = colour_masks[job->format][i];
        const uint32_t unit = mask & -mask;
        const uint32_t value =
            model_blend(job->blend, (out & mask) / unit, sa, (d & mask) / unit, da);
        out = (out & ~mask) | VPVR_MIN(value * unit, mask);
    }
    const uint32_t alphas[] = {0, sa, da, sa == 0 && da == 0 ? 0 : sa * da / 256 + 1};
    if (job->alpha)
        out = with_alpha(job->format, out, alphas[job->alpha]);
    return (out & job->mask) | (d & ~job->mask);
}

static void model(const struct job *job, const uint8_t *before, uint8_t *after)
{
    memcpy(after, before, ARENA_SIZE);
    for (uint32_t y = 0; y < job->height; y++) {
        for (uint32_t x = 0; x < job->width; x++) {
            const uint32_t to = job->to + 4 * y * job->to_stride + x * job->bytes;
            const uint8_t *row = before + job->from + 4 * y * job->from_stride;
            const uint32_t s =
                job->kind == COPY ? vpvr_get_le32(row + x * job->bytes) : job->colour;
            const uint32_t sa = job->kind == TEXT ? row[x] : alpha_of(job->format, s);
            const uint32_t out = model_pixel(job, s, sa, vpvr_get_le32(before + to));
            for (uint32_t i = 0; i < job->bytes; i++)
                after[to + i] = (uint8_t)(out >> 8 * i);
        }
    }
}

static void send(struct bench *bench, const struct job *job)
{
    static const uint32_t codes[] = {0x52, 0x53, 0x54};
    const uint32_t parameters[] = {
        job->operation,    job->alpha,     job->blend,
        job->width,        job->height,    job->mask,
        ARENA + job->to,   job->to_stride, job->kind == FILL ? job->colour : job->from_stride,
        ARENA + job->from, job->colour,
    };
    bench_call(bench, codes[job->kind], parameters, VPVR_COUNT(parameters));
}

/* Small enough for the arena, in which about half of the copies overlap. */
static struct job random_job(uint64_t *seed, uint32_t format, uint32_t bytes)
{
    struct job job = {.kind = random_between(seed, COPY, TEXT), .format = format, .bytes = bytes};
    job.operation = random_between(seed, 0, 1) ? 10 : random_between(seed, 0, 15);
    job.alpha = random_between(seed, 0, 3);
    job.blend = random_between(seed, 0, 3);
    job.width = random_between(seed, 1, 70);
    job.height = random_between(seed, 1, 12);
    job.mask = random_between(seed, 0, 2) ? ALL : random_word(seed);
    job.to = random_between(seed, 0, 2000);
    job.to_stride = (job.width * bytes + 3) / 4 + random_between(seed, 0, 5);
    job.from = random_between(seed, 0, 2000);
    job.from_stride = random_between(seed, 0, 80);
    job.colour = random_word(seed);
    return job;
}

static void blits_equal_the_model(void **state)
{
    struct bench *bench = *state;
    static uint8_t before[ARENA_SIZE], wanted[ARENA_SIZE], got[ARENA_SIZE];
    uint64_t seed = 1;
    for (uint32_t round = 0; round < 6000; round++) {
        const uint32_t format = round % 5;
        const uint32_t depth = random_between(&seed, format ? 2 : 1, 3);
        SET(bench, OSD_MODE, 0x001b0800 | depth << 4 | format);
        const struct job job = random_job(&seed, format, format == 4 ? 4 : 1u << (depth - 1));

        /* The formulas treat the ends of the range apart. */
        static const uint8_t ends[] = {0, 1, 254, 255};
        random_bytes(&seed, before, sizeof before);
        for (size_t i = 0; i < sizeof before; i += 3)
            before[i] = ends[before[i] % VPVR_COUNT(ends)];

        vpvr_card_write(bench->card, VPVR_DECODER_MEMORY + ARENA, before, sizeof before);
        send(bench, &job);
        vpvr_card_read(bench->card, VPVR_DECODER_MEMORY + ARENA, got, sizeof got);
        model(&job, before, wanted);
        if (memcmp(got, wanted, sizeof got) != 0)
            fail_msg("round %u: kind %u, format %u, operation %u, alpha %u, blend %u", round,
                     job.kind, format, job.operation, job.alpha, job.blend);
    }
}

static void worked_examples(void **state)
{
    struct bench *bench = *state;
    const uint32_t pixel = VPVR_DECODER_MEMORY + ARENA;
    CALL(bench, OSD_SET_PIXEL_FORMAT, 4);
    CALL(bench, OSD_BLT_FILL, 10, 1, 0, 1, 1, ALL, ARENA, 1, 0xff0000ff);
    assert_int_equal(peek(bench, pixel), 0xff0000ff);
    CALL(bench, OSD_BLT_FILL, 10, 2, 1, 1, 1, ALL, ARENA, 1, 0x7fff0000);
    assert_int_equal(peek(bench, pixel), 0xff7f007f);
    CALL(bench, OSD_BLT_FILL, 10, 3, 0, 1, 1, 0xff00ff00, ARENA, 1, 0xff123456);
    assert_int_equal(peek(bench, pixel), 0xff7f347f);
}

static void bad_rectangles_are_refused(void **state)
{
    struct bench *bench = *state;
    const uint32_t last = VPVR_UNIT_MEMORY_SIZE - 4;
    static const uint32_t outside[][4] = {
        /* width, height, address, stride */
        {2, 1, VPVR_UNIT_MEMORY_SIZE - 4, 2},
        {1, 2, VPVR_UNIT_MEMORY_SIZE - 4, 1},
        {1, 1, 0xff000000, 1},
        {0x40000001, 1, ARENA, 1},
        {1, 0x80000001, ARENA, 0x80000000},
        {ALL, ALL, ALL, ALL},
    };
    CALL(bench, OSD_SET_PIXEL_FORMAT, 4);
    for (size_t i = 0; i < VPVR_COUNT(outside); i++) {
        const uint32_t *area = outside[i];
        CALL(bench, OSD_BLT_FILL, 10, 1, 0, area[0], area[1], ALL, area[2], area[3], ALL);
        assert_logged(bench, "does not lie in decoder memory");
    }
    CALL(bench, OSD_BLT_FILL, 10, 1, 0, 1000000, ALL, ALL, ARENA, 0, ALL);
    assert_logged(bench, "do not fit a destination stride");
    CALL(bench, OSD_BLT_COPY, 15, 1, 0, 2, 1, ALL, ARENA, 2, 2, last);
    assert_logged(bench, "its source");
    CALL(bench, OSD_BLT_TEXT, 15, 1, 0, 5, 1, ALL, ARENA, 5, 2, last, ALL);
    assert_logged(bench, "its source");
    CALL(bench, OSD_BLT_COPY, 16, 1, 0, 1, 1, ALL, ARENA, 1, 1, ARENA);
    assert_logged(bench, "(operation) must be from 0 to 15");
    CALL(bench, OSD_BLT_FILL, 10, 1, 0, 0, ALL, ALL, ARENA, 0, ALL);
    assert_int_equal(peek(bench, VPVR_DECODER_MEMORY + ARENA), 0);
    assert_int_equal(peek(bench, VPVR_DECODER_MEMORY + last), 0);

    CALL(bench, OSD_BLT_FILL, 10, 1, 0, 1, 1, ALL, last, ALL, 0x12345678);
    assert_int_equal(peek(bench, VPVR_DECODER_MEMORY + last), 0x12345678);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        bench_test(blits_equal_the_model),
        bench_test(worked_examples),
        bench_test(bad_rectangles_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
