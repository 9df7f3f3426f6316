/* SPDX-License-Identifier: MIT */
/* The scaler against FFmpeg's, set by the driver library, the firmware and the document. */
#include <math.h>
#include <stdio.h>

#include <vpvr/screen.h>

#include "../support/bench.h"
#include "../support/clips.h"
#include "base/picture.h"

/* Detail at every scale and in every plane. VPVR_TEST_PICTURE names a file to use instead. */
#define FRACTAL "-f lavfi -i mandelbrot=s=1440x1152:start_scale=0.4"

#define LEAST_PSNR 42
#define LEAST_INTERLACED_PSNR 31 /* a field alone has half of the rows to go on */

static const struct vpvr_rectangle whole = {0, 0, 720, 576};

static int make_picture(void **state)
{
    enter_scratch_directory(state);
    shell(FFMPEG "%s -frames 1 -s 720x576 -pix_fmt yuv420p picture.y4m",
          getenv("VPVR_TEST_PICTURE") ? "-i \"$VPVR_TEST_PICTURE\"" : FRACTAL);
    return 0;
}

static struct vpvr_picture view_of(const struct vpvr_buffer *raw, int32_t width, int32_t height,
                                   enum vpvr_chroma chroma)
{
    const int32_t half = (width + 1) / 2;
    uint8_t *cb = raw->data + width * height;
    uint8_t *cr = cb + (raw->length - width * height) / 2;
    return (struct vpvr_picture){{raw->data, cb, cr}, {width, half, half}, width, height, chroma};
}

static int show_picture(void **state)
{
    struct bench *bench = *state = bench_new(VPVR_BOARD_PVR350, VPVR_STANDARD_PAL);
    struct vpvr_buffer raw = shell_output(FFMPEG "-i picture.y4m -f rawvideo -");
    const struct vpvr_picture picture = view_of(&raw, 720, 576, VPVR_CHROMA_420);
    assert_true(vpvr_screen_show(bench->driver, &picture, NULL));
    vpvr_buffer_free(&raw);
    return 0;
}

static double psnr(const struct vpvr_picture *tv, const struct vpvr_rectangle *window,
                   const struct vpvr_picture *wanted, int32_t plane)
{
    const int32_t width = plane ? wanted->width / 2 : wanted->width;
    double error = 1e-3;
    for (int32_t y = 0; y < wanted->height; y++) {
        const uint8_t *got = vpvr_picture_row(tv, plane, window->y + y) + (window->x >> !!plane);
        for (int32_t x = 0; x < width; x++) {
            const double difference = got[x] - vpvr_picture_row(wanted, plane, y)[x];
            error += difference * difference;
        }
    }
    return 10 * log10(255.0 * 255 * width * wanted->height / error);
}

/* The worst of the three planes. */
static double likeness(struct bench *bench, const struct vpvr_rectangle *source,
                       const struct vpvr_rectangle *window)
{
    struct vpvr_buffer raw = shell_output(
        FFMPEG "-i picture.y4m -vf crop=%d:%d:%d:%d,scale=%d:%d:in_h_chr_pos=0:out_h_chr_pos=0 "
               "-pix_fmt yuv422p -f rawvideo -",
        source->width, source->height, source->x, source->y, window->width, window->height);
    const struct vpvr_picture wanted =
        view_of(&raw, window->width, window->height, VPVR_CHROMA_422);
    wait_ms(bench, 100); /* for the card to complain */
    const struct vpvr_picture *tv = &vpvr_card_snapshot(bench->card)->picture;
    const double luma = psnr(tv, window, &wanted, 0);
    const double chroma = fmin(psnr(tv, window, &wanted, 1), psnr(tv, window, &wanted, 2));
    print_message("%dx%d to %dx%d: luma %.1f dB, chroma %.1f dB\n", source->width, source->height,
                  window->width, window->height, luma, chroma);
    vpvr_buffer_free(&raw);
    return fmin(luma, chroma);
}

static void library_scales_as_ffmpeg_does(void **state)
{
    static const struct vpvr_rectangle cases[][2] = {
        {{0, 0, 720, 576}, {500, 400, 180, 144}},   {{0, 0, 720, 576}, {10, 31, 250, 201}},
        {{0, 0, 720, 576}, {180, 144, 360, 288}},   {{0, 0, 720, 576}, {90, 60, 540, 432}},
        {{100, 50, 600, 500}, {0, 0, 700, 300}},    {{64, 102, 352, 288}, {0, 0, 720, 576}},
        {{300, 200, 120, 100}, {20, 11, 601, 555}},
    };
    struct bench *bench = *state;
    for (int32_t interlaced = 0; interlaced < 2; interlaced++) {
        for (size_t i = 0; i < VPVR_COUNT(cases); i++) {
            assert_true(
                vpvr_screen_scale(bench->driver, &cases[i][0], &cases[i][1], interlaced, NULL));
            assert_true(likeness(bench, &cases[i][0], &cases[i][1]) >
                        (interlaced ? LEAST_INTERLACED_PSNR : LEAST_PSNR));
        }
    }
}

