/* SPDX-License-Identifier: MIT */
/* The OSD's commands and the driver library's drawing, as the TV shows them over black. */
#include <vpvr/overlay.h>

#include "../support/bench.h"
#include "base/picture.h"

#define BASE 0x510000u
#define BLACK 16
#define WHITE 235

static const struct vpvr_picture *look(struct bench *bench)
{
    return &vpvr_card_snapshot(bench->card)->picture;
}

static int32_t luma(struct bench *bench, int32_t x, int32_t y)
{
    return vpvr_picture_row(look(bench), 0, y)[x];
}

/* A 32-bit OSD that is black but for one pixel. */
static void show_dot(struct bench *bench, uint32_t x, uint32_t y, uint32_t argb)
{
    CALL(bench, OSD_SET_PIXEL_FORMAT, 4);
    poke(bench, VPVR_DECODER_MEMORY + BASE + 4 * (720 * y + x), argb);
    CALL(bench, OSD_SET_STATE, 1);
}

#define assert_results(bench, name, ...)                                   \
    assert_memory_equal(CALL(bench, name, 0), ((uint32_t[]){__VA_ARGS__}), \
                        sizeof((uint32_t[]){__VA_ARGS__}))

static void it_boots_off_and_full_screen(void **state)
{
    struct bench *bench = *state;
    assert_results(bench, OSD_GET_FRAMEBUFFER, BASE, 1704960);
    assert_results(bench, OSD_GET_STATE, 2);
    assert_results(bench, OSD_GET_OSD_COORDS, BASE, 720, 576, 0, 0);
    assert_results(bench, OSD_GET_SCREEN_COORDS, 0, 0, 720, 480);
    show_dot(bench, 719, 479, 0xffffff);
    assert_int_equal(luma(bench, 719, 479), WHITE);
    assert_results(bench, OSD_GET_STATE, 1 | 2 | 4 << 3);
    CALL(bench, OSD_SET_STATE, 0);
    assert_int_equal(luma(bench, 719, 479), BLACK);

    CALL(bench, DEC_SET_STANDARD, 1);
    wait_ms(bench, 80);
    show_dot(bench, 719, 575, 0xffffff);
    assert_int_equal(luma(bench, 719, 575), WHITE);
    CALL(bench, DEC_SET_STANDARD, 0);
    assert_results(bench, OSD_GET_SCREEN_COORDS, 0, 0, 720, 480);
}

static void commands_and_registers_are_one_state(void **state)
{
    struct bench *bench = *state;
    SET(bench, OSD_MODE, 0x001b2a23);
    assert_results(bench, OSD_GET_PIXEL_FORMAT, 3);
    assert_results(bench, OSD_GET_STATE, 4 | 3 << 3);
    CALL(bench, OSD_SET_PIXEL_FORMAT, 4);
    assert_int_equal(GET(bench, OSD_MODE), 0x001b2a34);
    CALL(bench, OSD_SET_SCREEN_COORDS, 1, 2, 3, 4);
    assert_int_equal(GET(bench, OSD_TOP_LEFT), 0x00020001);
    SET(bench, OSD_BOTTOM_RIGHT, 0x00060005);
    assert_results(bench, OSD_GET_SCREEN_COORDS, 1, 2, 5, 6);
    SET(bench, OSD_STRIDE, 100);
    SET(bench, OSD_INDEX, 64);
    SET(bench, OSD_LINES, 0x00070008);
    assert_results(bench, OSD_GET_OSD_COORDS, BASE + 64, 100, 8, 0, 7);
    CALL(bench, OSD_SET_PIXEL_FORMAT, 1);
    assert_int_equal(GET(bench, OSD_STRIDE), 100);

    CALL(bench, OSD_SET_ALPHA_CONTENT_INDEX, 15);
    CALL(bench, OSD_SET_ALPHA_CONTENT_INDEX, 16);
    assert_logged(bench, "from 0 to 15");
    assert_results(bench, OSD_GET_ALPHA_CONTENT_INDEX, 15);
    CALL(bench, OSD_SET_PIXEL_FORMAT, 5);
    assert_logged(bench, "from 0 to 4");
    assert_results(bench, OSD_GET_PIXEL_FORMAT, 1);
}

