/* SPDX-License-Identifier: MIT */
/* The recording reader, on streams whose VBI data says which frame it belongs to. */
#include "../support/clips.h"
#include "../support/test.h"
#include "base/bytes.h"
#include "base/output_file.h"
#include "format/mpeg/pes.h"
#include "format/vbi/itv0.h"
#include "recording/reader.h"

#define FRAME 3003
#define FRAMES 60

static void put_packet(struct vpvr_buffer *out, bool mpeg1, uint8_t stream, uint64_t pts,
                       uint64_t scr, uint8_t filling)
{
    const struct vpvr_pes_header header = {
        .stream = stream, .mpeg1 = mpeg1, .pts = pts, .dts = pts};
    vpvr_put_pack_header(out, mpeg1, scr, 10080000);
    vpvr_put_pes_header(out, &header, 2000);
    vpvr_buffer_fill(out, filling, 2000);
}

/* An open GOP's order, 2 0 1 5 3 4..., with AC-3 and a VBI pack after each picture. */
static void put_recording(struct vpvr_buffer *out, bool mpeg1, uint64_t first_pts, uint32_t number)
{
    for (uint32_t i = 0; i < FRAMES; i++) {
        const uint32_t shown = i % 3 ? i - 1 : i + 2;
        const uint64_t scr = first_pts + i * FRAME - 20000;
        put_packet(out, mpeg1, VPVR_CODE_VIDEO, first_pts + shown * FRAME, scr, 0x55);
        struct vpvr_vbi_frame frame = {{{VPVR_VBI_CAPTION, 0, 21, {0}}}, 1};
        vpvr_put_be16(frame.lines[0].data, number + i);
        vpvr_put_itv0_pack(out, &frame, (uint32_t)(first_pts + i * FRAME));
        put_packet(out, mpeg1, VPVR_CODE_PRIVATE_1, first_pts + i * FRAME, scr, 0x80);
    }
}

struct reading {
    uint32_t frames;
    uint32_t warnings;
    uint64_t warning_offset; /* of the first */
    uint64_t length;
};

static void count_warning(void *opaque, uint64_t offset, const char *text)
{
    struct reading *reading = opaque;
    assert_true(text[0]);
    if (!reading->warnings++)
        reading->warning_offset = offset;
}

/* Each frame must come at the time that its number says. */
static struct reading read_file(void)
{
    struct reading reading = {0};
    struct vpvr_recording *recording = vpvr_recording_open("a.mpg", count_warning, &reading, NULL);
    const struct vpvr_recorded_vbi *frame;
    for (;; reading.frames++) {
        assert_true(vpvr_recording_next_vbi(recording, &frame, NULL));
        if (!frame)
            break;
        if (frame->count)
            assert_int_equal(frame->time, vpvr_get_be16(frame->lines[0].data) * FRAME);
    }
    reading.length = vpvr_recording_time(recording);
    vpvr_recording_close(recording);
    return reading;
}

static struct reading read_back(struct vpvr_buffer *stream)
{
    assert_true(vpvr_write_file("a.mpg", stream->data, stream->length, NULL));
    vpvr_buffer_free(stream);
    return read_file();
}

static void times_cross_wraps_and_joins(void **state)
{
    (void)state;
    const uint64_t starts[] = {30000, 30000, (UINT64_C(1) << 32) - 50000,
                               (UINT64_C(1) << 33) - 50000, UINT64_C(7000000000)};
    for (uint32_t mpeg1 = 0; mpeg1 < 2; mpeg1++) {
        struct vpvr_buffer stream = {0};
        for (uint32_t i = 0; i < VPVR_COUNT(starts); i++)
            put_recording(&stream, mpeg1, starts[i], i * FRAMES);
        const struct reading reading = read_back(&stream);
        assert_int_equal(reading.frames, VPVR_COUNT(starts) * FRAMES);
        assert_int_equal(reading.length, reading.frames * FRAME);
        assert_int_equal(reading.warnings, 0);
    }
}

