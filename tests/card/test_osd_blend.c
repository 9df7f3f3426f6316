/* SPDX-License-Identifier: MIT */
/* The OSD over random video, with random registers, against a model of one screen pixel. */
#include <math.h>

#include "../support/bench.h"
#include "base/picture.h"
#include "card/osd/osd.h"

/* The top left corner of a frame is enough, and is quick. */
#define WIDTH 96
#define HEIGHT 48
#define MEMORY 0x10000

struct setup {
    uint32_t format, bytes;
    bool global, local, keyed, ayuv, filter;
    int32_t left, top, right, bottom, shift, drop[2];
    int32_t index, stride, lines, first_line;
    uint32_t key, alpha;
    uint32_t palette[256];
    uint8_t memory[MEMORY];
};

struct colour {
    int32_t part[3]; /* red, green and blue at first; then Y, Cb and Cr */
    int32_t alpha;
};

static struct colour from_32(uint32_t word)
{
    return (struct colour){{word >> 16 & 255, word >> 8 & 255, word & 255}, word >> 24};
}

static struct colour from_16(const struct setup *setup, uint32_t word)
{
    static const int32_t widths[4][3] = {{0}, {5, 6, 5}, {5, 5, 5}, {4, 4, 4}};
    struct colour colour;
    for (int32_t i = 2; i >= 0; i--) {
        const int32_t width = widths[setup->format][i];
        const int32_t value = word % (1 << width);
        word >>= width;
        colour.part[i] = value << (8 - width) | (setup->ayuv ? 0 : value >> (2 * width - 8));
    }
    colour.alpha = setup->format != 1 && word & 1 ? 0 : 255;
    return colour;
}

static struct colour to_video(struct colour colour, bool ayuv)
{
    const int32_t r = colour.part[0], g = colour.part[1], b = colour.part[2];
    if (ayuv)
        return (struct colour){{r, g, b}, colour.alpha};
    return (struct colour){{16 + floor((66 * r + 129 * g + 25 * b) / 256.0 + 0.5),
                            128 + floor((-38 * r - 74 * g + 112 * b) / 256.0 + 0.5),
                            128 + floor((112 * r - 94 * g - 18 * b) / 256.0 + 0.5)},
                           colour.alpha};
}

static struct colour model_pixel(const struct setup *setup, int32_t x, int32_t line)
{
    const int32_t column = x + setup->shift - setup->left;
    if (column < 0 || column >= setup->right - setup->left)
        return (struct colour){0};
    const uint8_t *row =
        setup->memory + setup->index + 4 * setup->stride * (setup->first_line + line);
    const uint32_t word = vpvr_get_le32(row + column * setup->bytes);
    struct colour colour;
    uint32_t key_mask = 0xffff;
    if (setup->bytes == 1 || setup->format == 0) {
        colour = from_32(setup->palette[word & 255]);
        key_mask = 0xff;
    } else if (setup->format != 4) {
        colour = from_16(setup, word & 0xffff);
    } else if (setup->bytes == 2) {
        colour = from_32(vpvr_get_le32(row + column / 2 * 4));
    } else {
        colour = from_32(word);
        key_mask = UINT32_MAX;
    }
    if (!setup->local)
        colour.alpha = 255;
    if (setup->global)
        colour.alpha = lround(colour.alpha * setup->alpha / 255.0);
    if (setup->keyed && !((word ^ setup->key) & key_mask))
        colour.alpha = 0;
    return to_video(colour, setup->ayuv);
}

static int32_t model_mix(const struct setup *setup, int32_t plane, int32_t x, int32_t line,
                         int32_t video)
{
    const struct colour osd = model_pixel(setup, x, line);
    return lround(video + (osd.part[plane] - video) * osd.alpha / 255.0);
}

static int32_t model_line(const struct setup *setup, int32_t plane, int32_t x, int32_t line,
                          int32_t video)
{
    if (plane == 0)
        return model_mix(setup, 0, x, line, video);
    return (model_mix(setup, plane, 2 * x, line, video) +
            model_mix(setup, plane, 2 * x + 1, line, video) + 1) /
           2;
}

static int32_t model(const struct setup *setup, int32_t plane, int32_t x, int32_t y, int32_t video)
{
    const int32_t line = y - 2 * setup->drop[y % 2] - setup->top;
    const int32_t last = VPVR_MIN(setup->bottom - setup->top, setup->lines) - 1;
    if (line < 0 || line > last)
        return video;
    const int32_t reach = setup->filter;
    return (model_line(setup, plane, x, vpvr_clamp(line - reach, 0, last), video) +
            model_line(setup, plane, x, vpvr_clamp(line + reach, 0, last), video) +
            model_line(setup, plane, x, line, video) * 2 + 2) /
           4;
}

