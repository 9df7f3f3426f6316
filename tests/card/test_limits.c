/* SPDX-License-Identifier: MIT */
/* A driver that floods the card makes it grow only so far; see docs/card.md. */
#include <malloc.h>

#include "../support/bench.h"
#include "chip/decoder.h"

#define MIB ((size_t)1 << 20)
#define BLOCK 0x10000

/* A sanitizer has an allocator of its own, of which glibc knows nothing. */
static size_t heap_in_use(void)
{
#if defined(__SANITIZE_ADDRESS__)
    /* NOLINTNEXTLINE(bugprone-reserved-identifier): GCC has no header for it */
    size_t __sanitizer_get_current_allocated_bytes(void);
    return __sanitizer_get_current_allocated_bytes();
#else
    const struct mallinfo2 heap = mallinfo2();
    return heap.uordblks + heap.hblkhd;
#endif
}

/* Sends one piece over and over, requested or not, and returns the heap's growth. */
static size_t flood_decoder(struct bench *bench, const uint8_t *piece, size_t size, size_t total)
{
    static uint8_t block[BLOCK];
    const size_t length = BLOCK / size * size;
    for (size_t at = 0; at < length; at += size)
        memcpy(block + at, piece, size);
    vpvr_swap_words(block, block, BLOCK);
    vpvr_card_write(bench->card, VPVR_DECODER_MEMORY + VPVR_STREAM_WINDOW, block, BLOCK);

    CALL(bench, DEC_EXTRACT_VBI, 1);
    CALL(bench, DEC_START_PLAYBACK, 0);
    CALL(bench, DEC_PAUSE_PLAYBACK, 0);
    const size_t before = heap_in_use();
    for (size_t sent = 0; sent < total; sent += length)
        CALL(bench, DEC_SCHED_DMA_FROM_HOST, 0, length, VPVR_DATA_MPEG);
    return VPVR_MAX(heap_in_use(), before) - before;
}

static void tiny_pictures(void **state)
{
    static const uint8_t packet[] = {
        0, 0, 1, 0xe0, 0,    23,   0x80, 0,    0,                      /* video */
        0, 0, 1, 0xb3, 0x01, 0x00, 0x10, 0x14, 0xff, 0xff, 0xe0, 0x18, /* 16x16 */
        0, 0, 1, 0x00, 0,    0x0f, 0xff, 0xf8,                         /* an I picture */
    };
    assert_in_range(flood_decoder(*state, packet, sizeof packet, 32 * MIB), MIB, 16 * MIB);
    assert_logged(*state, "sent without a request while the buffer was full");
}

static void a_picture_without_end(void **state)
{
    static const uint8_t packet[0x106] = {0, 0, 1, 0xe0, 1, 0, 0x80, 0, 0, 0xff};
    assert_in_range(flood_decoder(*state, packet, sizeof packet, 32 * MIB), 0, 4 * MIB);
}

static void a_pts_for_each_byte_of_audio(void **state)
{
    static const uint8_t packet[] = {0, 0, 1, 0xc0, 0, 9, 0x80, 0x80, 5, 0x21, 0, 1, 0, 1, 0xff};
    assert_in_range(flood_decoder(*state, packet, sizeof packet, 96 * MIB), MIB, 80 * MIB);
    assert_logged(*state, "sent without a request while the buffer was full");
}

static void vbi_without_pictures(void **state)
{
    static const uint8_t packet[] = {0, 0, 1, 0xbd, 0, 7, 0x80, 0, 0, 'i', 't', 'v', '0'};
    assert_in_range(flood_decoder(*state, packet, sizeof packet, 32 * MIB), MIB, 8 * MIB);
    assert_logged(*state, "far more of it than pictures");
}

static void captures_that_nobody_fetches(void **state)
{
    struct bench *bench = *state;
    CALL(bench, ENC_SET_DMA_BLOCK_SIZE, 1, 1);
    const size_t before = heap_in_use();
    CALL(bench, ENC_START_CAPTURE, 0, 0);
    CALL(bench, ENC_START_CAPTURE, 1, 3);
    wait_ms(bench, 3600 * 1000);
    assert_in_range(heap_in_use() - before, 4 * MIB, 32 * MIB);
    assert_in_range(vpvr_input_frames(bench->input), 4, 30);
}

static void endless_blits_are_refused(void **state)
{
    struct bench *bench = *state;
    for (uint32_t stride = 0; stride < 2; stride++) {
        CALL(bench, OSD_BLT_FILL, 10, 0, 0, 1, UINT32_MAX, UINT32_MAX, 0, stride, 0);
        assert_logged(bench, "OSD_BLT_FILL is ignored");
        CALL(bench, OSD_BLT_FILL, 10, 0, 0, UINT32_MAX, 1, UINT32_MAX, 0, stride, 0);
        assert_logged(bench, "OSD_BLT_FILL is ignored");
    }
}

static void make_mistakes(struct bench *bench, uint32_t first, uint32_t count)
{
    for (uint32_t i = first; i < first + count; i++)
        CALL(bench, ENC_SET_ASPECT_RATIO, 100 + i);
}

static void the_log_starts_afresh(void **state)
{
    struct bench *bench = *state;
    make_mistakes(bench, 0, 20);
    assert_logged(bench, "107");
    wait_ms(bench, 59000);
    make_mistakes(bench, 20, 1);
    assert_string_equal(bench->log, "");
    wait_ms(bench, 1000);
    make_mistakes(bench, 21, 10);
    assert_non_null(strstr(bench->log, "121"));
    assert_logged(bench, "note: 13 more lines were left out");
    vpvr_card_reset(bench->card);
    assert_logged(bench, "note: 2 more lines were left out");
    /* A line is said again after a reset. */
    for (uint32_t i = 0; i < 2; i++) {
        vpvr_card_read(bench->card, VPVR_REGISTERS + 1, &(uint8_t){0}, 1);
        assert_logged(bench, "aligned");
        vpvr_card_reset(bench->card);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        bench_test(the_log_starts_afresh),     bench_test(tiny_pictures),
        bench_test(a_picture_without_end),     bench_test(a_pts_for_each_byte_of_audio),
        bench_test(vbi_without_pictures),      bench_test(captures_that_nobody_fetches),
        bench_test(endless_blits_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
