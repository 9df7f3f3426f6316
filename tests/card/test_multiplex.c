/* SPDX-License-Identifier: MIT */
/* The stream types, their clocks, and what the host can add to them. */
#include <stdio.h>

#include "../support/recording.h"
#include "format/mpeg/demux.h"
#include "format/mpeg/mux.h"

#define FRAME 3003
#define TS_PACKET 188
#define CD_PACK 2324
#define LAYER_2_224K_44100 0xb8
#define PICTURE_CODE "\0\0\1\0"

static int set_up(void **state)
{
    bench_set_up(state);
    CALL(*state, ENC_SET_FRAME_SIZE, 96, 128);
    CALL(*state, ENC_SET_BIT_RATE, 1, 1000000, 0, 0);
    return 0;
}

static uint64_t time_at(const uint8_t *at)
{
    return (uint64_t)(at[0] & 0x0e) << 29 | vpvr_get_be16(at + 1) >> 1 << 15 |
           vpvr_get_be16(at + 3) >> 1;
}

struct packs {
    uint64_t first_scr, longest_step;
    uint32_t least_rate, most_rate; /* in units of 400 b/s */
    size_t timed_pictures;
};

/* Packs follow no faster than their rate, and each arrives within a second before its time. */
static struct packs check_packs(const struct vpvr_buffer *stream, size_t pack_size)
{
    struct packs packs = {.least_rate = UINT32_MAX};
    uint64_t scr = 0, arrival = 0, picture_time = 0;
    assert_int_equal(stream->length % pack_size, 0);
    for (size_t at = 0; at < stream->length;) {
        const uint8_t *data = stream->data + at;
        const struct vpvr_item item = vpvr_demux(data, stream->length - at, true);
        assert_int_not_equal(item.kind, VPVR_ITEM_JUNK);
        assert_int_equal(item.kind == VPVR_ITEM_PACK, at % pack_size == 0);
        if (item.kind == VPVR_ITEM_PACK) {
            const uint32_t rate = item.mpeg1 ? vpvr_get_be32(data + 8) >> 1 & 0x3fffff
                                             : vpvr_get_be32(data + 10) >> 10;
            assert_true(item.scr >= arrival);
            if (at)
                packs.longest_step = VPVR_MAX(packs.longest_step, item.scr - scr);
            else
                packs.first_scr = item.scr;
            packs.least_rate = VPVR_MIN(packs.least_rate, rate);
            packs.most_rate = VPVR_MAX(packs.most_rate, rate);
            scr = item.scr;
            arrival = scr + pack_size * VPVR_PTS_RATE / (50 * rate);
        } else if (item.kind == VPVR_ITEM_PACKET && item.stream == VPVR_CODE_VIDEO) {
            /* A packet may begin with the end of the picture before. */
            if (item.pts == VPVR_NO_PTS || memcmp(item.payload, PICTURE_CODE, 3) != 0)
                assert_in_range(picture_time, arrival, arrival + VPVR_PTS_RATE);
            if (item.pts != VPVR_NO_PTS) {
                /* The DTS, or the PTS if it is alone, ends the header or comes 9 bytes in. */
                const uint8_t *times = data + (item.mpeg1 ? 6 : 9);
                while (*times == 0xff)
                    times++;
                times += *times >> 6 == 1 ? 2 : 0;
                picture_time = time_at(*times >> 4 == 3 ? times + 5 : times);
                assert_in_range(picture_time, arrival, arrival + VPVR_PTS_RATE);
                packs.timed_pictures++;
            }
        } else if (item.kind == VPVR_ITEM_PACKET && item.pts != VPVR_NO_PTS) {
            assert_in_range(item.pts, arrival, arrival + VPVR_PTS_RATE);
        }
        at += item.length;
    }
    assert_true(packs.longest_step < VPVR_PTS_RATE * 7 / 10);
    return packs;
}

static uint32_t pid_at(const uint8_t *packet)
{
    return vpvr_get_be16(packet + 1) & 0x1fff;
}

