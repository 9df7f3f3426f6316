/* SPDX-License-Identifier: MIT */
#include "media/input/test_signal.h"

#include <math.h>
#include <stdlib.h>

#include "base/picture.h"
#include "base/util.h"
#include "chip/standard.h"

#define WHITE 235

/* The picture's bands, top to bottom, by where each starts in 24ths of the height. */
enum band {
    BAND_BARS = 0,
    BAND_RAMP = 10,
    BAND_BALL = 12,
    BAND_DIGITS = 16,
    BAND_BITS = 20, /* the number in binary, highest bit on the left, white for 1 */
    BAND_INVERSE_BITS = 22,
    BAND_END = 24,
};

#define BALL_RADIUS 28
#define BALL_SPEED 4 /* pixels a field */
#define DIGITS 6
#define DIGIT_PITCH 48
#define DIGIT_WIDTH 36
#define STROKE 6
#define MIN_BIT_CONTRAST 64

struct colour {
    uint8_t value[3];
};

static const struct colour black = {{VPVR_BLACK, VPVR_NO_COLOUR, VPVR_NO_COLOUR}};
static const struct colour white = {{WHITE, VPVR_NO_COLOUR, VPVR_NO_COLOUR}};
static const struct colour navy = {{40, 148, 118}};
static const struct colour slate = {{28, 136, 124}};
static const struct colour amber = {{178, 52, 166}};

/* At 75%: white, yellow, cyan, green, magenta, red, blue, black. */
static const struct colour bars[] = {
    {{180, 128, 128}}, {{162, 44, 142}}, {{131, 156, 44}}, {{112, 72, 58}},
    {{84, 184, 198}},  {{65, 100, 212}}, {{35, 212, 114}}, {{16, 128, 128}},
};

static int32_t top_of(enum band band, int32_t height)
{
    return (int32_t)band * height / BAND_END;
}

static void fill(const struct vpvr_picture *picture, int32_t left, int32_t top, int32_t right,
                 int32_t bottom, struct colour colour)
{
    for (int32_t p = 0; p < 3; p++) {
        const int32_t step = p ? 2 : 1;
        for (int32_t row = top / step; row < bottom / step; row++)
            memset(vpvr_picture_row(picture, p, row) + left / step, colour.value[p],
                   right / step - left / step);
    }
}

static void draw_background(const struct vpvr_picture *picture)
{
    const int32_t width = picture->width, bar = width / (int32_t)VPVR_COUNT(bars);
    const int32_t ramp_top = top_of(BAND_RAMP, picture->height);
    for (int32_t i = 0; i < (int32_t)VPVR_COUNT(bars); i++)
        fill(picture, i * bar, top_of(BAND_BARS, picture->height), (i + 1) * bar, ramp_top,
             bars[i]);
    for (int32_t x = 0; x < width; x += 2) {
        struct colour grey = black;
        grey.value[0] += x * (WHITE - VPVR_BLACK) / (width - 2);
        fill(picture, x, ramp_top, x + 2, top_of(BAND_BALL, picture->height), grey);
    }
}

/* The ball moves between the two fields of a frame, so the picture is truly interlaced. */
static void draw_ball(const struct vpvr_picture *picture, uint64_t number)
{
    const int32_t top = top_of(BAND_BALL, picture->height);
    const int32_t bottom = top_of(BAND_DIGITS, picture->height);
    fill(picture, 0, top, picture->width, bottom, navy);

    const int32_t travel = picture->width - 2 * BALL_RADIUS;
    const double line_height = picture->width * 3.0 / 4 / picture->height; /* in pixel widths */
    for (int32_t p = 0; p < 3; p++) {
        const int32_t step = p ? 2 : 1;
        for (int32_t row = top / step; row < bottom / step; row++) {
            const uint64_t field = 2 * number + row % 2;
            const int32_t distance = (int32_t)(field * BALL_SPEED % (2 * (uint64_t)travel));
            const int32_t centre = BALL_RADIUS + travel - abs(travel - distance);
            const double y = ((row + 0.5) * step - (top + bottom) / 2.0) * line_height;
            if (fabs(y) >= BALL_RADIUS)
                continue;
            const int32_t half = (int32_t)lround(sqrt(BALL_RADIUS * BALL_RADIUS - y * y) / step);
            memset(vpvr_picture_row(picture, p, row) + centre / step - half, amber.value[p],
                   2 * (size_t)half);
        }
    }
}