static void coordinates_move_the_picture(void **state)
{
    struct bench *bench = *state;
    /* In pixels, although the format comes later. */
    CALL(bench, OSD_SET_OSD_COORDS, BASE + 400, 101, 50, 3, 2);
    CALL(bench, OSD_SET_SCREEN_COORDS, 200, 100, 250, 140);
    show_dot(bench, 100 + 5 * 101 + 10, 0, 0xffffff);
    assert_results(bench, OSD_GET_OSD_COORDS, BASE + 400, 101, 50, 3, 2);
    assert_int_equal(luma(bench, 207, 103), WHITE);
    CALL(bench, OSD_SET_BLEND_COORDS, 10, 5);
    assert_int_equal(luma(bench, 207, 103), BLACK);
    assert_int_equal(luma(bench, 200, 100), WHITE);
}

static void alpha_key_and_filter_show(void **state)
{
    struct bench *bench = *state;
    show_dot(bench, 10, 10, 0x80ffffff);
    CALL(bench, OSD_SET_GLOBAL_ALPHA, 1, 64, 1);
    assert_results(bench, OSD_GET_GLOBAL_ALPHA, 1, 64);
    assert_int_equal(luma(bench, 10, 10), 71);
    CALL(bench, OSD_SET_GLOBAL_ALPHA, 1, 64, 0);
    assert_int_equal(luma(bench, 10, 10), 43);
    CALL(bench, OSD_SET_GLOBAL_ALPHA, 0, 64, 0);
    assert_int_equal(luma(bench, 10, 10), 126);

    CALL(bench, OSD_SET_FLICKER_STATE, 1);
    assert_results(bench, OSD_GET_FLICKER_STATE, 1);
    assert_int_equal(luma(bench, 10, 10), 71);
    assert_int_equal(luma(bench, 10, 11), 44);
    CALL(bench, OSD_SET_CHROMA_KEY, 1, 0x80ffffff);
    assert_int_equal(luma(bench, 10, 10), BLACK);
}

static void corrupting_values_are_logged(void **state)
{
    struct bench *bench = *state;
    SET(bench, OSD_BOTTOM_RIGHT, UINT32_MAX);
    assert_string_equal(bench->log, "");
    show_dot(bench, 719, 0, 0xffffff);
    assert_logged(bench, "beyond the display's size");
    SET(bench, OSD_LEFT_SHIFT, 0x76f);
    assert_logged(bench, "from 0x770 to 0x7FF");
    SET(bench, OSD_MODE, 0x34);
    assert_logged(bench, "bit 11");
    assert_int_equal(luma(bench, 719, 0), WHITE);
    SET(bench, OSD_MODE, 0x001b0837);
    assert_logged(bench, "not drawn");
    assert_int_equal(luma(bench, 719, 0), BLACK);
    CALL(bench, OSD_SET_PIXEL_FORMAT, 4);
    SET(bench, OSD_INDEX, VPVR_UNIT_MEMORY_SIZE - BASE - 4000);
    assert_int_equal(luma(bench, 719, 0), BLACK);
    assert_logged(bench, "outside decoder memory");
}

static void assert_colour(struct bench *bench, int32_t x, int32_t y, const int32_t wanted[3])
{
    const struct vpvr_picture *picture = look(bench);
    for (int32_t plane = 0; plane < 3; plane++)
        assert_in_range(vpvr_picture_row(picture, plane, y)[plane ? x / 2 : x], wanted[plane] - 1,
                        wanted[plane] + 1);
}

