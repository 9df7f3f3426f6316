/* SPDX-License-Identifier: MIT */
/* VBI capture and re-insertion, at the registers. Linux and libzvbi judge them in tests/vm. */
#include "../support/player.h"
#include "format/mpeg/demux.h"
#include "format/mpeg/pes.h"
#include "format/vbi/itv0.h"

#define SLICED_CODES 0xababecec
#define SLICED_STOPS 0xb6f1f1f1
#define RAW_CODES 0x25256262
#define RAW_STOPS 0x387f7f7f
#define SECOND_FIELD 0x80000000

/* In natural order, from a place where they lie swapped. */
static uint8_t byte_at(struct bench *bench, uint32_t start, uint32_t index)
{
    return (uint8_t)(peek(bench, start + index / 4 * 4) >> (24 - index % 4 * 8));
}

static void assert_bytes(struct bench *bench, uint32_t start, uint32_t index, const char *expected,
                         size_t size)
{
    for (uint32_t i = 0; i < size; i++)
        assert_int_equal(byte_at(bench, start, index + i), (uint8_t)expected[i]);
}

#define ASSERT_BYTES(bench, start, index, text) \
    assert_bytes(bench, start, index, text, sizeof(text) - 1)

/* Starts afresh, and returns where the first frame is. In PAL it has VPS and WSS. */
static uint32_t first_frame(struct bench *bench, uint32_t offset)
{
    CALL(bench, ENC_STOP_CAPTURE, 1, 3, 0);
    CALL(bench, ENC_START_CAPTURE, 3, 0);
    assert_true(vpvr_driver_wait_irq(bench->driver, VPVR_IRQ_VBI_CAPTURE, VPVR_SECOND));
    return peek(bench, offset - 4) + 12;
}

static void only_enabled_lines_are_sliced(void **state)
{
    (void)state;
    struct bench *bench = bench_new(VPVR_BOARD_PVR350, VPVR_STANDARD_PAL);
    const uint32_t offset =
        CALL(bench, ENC_SET_VBI_CONFIG, 0xbd02, 1, 0, SLICED_CODES, SLICED_STOPS, 38, 64)[2];
    assert_int_equal(bench->result[0], 1);
    assert_int_equal(peek(bench, first_frame(bench, offset)), 0);

    CALL(bench, ENC_SET_VBI_LINE, UINT32_MAX, 1);
    uint32_t frame = first_frame(bench, offset);
    ASSERT_BYTES(bench, frame, 0, "\xff\0\0\xab\0\0\x02\x07\xaa\xaa\xaa\xaa\xa9\xaa");
    ASSERT_BYTES(bench, frame, 51, "\xff\0\0\xab\0\0\x02\x75\x07\x07\x07\x38\x07");

    CALL(bench, ENC_SET_VBI_LINE, 15, 0);
    CALL(bench, ENC_SET_VBI_LINE, SECOND_FIELD | 22, 0);
    frame = first_frame(bench, offset);
    ASSERT_BYTES(bench, frame, 4, "\0\0\x02\x75");
    ASSERT_BYTES(bench, frame, 51, "\0\0\0\0");
    bench_free(bench);
}

static void raw_lines_stop_where_their_field_is_full(void **state)
{
    struct bench *bench = *state;
    const uint32_t offset =
        CALL(bench, ENC_SET_VBI_CONFIG, 0xbd03, 1, 4, RAW_CODES, RAW_STOPS, 4, 1456)[2];
    CALL(bench, ENC_SET_VBI_LINE, 0xffff, 1);
    const uint32_t frame = first_frame(bench, offset);
    ASSERT_BYTES(bench, frame, 1442, "\x3c\xff\0\0\x25\x3c");
    ASSERT_BYTES(bench, frame, 2 * 1443, "\0\0\0\0");
    ASSERT_BYTES(bench, frame, 2 * 1456, "\xff\0\0\x62\x3c");
}

