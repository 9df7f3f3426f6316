/* SPDX-License-Identifier: MIT */
/* Each of the display's registers, judged by the pixels of the TV output. */
#include <vpvr/screen.h>

#include "../support/bench.h"
#include "base/picture.h"
#include "chip/display.h"

#define WIDTH 720
#define HEIGHT 480

static const struct vpvr_rectangle whole = {0, 0, WIDTH, HEIGHT};

/* Noise, so that any misplaced pixel shows. Chroma is the same all down a column. */
static struct vpvr_picture noise;

static int make_noise(void **state)
{
    (void)state;
    uint64_t seed = 1;
    vpvr_picture_alloc(&noise, WIDTH, HEIGHT, VPVR_CHROMA_420);
    random_bytes(&seed, noise.plane[0], noise.stride[0] * HEIGHT);
    for (int32_t plane = 1; plane < 3; plane++) {
        random_bytes(&seed, noise.plane[plane], WIDTH / 2);
        for (int32_t row = 1; row < HEIGHT / 2; row++)
            memcpy(vpvr_picture_row(&noise, plane, row), noise.plane[plane], WIDTH / 2);
    }
    return 0;
}

static int free_noise(void **state)
{
    (void)state;
    vpvr_picture_free(&noise);
    return 0;
}

static struct bench *showing_noise(void **state)
{
    struct bench *bench = *state;
    require(vpvr_screen_show(bench->driver, &noise, NULL));
    return bench;
}

static const struct vpvr_picture *screen(struct bench *bench)
{
    return &vpvr_card_snapshot(bench->card)->picture;
}

static uint32_t colour_at(struct bench *bench, int32_t x, int32_t y)
{
    const struct vpvr_picture *tv = screen(bench);
    return vpvr_picture_row(tv, 0, y)[x] << 16 | vpvr_picture_row(tv, 1, y)[x / 2] << 8 |
           vpvr_picture_row(tv, 2, y)[x / 2];
}

/* Whether an area of a plane of the screen shows the noise from x,y on. */
static bool shows(struct bench *bench, int32_t plane, struct vpvr_rectangle area, int32_t x,
                  int32_t y)
{
    const struct vpvr_picture *tv = screen(bench);
    for (int32_t row = 0; row < area.height; row++)
        if (memcmp(vpvr_picture_row(tv, plane, area.y + row) + area.x,
                   vpvr_picture_row(&noise, plane, plane ? 0 : y + row) + x, area.width) != 0)
            return false;
    return true;
}

#define AREA(...) ((struct vpvr_rectangle){__VA_ARGS__})
#define ROW(y) AREA(0, y, WIDTH, 1)

static void unscaled_video_is_exact(void **state)
{
    assert_int_equal(colour_at(*state, 100, 100), 0x108080);
    struct bench *bench = showing_noise(state);
    assert_true(shows(bench, 0, whole, 0, 0));
    assert_true(shows(bench, 1, AREA(0, 0, 360, HEIGHT), 0, 0));
    assert_true(shows(bench, 2, AREA(0, 0, 360, HEIGHT), 0, 0));

    for (int32_t i = 0; i < 8; i++) {
        const struct vpvr_rectangle source = {31 + i, 20 + 2 * (i / 2), 301, 203};
        const struct vpvr_rectangle window = {50 + i / 4, 60 + i % 2, 301, 203};
        assert_true(vpvr_screen_scale(bench->driver, &source, &window, i % 3, NULL));
        assert_true(shows(bench, 0, window, source.x, source.y));
        assert_int_equal(colour_at(bench, 100, window.y - 1), 0x108080);
        assert_int_equal(colour_at(bench, 100, window.y + window.height), 0x108080);
    }
}

