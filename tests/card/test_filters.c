/* SPDX-License-Identifier: MIT */
/* The video input module's filters and cropping, seen in raw YUV. */
#include <math.h>

#include "../support/bench.h"
#include "base/picture.h"
#include "dsp/hm12.h"

#define WIDTH 720
#define HEIGHT 480
#define GREY 128
#define REQUEST(bench, word) mailbox_word(bench, VPVR_UNIT_ENCODER, 9, word)
/* Declares `plane`, `x` and `y`. */
#define EACH_SAMPLE()                                               \
    for (int32_t plane = 0; plane < 3; plane++)                     \
        for (int32_t y = 0; y < (plane ? HEIGHT / 2 : HEIGHT); y++) \
            for (int32_t x = 0; x < (plane ? WIDTH / 2 : WIDTH); x++)
#define AT(picture, plane, x, y) vpvr_picture_row(picture, plane, y)[x]

struct scene {
    struct bench *bench;
    struct vpvr_signal signal;
    struct vpvr_picture in, out, spare;
    bool interlaced;
    uint64_t seed;
};

static bool read_scene(void *opaque, struct vpvr_signal_frame *frame)
{
    const struct scene *scene = opaque;
    frame->picture = scene->in;
    frame->interlaced = scene->interlaced;
    memset(frame->sound, 0, frame->sound_count * 2 * sizeof *frame->sound);
    return true;
}

static int set_up(void **state)
{
    struct scene *scene = *state = calloc(1, sizeof *scene);
    require(scene);
    scene->bench = bench_new(VPVR_BOARD_PVR350, VPVR_STANDARD_NTSC);
    scene->signal =
        (struct vpvr_signal){.size = sizeof scene->signal, .opaque = scene, .read = read_scene};
    scene->seed = 1;
    vpvr_picture_alloc(&scene->in, WIDTH, HEIGHT, VPVR_CHROMA_420);
    vpvr_picture_alloc(&scene->out, WIDTH, HEIGHT, VPVR_CHROMA_420);
    vpvr_picture_alloc(&scene->spare, WIDTH, HEIGHT, VPVR_CHROMA_420);
    vpvr_card_set_signal(scene->bench->card, &scene->signal);
    CALL(scene->bench, ENC_START_CAPTURE, 1, 1);
    return 0;
}

static int tear_down(void **state)
{
    struct scene *scene = *state;
    bench_free(scene->bench);
    vpvr_picture_free(&scene->in);
    vpvr_picture_free(&scene->out);
    vpvr_picture_free(&scene->spare);
    free(scene);
    return 0;
}

static void paint_noise(struct scene *scene, uint32_t amplitude)
{
    EACH_SAMPLE ()
        AT(&scene->in, plane, x, y) =
            random_between(&scene->seed, GREY - amplitude, GREY + amplitude);
}

/* Sends `in` through the card into `out`. */
static void capture(struct scene *scene)
{
    static uint8_t tiles[2][WIDTH * HEIGHT];
    struct bench *bench = scene->bench;
    require(vpvr_driver_wait_irq(bench->driver, VPVR_IRQ_CAPTURE, VPVR_SECOND));
    for (uint32_t i = 0; i < 2; i++) {
        const uint32_t offset = REQUEST(bench, 1 + 2 * i);
        for (uint32_t at = 0; at < sizeof tiles[i] >> i; at += 4)
            vpvr_put_le32(tiles[i] + at, peek(bench, offset + at));
    }
    vpvr_hm12_untile(&scene->out, tiles[0], tiles[1]);
    CALL(bench, ENC_SCHED_DMA_TO_HOST, 0);
}

static void assert_unchanged(struct scene *scene)
{
    capture(scene);
    EACH_SAMPLE ()
        require(AT(&scene->out, plane, x, y) == AT(&scene->in, plane, x, y));
}

/* A neighbour of an input sample; beyond the top or bottom, the sample's own row serves. */
static int32_t near(const struct scene *scene, int32_t plane, int32_t x, int32_t y, int32_t down)
{
    const int32_t row = y + down * (scene->interlaced ? 2 : 1);
    return AT(&scene->in, plane, x,
              row < 0 || row >= vpvr_plane_height(&scene->in, plane) ? y : row);
}

/* Whether a sample is at least `margin` from both sides. */
static bool inside(int32_t plane, int32_t x, int32_t margin)
{
    return x >= margin && x < (plane ? WIDTH / 2 : WIDTH) - margin;
}

static double tap(uint32_t type, uint32_t strength, int32_t right, int32_t down)
{
    const double side = strength / 64.0;
    const double across = right ? side : 1 - 2 * side, upright = down ? side : 1 - 2 * side;
    const double horizontal = down ? 0 : across, vertical = right ? 0 : upright;
    const double taps[] = {!right && !down, horizontal, vertical, across * upright,
                           (horizontal + vertical) / 2};
    return taps[type];
}