static void bad_settings_leave_the_last_in_force(void **state)
{
    static const struct {
        uint32_t frames, codes, lines, size;
        const char *complaint;
    } cases[] = {
        {9, RAW_CODES, 24, 1456, "9"},          {1, RAW_CODES, 0x80000000, 1456, "64"},
        {1, RAW_CODES, 24, 1440, "1443"},       {1, RAW_CODES, 24, 0x40000000, "2048"},
        {1, RAW_CODES, 23, 1456, "two fields"}, {1, SLICED_CODES, 24, 1456, "0x25 and 0x62"},
    };
    struct bench *bench = *state;
    CALL(bench, ENC_START_CAPTURE, 3, 0);
    wait_ms(bench, 200);
    assert_logged(bench, "until ENC_SET_VBI_CONFIG");
    const uint32_t offset =
        CALL(bench, ENC_SET_VBI_CONFIG, 0xbd03, 1, 4, RAW_CODES, RAW_STOPS, 2, 1456)[2];
    CALL(bench, ENC_SET_VBI_LINE, SECOND_FIELD | 20, 1);
    for (size_t i = 0; i < VPVR_COUNT(cases); i++) {
        CALL(bench, ENC_SET_VBI_CONFIG, 0xbd03, cases[i].frames, 4, cases[i].codes, RAW_STOPS,
             cases[i].lines, cases[i].size);
        assert_logged(bench, cases[i].complaint);
    }
    CALL(bench, ENC_SET_VBI_LINE, 32, 1);
    assert_logged(bench, "line 32");
    const uint32_t frame = first_frame(bench, offset);
    ASSERT_BYTES(bench, frame, 0, "\0\0\0\0");
    ASSERT_BYTES(bench, frame, 1456, "\xff\0\0\x62");
}

static void dropped_and_paused_frames_have_no_vbi(void **state)
{
    struct bench *bench = *state;
    const uint32_t offset =
        CALL(bench, ENC_SET_VBI_CONFIG, 0xbd02, 1, 0, SLICED_CODES, SLICED_STOPS, 24, 64)[2];
    CALL(bench, ENC_SET_FRAME_DROP_RATE, 2);
    const uint32_t pts = peek(bench, first_frame(bench, offset) - 4);
    CALL(bench, ENC_SCHED_DMA_TO_HOST, 0);
    CALL(bench, ENC_PAUSE_ENCODER, 0);
    assert_false(vpvr_driver_wait_irq(bench->driver, VPVR_IRQ_VBI_CAPTURE, VPVR_SECOND));
    CALL(bench, ENC_PAUSE_ENCODER, 1);
    assert_true(vpvr_driver_wait_irq(bench->driver, VPVR_IRQ_VBI_CAPTURE, VPVR_SECOND));
    assert_int_equal(peek(bench, peek(bench, offset - 4) + 8), pts + 3 * 3003);
}

static void put_packet(struct vpvr_buffer *out, uint8_t stream, const void *payload, size_t size)
{
    const struct vpvr_pes_header header = {stream, .pts = VPVR_NO_PTS, .dts = VPVR_NO_PTS};
    vpvr_put_pes_header(out, &header, size);
    vpvr_buffer_append(out, payload, size);
}

typedef void add_function(struct vpvr_buffer *out, uint8_t picture);

/* Records a stream, and adds something before each picture's first packet or after it. */
static void record_with(struct player *player, add_function *add, bool before)
{
    player_record(player, 2);
    struct vpvr_buffer plain = player->stream;
    player->stream = (struct vpvr_buffer){0};
    uint8_t pictures = 0;
    for (size_t at = 0; at < plain.length;) {
        const struct vpvr_item item = vpvr_demux(plain.data + at, plain.length - at, true);
        const bool starts = item.stream == VPVR_CODE_VIDEO && item.pts != VPVR_NO_PTS;
        if (starts && before)
            add(&player->stream, pictures++);
        vpvr_buffer_append(&player->stream, plain.data + at, item.length);
        if (starts && !before)
            add(&player->stream, pictures++);
        at += item.length;
    }
    vpvr_buffer_free(&plain);
}

static void add_pack_and_ac3(struct vpvr_buffer *out, uint8_t picture)
{
    const struct vpvr_vbi_frame frame = {{{VPVR_VBI_CAPTION, 0, 21, {picture}}}, 1};
    put_packet(out, VPVR_CODE_PRIVATE_1, "\x80\x01\x00\x01\x0b\x77", 6);
    vpvr_put_itv0_pack(out, &frame, 0);
}

/* Plays on for a frame. Returns where the data announced in it lies, or 0. */
static uint32_t next_announcement(struct player *player, uint32_t table)
{
    watch(player, 0);
    if (!(GET(player->bench, IRQ_STATUS) & VPVR_IRQ_VBI_REINSERT))
        return 0;
    SET(player->bench, IRQ_STATUS, VPVR_IRQ_VBI_REINSERT);
    return table + peek(player->bench, table);
}