static void colours_fill_surround_and_window(void **state)
{
    struct bench *bench = showing_noise(state);
    CALL(bench, OSD_SET_FRAMEBUFFER_WINDOW, 200, 100, 40, 30);
    SET(bench, VIDEO_SURROUND, 0x50a060);
    SET(bench, VIDEO_CONTROL, 0x01c03090);
    assert_int_equal(colour_at(bench, 40, 30), 0xc03090);
    assert_int_equal(colour_at(bench, 239, 129), 0xc03090);
    assert_int_equal(colour_at(bench, 39, 30), 0x50a060);
    assert_int_equal(colour_at(bench, 240, 129), 0x50a060);
    assert_int_equal(colour_at(bench, 40, 29), 0x50a060);
    assert_int_equal(colour_at(bench, 239, 130), 0x50a060);

    SET(bench, DISPLAY_SIZE, 51 << 16 | 100);
    assert_int_equal(colour_at(bench, 99, 50), 0xc03090);
    assert_int_equal(colour_at(bench, 100, 50), 0x108080);
    assert_int_equal(colour_at(bench, 99, 51), 0x108080);
    SET(bench, DISPLAY_ENABLE, 0);
    assert_int_equal(colour_at(bench, 99, 50), 0x108080);

    CALL(bench, OSD_SET_FRAMEBUFFER_WINDOW, 200, 100, 521, 30);
    assert_logged(bench, "(left) must be from 0 to 520");
}

static void horizontal_offsets_move_each_plane(void **state)
{
    struct bench *bench = showing_noise(state);
    SET(bench, H_OUTPUT_OFFSETS, GET(bench, H_OUTPUT_OFFSETS) + (6 << 16 | 3));
    assert_true(shows(bench, 0, AREA(0, 0, 717, HEIGHT), 3, 0));
    assert_true(shows(bench, 1, AREA(0, 0, 357, HEIGHT), 3, 0));
    SET(bench, H_OUTPUT_OFFSETS, 0x00080004); /* Linux's for the whole screen */
    assert_true(shows(bench, 0, whole, 0, 0));

    SET(bench, H_BUFFER_OFFSETS, 40 << 16 | 21);
    assert_true(shows(bench, 0, AREA(0, 0, 699, HEIGHT), 21, 0));
    assert_true(shows(bench, 0, AREA(699, 0, 21, HEIGHT - 16), 0, 16));
    assert_true(shows(bench, 2, AREA(0, 0, 340, HEIGHT), 20, 0));
    SET(bench, H_BUFFER_OFFSETS, 0);

    SET(bench, VIDEO_LEFT, 0xffc);
    assert_true(shows(bench, 0, AREA(0, 0, 716, HEIGHT), 4, 0));
    SET(bench, VIDEO_LEFT, 0);
    SET(bench, DISPLAY_POSITION, 0x00101111 + 8);
    assert_true(shows(bench, 0, AREA(0, 0, 716, HEIGHT), 4, 0));
    assert_int_equal(colour_at(bench, 716, 0), 0x108080);
    SET(bench, DISPLAY_POSITION, 0x00101111 - 8);
    assert_true(shows(bench, 1, AREA(2, 0, 358, HEIGHT), 0, 0));
}

static void vertical_offsets_move_each_field(void **state)
{
    struct bench *bench = showing_noise(state);
    SET(bench, V_OFFSETS_Y, 0x00040002);
    assert_true(shows(bench, 0, ROW(10), 0, 16) && shows(bench, 0, ROW(11), 0, 13));
    SET(bench, V_OFFSETS_Y, 0x00010001);

    SET(bench, VIDEO_FIELD_OFFSETS, 0x011e0017 + 0x00020005);
    assert_true(shows(bench, 0, ROW(10), 0, 0) && shows(bench, 0, ROW(5), 0, 1));
    assert_int_equal(colour_at(bench, 0, 8), 0x108080);
    SET(bench, VIDEO_FIELD_OFFSETS, 0x011e0017);

    SET(bench, DISPLAY_ALIGNMENT, 0x001);
    assert_true(shows(bench, 0, ROW(2), 0, 2) && shows(bench, 0, ROW(3), 0, 1));
    SET(bench, DISPLAY_ALIGNMENT, 0x010);

    SET(bench, DISPLAY_MODE, 0x20);
    assert_true(shows(bench, 0, ROW(10), 0, 11) && shows(bench, 0, ROW(11), 0, 10));
    SET(bench, DISPLAY_MODE, 0);

    SET(bench, V_FIRST_LINES_Y, 1 << 16 | 7);
    SET(bench, V_SECOND_LINES_Y, 2 << 16 | 40);
    assert_true(shows(bench, 0, ROW(11), 0, 50));
    /* Half of the step, from the middle of a frame row. */
    SET(bench, V_OPTIONS, VPVR_SCALER_NO_FILTER);
    assert_true(shows(bench, 0, ROW(10), 0, 12));
}