/* The video in a stretch of the stream, without the headers of packs and packets. */
static struct vpvr_buffer video_in(const uint8_t *data, size_t size)
{
    struct vpvr_buffer video = {0};
    for (const uint8_t *end = data + size; data < end;) {
        if (data[0] == 0x47) {
            const uint8_t *payload = data + 4 + (data[3] & 0x20 ? 1 + data[4] : 0);
            if (pid_at(data) == 0x100)
                vpvr_buffer_append(&video, payload, data + TS_PACKET - payload);
            data += TS_PACKET;
        } else {
            const struct vpvr_item item = vpvr_demux(data, end - data, true);
            assert_false(item.kind == VPVR_ITEM_JUNK || item.cut);
            if (item.kind == VPVR_ITEM_PACKET && item.stream == VPVR_CODE_VIDEO)
                vpvr_buffer_append(&video, item.payload, item.size);
            data += item.length;
        }
    }
    return video;
}

/* The span of each entry holds the whole of the picture that FFmpeg finds in that place. */
static void check_index(struct bench *bench, uint32_t table, const struct vpvr_buffer *stream)
{
    struct vpvr_buffer all = elementary_stream("v");
    size_t count, at = 0;
    const struct packet *pictures = packets_of("v", &count);
    assert_int_equal(count, vpvr_input_frames(bench->input));
    assert_int_equal(peek(bench, table), table + 4 + 24 * count);
    for (uint32_t i = 0; i < count; at += pictures[i++].size) {
        const uint32_t entry = table + 4 + 24 * i;
        struct vpvr_buffer span =
            video_in(stream->data + peek(bench, entry + 4), peek(bench, entry));
        require(span.data && memmem(span.data, span.length, all.data + at, pictures[i].size));
        assert_true(span.length < pictures[i].size + 2 * (size_t)CD_PACK);
        assert_int_equal(peek(bench, entry + 12) == 1, pictures[i].key);
        if (pictures[i].pts >= 0)
            assert_int_equal(peek(bench, entry + 16), pictures[i].pts);
        vpvr_buffer_free(&span);
    }
    vpvr_buffer_free(&all);
}

static void ffmpeg_reads_every_type(void **state)
{
    static const struct {
        uint32_t type, pack_size;
        const char *contents;
    } kinds[] = {
        {0, 2048, "mpeg2video mp2 mpeg "},
        {1, 0, "mpeg2video mp2 mpeg2video mp2 mpegts "},
        {2, 2048, "mpeg1video mp2 mpeg "},
        {3, 0, "mpeg2video mp2 mpeg "},
        {5, 0, "mpeg2video mpeg "},
        {7, 0, "mp2 mpeg "},
        {10, 2048, "dvd_nav_packet mpeg2video mp2 mpeg "},
        {11, CD_PACK, "mpeg1video mp2 mpeg "},
        {12, CD_PACK, "mpeg2video mp2 mpeg "},
    };
    struct bench *bench = *state;
    for (size_t i = 0; i < VPVR_COUNT(kinds); i++) {
        const uint32_t table = CALL(bench, ENC_SET_PGM_INDEX_INFO, 7, 400)[0];
        CALL(bench, ENC_SET_STREAM_TYPE, kinds[i].type);
        if (i == 1)
            REFUSED(bench, ENC_SET_STREAM_TYPE, 4);
        start_recording(bench);
        CALL(bench, ENC_SET_STREAM_TYPE, kinds[i].type ? 0 : 2); /* too late for this capture */
        keep_recording(bench, 1000);
        const struct vpvr_buffer *stream = end_recording(bench);

        assert_string_equal(probe("", "stream=codec_name:format=format_name"), kinds[i].contents);
        assert_decodes();
        if (kinds[i].type != VPVR_MUX_PES_AUDIO)
            check_index(bench, table, stream);
        if (!kinds[i].pack_size) {
            assert_int_equal(occurrences(stream, "\0\0\1\xba", 4), 0);
            continue;
        }
        const struct packs packs = check_packs(stream, kinds[i].pack_size);
        assert_int_equal(packs.first_scr, 0);
        if (kinds[i].type != VPVR_MUX_VCD)
            assert_int_equal(packs.timed_pictures, vpvr_input_frames(bench->input));
    }
}

