/* SPDX-License-Identifier: MIT */
/* Starting, pausing and stopping MPEG capture, and how its data is announced. */
#include "../support/bench.h"

static const uint8_t picture_code[] = {0, 0, 1, 0};

/* The video of a program stream, from its packs. */
static struct vpvr_buffer video_of(const uint8_t *stream, size_t length)
{
    struct vpvr_buffer video = {0};
    assert_int_equal(length % 2048, 0);
    for (const uint8_t *pack = stream; pack < stream + length; pack += 2048) {
        assert_int_equal(vpvr_get_be32(pack), 0x1ba);
        for (const uint8_t *at = pack + 14; at < pack + 2044; at += 6 + vpvr_get_be16(at + 4))
            if (vpvr_get_be32(at) == 0x1e0)
                vpvr_buffer_append(&video, at + 9 + at[8], vpvr_get_be16(at + 4) - 3 - at[8]);
    }
    return video;
}

/* The letter of each picture's type, in coding order. */
static const char *types_of(const uint8_t *stream, size_t length)
{
    static char types[1024];
    struct vpvr_buffer video = video_of(stream, length);
    size_t count = 0;
    for (size_t at = 0; at + 6 <= video.length && count < sizeof types - 1; at++)
        if (memcmp(video.data + at, picture_code, 4) == 0)
            types[count++] = "?IPB????"[video.data[at + 5] >> 3 & 7];
    types[count] = '\0';
    vpvr_buffer_free(&video);
    return types;
}

static void start(struct bench *bench)
{
    CALL(bench, ENC_SET_FRAME_SIZE, 96, 128);
    CALL(bench, ENC_INITIALIZE_INPUT, 0);
    CALL(bench, ENC_START_CAPTURE, 0, 3);
}

static void finish(struct bench *bench, struct vpvr_buffer *stream)
{
    CALL(bench, ENC_STOP_CAPTURE, 0, 0, 3);
    assert_true(fetch_mpeg(bench, 2000, stream));
}

static void stop_waits_for_the_end_of_the_gop(void **state)
{
    struct bench *bench = *state;
    struct vpvr_buffer stream = {0};
    CALL(bench, ENC_SET_GOP_PROPERTIES, 6, 3);
    start(bench);
    assert_false(fetch_mpeg(bench, 350, &stream));
    assert_int_equal(CALL(bench, ENC_GET_SEQ_END, 0)[0], 0);
    finish(bench, &stream);
    assert_string_equal(types_of(stream.data, stream.length), "IPBBIBBPBBPB");
    assert_int_equal(vpvr_get_be32(stream.data + stream.length - 4), 0x1b9);
    assert_int_equal(CALL(bench, ENC_GET_SEQ_END, 0)[0], 1);
    assert_int_equal(bench->result[1], mailbox_word(bench, VPVR_UNIT_ENCODER, 9, 2));
    vpvr_buffer_free(&stream);
}

static void stop_at_once_withdraws_the_request(void **state)
{
    struct bench *bench = *state;
    start(bench);
    wait_ms(bench, 1000);
    assert_true(GET(bench, IRQ_STATUS) & VPVR_IRQ_CAPTURE);
    const uint32_t size = mailbox_word(bench, VPVR_UNIT_ENCODER, 9, 2);
    assert_int_equal(CALL(bench, ENC_GET_PREV_DMA_INFO_MB_10, 9)[0], 0);
    assert_int_equal(peek(bench, bench->result[1]), 0x1ba);
    assert_int_equal(bench->result[2], size);
    CALL(bench, ENC_STOP_CAPTURE, 1, 0, 3);
    wait_ms(bench, 1000);
    assert_false(GET(bench, IRQ_STATUS) & (VPVR_IRQ_CAPTURE | VPVR_IRQ_END_OF_STREAM));
}

static void pause_drops_frames(void **state)
{
    struct bench *bench = *state;
    struct vpvr_buffer stream = {0};
    CALL(bench, ENC_SET_GOP_PROPERTIES, 1, 1);
    start(bench);
    fetch_mpeg(bench, 410, &stream);
    CALL(bench, ENC_PAUSE_ENCODER, 0);
    fetch_mpeg(bench, 1001, &stream);
    CALL(bench, ENC_PAUSE_ENCODER, 1);
    fetch_mpeg(bench, 334, &stream);
    finish(bench, &stream);
    assert_int_equal(strlen(types_of(stream.data, stream.length)), 20);
    assert_int_equal(vpvr_input_frames(bench->input), 50);
    CALL(bench, ENC_INITIALIZE_INPUT, 0);
    assert_int_equal(vpvr_input_frames(bench->input), 0);
    vpvr_buffer_free(&stream);
}