/* Luma in the place of chroma also gives chroma that differs from row to row. */
static void planes_and_bytes_swap(void **state)
{
    struct bench *bench = showing_noise(state);
    SET(bench, VIDEO_CONTROL, VPVR_VIDEO_SWAP_BYTES);
    assert_memory_equal(screen(bench)->plane[1], noise.plane[2], 360);
    assert_memory_equal(screen(bench)->plane[2], noise.plane[1], 360);
    assert_true(shows(bench, 0, whole, 0, 0));

    SET(bench, V_OPTIONS, VPVR_SCALER_NO_FILTER);
    SET(bench, VIDEO_CONTROL, VPVR_VIDEO_SWAP_PLANES);
    assert_int_equal(colour_at(bench, 0, 0),
                     noise.plane[1][0] << 16 | noise.plane[0][0] << 8 | noise.plane[0][1]);
    SET(bench, VIDEO_CONTROL, VPVR_VIDEO_SWAP_PLANES | VPVR_VIDEO_SWAP_BYTES);
    assert_int_equal(colour_at(bench, 0, 0),
                     noise.plane[2][0] << 16 | noise.plane[0][0] << 8 | noise.plane[0][1]);

    SET(bench, V_FIRST_LINES_UV, 2 << 16 | 30);
    SET(bench, V_OFFSETS_UV, 0x00010009);
    assert_int_equal(vpvr_picture_row(screen(bench), 1, 0)[0], vpvr_picture_row(&noise, 0, 30)[0]);
    assert_int_equal(vpvr_picture_row(screen(bench), 1, 1)[0], vpvr_picture_row(&noise, 0, 9)[0]);
}

static void sizes_and_limits_cut_the_picture(void **state)
{
    struct bench *bench = showing_noise(state);
    SET(bench, H_SIZES_Y, 400 << 16 | 300);
    SET(bench, H_SIZES_UV, 100 << 16 | 100);
    SET(bench, V_SIZES_Y, 300 << 16 | 200);
    assert_true(shows(bench, 0, AREA(0, 0, 300, 200), 0, 0));
    assert_int_equal(colour_at(bench, 399, 298),
                     vpvr_picture_row(&noise, 0, 198)[299] << 16 | 0x8080);
    assert_int_equal(colour_at(bench, 400, 0), 0x108080);
    assert_int_equal(colour_at(bench, 0, 300), 0x108080);

    SET(bench, V_LIMITS, 24 << 16 | 99);
    assert_true(shows(bench, 0, AREA(0, 99, 300, 1), 0, 99));
    assert_true(shows(bench, 1, AREA(0, 0, 50, 50), 0, 0));
    assert_int_equal(colour_at(bench, 0, 50) & 0xffff, 0x8080);
    assert_int_equal(colour_at(bench, 0, 100), 0x108080);
}

static void load_bank(struct bench *bench, uint32_t first, const uint32_t *words, uint32_t count,
                      bool trigger)
{
    for (uint32_t phase = 0; phase < 16; phase++) {
        for (uint32_t i = 0; i < count; i++)
            poke(bench, VPVR_REGISTERS + first + 4 * i, words[i] | (i == count - 1) * phase << 16);
        if (trigger)
            poke(bench, VPVR_REGISTERS + first + 4 * count, 0);
    }
}