/* Checks counters and intervals, and returns the first PCR. */
static uint64_t check_transport(const struct vpvr_buffer *stream, uint32_t video_pid,
                                uint32_t pcr_pid, size_t gops)
{
    int8_t counters[0x2000];
    memset(counters, -1, sizeof counters);
    uint64_t first = UINT64_MAX, pcr = 0, pat = 0;
    assert_int_equal(stream->length % TS_PACKET, 0);
    for (const uint8_t *at = stream->data; at < stream->data + stream->length; at += TS_PACKET) {
        const uint32_t pid = pid_at(at);
        const uint8_t flags = at[3] & 0x20 && at[4] ? at[5] : 0;
        assert_int_equal(at[0], 0x47);
        if (counters[pid] >= 0)
            assert_int_equal(at[3] & 15, (counters[pid] + (at[3] >> 4 & 1)) & 15);
        counters[pid] = (int8_t)(at[3] & 15);
        gops -= pid == video_pid && flags & 0x40;
        pat = pid == 0 ? pcr : pat;
        if (flags & 0x10) {
            const uint64_t now = (uint64_t)vpvr_get_be32(at + 6) << 1 | at[10] >> 7;
            assert_int_equal(pid, pcr_pid);
            if (first == UINT64_MAX)
                first = pcr = pat = now;
            assert_in_range(now, pcr, pcr + VPVR_PTS_RATE / 25);
            assert_true(now - pat < VPVR_PTS_RATE / 4);
            pcr = now;
        }
    }
    assert_int_equal(gops, 0);
    return first;
}

static void transport_stream_has_the_pids_asked_for(void **state)
{
    static const struct {
        uint32_t video, audio, pcr;
        const char *found;
    } cases[] = {
        {0x31, 0x32, 0x33, "51 0x31 0x32 "},
        {0x20, 0x21, 0x20, "32 0x20 0x21 "}, /* where the PMT would be */
        {0x10, 0x1ffe, 0x1ffe, "8190 0x10 0x1ffe "},
        {0x1ffe, 0x1ffe, 0x40, "64 0x1ffe 0x1ffd "},
    };
    struct bench *bench = *state;
    CALL(bench, ENC_SET_STREAM_TYPE, VPVR_MUX_TS);
    CALL(bench, ENC_MISC, 1, 123456789);
    for (size_t i = 0; i < VPVR_COUNT(cases); i++) {
        CALL(bench, ENC_SET_VIDEO_ID, cases[i].video);
        CALL(bench, ENC_SET_AUDIO_ID, cases[i].audio);
        CALL(bench, ENC_SET_PCR_ID, cases[i].pcr);
        if (i == 1) {
            REFUSED(bench, ENC_SET_VIDEO_ID, 0xf);
            REFUSED(bench, ENC_SET_AUDIO_ID, 0x1fff);
            REFUSED(bench, ENC_SET_PCR_ID, 0);
        }
        const struct vpvr_buffer *stream = record(bench, 1000);
        if (cases[i].video == cases[i].audio)
            assert_logged(bench, "audio gets 0x1ffd");
        assert_int_equal(check_transport(stream, cases[i].video, cases[i].pcr, 2), 123456789);
        assert_string_equal(probe("", "program=pcr_pid:program_stream=id"), cases[i].found);
    }
}