static void assert_smoothed(struct scene *scene, uint32_t luma, uint32_t chroma, uint32_t strength)
{
    double taps[2][9];
    for (int32_t i = 0; i < 18; i++)
        taps[i / 9][i % 9] = tap(i < 9 ? luma : chroma, strength, i % 3 - 1, i % 9 / 3 - 1);
    capture(scene);
    EACH_SAMPLE () {
        if (!inside(plane, x, 2))
            continue;
        double sum = 0;
        for (int32_t i = 0; i < 9; i++)
            sum += taps[plane > 0][i] * near(scene, plane, x + i % 3 - 1, y, i / 3 - 1);
        require(fabs(AT(&scene->out, plane, x, y) - sum) <= (luma == 3 && !plane ? 1 : 0.5));
    }
}

static void spatial_filters_follow_their_taps(void **state)
{
    struct scene *scene = *state;
    struct bench *bench = scene->bench;
    paint_noise(scene, 110);
    assert_unchanged(scene);
    CALL(bench, ENC_SET_DNR_FILTER_PROPS, 9, 0);
    assert_smoothed(scene, 3, 1, 9);
    for (uint32_t type = 0; type <= 4; type++) {
        scene->interlaced = type == 2 || type == 3;
        CALL(bench, ENC_SET_SPATIAL_FILTER_TYPE, type, !(type & 1));
        CALL(bench, ENC_SET_DNR_FILTER_PROPS, 3 + 3 * type, 0);
        assert_smoothed(scene, type, !(type & 1), 3 + 3 * type);
    }
    CALL(bench, ENC_SET_SPATIAL_FILTER_TYPE, 5, 0);
    assert_logged(bench, "SPATIAL_FILTER_TYPE");
    CALL(bench, ENC_SET_SPATIAL_FILTER_TYPE, 0, 2);
    assert_logged(bench, "SPATIAL_FILTER_TYPE");
    CALL(bench, ENC_SET_DNR_FILTER_PROPS, 16, 0);
    assert_logged(bench, "DNR_FILTER_PROPS");
    CALL(bench, ENC_SET_DNR_FILTER_PROPS, 0, 32);
    assert_logged(bench, "DNR_FILTER_PROPS");
    assert_smoothed(scene, 4, 1, 15);
}

static void assert_medians(struct scene *scene, uint32_t type, const uint8_t levels[4])
{
    static const char *const shapes[] = {NULL, "...xxx...", ".x..x..x.", ".x.xxx.x.", "x.x.x.x.x"};
    capture(scene);
    EACH_SAMPLE () {
        const int32_t in = AT(&scene->in, plane, x, y), out = AT(&scene->out, plane, x, y);
        if (!inside(plane, x, 1) || in < levels[plane ? 2 : 0] || in > levels[plane ? 3 : 1]) {
            require(out == in);
            continue;
        }
        int32_t count = 0, below = 0, above = 0;
        for (int32_t i = 0; i < 9; i++) {
            if (shapes[type][i] != 'x')
                continue;
            const int32_t value = near(scene, plane, x + i % 3 - 1, y, i / 3 - 1);
            count++;
            below += value < out;
            above += value > out;
        }
        require(below <= count / 2 && above <= count / 2);
    }
}

static void median_filters_act_between_their_levels(void **state)
{
    struct scene *scene = *state;
    struct bench *bench = scene->bench;
    paint_noise(scene, 110);
    for (uint32_t type = 1; type <= 4; type++) {
        scene->interlaced = type % 2 == 0;
        CALL(bench, ENC_SET_DNR_FILTER_MODE, 0, type);
        assert_medians(scene, type, (const uint8_t[]){0, 255, 0, 255});
    }
    CALL(bench, ENC_SET_CORING_LEVELS, 50, 100, 120, 200);
    CALL(bench, ENC_SET_CORING_LEVELS, 0, 255, 0, 256);
    assert_logged(bench, "CORING_LEVELS");
    CALL(bench, ENC_SET_DNR_FILTER_MODE, 0, 5);
    assert_logged(bench, "DNR_FILTER_MODE");
    CALL(bench, ENC_SET_DNR_FILTER_MODE, 4, 0);
    assert_logged(bench, "DNR_FILTER_MODE");
    assert_medians(scene, 4, (const uint8_t[]){50, 100, 120, 200});
    CALL(bench, ENC_SET_CORING_LEVELS, 255, 0, 255, 0);
    assert_unchanged(scene);
}

