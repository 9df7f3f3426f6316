/* SPDX-License-Identifier: MIT */
/* Raw YUV and PCM requests, alone and beside other streams. */
#include "../support/bench.h"

#define REQUEST(bench, word) mailbox_word(bench, VPVR_UNIT_ENCODER, 9, word)

/* Takes each request without DMA, and counts them by type. */
static void count_requests(struct bench *bench, uint32_t total, uint32_t counts[3])
{
    memset(counts, 0, 3 * sizeof *counts);
    for (; total && vpvr_driver_wait_irq(bench->driver, VPVR_IRQ_CAPTURE, VPVR_SECOND); total--) {
        counts[REQUEST(bench, 0) % 3]++;
        CALL(bench, ENC_SCHED_DMA_TO_HOST, 0);
    }
}

static void yuv_lines_are_always_720_bytes(void **state)
{
    struct bench *bench = *state;
    CALL(bench, ENC_SET_FRAME_SIZE, 64, 32);
    CALL(bench, ENC_MUTE_VIDEO, 0x50607001);
    CALL(bench, ENC_START_CAPTURE, 1, 1);
    wait_ms(bench, 200);
    assert_int_equal(REQUEST(bench, 0), 1);
    assert_int_equal(REQUEST(bench, 2), 720 * 64);
    assert_int_equal(REQUEST(bench, 4), 720 * 32);
    assert_int_equal(peek(bench, REQUEST(bench, 1) + 508), 0x50505050);
    assert_int_equal(peek(bench, REQUEST(bench, 1) + 512), 0x10101010);
    assert_int_equal(peek(bench, REQUEST(bench, 3)), 0x70607060);
    const uint32_t pts = REQUEST(bench, 6);
    CALL(bench, ENC_SCHED_DMA_TO_HOST, 0);
    assert_int_equal(REQUEST(bench, 6), pts + 3003);
}

static void pcm_lies_in_the_memory_that_the_chip_uses(void **state)
{
    (void)state;
    for (enum vpvr_board board = VPVR_BOARD_PVR350; board <= VPVR_BOARD_PVR250; board++) {
        struct bench *bench = bench_new(board, VPVR_STANDARD_PAL);
        const uint32_t memory = board == VPVR_BOARD_PVR350 ? 0x01000000 : 0;
        CALL(bench, ENC_START_CAPTURE, 1, 2);
        wait_ms(bench, 200);
        assert_int_equal(REQUEST(bench, 0), 2);
        assert_int_equal(REQUEST(bench, 2), 12 + 4608);
        const uint32_t pts = peek(bench, memory + REQUEST(bench, 1) + 4);
        const uint32_t crest = peek(bench, memory + REQUEST(bench, 1) + 12 + 4 * 12);
        assert_in_range(crest & 0xffff, 8000, 8500);
        CALL(bench, ENC_SCHED_DMA_TO_HOST, 0);
        assert_int_equal(peek(bench, memory + REQUEST(bench, 1) + 4), pts + 2160);
        bench_free(bench);
    }
}

static void streams_start_and_stop_independently(void **state)
{
    struct bench *bench = *state;
    uint32_t counts[3];
    CALL(bench, ENC_SET_FRAME_SIZE, 64, 64);
    CALL(bench, ENC_START_CAPTURE, 1, 3);
    CALL(bench, ENC_START_CAPTURE, 0, 3);
    count_requests(bench, 60, counts);
    assert_true(counts[0] > 5 && counts[1] > 15 && counts[2] > 20);
    CALL(bench, ENC_STOP_CAPTURE, 1, 1, 1);
    count_requests(bench, 20, counts);
    assert_true(counts[0] > 5 && counts[1] == 0 && counts[2] > 5);
    CALL(bench, ENC_STOP_CAPTURE, 1, 0, 3);
    CALL(bench, ENC_STOP_CAPTURE, 0, 1, 2);
    count_requests(bench, 20, counts);
    assert_true(counts[0] == 0 && counts[2] < 5);
    assert_true(GET(bench, IRQ_STATUS) & VPVR_IRQ_END_OF_STREAM);
}

static void yuv_during_passthrough_as_linux_asks(void **state)
{
    struct bench *bench = *state;
    uint32_t counts[3];
    CALL(bench, ENC_START_CAPTURE, 2, 11);
    CALL(bench, ENC_START_CAPTURE, 2, 11);
    count_requests(bench, 3, counts);
    assert_int_equal(counts[1], 3);
    CALL(bench, ENC_STOP_CAPTURE, 1, 1, 11);
    count_requests(bench, 3, counts);
    assert_int_equal(counts[1], 0);
    assert_true(vpvr_input_frames(bench->input) > 30);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        bench_test(yuv_lines_are_always_720_bytes),
        cmocka_unit_test(pcm_lies_in_the_memory_that_the_chip_uses),
        bench_test(streams_start_and_stop_independently),
        bench_test(yuv_during_passthrough_as_linux_asks),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
