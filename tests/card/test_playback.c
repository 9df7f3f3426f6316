/* SPDX-License-Identifier: MIT */
/*
 * The decoder's commands, seen on the TV. One frame passes unrecorded between two calls of watch(),
 * so the last number of one and the first of the next differ by two.
 */
#include "../support/player.h"

#include "format/mpeg/demux.h"
#include "format/mpeg/start_codes.h"

#define FAST 0x80000000u
#define KEEP_B 0x40000000u

static struct bench *start(struct player *player, uint32_t gops)
{
    player_record(player, gops);
    CALL(player->bench, DEC_START_PLAYBACK, 0);
    return player->bench;
}

static void assert_watches(struct player *player, size_t frames, const char *expected)
{
    watch(player, frames);
    assert_string_equal(watched(player), expected);
}

static int32_t loudness(const struct player *player, size_t channel)
{
    const int16_t *samples = (const int16_t *)player->audio.data;
    int32_t peak = 0;
    for (size_t i = channel; i < player->audio.length / 2; i += 2)
        peak = VPVR_MAX(peak, abs(samples[i]));
    return peak;
}

static void plays_each_picture_once_and_stays_on_the_last(void **state)
{
    struct player *player = *state;
    struct bench *bench = start(player, 2);
    watch(player, 20);
    assert_in_range(loudness(player, 0), 7000, 9500);
    for (int32_t i = 0; i < 20; i++)
        assert_true(player->top[i] == i && player->bottom[i] == i);
    assert_int_equal(CALL(bench, DEC_GET_TIMING_INFO, 0)[0], 21);
    const uint32_t pts = bench->result[1];
    assert_in_range(bench->result[3], 1, pts);
    const uint32_t fullness = CALL(bench, DEC_GET_XFER_INFO, 0)[3];
    assert_watches(player, 2, "21 22");
    assert_int_equal(CALL(bench, DEC_GET_TIMING_INFO, 0)[1], pts + 3 * 3003);
    assert_in_range(CALL(bench, DEC_GET_XFER_INFO, 0)[3], 1, fullness - 1);
    assert_watches(player, 8, "24 25 26 27 28 29 29 29");
    assert_int_equal(CALL(bench, DEC_GET_XFER_INFO, 0)[3], 0);
}

static void starts_within_a_gop_and_stops(void **state)
{
    struct player *player = *state;
    struct bench *bench = player->bench;
    player_record(player, 2);
    CALL(bench, DEC_START_PLAYBACK, 5);
    assert_watches(player, 3, "5 6 7");
    CALL(bench, DEC_STOP_PLAYBACK, 0, CALL(bench, DEC_GET_TIMING_INFO, 0)[1] + 3 * 3003);
    assert_watches(player, 5, "9 10 11 11 11");
    assert_int_equal(player->sent, player->stream.length);
    assert_true(GET(bench, BYTES_FLUSHED) > 0);
    CALL(bench, DEC_STOP_PLAYBACK, 1);
    assert_watches(player, 1, "-");

    player->sent = 0;
    CALL(bench, DEC_START_PLAYBACK, 0);
    assert_watches(player, 2, "0 1");
    CALL(bench, DEC_STOP_PLAYBACK, 0);
    assert_watches(player, 2, "2 2");
    assert_int_equal(CALL(bench, DEC_GET_XFER_INFO, 0)[3], 0);
}

/* Cuts off the stream's first GOP. The next has the pictures 13 to 27, and its I picture is 15. */
static void drop_first_gop(struct player *player)
{
    static const uint8_t system_header[] = {0, 0, 1, 0xbb};
    const size_t pack_header = 14, past_first = 64;
    struct vpvr_buffer *stream = &player->stream;
    const uint8_t *second = memmem(stream->data + past_first, stream->length - past_first,
                                   system_header, sizeof system_header);
    assert_non_null(second);
    vpvr_buffer_consume(stream, (size_t)(second - stream->data) - pack_header);
}

