/* SPDX-License-Identifier: MIT */
/* The coded video: its rate, its GOPs, its headers, and changes to them during a capture. */
#include "../support/recording.h"
#include "base/picture.h"
#include "format/mpeg/video_syntax.h"

#define FRAME 3003
#define NOISE_ROWS 256 /* beyond a picture's, to choose a different one each time */

enum content {
    MOVING,
    STILL,
    BLACK,
    GRAIN,
    NOISE
};

struct source {
    struct vpvr_picture noise;
    enum content content;
    uint64_t seed;
};

static bool read_source(void *opaque, struct vpvr_signal_frame *frame)
{
    struct source *source = opaque;
    frame->picture = source->noise;
    frame->picture.height = 480;
    const uint32_t row = source->content == STILL ? 0 : random_word(&source->seed) % NOISE_ROWS;
    frame->picture.plane[0] += row * frame->picture.stride[0];
    memset(frame->sound, 0, frame->sound_count * VPVR_PAIR_SIZE);
    return source->content != BLACK;
}

static void record_content(struct bench *bench, enum content content, uint32_t milliseconds)
{
    struct source source = {.content = content, .seed = 1};
    vpvr_picture_alloc(&source.noise, 720, 480 + NOISE_ROWS, VPVR_CHROMA_420);
    vpvr_picture_fill(&source.noise, 0, 128, 128);
    const uint32_t depth = content == NOISE ? 109 : 24;
    for (ptrdiff_t i = 0; i < source.noise.height * (ptrdiff_t)source.noise.stride[0]; i++)
        source.noise.plane[0][i] = (uint8_t)random_between(&source.seed, 126 - depth, 126 + depth);
    const struct vpvr_signal signal = {
        .size = sizeof signal, .opaque = &source, .read = read_source};
    if (content != MOVING)
        vpvr_card_set_signal(bench->card, &signal);
    record(bench, milliseconds);
    vpvr_card_set_signal(bench->card, vpvr_input_signal(bench->input));
    vpvr_picture_free(&source.noise);
}

/* Plays the recording through a buffer of the size that it declares. Returns its mean rate. */
static uint32_t rate_within_vbv(uint32_t peak)
{
    struct vpvr_buffer video = elementary_stream("v");
    const int64_t size = (int64_t)(vpvr_get_be32(video.data + 8) >> 3 & 0x3ff) * 16384;
    assert_int_equal(vpvr_get_be32(video.data + 8) >> 14, peak / 400);
    assert_in_range(size, 16384, 112 * 16384);
    size_t count;
    const struct packet *pictures = packets_of("v", &count);
    require(count);
    int64_t fullness = size;
    for (size_t i = 0; i < count; i++) {
        fullness -= 8 * (int64_t)pictures[i].size;
        if (fullness < 0)
            fail_msg("picture %zu, of %zu bytes, empties the VBV at %u b/s", i, pictures[i].size,
                     peak);
        fullness = VPVR_MIN(size, fullness + (int64_t)peak * FRAME / VPVR_PTS_RATE);
    }
    const uint64_t rate = 8 * video.length * VPVR_PTS_RATE / (count * FRAME);
    vpvr_buffer_free(&video);
    return (uint32_t)rate;
}

static void constant_rate_holds_whatever_is_shown(void **state)
{
    static const struct {
        enum content content;
        uint32_t rate, width, height;
    } cases[] = {
        {MOVING, 1000000, 176, 120}, {MOVING, 15000000, 176, 120}, {STILL, 4000000, 176, 120},
        {BLACK, 1000000, 176, 120},  {BLACK, 15000000, 176, 120},  {GRAIN, 15000000, 352, 240},
        {NOISE, 1000000, 720, 480},
    };
    struct bench *bench = *state;
    for (size_t i = 0; i < VPVR_COUNT(cases); i++) {
        const uint32_t rate = cases[i].rate;
        CALL(bench, ENC_SET_FRAME_SIZE, cases[i].height, cases[i].width);
        CALL(bench, ENC_SET_BIT_RATE, 1, rate, 0, 0);
        if (i == 1)
            REFUSED(bench, ENC_SET_BIT_RATE, 1, 28000000, 0, 0);
        record_content(bench, cases[i].content, 20000);
        assert_in_range(rate_within_vbv(rate), rate / 100 * 97, rate / 100 * 103);
    }
}