static void firmware_scales_into_its_window(void **state)
{
    CALL(*state, OSD_SET_FRAMEBUFFER_WINDOW, 540, 360, 90, 61);
    assert_true(likeness(*state, &whole, &(struct vpvr_rectangle){90, 61, 540, 360}) >
                LEAST_INTERLACED_PSNR);
}

static void derive_as_the_document_does(struct bench *bench, bool enlarges)
{
    const uint32_t across = GET(bench, H_MASTER), down = GET(bench, V_MASTER);
    const uint32_t uv_step = down >> (enlarges ? 2 : 3), uv_master = down >> enlarges;
    const uint32_t values[][2] = {
        {0x283c, across >> 2}, {0x2844, across >> 2},     {0x285c, across >> 1},
        {0x2864, across >> 1}, {0x2920, down >> 2},       {0x2924, (down >> 2) + 0x514},
        {0x2928, uv_step},     {0x292c, uv_step + 0x514}, {0x2938, down},
        {0x2940, uv_master},   {0x2948, uv_master},
    };
    for (size_t i = 0; i < VPVR_COUNT(values); i++)
        poke(bench, VPVR_REGISTERS + values[i][0], values[i][1]);
}

/* The filters stay those for 1:1. */
static void recipes_of_the_document_scale(void **state)
{
    static const struct {
        int32_t from_width, from_height, width, height;
        uint32_t divider;
    } recipes[] = {{360, 288, 720, 576, 0}, {720, 576, 480, 384, 1}, {720, 576, 240, 192, 2}};
    struct bench *bench = *state;
    for (size_t i = 0; i < VPVR_COUNT(recipes); i++) {
        const struct vpvr_rectangle from = {0, 0, recipes[i].from_width, recipes[i].from_height};
        const struct vpvr_rectangle to = {0, 0, recipes[i].width, recipes[i].height};
        const uint32_t divider = recipes[i].divider;
        SET(bench, H_SIZES_Y, to.width << 16 | from.width);
        SET(bench, H_SIZES_UV, to.width << 16 | from.width);
        SET(bench, H_MASTER, ((from.width >> divider) * 0x200000 + to.width - 1) / to.width);
        SET(bench, H_DIVIDERS, divider * 0x11);
        SET(bench, V_SIZES_Y, to.height << 16 | from.height);
        SET(bench, V_SIZES_UV, to.height << 16 | from.height / 2);
        SET(bench, V_MASTER, (from.height >> divider) * 0x200000 / to.height);
        SET(bench, V_DIVIDERS, divider * 0x101);
        derive_as_the_document_does(bench, !divider);
        assert_true(likeness(bench, &from, &to) > LEAST_INTERLACED_PSNR);
    }
    /* A chroma divider that is out of step with luma's. */
    const struct vpvr_rectangle third = {0, 0, 240, 192};
    const double in_step = likeness(bench, &whole, &third);
    SET(bench, H_DIVIDERS, 0x02);
    assert_true(likeness(bench, &whole, &third) < in_step - 10);
    SET(bench, H_DIVIDERS, 0x22);
    SET(bench, V_DIVIDERS, 0x002);
    assert_true(likeness(bench, &whole, &third) < in_step - 10);
}

static void library_refuses_what_the_chip_cannot_do(void **state)
{
    static const struct {
        struct vpvr_rectangle source, window;
        const char *cause;
    } cases[] = {
        {{0, 1, 100, 100}, {0, 0, 100, 100}, "even row"},
        {{1, 0, 720, 100}, {0, 0, 720, 100}, "within 720x576"},
        {{0, 0, 100, 100}, {0, 477, 100, 100}, "720x576 screen"},
        {{0, 0, 100, 100}, {INT32_MAX, 0, INT32_MAX, 100}, "720x576 screen"},
        {{0, 0, 720, 576}, {0, 0, 179, 144}, "a quarter at most"},
    };
    struct bench *bench = *state;
    struct vpvr_error error;
    for (size_t i = 0; i < VPVR_COUNT(cases); i++) {
        assert_false(
            vpvr_screen_scale(bench->driver, &cases[i].source, &cases[i].window, 0, &error));
        assert_non_null(strstr(error.text, cases[i].cause));
    }
    assert_false(
        vpvr_screen_show(bench->driver, &(struct vpvr_picture){.width = 722, .height = 2}, NULL));

    struct bench *pvr250 = bench_new(VPVR_BOARD_PVR250, VPVR_STANDARD_PAL);
    assert_false(vpvr_screen_scale(pvr250->driver, &whole, &whole, false, &error));
    assert_string_equal(error.text, "only a PVR-350 has a TV output");
    assert_null(vpvr_card_snapshot(pvr250->card));
    bench_free(pvr250);
}

#define picture_test(function) \
    cmocka_unit_test_setup_teardown(function, show_picture, bench_tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        picture_test(library_scales_as_ffmpeg_does),
        picture_test(firmware_scales_into_its_window),
        picture_test(recipes_of_the_document_scale),
        picture_test(library_refuses_what_the_chip_cannot_do),
    };
    return cmocka_run_group_tests(tests, make_picture, leave_scratch_directory);
}