static void dvd_has_a_navigation_pack_before_each_gop(void **state)
{
    struct bench *bench = *state;
    for (uint32_t type = 10; type <= 14; type += type == 10 ? 3 : 1) {
        CALL(bench, ENC_SET_STREAM_TYPE, type);
        const struct vpvr_buffer *stream = record(bench, 1500);
        size_t gops = 0;
        for (size_t sector = 1; sector < stream->length / 2048; sector++) {
            const uint8_t *pack = stream->data + 2048 * sector, *navigation = pack - 2048;
            if (!memmem(pack, 2048, "\0\0\1\xb8", 4))
                continue;
            gops++;
            assert_memory_equal(navigation + 14, "\0\0\1\xbb\0\x12", 6);
            assert_memory_equal(navigation + 0x26, "\0\0\1\xbf\x03\xd4\0", 7);
            assert_memory_equal(navigation + 0x400, "\0\0\1\xbf\x03\xfa\1", 7);
            assert_int_equal(vpvr_get_be32(navigation + 0x2d), sector - 1);
            assert_int_equal(vpvr_get_be32(navigation + 0x40b), sector - 1);
        }
        assert_int_equal(gops, 3);
        assert_int_equal(occurrences(stream, "\0\0\1\xbf", 4), 2 * gops);
    }
}

static void blank_navigation_packets_come_every_four_frames(void **state)
{
    static const uint8_t blank[2048] = {0, 0, 1, 0xbf, 0x07, 0xfa};
    struct bench *bench = *state;
    CALL(bench, ENC_MISC, 7, 1);
    REFUSED(bench, ENC_MISC, 7, 2);
    const uint32_t table = CALL(bench, ENC_SET_PGM_INDEX_INFO, 7, 400)[0];
    const struct vpvr_buffer *stream = record(bench, 1000);
    assert_int_equal(occurrences(stream, blank, sizeof blank), 30 / 4);
    check_index(bench, table, stream);
    CALL(bench, ENC_MISC, 7, 0);
    assert_int_equal(occurrences(record(bench, 1000), blank, 4), 0);
}

static void discs_keep_their_rate_while_the_data_fits(void **state)
{
    struct bench *bench = *state;
    CALL(bench, ENC_SET_AUDIO_PROPERTIES, LAYER_2_224K_44100);
    CALL(bench, ENC_SET_STREAM_TYPE, VPVR_MUX_VCD);
    CALL(bench, ENC_SET_FRAME_SIZE, 240, 352);
    for (uint32_t rate = 1150000; rate > 100000; rate /= 4) {
        CALL(bench, ENC_SET_BIT_RATE, 1, rate, 0, 0);
        const struct vpvr_buffer *stream = record(bench, 10000);
        const struct packs packs = check_packs(stream, CD_PACK);
        assert_int_equal(packs.most_rate, 3528);
        assert_int_equal(packs.longest_step, VPVR_PTS_RATE / 75);
        assert_memory_equal(stream->data + 24, "\xe0\xe0\x2e\xc0\xc0\x20", 6); /* 46 and 4 KiB */
    }
    CALL(bench, ENC_SET_STREAM_TYPE, VPVR_MUX_SVCD);
    CALL(bench, ENC_SET_BIT_RATE, 0, 2000000, 2400000 / 400, 0);
    assert_int_equal(check_packs(record(bench, 5000), CD_PACK).most_rate, 6972);

    CALL(bench, ENC_SET_BIT_RATE, 1, 6000000, 0, 0);
    for (uint32_t type = VPVR_MUX_VCD; type <= VPVR_MUX_SVCD; type++) {
        CALL(bench, ENC_SET_STREAM_TYPE, type);
        assert_true(check_packs(record(bench, 2000), CD_PACK).least_rate > 6224000 / 400);
    }
    CALL(bench, ENC_SET_BIT_RATE, 1, 6000000, 0, 50000);
    assert_int_equal(check_packs(record(bench, 500), CD_PACK).least_rate, 50000);
}