static void the_driver_draws_in_every_format(void **state)
{
    struct bench *bench = *state;
    /* BT.601's colour bars. */
    static const int32_t red[] = {81, 90, 240}, green[] = {145, 54, 34}, blue[] = {41, 240, 110};
    static const uint8_t rgba[2][16] = {
        {0, 0, 0, 255, 0, 0, 0, 255, 0, 255, 0, 255, 0, 255, 0, 255},
        {0, 0, 0, 255, 0, 0, 0, 255, 255, 255, 255, 0, 255, 255, 255, 192},
    };
    SET(bench, VIDEO_CONTROL, 0x01408080);
    for (enum vpvr_osd_format format = 0; format <= VPVR_OSD_ARGB8888; format++) {
        struct vpvr_overlay *osd =
            vpvr_overlay_open(bench->driver, VPVR_STANDARD_NTSC, format, NULL);
        require(osd);
        assert_int_equal(luma(bench, 719, 479), 0x40);
        assert_true(vpvr_overlay_fill(osd, &(struct vpvr_rectangle){701, 470, INT32_MAX, 99},
                                      0xffff0000, NULL));
        assert_true(
            vpvr_overlay_draw(osd, &(struct vpvr_rectangle){-2, 470, 4, 2}, rgba[0], 16, NULL));
        assert_true(vpvr_overlay_fill(osd, &(struct vpvr_rectangle){8, 8, 2, 2}, 0xff0000ff, NULL));
        assert_colour(bench, 719, 479, red);
        assert_colour(bench, 702, 470, red);
        assert_colour(bench, 0, 470, green);
        assert_colour(bench, 8, 9, blue);
        assert_int_equal(luma(bench, 700, 470), 0x40);
        assert_int_equal(luma(bench, 0, 471), 0x40);
        const bool translucent = format == VPVR_OSD_INDEXED || format == VPVR_OSD_ARGB8888;
        assert_int_equal(luma(bench, 1, 471), translucent ? 193 : WHITE);

        assert_true(vpvr_overlay_set_alpha(osd, 128, NULL));
        assert_in_range(luma(bench, 0, 470), 104, 105);
        vpvr_overlay_close(osd);
        assert_int_equal(luma(bench, 0, 470), 0x40);
    }
}

/* 65536 pixels that differ in colour and alpha, and then one colour more than there is room for. */
static void show_gradient(struct bench *bench, enum vpvr_osd_format format, uint8_t shown[256][256])
{
    static uint8_t rgba[256][256][4];
    for (int32_t y = 0; y < 256; y++)
        for (int32_t x = 0; x < 256; x++)
            memcpy(rgba[y][x], (uint8_t[]){x, 255 - x / 2, y / 2, y}, 4);
    struct vpvr_overlay *osd = vpvr_overlay_open(bench->driver, VPVR_STANDARD_NTSC, format, NULL);
    assert_true(vpvr_overlay_draw(osd, &(struct vpvr_rectangle){0, 0, 256, 256}, rgba[0][0],
                                  sizeof rgba[0], NULL));
    assert_true(vpvr_overlay_fill(osd, &(struct vpvr_rectangle){0, 0, 16, 16}, UINT32_MAX, NULL));
    const struct vpvr_picture *picture = look(bench);
    for (int32_t y = 0; y < 256; y++)
        memcpy(shown[y], vpvr_picture_row(picture, 0, y), 256);
    vpvr_overlay_close(osd);
}

static void the_palette_comes_close_to_full_colour(void **state)
{
    static uint8_t full[256][256], indexed[256][256];
    show_gradient(*state, VPVR_OSD_ARGB8888, full);
    show_gradient(*state, VPVR_OSD_INDEXED, indexed);
    uint32_t squares = 0;
    for (int32_t y = 0; y < 256; y++)
        for (int32_t x = 0; x < 256; x++)
            squares += (full[y][x] - indexed[y][x]) * (full[y][x] - indexed[y][x]);
    assert_in_range(squares, 1, 256 * 256 * 6); /* 40 dB */
    assert_int_equal(indexed[0][0], WHITE);
}

static void a_pvr250_has_no_overlay(void **state)
{
    (void)state;
    struct bench *bench = bench_new(VPVR_BOARD_PVR250, VPVR_STANDARD_NTSC);
    struct vpvr_error error;
    assert_null(vpvr_overlay_open(bench->driver, VPVR_STANDARD_NTSC, VPVR_OSD_INDEXED, &error));
    assert_string_equal(error.text, "only a PVR-350 has an OSD");
    bench_free(bench);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        bench_test(it_boots_off_and_full_screen),
        bench_test(commands_and_registers_are_one_state),
        bench_test(coordinates_move_the_picture),
        bench_test(alpha_key_and_filter_show),
        bench_test(corrupting_values_are_logged),
        bench_test(the_driver_draws_in_every_format),
        bench_test(the_palette_comes_close_to_full_colour),
        cmocka_unit_test(a_pvr250_has_no_overlay),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