static void filter_banks_load_and_switch_off(void **state)
{
    struct bench *bench = showing_noise(state);
    const uint32_t two_to_the_right[] = {0, 0, 64 << 16, 0, 0};
    load_bank(bench, 0x2804, two_to_the_right, 5, false);
    assert_true(shows(bench, 0, whole, 0, 0));
    load_bank(bench, 0x2804, two_to_the_right, 5, true);
    assert_true(shows(bench, 0, AREA(0, 0, 718, HEIGHT), 2, 0));
    assert_true(shows(bench, 1, AREA(0, 0, 360, HEIGHT), 0, 0));
    load_bank(bench, 0x281c, two_to_the_right, 5, true);
    assert_true(shows(bench, 1, AREA(0, 0, 358, HEIGHT), 2, 0));
    SET(bench, H_DIVIDERS, VPVR_SCALER_NO_FILTER);
    assert_true(shows(bench, 0, whole, 0, 0));

    load_bank(bench, 0x2900, (const uint32_t[]){0, 64 << 8}, 2, true);
    assert_true(shows(bench, 0, AREA(0, 0, WIDTH, HEIGHT - 6), 0, 6));
    SET(bench, V_OPTIONS, VPVR_SCALER_NO_FILTER);
    assert_true(shows(bench, 0, whole, 0, 0));

    SET(bench, V_OPTIONS, 0);
    load_bank(bench, 0x2900, (const uint32_t[]){0x12345678, 0}, 2, true);
    wait_ms(bench, 40);
    assert_logged(bench, "filter loaded at 0x2900 makes no sense");
    assert_true(shows(bench, 0, whole, 0, 0));
}

static void mistakes_are_logged_once_they_last(void **state)
{
    static const struct {
        uint32_t offset;
        uint32_t value;
        const char *cause;
    } mistakes[] = {
        {0x2890, 2, "past the right edge"},       {0x289c, 0x011f0017, "past the bottom edge"},
        {0x2918, 0, "line skip (0x2950"},         {0x0838, 0xffffff, "outside decoder memory"},
        {0x2874, 3, "a horizontal divider is 3"},
    };
    struct bench *bench = showing_noise(state);
    for (size_t i = 0; i < VPVR_COUNT(mistakes); i++) {
        const uint32_t offset = VPVR_REGISTERS + mistakes[i].offset;
        const uint32_t good = peek(bench, offset);
        SET(bench, VIDEO_CONTROL, 0);
        poke(bench, offset, mistakes[i].value);
        wait_ms(bench, 16);
        assert_string_equal(bench->log, "");
        wait_ms(bench, 24);
        assert_logged(bench, mistakes[i].cause);
        poke(bench, offset, good);
    }
    SET(bench, DISPLAY_BREAK, 1);
    assert_logged(bench, "0x28FC");
    assert_int_equal(colour_at(bench, 9, 9), 0x108080);
    SET(bench, DISPLAY_BREAK, 0);
    assert_true(shows(bench, 0, whole, 0, 0));
}

static void bad_alignment_hangs_until_a_reload(void **state)
{
    static const uint32_t bad[] = {0x000, 0x011, 0x100, 0x111};
    for (size_t i = 0; i < VPVR_COUNT(bad); i++) {
        struct bench *bench = showing_noise(state);
        assert_true(shows(bench, 0, whole, 0, 0));
        SET(bench, DISPLAY_ALIGNMENT, bad[i]);
        SET(bench, DISPLAY_ALIGNMENT, 0x010);
        assert_logged(bench, "the decoder hangs");
        assert_false(VPVR_SEND(bench->driver, NULL, DEC_PING_FW, 0));
        assert_int_equal(colour_at(bench, 9, 9), 0x108080);
        vpvr_driver_close(bench->driver);
        bench->driver = vpvr_driver_open(vpvr_slot_bus(bench->slot), NULL, NULL);
        require(bench->driver);
    }
}

struct viewer {
    bool busy;
    uint32_t frames;
    size_t audio;
    int32_t height;
    uint8_t corner[2]; /* the first pixel of each field */
};

static void view(void *opaque, const struct vpvr_tv_frame *frame)
{
    struct viewer *viewer = opaque;
    viewer->frames++;
    viewer->audio += frame->sound_count;
    viewer->height = frame->picture.height;
    for (int32_t field = 0; field < 2; field++)
        viewer->corner[field] = vpvr_picture_row(&frame->picture, 0, field)[0];
}

static bool viewer_is_ready(void *opaque)
{
    return !((struct viewer *)opaque)->busy;
}