static void slow_host_loses_nothing(void **state)
{
    struct bench *bench = *state;
    struct vpvr_buffer stream = {0};
    start(bench);
    wait_ms(bench, 20000);
    assert_in_range(vpvr_input_frames(bench->input), 30, 599);
    finish(bench, &stream);
    assert_int_equal(strlen(types_of(stream.data, stream.length)), vpvr_input_frames(bench->input));
    vpvr_buffer_free(&stream);
}

static void ignored_request_is_repeated_and_then_dropped(void **state)
{
    struct bench *bench = *state;
    start(bench);
    uint32_t repeats = 0;
    while (vpvr_driver_wait_irq(bench->driver, VPVR_IRQ_CAPTURE, VPVR_SECOND) && !bench->log[0])
        repeats++;
    assert_int_equal(repeats, 4);
    assert_logged(bench, "MPEG data is lost");
}

static void block_size_counts_bytes_or_frames(void **state)
{
    struct bench *bench = *state;
    CALL(bench, ENC_SET_DMA_BLOCK_SIZE, 256, 0);
    CALL(bench, ENC_SET_DMA_BLOCK_SIZE, 300, 0);
    assert_logged(bench, "128, 256 or 512");
    start(bench);
    struct vpvr_buffer small = {0}, large = {0};
    fetch_mpeg(bench, 900, &small);
    assert_int_equal(mailbox_word(bench, VPVR_UNIT_ENCODER, 9, 2), 256);
    finish(bench, &small);

    CALL(bench, ENC_SET_DMA_BLOCK_SIZE, 20, 1);
    start(bench);
    fetch_mpeg(bench, 1100, &large);
    assert_int_equal(large.length, mailbox_word(bench, VPVR_UNIT_ENCODER, 9, 2));
    assert_in_range(strlen(types_of(large.data, large.length)), 19, 20);
    finish(bench, &large);
    assert_int_equal(small.length, large.length);
    assert_memory_equal(small.data, large.data, small.length);
    vpvr_buffer_free(&small);
    vpvr_buffer_free(&large);
}

static void index_points_at_pictures(void **state)
{
    struct bench *bench = *state;
    struct vpvr_buffer stream = {0};
    assert_int_equal(CALL(bench, ENC_SET_PGM_INDEX_INFO, 7, 1000)[1], 400);
    const uint32_t table = CALL(bench, ENC_SET_PGM_INDEX_INFO, 7, 20)[0];
    start(bench);
    fetch_mpeg(bench, 900, &stream);
    finish(bench, &stream);
    char types[32];
    memcpy(types, types_of(stream.data, stream.length), sizeof types);
    assert_int_equal(strlen(types), 30);
    assert_int_equal(peek(bench, table), table + 4 + 10 * 24);
    for (uint32_t picture = 10; picture < 30; picture++) {
        const uint32_t entry = table + 4 + picture % 20 * 24;
        assert_int_equal("?IP?B"[peek(bench, entry + 12) % 5], types[picture]);
        assert_int_equal(types_of(stream.data + peek(bench, entry + 4), peek(bench, entry))[0],
                         types[picture]);
    }
    vpvr_buffer_free(&stream);
}

static void try_advance_never_blocks_and_gives_the_same_bytes(void **state)
{
    struct bench *bench = *state;
    struct vpvr_buffer streams[2] = {0};
    uint32_t refusals = 0;
    for (size_t nonblocking = 0; nonblocking < 2; nonblocking++) {
        CALL(bench, ENC_INITIALIZE_INPUT, 0);
        CALL(bench, ENC_START_CAPTURE, 0, 3);
        const uint64_t until = vpvr_card_now(bench->card) + 900 * VPVR_MS;
        for (; nonblocking && !vpvr_card_try_advance(bench->card, until); refusals++)
            assert_int_equal(CALL(bench, ENC_GET_VERSION, 0)[0], 0x02060039);
        vpvr_card_advance(bench->card, until);
        finish(bench, &streams[nonblocking]);
    }
    assert_true(refusals > 0);
    assert_int_equal(streams[0].length, streams[1].length);
    assert_memory_equal(streams[0].data, streams[1].data, streams[0].length);
    vpvr_buffer_free(&streams[0]);
    vpvr_buffer_free(&streams[1]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        bench_test(stop_waits_for_the_end_of_the_gop),
        bench_test(stop_at_once_withdraws_the_request),
        bench_test(pause_drops_frames),
        bench_test(slow_host_loses_nothing),
        bench_test(ignored_request_is_repeated_and_then_dropped),
        bench_test(block_size_counts_bytes_or_frames),
        bench_test(index_points_at_pictures),
        bench_test(try_advance_never_blocks_and_gives_the_same_bytes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
