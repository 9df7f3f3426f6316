/* SPDX-License-Identifier: MIT */
/* The frames that the card cannot make. tests/cli/test_outputs.py has FFmpeg judge the rest. */
#include <stdio.h>
#include <unistd.h>

#include "../support/test.h"
#include "base/picture.h"
#include "base/util.h"
#include "chip/standard.h"
#include "media/output/writer.h"

#define MARK "FRAME\n"
#define WAV_HEADER_SIZE 44
#define NTSC_SIZE ((size_t)720 * 480 * 2)
#define PAL_SIZE ((size_t)720 * 576 * 2)

static char directory[] = "/tmp/vpvr-test-XXXXXX";
static uint8_t contents[32 * PAL_SIZE];

static int enter_directory(void **state)
{
    (void)state;
    return mkdtemp(directory) ? chdir(directory) : -1;
}

static int leave_directory(void **state)
{
    (void)state;
    return rmdir(directory);
}

/* Closes the writer and moves its file to `contents`. */
static size_t collect(struct vpvr_writer *writer, const char *path)
{
    assert_true(vpvr_writer_close(writer, NULL));
    FILE *file = fopen(path, "rb");
    require(file);
    const size_t size = fread(contents, 1, sizeof contents, file);
    fclose(file);
    unlink(path);
    return size;
}

static void put_flat(struct vpvr_writer *writer, enum vpvr_standard standard, uint8_t luma,
                     int count)
{
    struct vpvr_tv_frame frame = {.standard = standard, .bottom_field_first = luma != VPVR_BLACK};
    vpvr_picture_alloc(&frame.picture, VPVR_TV_WIDTH, vpvr_tv_height(standard), VPVR_CHROMA_422);
    vpvr_picture_fill(&frame.picture, luma, VPVR_NO_COLOUR, VPVR_NO_COLOUR);
    for (int i = 0; i < count; i++)
        assert_true(vpvr_writer_put(writer, &frame, NULL));
    vpvr_picture_free(&frame.picture);
}

/* Writes one frame whose bytes count up from 1, plane after plane. */
static size_t write_counting(const char *path, int32_t width, int32_t height,
                             enum vpvr_chroma chroma)
{
    struct vpvr_tv_frame frame = {0};
    vpvr_picture_alloc(&frame.picture, width, height, chroma);
    uint8_t next = 1;
    for (int32_t p = 0; p < 3; p++)
        for (int32_t row = 0; row < vpvr_plane_height(&frame.picture, p); row++)
            for (int32_t x = 0; x < vpvr_plane_width(&frame.picture, p); x++)
                vpvr_picture_row(&frame.picture, p, row)[x] = next++;
    struct vpvr_writer *writer = vpvr_writer_open(path, NULL);
    require(writer);
    assert_true(vpvr_writer_put(writer, &frame, NULL));
    vpvr_picture_free(&frame.picture);
    return collect(writer, path);
}

static void odd_sizes_keep_every_byte(void **state)
{
    (void)state;
    const uint8_t planar[] = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17};
    const uint8_t paired[] = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 14, 11, 15, 12, 16, 13, 17};
    assert_int_equal(write_counting("a.yuv", 3, 3, VPVR_CHROMA_420), sizeof planar);
    assert_memory_equal(contents, planar, sizeof planar);
    assert_int_equal(write_counting("a.i420", 3, 3, VPVR_CHROMA_420), sizeof planar);
    assert_memory_equal(contents, planar, sizeof planar);
    assert_int_equal(write_counting("a.NV12", 3, 3, VPVR_CHROMA_420), sizeof paired);
    assert_memory_equal(contents, paired, sizeof paired);

    const char header[] = "YUV4MPEG2 W3 H3 F30000:1001 It A4:3 C420mpeg2\n" MARK;
    assert_int_equal(write_counting("a.y4m", 3, 3, VPVR_CHROMA_420),
                     strlen(header) + sizeof planar);
    assert_memory_equal(contents, header, strlen(header));
    assert_memory_equal(contents + strlen(header), planar, sizeof planar);

    write_counting("a.png", 3, 3, VPVR_CHROMA_420);
    assert_memory_equal(contents + 12, "IHDR\0\0\0\3\0\0\0\3", 12);
    assert_true(write_counting("a.mkv", 3, 3, VPVR_CHROMA_420) > 0);
}