static void next_field(struct bench *bench)
{
    assert_true(vpvr_driver_wait_irq(bench->driver, VPVR_IRQ_VSYNC, 21 * VPVR_MS));
}

static void frames_are_drawn_field_by_field(void **state)
{
    struct bench *bench = showing_noise(state);
    struct viewer viewer = {0};
    vpvr_card_set_tv(bench->card,
                     &(struct vpvr_tv){sizeof(struct vpvr_tv), &viewer, view, viewer_is_ready});
    assert_int_equal(GET(bench, DISPLAY_SCANLINE), 1 << 16);
    SET(bench, VIDEO_CONTROL, 0x01408080);
    next_field(bench);
    assert_int_equal(GET(bench, DISPLAY_SCANLINE), 263 << 16 | 1);
    SET(bench, VIDEO_CONTROL, 0x01908080);
    next_field(bench);
    assert_int_equal(viewer.corner[0] << 8 | viewer.corner[1], 0x4090);
    for (int32_t field = 2; field < 10; field++)
        next_field(bench);
    assert_int_equal(viewer.frames, 5);
    assert_int_equal(viewer.audio, 8008);

    assert_true(vpvr_screen_set_standard(bench->driver, VPVR_STANDARD_PAL, NULL));
    wait_ms(bench, 34);
    assert_int_equal(viewer.height, 480);
    wait_ms(bench, 40);
    assert_int_equal(viewer.height, 576);
    assert_int_equal(colour_at(bench, 719, 575), 0x908080);

    viewer.busy = true;
    const uint64_t later = vpvr_card_now(bench->card) + 40 * VPVR_MS;
    assert_false(vpvr_card_try_advance(bench->card, later));
    assert_int_equal(viewer.frames, 7);
    viewer.busy = false;
    assert_true(vpvr_card_try_advance(bench->card, later));
    assert_int_equal(viewer.frames, 8);
}

/* For the sanitizers to judge. The firmware must then be able to put all of it right. */
static void any_values_are_survived(void **state)
{
    static const uint32_t offsets[] = {0x82c,  0x838,  0x2834, 0x2838, 0x2854, 0x286c,
                                       0x2870, 0x2874, 0x287c, 0x2890, 0x289c, 0x28a0,
                                       0x2918, 0x291c, 0x2930, 0x2950, 0x2954, 0x2958,
                                       0x295c, 0x2960, 0x2964, 0x2968, 0x296c, 0x2970};
    struct bench *bench = showing_noise(state);
    uint64_t seed = 2;
    for (uint32_t round = 0; round < 600; round++) {
        if (round % 6 == 0) {
            CALL(bench, DEC_SET_STANDARD, round / 6 % 2);
            SET(bench, VIDEO_FIRST_Y, 0xfab00);
            SET(bench, VIDEO_SECOND_UV, 0xfd5c0);
        }
        const uint32_t at =
            VPVR_REGISTERS + offsets[random_between(&seed, 0, VPVR_COUNT(offsets) - 1)];
        const uint32_t mask = (UINT16_MAX >> random_between(&seed, 0, 15)) * 0x10001u;
        poke(bench, at, (round % 2 ? peek(bench, at) : 0) ^ (random_word(&seed) & mask));
        screen(bench);
    }
    SET(bench, VIDEO_CONTROL, VPVR_VIDEO_OFF);
    CALL(bench, DEC_SET_STANDARD, 0);
    assert_logged(bench, "output levels");
    assert_true(shows(showing_noise(state), 0, whole, 0, 0));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        bench_test(unscaled_video_is_exact),
        bench_test(colours_fill_surround_and_window),
        bench_test(horizontal_offsets_move_each_plane),
        bench_test(vertical_offsets_move_each_field),
        bench_test(planes_and_bytes_swap),
        bench_test(sizes_and_limits_cut_the_picture),
        bench_test(filter_banks_load_and_switch_off),
        bench_test(mistakes_are_logged_once_they_last),
        bench_test(bad_alignment_hangs_until_a_reload),
        bench_test(frames_are_drawn_field_by_field),
        bench_test(any_values_are_survived),
    };
    return cmocka_run_group_tests(tests, make_noise, free_noise);
}