static void dropped_frames_keep_real_time(void **state)
{
    static const uint32_t types[] = {VPVR_MUX_PS, VPVR_MUX_VCD, VPVR_MUX_TS};
    struct bench *bench = *state;
    CALL(bench, ENC_SET_GOP_PROPERTIES, 3, 3);
    for (size_t i = 0; i < 2 * VPVR_COUNT(types); i++) {
        const uint32_t type = types[i / 2], skip = i % 2 ? 255 : 1;
        CALL(bench, ENC_SET_STREAM_TYPE, type);
        CALL(bench, ENC_SET_FRAME_DROP_RATE, skip);
        if (i == 1)
            REFUSED(bench, ENC_SET_FRAME_DROP_RATE, 256);
        const struct vpvr_buffer *stream = record(bench, i % 2 ? 27000 : 1000);
        const size_t frames = vpvr_input_frames(bench->input);
        size_t count;
        const struct packet *pictures = packets_of("v", &count);
        assert_int_equal(count, (frames + skip) / (skip + 1));
        assert_int_equal(pictures[1].pts - pictures[0].pts, 3 * (skip + 1) * FRAME);
        assert_int_equal(pictures[2].pts - pictures[0].pts, (skip + 1) * FRAME);
        if (type == VPVR_MUX_TS)
            check_transport(stream, 0x100, 0x103, (count + 2) / 3);
        else
            assert_int_equal(check_packs(stream, i < 2 ? 2048 : CD_PACK).timed_pictures, count);
        packets_of("a", &count);
        assert_in_range(count, frames * FRAME / 2160, frames * FRAME / 2160 + 2);
    }
}

static void placeholder_adds_user_data_or_private_packets(void **state)
{
    struct bench *bench = *state;
    CALL(bench, ENC_SET_GOP_PROPERTIES, 6, 3);
    CALL(bench, ENC_SET_PLACEHOLDER, 0, 2, 2, 0x76707672, 0x64617461);
    REFUSED(bench, ENC_SET_PLACEHOLDER, 0, 1, 1, 0x000001b3);
    REFUSED(bench, ENC_SET_PLACEHOLDER, 0, 1, 10);
    record(bench, 1000);
    assert_decodes();
    struct vpvr_buffer video = elementary_stream("v");
    assert_int_equal(occurrences(&video, "\0\0\1\xb8", 4), 5);
    assert_int_equal(occurrences(&video, "\0\0\1\xb2vpvrdata" PICTURE_CODE, 16), 3);
    vpvr_buffer_free(&video);

    CALL(bench, ENC_SET_PLACEHOLDER, 1, 5, 2, 0x76707672, 0x64617461);
    for (uint32_t type = VPVR_MUX_PS; type <= VPVR_MUX_PES; type++) {
        CALL(bench, ENC_SET_STREAM_TYPE, type);
        const struct vpvr_buffer *stream = record(bench, 1000);
        assert_decodes();
        assert_int_equal(occurrences(stream, "\0\0\1\xbd", 4), 6);
        assert_int_equal(occurrences(stream, "vpvrdata", 8), 6);
        if (type == VPVR_MUX_PS)
            check_packs(stream, 2048);
        if (type == VPVR_MUX_TS)
            assert_string_equal(probe("2", "packet=size"), "8 8 8 8 8 8 ");
    }
    CALL(bench, ENC_SET_PLACEHOLDER, 1, 0, 0);
    assert_int_equal(occurrences(record(bench, 500), "\0\0\1\xbd", 4), 0);
}

static void copyright_marks_every_packet(void **state)
{
    struct bench *bench = *state;
    for (uint32_t marked = 0; marked <= 1; marked++) {
        CALL(bench, ENC_SET_COPYRIGHT, marked);
        if (marked)
            REFUSED(bench, ENC_SET_COPYRIGHT, 2);
        const struct vpvr_buffer *stream = record(bench, 500);
        assert_true(stream->length > 10 * (size_t)2048);
        for (size_t at = 0; at + 2048 < stream->length; at += 2048) {
            const uint8_t *packet = stream->data + at + 14;
            packet += packet[3] == VPVR_CODE_SYSTEM_HEADER ? 18 : 0;
            assert_int_equal(packet[6] >> 1 & 1, marked);
        }
    }
}