static void choose(struct setup *setup, uint64_t *seed)
{
    const uint32_t flags = random_word(seed);
    setup->format = random_between(seed, 0, 4);
    setup->bytes = flags & 0x700 ? 2 << random_between(seed, 0, 1) : 1;
    setup->global = flags & 1;
    setup->local = flags & 2;
    setup->keyed = flags & 4;
    setup->ayuv = flags & 8;
    setup->filter = flags & 16;
    setup->left = random_between(seed, 0, 50);
    setup->top = random_between(seed, 0, 20);
    setup->right = random_between(seed, 40, WIDTH + 20);
    setup->bottom = random_between(seed, 15, HEIGHT + 10);
    setup->shift = flags & 32 ? random_between(seed, 1, 60) : 0;
    for (int32_t field = 0; field < 2; field++)
        setup->drop[field] = flags & 64 ? (int32_t)random_between(seed, 0, 10) - 5 : 0;
    setup->index = random_between(seed, 0, 1000);
    setup->stride = random_between(seed, 0, 150);
    setup->lines = random_between(seed, 20, 80);
    setup->first_line = random_between(seed, 0, 20);
    setup->key = random_word(seed);
    setup->alpha = random_between(seed, 0, 255);
    random_bytes(seed, setup->palette, sizeof setup->palette);
    random_bytes(seed, setup->memory, MEMORY);
    for (int32_t i = 0; i < MEMORY / 16; i++)
        vpvr_put_le32(setup->memory + random_between(seed, 0, MEMORY - 4), setup->key);
}

static void load(struct bench *bench, const struct setup *setup)
{
    SET(bench, OSD_MODE,
        0x001b0800 | setup->format | (setup->bytes / 2 + 1) << 4 | setup->global << 8 |
            setup->local << 9 | setup->keyed << 10 | setup->ayuv << 13);
    SET(bench, OSD_TOP_LEFT, setup->top << 16 | setup->left);
    SET(bench, OSD_BOTTOM_RIGHT, setup->bottom << 16 | setup->right);
    SET(bench, OSD_LEFT_SHIFT, setup->shift ? 0x800 - setup->shift : 0);
    SET(bench, OSD_FIELD_OFFSETS, (0x11e + setup->drop[1]) << 16 | (0x17 + setup->drop[0]));
    SET(bench, OSD_INDEX, setup->index);
    SET(bench, OSD_STRIDE, setup->stride);
    SET(bench, OSD_LINES, setup->first_line << 16 | setup->lines);
    SET(bench, OSD_KEY, setup->key);
    SET(bench, OSD_ALPHA, setup->alpha);
    SET(bench, OSD_FILTER, setup->filter);
    for (uint32_t i = 0; i < 256; i++) {
        SET(bench, OSD_PALETTE_INDEX, i);
        SET(bench, OSD_PALETTE_COLOUR, setup->palette[i]);
    }
    vpvr_card_write(bench->card, 0x01510000, setup->memory, MEMORY);
    SET(bench, DISPLAY_MODE, GET(bench, DISPLAY_MODE) | 2);
}

static void compare(const struct setup *setup, const struct vpvr_picture *video,
                    const struct vpvr_picture *frame, int32_t round)
{
    for (int32_t plane = 0; plane < 3; plane++) {
        for (int32_t y = 0; y < HEIGHT; y++) {
            for (int32_t x = 0; x < vpvr_plane_width(frame, plane); x++) {
                const int32_t wanted =
                    model(setup, plane, x, y, vpvr_picture_row(video, plane, y)[x]);
                const int32_t got = vpvr_picture_row(frame, plane, y)[x];
                if (got != wanted)
                    fail_msg("round %d, plane %d at %d,%d: %d, not %d", round, plane, x, y, got,
                             wanted);
            }
        }
    }
}

static void blend_equals_the_model(void **state)
{
    struct bench *bench = *state;
    static struct setup setup;
    struct vpvr_picture video = {0}, frame = {0};
    vpvr_picture_alloc(&video, WIDTH, HEIGHT, VPVR_CHROMA_422);
    vpvr_picture_alloc(&frame, WIDTH, HEIGHT, VPVR_CHROMA_422);
    uint64_t seed = 1;
    for (int32_t plane = 0; plane < 3; plane++)
        for (int32_t y = 0; y < HEIGHT; y++)
            random_bytes(&seed, vpvr_picture_row(&video, plane, y),
                         vpvr_plane_width(&video, plane));

    for (int32_t round = 0; round < 1000; round++) {
        choose(&setup, &seed);
        load(bench, &setup);
        vpvr_picture_copy(&frame, &video);
        vpvr_osd_draw_field(bench->card, &frame, 0);
        vpvr_osd_draw_field(bench->card, &frame, 1);
        compare(&setup, &video, &frame, round);
    }
    vpvr_picture_free(&video);
    vpvr_picture_free(&frame);
}

int main(void)
{
    const struct CMUnitTest tests[] = {bench_test(blend_equals_the_model)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
