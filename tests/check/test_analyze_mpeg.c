/* SPDX-License-Identifier: MIT */
#include "../support/recording.h"
#include "check/analyze_mpeg.h"

static uint32_t psnr_of_capture(struct bench *bench)
{
    const struct vpvr_buffer *stream = record(bench, 500);
    return vpvr_analyze_mpeg(stream->data, stream->length).luma_psnr;
}

static void a_scaled_capture_is_compared_with_the_signal(void **state)
{
    CALL(*state, ENC_SET_FRAME_SIZE, 240, 352);
    assert_in_range(psnr_of_capture(*state), 24, 60);
    CALL(*state, ENC_MUTE_VIDEO, 0x80808001);
    assert_in_range(psnr_of_capture(*state), 0, 20);
}

int main(void)
{
    const struct CMUnitTest tests[] = {bench_test(a_scaled_capture_is_compared_with_the_signal)};
    return cmocka_run_group_tests(tests, enter_scratch_directory, leave_scratch_directory);
}
