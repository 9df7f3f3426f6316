/* SPDX-License-Identifier: MIT */
/* The caption decoder and the SCC writer, judged by FFmpeg wherever it knows the answer. */
#include <stdio.h>
#include <unistd.h>
#include <vpvr/subtitles.h>

#include "base/error.h"
#include "format/vbi/cea608.h"
#include "format/vbi/scc_writer.h"
#include "support/test.h"

#define FRAME UINT64_C(3003)
#define HEADER "Scenarist_SCC V1.0\n\n"
#define MAX_CUES 200

struct cues {
    size_t count;
    struct {
        uint64_t start, end;
        char text[256];
    } at[MAX_CUES];
};

static char path[] = "captions-XXXXXX";

static void collect(void *opaque, const struct vpvr_cue *cue)
{
    struct cues *cues = opaque;
    require(cues->count < MAX_CUES && cue->start < cue->end && *cue->text);
    cues->at[cues->count].start = cue->start;
    cues->at[cues->count].end = cue->end;
    snprintf(cues->at[cues->count++].text, sizeof cues->at->text, "%s", cue->text);
}

static void save(const void *text, size_t length)
{
    FILE *file = fopen(path, "we");
    require(file && fwrite(text, 1, length, file) == length && fclose(file) == 0);
}

/* Appends a row of SRT without its markup and spare spaces. */
static void add_row(char *text, const char *row)
{
    char *at = text + strlen(text), gap = '\n';
    for (; *row != '\n'; row++) {
        if (strncmp(row, "<font", 5) == 0 || strncmp(row, "</", 2) == 0 ||
            strncmp(row, "<i>", 3) == 0) {
            row += strcspn(row, ">");
        } else if (strncmp(row, "{\\", 2) == 0) {
            row += strcspn(row, "}");
        } else if (*row == ' ' || strncmp(row, "\\h", 2) == 0) {
            row += *row != ' ';
            gap = gap == '\n' ? '\n' : ' ';
        } else {
            if (gap && at > text)
                *at++ = gap;
            gap = 0;
            *at++ = *row;
        }
    }
    *at = '\0';
}

static uint64_t srt_time(const char *text)
{
    const uint64_t minutes = strtoul(text, NULL, 10) * 60 + strtoul(text + 3, NULL, 10);
    return ((minutes * 60 + strtoul(text + 6, NULL, 10)) * 1000 + strtoul(text + 9, NULL, 10)) * 90;
}

static void ask_ffmpeg(struct cues *cues)
{
    char line[256], *command = vpvr_format("ffmpeg -nostdin -v error -i %s -f srt -", path);
    FILE *srt = popen(command, "r"); // NOLINT(cert-env33-c): a fixed command
    require(srt);
    *cues = (struct cues){0};
    while (fgets(line, sizeof line, srt)) {
        const char *arrow = strstr(line, " --> ");
        if (!arrow)
            continue;
        require(cues->count < MAX_CUES);
        cues->at[cues->count].start = srt_time(line);
        cues->at[cues->count].end = srt_time(arrow + strlen(" --> "));
        while (fgets(line, sizeof line, srt) && line[strspn(line, "\r\n")]) {
            memcpy(line + strcspn(line, "\r\n"), "\n", 2);
            add_row(cues->at[cues->count].text, line);
        }
        cues->count++;
    }
    assert_int_equal(pclose(srt), 0);
    free(command);
}

static void assert_same(const struct cues *got, const struct cues *want)
{
    assert_int_equal(got->count, want->count);
    for (size_t i = 0; i < want->count; i++) {
        assert_string_equal(got->at[i].text, want->at[i].text);
        assert_in_range(got->at[i].start + 2 * FRAME, want->at[i].start,
                        want->at[i].start + 4 * FRAME);
        assert_in_range(got->at[i].end + 2 * FRAME, want->at[i].end, want->at[i].end + 4 * FRAME);
    }
}

/* Sends the saved file a frame at a time, and replaces it with what the writer makes of that. */
static void decode_and_rewrite(struct cues *cues)
{
    struct vpvr_error error;
    struct vpvr_scc scc = {0};
    struct vpvr_scc_writer writer = {0};
    struct vpvr_buffer text = {0};
    require(vpvr_scc_read(&scc, path, &error) && scc.count);
    *cues = (struct cues){0};
    struct vpvr_subtitles *captions = vpvr_subtitles_for_captions(1, collect, cues, &error);
    const uint64_t frames = scc.pairs[scc.count - 1].frame + 1;
    for (uint64_t frame = 0; frame < frames; frame++) {
        struct vpvr_vbi_line line = {
            VPVR_VBI_CAPTION, 0, 21, {VPVR_CAPTION_IDLE, VPVR_CAPTION_IDLE}};
        const struct vpvr_scc_pair *pair = vpvr_scc_find(&scc, frame);
        if (pair)
            memcpy(line.data, pair->data, sizeof pair->data);
        vpvr_subtitles_feed(captions, frame * FRAME, &line, 1);
        vpvr_scc_writer_feed(&writer, frame * FRAME, line.data, &text);
    }
    vpvr_subtitles_finish(captions, frames * FRAME);
    vpvr_scc_writer_flush(&writer, &text);
    save(text.data, text.length);
    vpvr_subtitles_free(captions);
    vpvr_buffer_free(&text);
    vpvr_scc_free(&scc);
}