static void start_counts_the_leading_pictures_of_an_open_gop(void **state)
{
    static const char *const first_shown[] = {"15", "15", "15", "16", "17", "18"};
    struct player *player = *state;
    CALL(player->bench, ENC_SET_GOP_CLOSURE, 0);
    player_record(player, 3);
    drop_first_gop(player);
    for (uint32_t offset = 0; offset < VPVR_COUNT(first_shown); offset++) {
        player->sent = 0;
        CALL(player->bench, DEC_START_PLAYBACK, offset);
        assert_watches(player, 1, first_shown[offset]);
        CALL(player->bench, DEC_STOP_PLAYBACK, 1);
    }
}

static void steps_end_at_the_stop_time(void **state)
{
    struct player *player = *state;
    struct bench *bench = start(player, 1);
    assert_watches(player, 2, "0 1");
    CALL(bench, DEC_PAUSE_PLAYBACK, 0);
    CALL(bench, DEC_STOP_PLAYBACK, 0, CALL(bench, DEC_GET_TIMING_INFO, 0)[1] + 2 * 3003);
    for (int i = 0; i < 5; i++)
        CALL(bench, DEC_STEP_VIDEO, 0);
    assert_watches(player, 5, "3 4 4 4 4");
}

static void stop_on_the_last_frame_ends_a_black_pause(void **state)
{
    struct player *player = *state;
    struct bench *bench = start(player, 1);
    assert_watches(player, 2, "0 1");
    CALL(bench, DEC_PAUSE_PLAYBACK, 1);
    assert_watches(player, 1, "-");
    CALL(bench, DEC_STOP_PLAYBACK, 0);
    assert_watches(player, 1, "1");
}

static void scr_is_that_of_the_pack_in_which_the_picture_starts(void **state)
{
    struct player *player = *state;
    CALL(player->bench, ENC_SET_GOP_PROPERTIES, 1, 1);
    struct bench *bench = start(player, 8);
    watch(player, 2);
    const uint32_t *timing = CALL(bench, DEC_GET_TIMING_INFO, 0);
    uint64_t scr = 0;
    struct vpvr_item item;
    for (size_t at = 0;; at += item.length) {
        item = vpvr_demux(player->stream.data + at, player->stream.length - at, true);
        assert_true(item.length > 0);
        if (item.kind == VPVR_ITEM_PACK)
            scr = item.scr;
        if (item.kind == VPVR_ITEM_PACKET && vpvr_is_video_stream(item.stream) &&
            item.pts == timing[1])
            break;
    }
    assert_int_equal(timing[3], scr);
}

static void passthrough_needs_the_encoders_audio_and_has_no_pts(void **state)
{
    static const uint32_t wrong[] = {0xba, 0xa9, 0x3a9, 0};
    struct bench *bench = ((struct player *)*state)->bench;
    CALL(bench, ENC_SET_AUDIO_PROPERTIES, 0xb9);
    CALL(bench, ENC_START_CAPTURE, 2, 11);
    for (size_t i = 0; i < VPVR_COUNT(wrong); i++) {
        CALL(bench, DEC_STOP_PLAYBACK, 1);
        CALL(bench, DEC_SET_DECODER_SOURCE, 1, 720, 480, wrong[i]);
        CALL(bench, DEC_START_PLAYBACK, 0, 1);
        wait_ms(bench, 200);
        assert_logged(bench, "passthrough needs the encoder's audio properties");
    }
    CALL(bench, DEC_STOP_PLAYBACK, 0, 30030);
    assert_logged(bench, "note: a real card might stop at this PTS");
}

static void pauses_and_steps(void **state)
{
    struct player *player = *state;
    struct bench *bench = start(player, 1);
    assert_watches(player, 2, "0 1");
    CALL(bench, DEC_PAUSE_PLAYBACK, 0);
    assert_watches(player, 2, "2 2");
    assert_int_equal(loudness(player, 0), 0);
    assert_false(player->fields_alike);
    CALL(bench, DEC_STEP_VIDEO, 0);
    assert_watches(player, 2, "3 3");
    CALL(bench, DEC_STEP_VIDEO, 1);
    assert_watches(player, 1, "4");
    assert_true(player->fields_alike);
    CALL(bench, DEC_STEP_VIDEO, 2);
    assert_watches(player, 1, "4");
    CALL(bench, DEC_STEP_VIDEO, 2);
    assert_watches(player, 1, "5");
    CALL(bench, DEC_PAUSE_PLAYBACK, 1);
    assert_watches(player, 1, "-");
    CALL(bench, DEC_START_PLAYBACK, 0);
    assert_watches(player, 3, "6 7 8");
}