static void halving_chroma_keeps_the_fields_apart(void **state)
{
    (void)state;
    /* Cb is 9, 10, 11, 12 from the top, and Cr 13 to 16. */
    assert_int_equal(write_counting("a.i420", 2, 4, VPVR_CHROMA_422), 12);
    assert_memory_equal(contents + 8, ((uint8_t[]){10, 11, 14, 15}), 4);
}

static void black_lead_in_takes_the_format_of_what_follows(void **state)
{
    (void)state;
    struct vpvr_writer *writer = vpvr_writer_open("a.y4m", NULL);
    put_flat(writer, VPVR_STANDARD_NTSC, VPVR_BLACK, 12); /* as long as 10 in PAL */
    put_flat(writer, VPVR_STANDARD_PAL, 200, 1);

    const char header[] = "YUV4MPEG2 W720 H576 F25:1 Ib A16:15 C422\n";
    const size_t frame = strlen(MARK) + PAL_SIZE;
    assert_int_equal(collect(writer, "a.y4m"), strlen(header) + 11 * frame);
    assert_memory_equal(contents, header, strlen(header));
    assert_int_equal(contents[strlen(header) + 9 * frame + strlen(MARK)], VPVR_BLACK);
    assert_int_equal(contents[strlen(header) + 10 * frame + strlen(MARK)], 200);
}

static void later_standards_keep_their_duration(void **state)
{
    (void)state;
    struct vpvr_writer *writer = vpvr_writer_open("a.yuv", NULL);
    put_flat(writer, VPVR_STANDARD_NTSC, 100, 2);
    put_flat(writer, VPVR_STANDARD_PAL, 200, 10);
    assert_int_equal(collect(writer, "a.yuv"), 14 * NTSC_SIZE);
    for (size_t frame = 0; frame < 14; frame++)
        assert_int_equal(contents[frame * NTSC_SIZE + NTSC_SIZE / 2 - 1], frame < 2 ? 100 : 200);
}

static void audio_arrives_whole_after_a_silent_lead_in(void **state)
{
    (void)state;
    static int16_t samples[4][2 * VPVR_MAX_FRAME_AUDIO];
    for (size_t i = 0; i < VPVR_COUNT(samples[0]); i++) {
        samples[2][i] = (int16_t)(i + 1);
        samples[3][i] = (int16_t)-i;
    }
    struct vpvr_writer *writer = vpvr_writer_open("a.wav", NULL);
    struct vpvr_tv_frame frame = {.standard = VPVR_STANDARD_PAL,
                                  .sound_count = VPVR_MAX_FRAME_AUDIO};
    vpvr_picture_alloc(&frame.picture, 16, 16, VPVR_CHROMA_422);
    vpvr_picture_fill(&frame.picture, VPVR_BLACK, VPVR_NO_COLOUR, VPVR_NO_COLOUR);
    for (size_t i = 0; i < VPVR_COUNT(samples); i++) {
        frame.sound = samples[i];
        assert_true(vpvr_writer_put(writer, &frame, NULL));
    }
    vpvr_picture_free(&frame.picture);
    assert_int_equal(collect(writer, "a.wav"), WAV_HEADER_SIZE + sizeof samples);
    assert_memory_equal(contents + WAV_HEADER_SIZE, samples, sizeof samples);
}

static void nothing_to_write_leaves_no_file(void **state)
{
    (void)state;
    struct vpvr_error error;
    assert_false(vpvr_writer_close(vpvr_writer_open("a.y4m", NULL), &error));
    assert_non_null(strstr(error.text, "no frame"));

    struct vpvr_writer *writer = vpvr_writer_open("a.wav", NULL);
    put_flat(writer, VPVR_STANDARD_NTSC, 100, 1);
    assert_false(vpvr_writer_close(writer, &error));
    assert_non_null(strstr(error.text, "only audio"));

    writer = vpvr_writer_open("a.mkv", NULL);
    put_flat(writer, VPVR_STANDARD_NTSC, 100, 8);
    vpvr_writer_discard(writer);
    assert_true(access("a.y4m", F_OK) && access("a.wav", F_OK) && access("a.mkv", F_OK));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(odd_sizes_keep_every_byte),
        cmocka_unit_test(halving_chroma_keeps_the_fields_apart),
        cmocka_unit_test(black_lead_in_takes_the_format_of_what_follows),
        cmocka_unit_test(later_standards_keep_their_duration),
        cmocka_unit_test(audio_arrives_whole_after_a_silent_lead_in),
        cmocka_unit_test(nothing_to_write_leaves_no_file),
    };
    return cmocka_run_group_tests(tests, enter_directory, leave_directory);
}
