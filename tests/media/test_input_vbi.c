/* SPDX-License-Identifier: MIT */
/* Captions, teletext, WSS and VPS on the input signal. */
#include <stdio.h>
#include <unistd.h>

#include "../support/clips.h"
#include "../support/test.h"
#include "base/util.h"
#include "format/vbi/scc.h"

#define NTSC VPVR_STANDARD_NTSC
#define PAL VPVR_STANDARD_PAL
#define HEADER "Scenarist_SCC V1.0\n\n"

static void save(const char *path, const void *data, size_t length)
{
    FILE *file = fopen(path, "w");
    require(file && fwrite(data, 1, length, file) == length && fclose(file) == 0);
}

static const char *save_scc(const char *text)
{
    save("a.scc", text, strlen(text));
    return "a.scc";
}

static struct vpvr_signal_frame next_frame(struct vpvr_input *input, enum vpvr_standard standard)
{
    static int16_t audio[2 * 1600];
    struct vpvr_signal_frame frame = {.standard = standard, .sound = audio, .sound_count = 1600};
    const struct vpvr_signal *signal = vpvr_input_signal(input);
    require(signal->read(signal->opaque, &frame));
    return frame;
}

static void rewind_input(struct vpvr_input *input)
{
    vpvr_input_signal(input)->rewind(vpvr_input_signal(input)->opaque);
}

static void assert_placed(const char *text, const char *expected)
{
    struct vpvr_scc scc;
    require(vpvr_scc_read(&scc, save_scc(text), NULL));
    char placed[512] = "";
    for (size_t i = 0, at = 0; i < scc.count; i++)
        at += snprintf(placed + at, sizeof placed - at, "%u:%02x%02x ", scc.pairs[i].frame,
                       scc.pairs[i].data[0], scc.pairs[i].data[1]);
    assert_string_equal(placed, expected);
    vpvr_scc_free(&scc);
}

static void pairs_are_placed_and_given_parity(void **state)
{
    (void)state;
    assert_placed(HEADER "00:00:01:00\t4142 0000\n00:00:01:01\tc1c2", "30:c1c2 31:8080 32:c1c2 ");
    assert_placed(HEADER "01:00:00:00\tc1c2", "108000:c1c2 ");
    assert_placed("\xef\xbb\xbfSCENARIST_SCC V1.0\r\n01:00:00;00  C1C2 \r\n", "107892:c1c2 ");
    assert_placed(HEADER "00:00:00:00\t9420 942f", "0:9420 1:942f ");
    assert_placed(HEADER "00:00:01:00\t9420 942c 942c 942f", "30:9420 31:942c 32:942c 33:942f ");
}

static void captions_outlast_a_short_picture_loop(void **state)
{
    (void)state;
    shell(FFMPEG "-f lavfi -i color=s=64x36:d=0.2 wide.y4m");
    struct vpvr_input *input = vpvr_input_open("wide.y4m", NULL);
    require(input && vpvr_input_set_captions(input, save_scc(HEADER "00:00:00:20 c1c2"), NULL));
    for (int32_t pass = 0; pass < 2; pass++, rewind_input(input)) {
        for (int32_t n = 0; n < 45; n++) {
            const struct vpvr_signal_frame frame = next_frame(input, NTSC);
            const struct vpvr_vbi_line expected[] = {
                {VPVR_VBI_CAPTION, 0, 21, {n == 20 ? 0xc1 : 0x80, n == 20 ? 0xc2 : 0x80}},
                {VPVR_VBI_CAPTION, 1, 21, {0x80, 0x80}},
            };
            assert_int_equal(frame.vbi_count, 2);
            assert_memory_equal(frame.vbi, expected, sizeof expected);
        }
    }
    const struct vpvr_signal_frame frame = next_frame(input, PAL);
    assert_int_equal(frame.vbi_count, 2);
    assert_true(frame.vbi[0].service == VPVR_VBI_VPS && frame.vbi[0].line == 16);
    assert_true(frame.vbi[1].service == VPVR_VBI_WSS && frame.vbi[1].data[0] == 0x07);
    vpvr_input_close(input);
}

static void test_signal_waits_for_captions_that_start_soon(void **state)
{
    (void)state;
    const char *const texts[] = {HEADER "00:00:11:00 942c", HEADER "01:00:00:00 942c"};
    struct vpvr_input *input = vpvr_input_open(NULL, NULL);
    for (size_t i = 0; i < 2; i++, rewind_input(input)) {
        require(vpvr_input_set_captions(input, save_scc(texts[i]), NULL));
        while (!vpvr_input_played_through(input) && vpvr_input_frames(input) < 400)
            next_frame(input, NTSC);
        assert_int_equal(vpvr_input_frames(input), i ? 300 : 331);
    }
    vpvr_input_close(input);
}

static void teletext_goes_out_once_and_in_order(void **state)
{
    (void)state;
    static uint8_t packets[31 * 260 + 5][42];
    uint64_t seed = 1;
    random_bytes(&seed, packets, sizeof packets);
    save("a.t42", packets, sizeof packets);
    struct vpvr_input *input = vpvr_input_open(NULL, NULL);
    require(vpvr_input_set_teletext(input, "a.t42", NULL));
    size_t sent = 0;
    while (!vpvr_input_played_through(input)) {
        const struct vpvr_signal_frame frame = next_frame(input, PAL);
        int32_t last = 0;
        for (const struct vpvr_vbi_line *line = frame.vbi; line < frame.vbi + frame.vbi_count;
             line++) {
            const int32_t place = 100 * line->field + line->line;
            require(place > last && line->line >= 7 && place < 123);
            last = place;
            require(line->service == (place == 16   ? VPVR_VBI_VPS
                                      : place == 23 ? VPVR_VBI_WSS
                                                    : VPVR_VBI_TELETEXT));
            require(place != 23 || line->data[0] == 0x08);
            if (line->service == VPVR_VBI_TELETEXT)
                require(sent < VPVR_COUNT(packets) && memcmp(line->data, packets[sent++], 42) == 0);
        }
    }
    assert_int_equal(sent, VPVR_COUNT(packets));
    assert_int_equal(next_frame(input, PAL).vbi_count, 2);
    rewind_input(input);
    assert_int_equal(next_frame(input, NTSC).vbi_count, 0);
    require(truncate("a.t42", 0) == 0);
    assert_int_equal(next_frame(input, PAL).vbi_count, 2);
    assert_non_null(strstr(vpvr_input_problem(input), "a.t42, offset 1302"));
    vpvr_input_close(input);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(pairs_are_placed_and_given_parity),
        cmocka_unit_test(captions_outlast_a_short_picture_loop),
        cmocka_unit_test(test_signal_waits_for_captions_that_start_soon),
        cmocka_unit_test(teletext_goes_out_once_and_in_order),
    };
    return cmocka_run_group_tests(tests, enter_scratch_directory, leave_scratch_directory);
}