static void speeds_and_masks(void **state)
{
    static const struct {
        uint32_t speed, mask, mute;
        const char *expected;
    } cases[] = {
        {3, 7, 0, "0 0 0 1 1 1 2 2"},           {FAST | 2, 7, 0, "0 2 4 6 8 10 12 14"},
        {FAST | 9, 7, 1, "0 2 4 6 8 10 12 14"}, {FAST | KEEP_B | 1, 7, 0, "0 1 3 4 6 7 9 10"},
        {FAST | 1, 7, 0, "0 2 3 5 6 8 9 11"},   {0, 3, 0, "0 0 0 3 3 3 6 6"},
        {FAST | 2, 1, 0, "0 0 0 0 0 0 0 0 15"},
    };
    struct player *player = *state;
    player_record(player, 2);
    for (size_t i = 0; i < VPVR_COUNT(cases); i++) {
        player->sent = 0;
        CALL(player->bench, DEC_START_PLAYBACK, 0);
        CALL(player->bench, DEC_PAUSE_PLAYBACK, 0);
        CALL(player->bench, DEC_SET_PLAYBACK_SPEED, cases[i].speed, 0, cases[i].mask, 0,
             cases[i].mute);
        assert_watches(player, cases[i].mask == 1 ? 9 : 8, cases[i].expected);
        assert_int_equal(loudness(player, 0) == 0,
                         cases[i].mute || cases[i].speed == 3 || cases[i].speed == (FAST | 2));
        CALL(player->bench, DEC_STOP_PLAYBACK, 1);
    }
    player->sent = 0;
    CALL(player->bench, DEC_SET_PLAYBACK_SPEED, 2, 0, 7, 0, 0, 1);
    CALL(player->bench, DEC_START_PLAYBACK, 0);
    assert_watches(player, 4, "0 0 1 1");
    assert_true(player->fields_alike);
}

/* Our multiplexer puts a system header in the pack that starts a GOP. */
static void reverse_gops(struct vpvr_buffer *stream)
{
    struct vpvr_buffer reversed = {0};
    size_t end = stream->length - 2048;
    for (size_t at = end; at > 0;) {
        at -= 2048;
        if (vpvr_get_be32(stream->data + at + 14) == 0x1bb) {
            vpvr_buffer_append(&reversed, stream->data + at, end - at);
            end = at;
        }
    }
    vpvr_buffer_append(&reversed, "\0\0\1\xb9", 4);
    vpvr_buffer_free(stream);
    *stream = reversed;
}

static void plays_reversed_gops_backwards(void **state)
{
    struct player *player = *state;
    player_record(player, 2);
    reverse_gops(&player->stream);
    CALL(player->bench, DEC_SET_PLAYBACK_SPEED, 0, 1, 7, 1);
    CALL(player->bench, DEC_START_PLAYBACK, 0);
    assert_watches(player, 16, "29 29 27 27 24 24 21 21 18 18 15 15 14 14 12 12");

    CALL(player->bench, DEC_STOP_PLAYBACK, 1);
    CALL(player->bench, DEC_SET_DISPLAY_BUFFERS, 1);
    CALL(player->bench, DEC_START_PLAYBACK, 0);
    player->sent = 0;
    watch(player, 30);
    for (int32_t i = 0; i < 30; i++)
        assert_int_equal(player->top[i], 29 - i);
}

/* Flags all-I video 3:2 as a film is, and removes the timestamps that no longer fit. */
static void flag_pull_down(struct vpvr_buffer *stream)
{
    static const uint8_t top_first_and_repeat[] = {0x82, 0x00, 0x02, 0x80};
    uint8_t *data = stream->data;
    size_t pictures = 0;
    for (size_t at = 0; at + 9 < stream->length; at++) {
        if (vpvr_get_be32(data + at) == 0x1e0 && data[at + 7] & 0x80)
            data[at + 7] &= 0x3f;
        if (vpvr_get_be32(data + at) == 0x1b5 && data[at + 4] >> 4 == 8) {
            data[at + 7] = (data[at + 7] & 0x7d) | top_first_and_repeat[pictures++ % 4];
            data[at + 8] |= 0x80;
        }
    }
}