static void other_ports_leave_the_host_only_the_end(void **state)
{
    struct bench *bench = *state;
    for (uint32_t port = 3; port-- > 0;) {
        CALL(bench, ENC_SET_OUTPUT_PORT, port, 0);
        if (port == 2)
            REFUSED(bench, ENC_SET_OUTPUT_PORT, 3, 0);
        assert_int_equal(record(bench, 500)->length != 0, port == 0);
        assert_int_equal(vpvr_input_frames(bench->input), 15);
    }
}

static void first_scr_moves_all_times(void **state)
{
    struct bench *bench = *state;
    CALL(bench, ENC_MISC, 1, UINT32_MAX - 999);
    assert_int_equal(check_packs(record(bench, 1000), 2048).first_scr, UINT32_MAX - 999);
}

static void ignore_place(void *opaque, const struct vpvr_mux_picture *picture, uint64_t offset,
                         uint32_t length)
{
    (void)opaque, (void)picture, (void)offset, (void)length;
}

/* A card takes 13 hours to get there, so this feeds a recording to the multiplexer itself. */
static void times_wrap_at_33_bits(void **state)
{
    const uint64_t start = (UINT64_C(1) << 33) - VPVR_PTS_RATE;
    CALL(*state, ENC_SET_GOP_PROPERTIES, 1, 1);
    record(*state, 2000);
    struct vpvr_buffer video = elementary_stream("v");
    size_t count;
    const size_t size = packets_of("v", &count)[0].size;
    for (uint32_t type = VPVR_MUX_PS; type <= VPVR_MUX_MPEG1; type++) {
        struct vpvr_buffer out = {0};
        const struct vpvr_mux_settings settings = {type,         0,   0x100, 0x101, 0x102,
                                                   ignore_place, NULL};
        struct vpvr_mux *mux = vpvr_mux_new(&settings, &out);
        vpvr_mux_set_params(mux,
                            &(struct vpvr_mux_params){.peak_rate = 1000000, .max_delay = 9000});
        for (uint64_t time = start; time < start + UINT64_C(60) * FRAME; time += FRAME)
            vpvr_mux_video(mux, &(struct vpvr_mux_picture){VPVR_PICTURE_I, time + FRAME, time},
                           video.data, size);
        vpvr_mux_finish(mux);
        vpvr_mux_free(mux);
        FILE *file = fopen(RECORDING, "wb");
        require(file && fwrite(out.data, out.length, 1, file) == 1 && fclose(file) == 0);

        const struct packet *pictures = packets_of("v", &count);
        assert_int_equal(count, 60);
        assert_int_equal(pictures[59].pts, 60 * FRAME - VPVR_PTS_RATE);
        assert_int_equal(pictures[59].pts - pictures[0].pts, 59 * FRAME);
        if (type != VPVR_MUX_TS)
            assert_in_range(vpvr_demux(out.data + out.length - 2048, 2048, true).scr, 60000, 90000);
        vpvr_buffer_free(&out);
    }
    vpvr_buffer_free(&video);
}

#define small_test(function) cmocka_unit_test_setup_teardown(function, set_up, bench_tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        small_test(ffmpeg_reads_every_type),
        small_test(transport_stream_has_the_pids_asked_for),
        small_test(dvd_has_a_navigation_pack_before_each_gop),
        small_test(blank_navigation_packets_come_every_four_frames),
        small_test(discs_keep_their_rate_while_the_data_fits),
        small_test(dropped_frames_keep_real_time),
        small_test(placeholder_adds_user_data_or_private_packets),
        small_test(copyright_marks_every_packet),
        small_test(other_ports_leave_the_host_only_the_end),
        small_test(first_scr_moves_all_times),
        small_test(times_wrap_at_33_bits),
    };
    return cmocka_run_group_tests(tests, enter_scratch_directory, leave_scratch_directory);
}
