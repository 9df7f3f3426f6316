/* SPDX-License-Identifier: MIT */
/* The audio of an MPEG capture: its formats, changes to them, mute and delay. */
#include <stdio.h>

#include "../support/recording.h"
#include "base/picture.h"

#define PROPERTIES(rate, bit_rate, mode) ((rate) | 2 << 2 | (bit_rate) << 4 | (mode) << 8)
enum {
    HZ_44100,
    HZ_48000,
    HZ_32000
};
enum {
    STEREO,
    JOINT,
    DUAL,
    MONO
};
#define LOUD 4000

static const uint32_t sample_rates[] = {44100, 48000, 32000};
static const uint32_t kilobits[] = {0,   32,  48,  56,  64,  80,  96, 112,
                                    128, 160, 192, 224, 256, 320, 384};

/* A black picture and a square wave that never pauses. */
static bool read_tone(void *opaque, struct vpvr_signal_frame *frame)
{
    frame->picture = *(const struct vpvr_picture *)opaque;
    for (size_t i = 0; i < 2 * frame->sound_count; i++)
        frame->sound[i] = i / 100 % 2 ? 2 * LOUD : -2 * LOUD;
    return true;
}

static struct vpvr_picture black;

static int set_up(void **state)
{
    bench_set_up(state);
    struct bench *bench = *state;
    vpvr_picture_alloc(&black, 720, 480, VPVR_CHROMA_420);
    vpvr_picture_fill(&black, 16, 128, 128);
    const struct vpvr_signal tone = {.size = sizeof tone, .opaque = &black, .read = read_tone};
    vpvr_card_set_signal(bench->card, &tone);
    CALL(bench, ENC_SET_FRAME_SIZE, 32, 32);
    return 0;
}

static int tear_down(void **state)
{
    vpvr_picture_free(&black);
    return bench_tear_down(state);
}

/* The header's last 16 bits and its protection bit, without padding and the joint bound. */
static uint32_t header_for(uint32_t word)
{
    return (word & 1 << 14 ? 0 : 1 << 16) | (word >> 4 & 15) << 12 | (word & 3) << 10 |
           (word >> 8 & 3) << 6 | (word >> 15 & 1) << 3 | (word >> 16 & 1) << 2 | (word >> 12 & 3);
}

static void every_format_shows_in_the_frames_while_running(void **state)
{
    struct bench *bench = *state;
    uint32_t words[3 * 14];
    for (uint32_t i = 0; i < VPVR_COUNT(words); i++) {
        const uint32_t code = 1 + i / 3;
        const bool only_mono = kilobits[code] < 64 || kilobits[code] == 80;
        const uint32_t mode = only_mono ? MONO : kilobits[code] > 192 ? i % 3 : i % 4;
        words[i] = PROPERTIES(i % 3, code, mode) | (i % 5 == 2 ? 3 : i % 2) << 12 | (i % 8) << 14;
    }
    start_recording(bench);
    for (size_t i = 0; i < VPVR_COUNT(words); i++) {
        CALL(bench, ENC_SET_AUDIO_PROPERTIES, words[i]);
        if (i == 1)
            REFUSED(bench, ENC_SET_AUDIO_PROPERTIES, words[i] | 3);
        keep_recording(bench, 250);
    }
    end_recording(bench);
    assert_changes_decode();

    struct vpvr_buffer audio = elementary_stream("a");
    size_t count, at = 0, current = 0;
    const struct packet *frames = packets_of("a", &count);
    for (size_t i = 0; i < count; at += frames[i++].size) {
        uint32_t header = vpvr_get_be32(audio.data + at) & 0x1fccf;
        /* Joint stereo codes a frame as plain stereo when the bits suffice. */
        for (size_t next = current; next <= current + 1; next++) {
            require(next < VPVR_COUNT(words));
            const uint32_t expected = header_for(words[next]);
            if (header == expected ||
                ((expected >> 6 & 3) == JOINT && (header | 0x40) == expected)) {
                current = next;
                header = 0;
                break;
            }
        }
        assert_int_equal(header, 0);
    }
    assert_int_equal(current, VPVR_COUNT(words) - 1);
    vpvr_buffer_free(&audio);
}