static void frames_that_share_a_pts_count_back(void **state)
{
    (void)state;
    const uint64_t start = (UINT64_C(1) << 32) - 50000;
    struct vpvr_buffer stream = {0};
    for (uint32_t i = 0; i < FRAMES; i++) {
        const uint32_t newest = i % 10 < 7 ? i - i % 10 + 6 : i;
        put_packet(&stream, false, VPVR_CODE_VIDEO, start + i * FRAME, start + i * FRAME - 20000,
                   0x55);
        struct vpvr_vbi_frame frame = {{{VPVR_VBI_CAPTION, 0, 21, {0, i}}}, 1};
        vpvr_put_itv0_pack(&stream, &frame, (uint32_t)(start + newest * FRAME));
    }
    const struct reading reading = read_back(&stream);
    assert_int_equal(reading.frames, FRAMES);
    assert_int_equal(reading.warnings, 0);
}

static void damage_costs_only_its_own_frames(void **state)
{
    (void)state;
    uint64_t seed = 5;
    for (uint32_t round = 0; round < 300; round++) {
        struct vpvr_buffer stream = {0};
        put_recording(&stream, false, (UINT64_C(1) << 33) - 90000, 0);
        const size_t frame_size = stream.length / FRAMES;
        /* From inside a picture's packet, so that no VBI packet is half there. */
        const size_t at =
            random_between(&seed, 6, 25) * frame_size + random_between(&seed, 30, 2000);
        const size_t length = random_between(&seed, 3000, 20 * frame_size);
        if (round % 3 == 0) {
            memset(stream.data + at, 0, length);
        } else if (round % 3 == 1) {
            random_bytes(&seed, stream.data + at, length);
        } else {
            stream.length -= length;
            memmove(stream.data + at, stream.data + at + length, stream.length - at);
        }
        const struct reading reading = read_back(&stream);
        assert_in_range(reading.frames, FRAMES - 2 - length / frame_size, FRAMES - 1);
        assert_in_range(reading.warnings, 1, 3);
        assert_in_range(reading.warning_offset, at - 2048, at + frame_size);
        assert_int_equal(reading.length, FRAMES * FRAME);
    }
}

static void cut_ends_and_offsets_past_4_gib(void **state)
{
    (void)state;
    struct vpvr_buffer stream = {0};
    vpvr_buffer_fill(&stream, 0x55, 777);
    put_recording(&stream, false, 30000, 0);
    stream.length -= 100;
    struct reading reading = read_back(&stream);
    assert_true(reading.frames == FRAMES && reading.warnings == 2 && reading.warning_offset == 0);

    struct vpvr_input_stream input;
    assert_true(vpvr_input_stream_open(&input, "a.mpg", NULL));
    input.offset = UINT32_MAX;
    struct vpvr_recording *recording = vpvr_recording_adopt(&input, NULL, NULL);
    const struct vpvr_recorded_vbi *frame = NULL;
    require(vpvr_recording_next_vbi(recording, &frame, NULL) && frame);
    assert_in_range(frame->offset - UINT32_MAX, 2777, 2877);
    vpvr_recording_close(recording);
}

static void other_files_are_named(void **state)
{
    (void)state;
    struct vpvr_error error;
    const struct vpvr_recorded_vbi *frame;
    assert_null(vpvr_recording_open(".", NULL, NULL, &error));
    assert_string_equal(error.text, "cannot read .: Is a directory");
    shell("echo words > a.txt");
    struct vpvr_recording *recording = vpvr_recording_open("a.txt", NULL, NULL, NULL);
    assert_false(vpvr_recording_next_vbi(recording, &frame, &error));
    assert_string_equal(error.text,
                        "a.txt is not an MPEG program stream, transport stream or PES file");
    vpvr_recording_close(recording);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(times_cross_wraps_and_joins),
        cmocka_unit_test(frames_that_share_a_pts_count_back),
        cmocka_unit_test(damage_costs_only_its_own_frames),
        cmocka_unit_test(cut_ends_and_offsets_past_4_gib),
        cmocka_unit_test(other_files_are_named),
    };
    return cmocka_run_group_tests(tests, enter_scratch_directory, leave_scratch_directory);
}