static void variable_rate_keeps_its_average_and_peak(void **state)
{
    struct bench *bench = *state;
    CALL(bench, ENC_SET_FRAME_SIZE, 240, 352);
    CALL(bench, ENC_SET_BIT_RATE, 0, 2000000, 4000000 / 400, 0);
    for (enum content content = GRAIN; content <= NOISE; content++) {
        record_content(bench, content, 20000);
        assert_in_range(rate_within_vbv(4000000), 1800000, 2200000);
    }
    record_content(bench, BLACK, 2000);
    assert_true(rate_within_vbv(4000000) < 200000);
}

static void gops_have_the_shape_asked_for(void **state)
{
    static const uint32_t shapes[][2] = {{1, 1},  {2, 1},  {2, 2},  {12, 3},
                                         {15, 5}, {34, 1}, {34, 17}};
    struct bench *bench = *state;
    CALL(bench, ENC_SET_FRAME_SIZE, 48, 64);
    for (size_t i = 0; i < 2 * VPVR_COUNT(shapes); i++) {
        const uint32_t size = shapes[i / 2][0], distance = shapes[i / 2][1], closed = i % 2;
        CALL(bench, ENC_SET_GOP_PROPERTIES, size, distance);
        CALL(bench, ENC_SET_GOP_CLOSURE, closed);
        if (i == 1) {
            REFUSED(bench, ENC_SET_GOP_PROPERTIES, 35, 1);
            REFUSED(bench, ENC_SET_GOP_CLOSURE, 2);
        }
        record(bench, 2000);
        const char *types = probe("v", "frame=pict_type");
        const size_t frames = vpvr_input_frames(bench->input);
        assert_int_equal(strlen(types), 2 * frames);
        for (size_t n = 0; n < frames; n++) {
            /* Nothing follows that the last picture of a closed GOP, or of all, could refer to. */
            const bool last = n + 1 == frames || (closed && (n + 1) % size == 0);
            assert_int_equal(types[2 * n], n % size == 0 ? 'I' : n % distance && !last ? 'B' : 'P');
        }
    }
}

struct gop {
    struct vpvr_sequence sequence;
    bool closed;
    uint32_t pictures;
};

static size_t read_gops(struct gop *gops, size_t most)
{
    struct vpvr_buffer video = elementary_stream("v");
    const uint8_t *end = video.data + video.length;
    size_t count = 0;
    for (const uint8_t *at = video.data; (at = vpvr_find_start_code(at, end)); at += 4) {
        if (at[3] == 0xb3) {
            require(count < most);
            gops[count] = (struct gop){0};
            assert_true(vpvr_read_sequence(at, end, &gops[count++].sequence));
        }
        require(count);
        gops[count - 1].closed |= at[3] == 0xb8 && at[7] & 0x40;
        gops[count - 1].pictures += at[3] == 0;
    }
    vpvr_buffer_free(&video);
    return count;
}

