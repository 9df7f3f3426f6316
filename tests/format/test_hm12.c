/* SPDX-License-Identifier: MIT */
#include <vpvr/hm12.h>

#include "../support/test.h"
#include "base/util.h"

#define MAX_FRAME (720 * 576 * 3 / 2)

static uint8_t original[MAX_FRAME], frame[MAX_FRAME], result[MAX_FRAME];

static struct vpvr_picture packed(uint8_t *data, int32_t width, int32_t height)
{
    const size_t area = (size_t)width * height;
    return (struct vpvr_picture){.plane = {data, data + area, data + area * 5 / 4},
                                 .stride = {width, width / 2, width / 2},
                                 .width = width,
                                 .height = height};
}

static void every_legal_size_comes_back_exactly(void **state)
{
    (void)state;
    for (uint32_t i = 0; i < MAX_FRAME; i++)
        original[i] = (uint8_t)(i * i * 2654435761u >> 24);
    for (int32_t height = 32; height <= 576; height += 32) {
        for (int32_t width = 2; width <= 720; width += 2) {
            const struct vpvr_picture from = packed(original, width, height);
            const struct vpvr_picture to = packed(result, width, height);
            const size_t length = vpvr_hm12_frame_size(width, height);
            assert_int_equal(length, 1080 * height);
            assert_true(vpvr_hm12_encode(frame, length, &from, NULL));
            assert_true(vpvr_hm12_decode(&to, frame, length, NULL));
            assert_int_equal(memcmp(original, result, (size_t)width * height * 3 / 2), 0);
        }
    }
}

static void wrong_shapes_and_short_buffers_are_refused(void **state)
{
    (void)state;
    static const int32_t sizes[][2] = {{0, 32}, {3, 32}, {722, 32}, {2, 0}, {2, 48}, {2, 608}};
    for (size_t i = 0; i < VPVR_COUNT(sizes); i++)
        assert_int_equal(vpvr_hm12_frame_size(sizes[i][0], sizes[i][1]), 0);
    struct vpvr_picture picture = packed(result, 720, 576);
    assert_false(vpvr_hm12_decode(&picture, frame, sizeof frame - 1, NULL));
    picture.chroma = VPVR_CHROMA_422;
    assert_false(vpvr_hm12_encode(frame, sizeof frame, &picture, NULL));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_legal_size_comes_back_exactly),
        cmocka_unit_test(wrong_shapes_and_short_buffers_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