static void honours_pull_down(void **state)
{
    struct player *player = *state;
    CALL(player->bench, ENC_SET_GOP_PROPERTIES, 1, 1);
    player_record(player, 2);
    flag_pull_down(&player->stream);
    CALL(player->bench, DEC_START_PLAYBACK, 0);
    assert_watches(player, 10, "0 0 1 2 3 4 4 5 6 7");
    const int32_t bottom[] = {0, 1, 2, 2, 3, 4, 5, 6, 6, 7};
    assert_memory_equal(player->bottom, bottom, sizeof bottom);
}

static void joined_and_damaged_streams_play_on(void **state)
{
    struct player *player = *state;
    player_record(player, 3);
    const size_t first = player->stream.length;
    player_record(player, 1);
    memset(player->stream.data + first / 3 + 100, 0, 9000);
    CALL(player->bench, DEC_START_PLAYBACK, 0);
    watch(player, 64);
    assert_non_null(strstr(watched(player), "30 31 32"));
    assert_non_null(strstr(watched(player), "44 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 14"));
}

static void prebuffering_waits_but_not_for_ever(void **state)
{
    struct player *player = *state;
    CALL(player->bench, ENC_SET_BIT_RATE, 0, 500000, 800000 / 400);
    player_record(player, 2);
    player->stream.length = 40000;
    CALL(player->bench, DEC_SET_PREBUFFERING, 1);
    CALL(player->bench, DEC_START_PLAYBACK, 0);
    watch(player, 12);
    assert_non_null(strstr(watched(player), "- - - - - - 0 1"));
    CALL(player->bench, DEC_STOP_PLAYBACK, 1);
    CALL(player->bench, DEC_SET_PREBUFFERING, 0);
    CALL(player->bench, DEC_START_PLAYBACK, 0);
    player->sent = 0;
    assert_watches(player, 2, "0 1");
}

static void requests_follow_block_size_port_and_room(void **state)
{
    struct player *player = *state;
    struct bench *bench = player->bench;
    CALL(bench, DEC_SET_STREAM_INPUT, 1);
    CALL(bench, DEC_SET_DMA_BLOCK_SIZE, 4096);
    start(player, 8);
    CALL(bench, DEC_PAUSE_PLAYBACK, 0);
    watch(player, 1);
    assert_int_equal(player->sent, 0);
    CALL(bench, DEC_SET_STREAM_INPUT, 0);
    watch(player, 3);
    assert_int_equal(mailbox_word(bench, VPVR_UNIT_DECODER, 9, 2), 4096);
    assert_in_range(player->sent, 256 * 1024, player->stream.length - 1);
    assert_int_equal(CALL(bench, DEC_GET_XFER_INFO, 0)[2], 0);
}

static void command_moves_a_whole_list(void **state)
{
    struct player *player = *state;
    struct bench *bench = start(player, 1);
    const uint32_t size = VPVR_MIN(player->stream.length, 0x30000);
    vpvr_swap_words(bench->ram + 256, player->stream.data, size);
    player->stream.length = 0;
    vpvr_put_le32(bench->ram + 4, CALL(bench, DEC_GET_XFER_INFO, 0)[1]);
    vpvr_put_le32(bench->ram + 8, size | VPVR_DMA_LAST);
    CALL(bench, DEC_SCHED_DMA_FROM_HOST, bench->ram_address, size, 0);
    wait_ms(bench, 1);
    assert_int_equal(CALL(bench, DEC_GET_DMA_STATUS, 0)[0], 4);
    assert_logged(bench, "not in the host's RAM");

    vpvr_put_le32(bench->ram, bench->ram_address + 256);
    CALL(bench, DEC_SCHED_DMA_FROM_HOST, bench->ram_address, size, 0);
    assert_watches(player, 2, "0 1");
    assert_int_equal(CALL(bench, DEC_GET_DMA_STATUS, 0)[0], 2);
}

static bool read_left_only(void *opaque, struct vpvr_signal_frame *frame)
{
    const struct vpvr_signal *signal = opaque;
    signal->read(signal->opaque, frame);
    for (size_t i = 0; i < frame->sound_count; i++)
        frame->sound[2 * i + 1] = 0;
    return true;
}