/* The share of the noise's power that is left once the filters have settled. */
static double noise_left(struct scene *scene, uint32_t amplitude)
{
    for (int32_t i = 0; i < 4; i++) {
        paint_noise(scene, amplitude);
        capture(scene);
    }
    double before = 0, after = 0;
    EACH_SAMPLE () {
        before += pow(AT(&scene->in, plane, x, y) - GREY, 2);
        after += pow(AT(&scene->out, plane, x, y) - GREY, 2);
    }
    return after / before;
}

static void temporal_filter_calms_noise_until_refreshed(void **state)
{
    struct scene *scene = *state;
    double left = 1;
    for (uint32_t strength = 1; strength <= 31; strength += 10) {
        CALL(scene->bench, ENC_SET_DNR_FILTER_PROPS, 0, strength);
        const double now = noise_left(scene, 6);
        assert_true(now < left);
        left = now;
    }
    assert_true(left < 0.4);
    CALL(scene->bench, ENC_REFRESH_INPUT, 0);
    assert_unchanged(scene);

    noise_left(scene, 6);
    CALL(scene->bench, ENC_STOP_CAPTURE, 1, 1, 1);
    CALL(scene->bench, ENC_START_CAPTURE, 1, 1);
    assert_unchanged(scene);
}

static void default_temporal_strength_leaves_no_ghost(void **state)
{
    struct scene *scene = *state;
    CALL(scene->bench, ENC_SET_DNR_FILTER_PROPS, 0, 8);
    paint_noise(scene, 110);
    capture(scene);
    vpvr_picture_copy(&scene->spare, &scene->in);
    paint_noise(scene, 110);
    capture(scene);
    EACH_SAMPLE () {
        const int32_t in = AT(&scene->in, plane, x, y);
        const bool moved = abs(in - AT(&scene->spare, plane, x, y)) >= 10;
        require(abs(AT(&scene->out, plane, x, y) - in) <= (moved ? 0 : 2));
    }
    capture(scene);
    assert_unchanged(scene);
}

static void automatic_strengths_follow_the_noise(void **state)
{
    struct scene *scene = *state;
    CALL(scene->bench, ENC_SET_DNR_FILTER_MODE, 1, 0);
    const double faint = noise_left(scene, 2), strong = noise_left(scene, 12);
    assert_true(faint > 0.6 && strong < 0.4);
    CALL(scene->bench, ENC_SET_DNR_FILTER_MODE, 2, 0);
    assert_true(noise_left(scene, 8) < 0.6);

    /* A clean picture keeps its edges, whatever the manual strengths. */
    CALL(scene->bench, ENC_SET_DNR_FILTER_MODE, 3, 0);
    CALL(scene->bench, ENC_SET_DNR_FILTER_PROPS, 15, 31);
    EACH_SAMPLE ()
        AT(&scene->in, plane, x, y) = x < 100 ? GREY : 200;
    assert_unchanged(scene);
}

static void assert_lines(struct scene *scene, int32_t crop, int32_t first, int32_t second)
{
    capture(scene);
    EACH_SAMPLE () {
        const int32_t line = (plane ? y / 2 * 2 : y / 2) + crop;
        const int32_t row = y + (plane ? crop / 2 : crop) * 2;
        const int32_t black = plane ? VPVR_NO_COLOUR : VPVR_BLACK;
        require(AT(&scene->out, plane, x, y) ==
                (line < (y % 2 ? second : first) ? AT(&scene->in, plane, x, row) : black));
    }
}

static void lines_are_cropped_and_left_out(void **state)
{
    struct scene *scene = *state;
    struct bench *bench = scene->bench;
    paint_noise(scene, 110);
    CALL(bench, ENC_SET_VERT_CROP_LINE, 11);
    assert_lines(scene, 11, 240, 240);
    CALL(bench, ENC_SET_NUM_VSYNC_LINES, 200, 101);
    CALL(bench, ENC_SET_NUM_VSYNC_LINES, 240, 0);
    assert_logged(bench, "NUM_VSYNC_LINES");
    CALL(bench, ENC_SET_VERT_CROP_LINE, 288);
    assert_logged(bench, "VERT_CROP_LINE");
    assert_lines(scene, 11, 200, 101);
    CALL(bench, ENC_SET_VERT_CROP_LINE, 287);
    assert_lines(scene, 0, 0, 0);
    CALL(bench, ENC_SET_VERT_CROP_LINE, 10001);
    assert_lines(scene, 0, 200, 101);
    CALL(bench, ENC_SET_NUM_VSYNC_LINES, 0xef, 0x140);
    assert_unchanged(scene);
}

#define scene_test(function) cmocka_unit_test_setup_teardown(function, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        scene_test(spatial_filters_follow_their_taps),
        scene_test(median_filters_act_between_their_levels),
        scene_test(temporal_filter_calms_noise_until_refreshed),
        scene_test(default_temporal_strength_leaves_no_ghost),
        scene_test(automatic_strengths_follow_the_noise),
        scene_test(lines_are_cropped_and_left_out),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