static void assert_ffmpeg_agrees(const char *scc, size_t length, size_t count)
{
    static struct cues want, got;
    save(scc, length);
    ask_ffmpeg(&got);
    assert_int_equal(got.count, count);
    decode_and_rewrite(&want);
    /* FFmpeg takes a line to happen at once, so only in our own files can its times be right. */
    assert_int_equal(want.count, count);
    for (size_t i = 0; i < count; i++)
        assert_string_equal(want.at[i].text, got.at[i].text);
    ask_ffmpeg(&got);
    assert_same(&got, &want);
    decode_and_rewrite(&got);
    assert_same(&got, &want);
}

static void pop_on_is_cut_like_ffmpeg(void **state)
{
    (void)state;
    /* Two rows with a tab and italics; an overflow; a damaged letter; a split line. */
    static const char scc[] =
        HEADER "00:00:02:10\t94ae 94ae 9420 9420 9452 9452 97a1 97a1 c1c2 9470 9470 c180 91ae 91ae "
               "c280 942f 942f\n\n"
               "00:00:04:29\t9420 9420 94fe 94fe c1c2 43c4 4546 942c 942c 942f 942f\n\n"
               "00:00:06;00\t942c 942c\n\n"
               "01:10:00;15\t9420 9470 c1c2 c3c4 9137 9137 942f\n\n"
               "01:10:03;00\t94ae 9420 9470 c1c1 c2c2 c4c4 9420 942c 942f\n\n"
               "01:10:05;00\t942c 942c\n";
    assert_ffmpeg_agrees(scc, strlen(scc), 4);
}

static void roll_up_is_cut_like_ffmpeg(void **state)
{
    (void)state;
    static const char scc[] = HEADER "00:00:01:00\t9425 9425 94ad 94ad 9470 9470 c1c1\n\n"
                                     "00:00:02:00\t9425 9425 94ad 94ad 9470 9470 c2c2\n\n"
                                     "00:00:03:00\t20c1\n\n"
                                     "00:00:04:00\t9425 9425 94ad 94ad 9470 9470 4343\n\n"
                                     "00:00:04:07\t9426 9426 94ad 94ad 9470 9470 c4c4\n\n"
                                     "00:00:06:00\t94a7 94ad 9470 4545\n\n"
                                     "00:00:07:00\t94a7 94ad 9470 4646\n\n"
                                     "00:00:09:00\t942c 942c\n";
    assert_ffmpeg_agrees(scc, strlen(scc), 6);
}

static uint8_t odd(uint32_t byte)
{
    return vpvr_cc_has_parity(byte) ? byte : byte | VPVR_CC_PARITY;
}

static void every_character_is_ffmpegs(void **state)
{
    (void)state;
    static const uint32_t ranges[][2] = {{0x21, 0x7f},     {0x1130, 0x1138}, {0x113a, 0x113f},
                                         {0x1220, 0x1225}, {0x1227, 0x1228}, {0x122b, 0x123f},
                                         {0x1320, 0x133f}};
    struct vpvr_buffer scc = {0};
    vpvr_buffer_append(&scc, HEADER, strlen(HEADER));
    uint32_t count = 0;
    for (size_t i = 0; i < VPVR_COUNT(ranges); i++) {
        for (uint32_t code = ranges[i][0]; code <= ranges[i][1]; code++, count++) {
            char *line =
                vpvr_format("00:%02u:%02u;15\t9420 9470 c1c1 %02x%02x c180 942f\n\n", count / 60,
                            count % 60, odd(code >> 8 ? code >> 8 : 'A'), odd(code & 0xff));
            vpvr_buffer_append(&scc, line, strlen(line));
            free(line);
        }
    }
    static const char end[] = "00:05:00;02\t942c 942c\n";
    vpvr_buffer_append(&scc, end, strlen(end));
    assert_ffmpeg_agrees((const char *)scc.data, scc.length, count);
    vpvr_buffer_free(&scc);
}