static void changes_show_at_the_next_gop(void **state)
{
    struct bench *bench = *state;
    CALL(bench, ENC_SET_FRAME_SIZE, 96, 128);
    CALL(bench, ENC_SET_BIT_RATE, 1, 1000000, 0, 0);
    start_recording(bench);
    /* Each change falls in the middle of a GOP of half a second. */
    keep_recording(bench, 850);
    CALL(bench, ENC_SET_BIT_RATE, 1, 3000000, 0, 0);
    keep_recording(bench, 500);
    CALL(bench, ENC_SET_ASPECT_RATIO, 3);
    REFUSED(bench, ENC_SET_ASPECT_RATIO, 5);
    keep_recording(bench, 500);
    CALL(bench, ENC_SET_GOP_CLOSURE, 1);
    keep_recording(bench, 500);
    CALL(bench, ENC_SET_FRAME_SIZE, 64, 96);
    keep_recording(bench, 500);
    CALL(bench, ENC_SET_FRAME_RATE, 1);
    REFUSED(bench, ENC_SET_FRAME_RATE, 2);
    keep_recording(bench, 500);
    CALL(bench, ENC_SET_GOP_PROPERTIES, 8, 2);
    keep_recording(bench, 850);
    end_recording(bench);
    assert_changes_decode();

    struct gop gops[16] = {0};
    assert_int_equal(read_gops(gops, VPVR_COUNT(gops)), 9);
    size_t pictures = 0;
    for (size_t i = 0; i < 9; i++) {
        assert_int_equal(gops[i].sequence.bit_rate, i < 2 ? 1000000 : 3000000);
        assert_int_equal(gops[i].sequence.aspect_code, i < 3 ? 2 : 3);
        /* The first after any change is closed too. */
        assert_int_equal(gops[i].closed, i != 1);
        assert_int_equal(gops[i].sequence.width, i < 5 ? 128 : 96);
        assert_int_equal(gops[i].sequence.rate_numerator, i < 6 ? 30000 : 25);
        if (i >= 2)
            assert_int_equal(gops[i].pictures, i < 7 ? 15 : 8);
        pictures += gops[i].pictures;
    }
    assert_int_equal(pictures, 7 * 15 + 2 * 8);
    size_t count;
    const struct packet *packets = packets_of("v", &count);
    assert_int_equal(packets[pictures - 8].pts - packets[0].pts, 6 * 15 * FRAME + (15 + 8) * 3600);
}

static void headers_give_aspect_and_field_order(void **state)
{
    static const char *const expected[] = {"4:3 tt ", "4:3 bb ", "16:9 tt ", "221:100 bb "};
    struct bench *bench = *state;
    CALL(bench, ENC_SET_FRAME_SIZE, 96, 128);
    for (uint32_t i = 0; i < VPVR_COUNT(expected); i++) {
        CALL(bench, ENC_SET_ASPECT_RATIO, i + 1);
        CALL(bench, ENC_MISC, 10, i % 2);
        if (i == 1)
            REFUSED(bench, ENC_MISC, 10, 2);
        record(bench, 500);
        assert_string_equal(probe("v", "stream=display_aspect_ratio,field_order"), expected[i]);
    }
}

static void mute_shows_its_colour(void **state)
{
    enum {
        LUMA = 64 * 48,
        PICTURE = LUMA * 3 / 2
    };
    struct bench *bench = *state;
    CALL(bench, ENC_SET_FRAME_SIZE, 48, 64);
    CALL(bench, ENC_MUTE_VIDEO, 0x5060c001);
    start_recording(bench);
    keep_recording(bench, 500);
    CALL(bench, ENC_MUTE_VIDEO, 0x5060c000);
    keep_recording(bench, 500);
    end_recording(bench);
    struct vpvr_buffer raw = shell_output(FFMPEG "-i " RECORDING " -f rawvideo -");
    const uint8_t *muted = raw.data + 5 * (size_t)PICTURE, *live = raw.data + raw.length - PICTURE;
    size_t unlike = 0;
    for (size_t i = 0; i < PICTURE; i++) {
        const int colour = i < LUMA ? 0x50 : i < LUMA * 5 / 4 ? 0x60 : 0xc0;
        assert_in_range(muted[i], colour - 1, colour + 1);
        unlike += abs(live[i] - colour) > 8;
    }
    assert_true(unlike > PICTURE / 2);
    vpvr_buffer_free(&raw);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        bench_test(constant_rate_holds_whatever_is_shown),
        bench_test(variable_rate_keeps_its_average_and_peak),
        bench_test(gops_have_the_shape_asked_for),
        bench_test(changes_show_at_the_next_gop),
        bench_test(headers_give_aspect_and_field_order),
        bench_test(mute_shows_its_colour),
    };
    return cmocka_run_group_tests(tests, enter_scratch_directory, leave_scratch_directory);
}