static void ffmpeg_reports_the_format(void **state)
{
    struct bench *bench = *state;
    for (uint32_t rate = 0; rate < 3; rate++) {
        CALL(bench, ENC_SET_AUDIO_PROPERTIES, PROPERTIES(rate, 8 + rate, rate ? JOINT : MONO));
        record(bench, 500);
        char expected[64];
        snprintf(expected, sizeof expected, "%u %d %u000 ", sample_rates[rate], rate ? 2 : 1,
                 kilobits[8 + rate]);
        assert_string_equal(probe("a", "stream=sample_rate,channels,bit_rate"), expected);
    }
}

static void changes_of_sample_rate_cause_no_drift(void **state)
{
    struct bench *bench = *state;
    CALL(bench, ENC_SET_STREAM_TYPE, VPVR_MUX_TS); /* which gives every frame a PTS */
    start_recording(bench);
    for (uint32_t i = 0; i < 150; i++) {
        CALL(bench, ENC_SET_AUDIO_PROPERTIES, PROPERTIES(i % 3, 10, STEREO));
        keep_recording(bench, 70 + 30 * (i % 3));
    }
    end_recording(bench);
    size_t count;
    const int64_t first_picture = packets_of("v", &count)[0].pts;
    const int64_t duration = 3003 * (int64_t)count;
    const struct packet *frames = packets_of("a", &count);
    /* At one bit rate, a frame's size tells how long it lasts. */
    int64_t bytes = 0;
    for (size_t i = 0; i < count; i++)
        bytes += (int64_t)frames[i].size;
    assert_in_range(bytes * 8 * VPVR_PTS_RATE / 192000, duration - 450, duration + 4600);
    assert_in_range(frames[count - 1].pts - first_picture, duration - 3700, duration);
}

/* The recording must have one stretch of silence, of about this start and length in ms. */
static void assert_silence(int32_t start, int32_t length)
{
    struct vpvr_buffer raw = shell_output(FFMPEG "-i " RECORDING " -ac 1 -f s16le -");
    const int16_t *samples = (const int16_t *)raw.data;
    int32_t longest = 0, longest_start = 0;
    /* The codec adds silence at both ends. */
    for (int32_t i = 481, run = 0; i < (int32_t)raw.length / 2 - 2 * 1152; i++) {
        run = abs(samples[i]) < LOUD ? run + 1 : 0;
        if (run > longest) {
            longest = run;
            longest_start = i + 1 - run - 481;
        }
    }
    assert_true(abs(longest / 48 - length) <= 2);
    assert_true(!length || abs(longest_start / 48 - start) <= 34);
    vpvr_buffer_free(&raw);
}

static void mute_gives_silence(void **state)
{
    struct bench *bench = *state;
    start_recording(bench);
    keep_recording(bench, 410);
    CALL(bench, ENC_MUTE_AUDIO, 1);
    REFUSED(bench, ENC_MUTE_AUDIO, 2);
    keep_recording(bench, 300);
    CALL(bench, ENC_MUTE_AUDIO, 0);
    keep_recording(bench, 300);
    end_recording(bench);
    assert_silence(333, 300);
}

static void delay_line_holds_audio_until_it_is_emptied(void **state)
{
    struct bench *bench = *state;
    CALL(bench, ENC_MISC, 14, 200);
    REFUSED(bench, ENC_MISC, 14, 1001);
    record(bench, 1000);
    assert_silence(0, 200);
    record(bench, 1000);
    assert_silence(0, 0);
    CALL(bench, ENC_MISC, 12, 0);
    record(bench, 1000);
    assert_silence(0, 200);
}

#define tone_test(function) cmocka_unit_test_setup_teardown(function, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        tone_test(every_format_shows_in_the_frames_while_running),
        tone_test(ffmpeg_reports_the_format),
        tone_test(changes_of_sample_rate_cause_no_drift),
        tone_test(mute_gives_silence),
        tone_test(delay_line_holds_audio_until_it_is_emptied),
    };
    return cmocka_run_group_tests(tests, enter_scratch_directory, leave_scratch_directory);
}