/* Takes pairs as they are on the air, and expects "start-end text|" in frames for each cue. */
static void assert_decoded(uint32_t channel, uint8_t field, const char *pairs, const char *want)
{
    static struct cues cues;
    struct vpvr_error error;
    cues.count = 0;
    struct vpvr_subtitles *captions = vpvr_subtitles_for_captions(channel, collect, &cues, &error);
    uint64_t time = 0;
    for (char *end; *pairs; pairs = end, time += FRAME) {
        const uint32_t pair = strtoul(pairs, &end, 16);
        const struct vpvr_vbi_line line = {VPVR_VBI_CAPTION, field, 21, {pair >> 8, pair & 0xff}};
        vpvr_subtitles_feed(captions, time, &line, 1);
    }
    vpvr_subtitles_finish(captions, time);
    vpvr_subtitles_free(captions);
    char got[1024] = "";
    for (size_t i = 0; i < cues.count; i++)
        snprintf(got + strlen(got), sizeof got - strlen(got), "%d-%d %s|",
                 (int)(cues.at[i].start / FRAME), (int)(cues.at[i].end / FRAME), cues.at[i].text);
    assert_string_equal(got, want);
}

static void channels_keep_apart(void **state)
{
    (void)state;
    static const char first[] = "9420 c1c1 1c20 c2c2 942f 1c2f 8080";
    static const char second[] = "1520 c1c1 0183 4545 8f80 4646 9d20 c2c2 152f 9d2f 8080";
    assert_decoded(1, 0, first, "4-7 AA|");
    assert_decoded(2, 0, first, "5-7 BB|");
    assert_decoded(3, 0, first, "");
    assert_decoded(3, 1, second, "8-11 AA|");
    assert_decoded(4, 1, second, "9-11 BB|");
    assert_decoded(1, 1, second, "");
    assert_decoded(1, 0, "9425 c1c1 942a c2c2 94ad 94a1 9425 4343", "0-8 AACC|");

    struct vpvr_error error;
    assert_null(vpvr_subtitles_for_captions(0, collect, NULL, &error));
    assert_null(vpvr_subtitles_for_captions(5, collect, NULL, &error));
}

static void painting_starts_a_cue(void **state)
{
    (void)state;
    assert_decoded(1, 0, "8080 9429 9429 9440 c1c1 9470 c2c2 9429 9440 4380 942c 8080",
                   "1-7 AA\nBB|7-10 CA\nBB|");
}

static void editing_codes_act_once(void **state)
{
    (void)state;
    assert_decoded(1, 0, "9429 c1c2 43c4 94a1 94a1", "0-5 ABC|");
    assert_decoded(1, 0, "9429 c1c2 43c4 9470 97a2 97a2 94a4", "0-7 AB|");
    assert_decoded(1, 0, "9429 9137 9137 9137 9137", "0-5 ♪♪|");
    assert_decoded(1, 0, "9425 c1c1 94ad 9140 c2c2", "0-2 AA|2-5 AA\nBB|");
}

/* FFmpeg has an acute accent, an opening mark and a hyphen for these. */
static void quotation_marks_and_dashes_are_cea_608s(void **state)
{
    (void)state;
    assert_decoded(1, 0, "9429 c180 9226 c180 9229 c180 922a c180 92ae c180 922f a7a2 ad80",
                   "0-13 ‘'—“”’\"-|");
}

static void damage_shows_or_is_skipped(void **state)
{
    (void)state;
    assert_decoded(1, 0, "9420 41c2 c142 94af 142f 942f 8080", "5-7 █BA█|");
}

static void check_order(void *opaque, const struct vpvr_cue *cue)
{
    uint64_t *end = opaque;
    require(*end <= cue->start && cue->start < cue->end && *cue->text);
    *end = cue->end;
}

static void noise_gives_cues_in_order(void **state)
{
    (void)state;
    uint64_t seed = 1, end = 0;
    struct vpvr_error error;
    struct vpvr_subtitles *captions = vpvr_subtitles_for_captions(1, check_order, &end, &error);
    for (uint64_t frame = 0; frame < 200000; frame++) {
        const uint8_t first = odd(random_between(&seed, 0x0f, 0x22));
        const struct vpvr_vbi_line line = {
            VPVR_VBI_CAPTION, 0, 21, {first, odd(random_between(&seed, 0, 0x7f))}};
        vpvr_subtitles_feed(captions, frame * FRAME, &line, 1);
    }
    vpvr_subtitles_free(captions);
    assert_true(end > 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(pop_on_is_cut_like_ffmpeg),
        cmocka_unit_test(roll_up_is_cut_like_ffmpeg),
        cmocka_unit_test(every_character_is_ffmpegs),
        cmocka_unit_test(channels_keep_apart),
        cmocka_unit_test(painting_starts_a_cue),
        cmocka_unit_test(editing_codes_act_once),
        cmocka_unit_test(damage_shows_or_is_skipped),
        cmocka_unit_test(noise_gives_cues_in_order),
        cmocka_unit_test(quotation_marks_and_dashes_are_cea_608s),
    };
    const int file = mkstemp(path);
    if (file < 0)
        return EXIT_FAILURE;
    close(file);
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    unlink(path);
    return failures;
}