static void audio_modes_and_events(void **state)
{
    static const int32_t halves[5][2] = {{2, 0}, {2, 2}, {0, 0}, {1, 1}, {0, 2}};
    struct player *player = *state;
    struct bench *bench = player->bench;
    static struct vpvr_signal test_signal;
    test_signal = *vpvr_input_signal(bench->input);
    vpvr_card_set_signal(bench->card, &(struct vpvr_signal){sizeof test_signal, &test_signal,
                                                            .read = read_left_only});
    CALL(bench, ENC_SET_AUDIO_PROPERTIES, 0x2b9);
    const uint32_t events[] = {0, 3, 4, 5};
    for (size_t i = 0; i < VPVR_COUNT(events); i++)
        CALL(bench, DEC_SET_EVENT_NOTIFICATION, events[i], 1, 1u << 24, 10 + events[i]);
    start(player, 2);
    for (uint32_t mode = 0; mode < 5; mode++) {
        CALL(bench, DEC_SET_AUDIO_MODE, mode, UINT32_MAX);
        watch(player, 2);
        for (size_t channel = 0; channel < 2; channel++)
            assert_int_equal((loudness(player, channel) + 2000) / 4100, halves[mode][channel]);
    }
    assert_true(GET(bench, IRQ_STATUS) & 1u << 24);
    const uint32_t counts[] = {1, 1, 6, 15};
    for (size_t i = 0; i < VPVR_COUNT(events); i++)
        assert_int_equal(mailbox_word(bench, VPVR_UNIT_DECODER, 10 + events[i], 1), counts[i]);
}

static void passthrough_shows_the_input(void **state)
{
    struct player *player = *state;
    CALL(player->bench, DEC_SET_DECODER_SOURCE, 1, 720, 480, 0xb9);
    CALL(player->bench, DEC_START_PLAYBACK, 0, 1);
    CALL(player->bench, ENC_START_CAPTURE, 2, 11);
    watch(player, 9);
    assert_non_null(strstr(watched(player), "- 0 1 2 3 4"));
    assert_true(loudness(player, 1) > 7000);
    assert_false(GET(player->bench, IRQ_STATUS) & (VPVR_IRQ_DATA_REQUEST | VPVR_IRQ_CAPTURE));
}

static void yuv_is_asked_for_once_a_frame(void **state)
{
    struct bench *bench = ((struct player *)*state)->bench;
    CALL(bench, DEC_SET_STANDARD, 1);
    CALL(bench, DEC_SET_DECODER_SOURCE, 2, 720, 576);
    CALL(bench, DEC_START_PLAYBACK, 0);
    uint64_t times[5];
    for (size_t i = 0; i < VPVR_COUNT(times); i++) {
        assert_true(vpvr_driver_wait_irq(bench->driver, VPVR_IRQ_DATA_REQUEST, VPVR_SECOND));
        assert_int_equal(mailbox_word(bench, VPVR_UNIT_DECODER, 9, 1), 0);
        times[i] = vpvr_card_now(bench->card);
        CALL(bench, DEC_SCHED_DMA_FROM_HOST, 0, 622080, 2);
    }
    assert_int_equal(times[4] - times[3], 40 * VPVR_MS);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        player_test(plays_each_picture_once_and_stays_on_the_last),
        player_test(starts_within_a_gop_and_stops),
        player_test(start_counts_the_leading_pictures_of_an_open_gop),
        player_test(steps_end_at_the_stop_time),
        player_test(stop_on_the_last_frame_ends_a_black_pause),
        player_test(scr_is_that_of_the_pack_in_which_the_picture_starts),
        player_test(passthrough_needs_the_encoders_audio_and_has_no_pts),
        player_test(pauses_and_steps),
        player_test(speeds_and_masks),
        player_test(plays_reversed_gops_backwards),
        player_test(honours_pull_down),
        player_test(joined_and_damaged_streams_play_on),
        player_test(prebuffering_waits_but_not_for_ever),
        player_test(requests_follow_block_size_port_and_room),
        player_test(command_moves_a_whole_list),
        player_test(audio_modes_and_events),
        player_test(passthrough_shows_the_input),
        player_test(yuv_is_asked_for_once_a_frame),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