static uint32_t first_announcement(struct player *player, uint32_t table)
{
    uint32_t data = 0;
    for (uint32_t frame = 0; frame < 20 && !data; frame++)
        data = next_announcement(player, table);
    return data;
}

static void packets_are_announced_with_their_pictures(void **state)
{
    struct player *player = *state;
    struct bench *bench = player->bench;
    record_with(player, add_pack_and_ac3, false);
    const uint32_t table = 0x01000000 + CALL(bench, DEC_EXTRACT_VBI, 1)[0];
    CALL(bench, DEC_START_PLAYBACK, 0);
    uint32_t data = first_announcement(player, table);
    for (uint32_t picture = 0; picture < 30; picture++) {
        assert_true(data);
        assert_int_equal(peek(bench, table + 4), 56);
        ASSERT_BYTES(bench, data, 0, "itv0\0\x80\0\0\0\0\0\0\x04");
        assert_int_equal(byte_at(bench, data, 13), picture);
        assert_int_equal(CALL(bench, DEC_GET_TIMING_INFO, 0)[0], picture + 1);
        assert_true(bench->result[3] < bench->result[1]);
        if (picture == 10) {
            CALL(bench, DEC_PAUSE_PLAYBACK, 0);
            assert_false(first_announcement(player, table));
            CALL(bench, DEC_START_PLAYBACK, 0);
        }
        const uint32_t previous = data;
        data = next_announcement(player, table);
        assert_int_not_equal(data, previous);
    }
    assert_false(data);
}

static void add_long_user_data(struct vpvr_buffer *out, uint8_t picture)
{
    uint8_t data[1800] = "\0\0\1\xb2ITV0";
    memset(data + 8, 0x11, sizeof data - 8);
    if (picture == 0)
        put_packet(out, VPVR_CODE_VIDEO, data, sizeof data);
}

static void user_data_is_extracted_only_on_request_and_cut(void **state)
{
    struct player *player = *state;
    struct bench *bench = player->bench;
    record_with(player, add_long_user_data, true);
    const uint32_t table = 0x01000000 + CALL(bench, DEC_EXTRACT_VBI, 1)[0];
    CALL(bench, DEC_START_PLAYBACK, 0);
    assert_false(first_announcement(player, table));

    CALL(bench, DEC_STOP_PLAYBACK, 0, 0, 0);
    CALL(bench, DEC_EXTRACT_VBI, 0);
    CALL(bench, DEC_START_PLAYBACK, 0);
    player->sent = 0;
    const uint32_t data = first_announcement(player, table);
    assert_int_equal(peek(bench, table + 4), 1552);
    ASSERT_BYTES(bench, data, 0, "ITV0\x11");
    ASSERT_BYTES(bench, data, 1551, "\x11\0");
}

static void itv0_reads_back_and_notices_a_cut(void **state)
{
    (void)state;
    uint64_t seed = 1;
    struct vpvr_vbi_frame frame = {0}, read;
    for (uint8_t place = 0; place < VPVR_ITV0_LINES; place++) {
        struct vpvr_vbi_line *line = &frame.lines[frame.count++];
        *line = (struct vpvr_vbi_line){VPVR_VBI_TELETEXT, place / 18, 6 + place % 18, {0}};
        random_bytes(&seed, line->data, sizeof line->data);
        struct vpvr_buffer payload = {0};
        vpvr_put_itv0(&payload, &frame);
        assert_memory_equal(payload.data, frame.count == 36 ? "ITV0" : "itv0", 4);
        assert_true(vpvr_itv0_read(&read, payload.data, payload.length));
        assert_int_equal(read.count, frame.count);
        assert_memory_equal(read.lines, frame.lines, frame.count * sizeof *line);
        assert_false(vpvr_itv0_read(&read, payload.data, payload.length - 4));
        vpvr_buffer_free(&payload);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_enabled_lines_are_sliced),
        bench_test(raw_lines_stop_where_their_field_is_full),
        bench_test(bad_settings_leave_the_last_in_force),
        bench_test(dropped_and_paused_frames_have_no_vbi),
        player_test(packets_are_announced_with_their_pictures),
        player_test(user_data_is_extracted_only_on_request_and_cut),
        cmocka_unit_test(itv0_reads_back_and_notices_a_cut),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