static void draw_digit(const struct vpvr_picture *picture, int32_t left, int32_t top,
                       int32_t height, uint32_t digit)
{
    static const uint8_t segments_lit[10] = {0x3f, 0x06, 0x5b, 0x4f, 0x66,
                                             0x6d, 0x7d, 0x07, 0x7f, 0x6f};
    /* Seven segments, each between two points of a grid of two by three. */
    static const struct {
        uint8_t x0, y0, x1, y1;
    } segments[] = {
        {0, 0, 1, 0}, {1, 0, 1, 1}, {1, 1, 1, 2}, {0, 2, 1, 2},
        {0, 1, 0, 2}, {0, 0, 0, 1}, {0, 1, 1, 1},
    };
    const int32_t across = DIGIT_WIDTH - STROKE, down = (height - STROKE) / 4 * 2;
    for (size_t i = 0; i < VPVR_COUNT(segments); i++)
        if (segments_lit[digit] & VPVR_BIT(i))
            fill(picture, left + segments[i].x0 * across, top + segments[i].y0 * down,
                 left + segments[i].x1 * across + STROKE, top + segments[i].y1 * down + STROKE,
                 white);
}

static void draw_digits(const struct vpvr_picture *picture, uint64_t number)
{
    const int32_t top = top_of(BAND_DIGITS, picture->height);
    const int32_t height = top_of(BAND_BITS, picture->height) - top;
    fill(picture, 0, top, picture->width, top + height, slate);
    int32_t left = (picture->width + (DIGITS - 1) * DIGIT_PITCH - DIGIT_WIDTH) / 2;
    for (int32_t i = 0; (i < DIGITS || number) && left >= 0; i++, number /= 10) {
        draw_digit(picture, left, top + height / 8, height * 3 / 4, number % 10);
        left -= DIGIT_PITCH;
    }
}

static void draw_bits(const struct vpvr_picture *picture, uint64_t number)
{
    const int32_t block = picture->width / VPVR_TEST_COUNTER_BITS;
    const int32_t top = top_of(BAND_BITS, picture->height);
    const int32_t middle = top_of(BAND_INVERSE_BITS, picture->height);
    for (int32_t i = 0; i < VPVR_TEST_COUNTER_BITS; i++) {
        const bool set = number >> (VPVR_TEST_COUNTER_BITS - 1 - i) & 1;
        fill(picture, i * block, top, (i + 1) * block, middle, set ? white : black);
        fill(picture, i * block, middle, (i + 1) * block, picture->height, set ? black : white);
    }
}

int32_t vpvr_test_signal_number(const uint8_t *luma, ptrdiff_t stride, int32_t width,
                                int32_t height)
{
    const uint8_t *bits = luma + top_of(BAND_BITS + 1, height) * stride;
    const uint8_t *inverse = luma + top_of(BAND_INVERSE_BITS + 1, height) * stride;
    int32_t number = 0;
    for (int32_t i = 0; i < VPVR_TEST_COUNTER_BITS; i++) {
        const int32_t x = (2 * i + 1) * width / (2 * VPVR_TEST_COUNTER_BITS);
        if (abs(bits[x] - inverse[x]) < MIN_BIT_CONTRAST)
            return -1;
        number = 2 * number + (bits[x] > inverse[x]);
    }
    return number;
}

void vpvr_test_signal_make(struct vpvr_test_signal *signal, uint64_t number,
                           struct vpvr_signal_frame *frame)
{
    const size_t period = VPVR_COUNT(signal->tone);
    const int32_t height = vpvr_tv_height(frame->standard);
    if (signal->picture.height != height) {
        vpvr_picture_alloc(&signal->picture, VPVR_TV_WIDTH, height, VPVR_CHROMA_420);
        draw_background(&signal->picture);
        for (size_t i = 0; i < period; i++)
            signal->tone[i] = (int16_t)lround(VPVR_TEST_TONE_PEAK * sin(2 * M_PI * i / period));
    }
    const uint64_t shown = number + (uint64_t)signal->unit * VPVR_TEST_UNIT_FRAMES;
    draw_ball(&signal->picture, shown);
    draw_digits(&signal->picture, shown);
    draw_bits(&signal->picture, shown);
    frame->picture = signal->picture;
    frame->interlaced = true;

    if (number == 0)
        signal->phase = 0;
    for (size_t i = 0; i < frame->sound_count; i++) {
        frame->sound[2 * i] = frame->sound[2 * i + 1] = signal->tone[signal->phase];
        signal->phase = (signal->phase + 1 + signal->unit) % period;
    }
}

void vpvr_test_signal_free(struct vpvr_test_signal *signal)
{
    vpvr_picture_free(&signal->picture);
}
