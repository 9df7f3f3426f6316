/* SPDX-License-Identifier: MIT */
/*
 * One card records across the wrap of its timestamps, FFmpeg decodes that, and a second card plays
 * it. It starts just before the wrap; with VPVR_TEST_HOURS it starts at zero and runs so long.
 */
#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
#include <sys/resource.h>
#include <vpvr/capture.h>
#include <vpvr/playback.h>

#include "../support/bench.h"
#include "base/picture.h"
#include "chip/standard.h"

/* An NTSC frame is not a whole number of samples, so rounding errors would show as drift. */
#define STANDARD VPVR_STANDARD_NTSC
#define FRAME_TICKS 3003
#define SHORT_RUN 600 /* frames */
#define SIDE 16
#define GREYS 20 /* each frame has the next, and the second comes with a beep */
#define BEEP 12000
#define IO_SIZE 0x40000
#define INDEX_SIZE 4096
#define MEMORY_GROWTH 2048 /* KiB */

struct run {
    struct bench *recorder, *player;
    struct vpvr_capture *capture;
    struct vpvr_playback *playback;
    struct vpvr_picture greys[GREYS];
    uint64_t frames, frames_given;
    struct vpvr_buffer unjudged, unplayed;
    uint32_t pictures_played;

    uint64_t pictures, samples, beeps, wraps;
    int64_t first_pts, last_pts, first_audio_pts;
    uint32_t quiet_samples;
    int64_t worst_offset; /* of a beep from its picture, in samples */
    long settled_memory;
};

static uint8_t grey_of(uint64_t frame)
{
    return (uint8_t)(24 + 10 * (frame % GREYS));
}

static bool give_frame(void *opaque, struct vpvr_signal_frame *frame)
{
    struct run *run = opaque;
    const size_t turn = run->frames_given++ % GREYS;
    frame->picture = run->greys[turn];
    for (size_t i = 0; i < 2 * frame->sound_count; i++)
        frame->sound[i] = (int16_t)(turn != 1 ? 0 : i / 48 % 2 ? BEEP : -BEEP);
    return true;
}

static size_t move_bytes(struct vpvr_buffer *from, uint8_t *to, size_t capacity)
{
    const size_t size = VPVR_MIN(capacity, from->length);
    if (size)
        memcpy(to, from->data, size);
    vpvr_buffer_consume(from, size);
    return size;
}

/* FFmpeg's decoder and the playing card each get every byte, whichever asks first. */
static void record_for(struct run *run, const struct vpvr_buffer *hungry)
{
    while (!hungry->length && !vpvr_capture_ended(run->capture)) {
        const uint8_t *piece;
        size_t size;
        const uint64_t before = run->frames_given;
        require(vpvr_capture_read(run->capture, 10 * VPVR_MS, &piece, &size, NULL));
        vpvr_buffer_append(&run->unjudged, piece, size);
        vpvr_buffer_append(&run->unplayed, piece, size);
        if (before < run->frames && run->frames_given == run->frames)
            require(vpvr_capture_finish(run->capture, NULL));
    }
}

static bool feed_player(void *opaque, uint8_t *data, size_t capacity, size_t *size,
                        struct vpvr_error *error)
{
    (void)error;
    struct run *run = opaque;
    record_for(run, &run->unplayed);
    *size = move_bytes(&run->unplayed, data, capacity);
    return true;
}

/* False at the end. */
static bool play_frame(struct run *run)
{
    enum vpvr_playback_state state;
    require(vpvr_playback_next_frame(run->playback, &state, NULL));
    const uint32_t pictures = vpvr_playback_pictures(run->playback);
    if (run->pictures_played && run->pictures_played < run->frames)
        assert_int_equal(pictures, run->pictures_played + 1);
    run->pictures_played = pictures;
    return state != VPVR_PLAYBACK_ENDED;
}

static int feed_judge(void *opaque, uint8_t *data, int capacity)
{
    struct run *run = opaque;
    while (run->pictures_played < run->pictures)
        require(play_frame(run));
    record_for(run, &run->unjudged);
    return run->unjudged.length ? (int)move_bytes(&run->unjudged, data, capacity) : AVERROR_EOF;
}

static long peak_memory(void)
{
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    return usage.ru_maxrss;
}

static void judge_picture(struct run *run, const AVFrame *frame)
{
    assert_in_range(frame->data[0][0], grey_of(run->pictures) - 3, grey_of(run->pictures) + 3);
    const int64_t pts = frame->pts & VPVR_PTS_MASK;
    if (!run->pictures)
        run->first_pts = pts;
    assert_int_equal(pts, (run->first_pts + run->pictures * FRAME_TICKS) & VPVR_PTS_MASK);
    run->wraps += pts < run->last_pts;
    run->last_pts = pts;
    if (++run->pictures == run->frames / 10)
        run->settled_memory = peak_memory();
}

static void judge_audio(struct run *run, const AVFrame *frame)
{
    const int16_t *samples = (const int16_t *)frame->data[0];
    for (int i = 0; i < frame->nb_samples; i++, run->samples++) {
        const bool loud = abs(samples[i]) > BEEP / 2;
        if (loud && run->quiet_samples > VPVR_SOUND_RATE / 50) {
            const uint64_t shown = run->first_pts + (run->beeps++ * GREYS + 1) * FRAME_TICKS;
            const uint64_t due = vpvr_ticks_to_audio(shown - run->first_audio_pts);
            run->worst_offset = VPVR_MAX(run->worst_offset, llabs((int64_t)(run->samples - due)));
        }
        run->quiet_samples = loud ? 0 : run->quiet_samples + 1;
    }
}

static void judge_audio_time(struct run *run, const AVPacket *packet)
{
    if (!run->samples)
        run->first_audio_pts = packet->pts;
    const uint64_t due = run->first_audio_pts + run->samples * VPVR_PTS_RATE / VPVR_SOUND_RATE;
    assert_in_range((packet->pts - due + 1) & VPVR_PTS_MASK, 0, 2);
}

static void decode(struct run *run, AVCodecContext *codec, const AVPacket *packet, AVFrame *frame)
{
    assert_int_equal(avcodec_send_packet(codec, packet), 0);
    while (avcodec_receive_frame(codec, frame) == 0)
        (codec->codec_type == AVMEDIA_TYPE_VIDEO ? judge_picture : judge_audio)(run, frame);
}

static AVCodecContext *open_decoder(const char *name)
{
    AVCodecContext *codec = avcodec_alloc_context3(avcodec_find_decoder_by_name(name));
    require(avcodec_open2(codec, NULL, NULL) == 0);
    return codec;
}

static void judge(struct run *run)
{
    AVIOContext *io = avio_alloc_context(av_malloc(IO_SIZE), IO_SIZE, 0, run, feed_judge, 0, 0);
    AVFormatContext *format = avformat_alloc_context();
    format->pb = io;
    format->correct_ts_overflow = 0;
    format->max_index_size = INDEX_SIZE;
    require(avformat_open_input(&format, "", av_find_input_format("mpeg"), NULL) == 0);
    AVCodecContext *video = open_decoder("mpeg2video"), *audio = open_decoder("mp2");
    AVPacket *packet = av_packet_alloc();
    AVFrame *frame = av_frame_alloc();
    for (; av_read_frame(format, packet) == 0; av_packet_unref(packet)) {
        const bool is_video =
            format->streams[packet->stream_index]->codecpar->codec_type == AVMEDIA_TYPE_VIDEO;
        if (!is_video)
            judge_audio_time(run, packet);
        decode(run, is_video ? video : audio, packet, frame);
    }
    decode(run, video, NULL, frame);
    av_frame_free(&frame);
    av_packet_free(&packet);
    avcodec_free_context(&video);
    avcodec_free_context(&audio);
    avformat_close_input(&format);
    av_freep(&io->buffer);
    avio_context_free(&io);
}

static void start(struct run *run, bool near_wrap)
{
    for (size_t i = 0; i < GREYS; i++) {
        vpvr_picture_alloc(&run->greys[i], VPVR_TV_WIDTH, vpvr_tv_height(STANDARD),
                           VPVR_CHROMA_420);
        vpvr_picture_fill(&run->greys[i], grey_of(i), VPVR_NO_COLOUR, VPVR_NO_COLOUR);
    }
    run->recorder = bench_new(VPVR_BOARD_PVR250, STANDARD);
    const struct vpvr_signal signal = {.size = sizeof signal, .opaque = run, .read = give_frame};
    vpvr_card_set_signal(run->recorder->card, &signal);
    require(!near_wrap || vpvr_card_add_fault(run->recorder->card, "pts-wrap=33", NULL));
    run->capture = vpvr_capture_new(run->recorder->driver, STANDARD);
    vpvr_capture_set(run->capture, VPVR_CAPTURE_WIDTH, SIDE);
    vpvr_capture_set(run->capture, VPVR_CAPTURE_HEIGHT, SIDE);
    vpvr_capture_set(run->capture, VPVR_CAPTURE_AUDIO_BIT_RATE, 48000);
    require(vpvr_capture_start(run->capture, NULL));
    run->player = bench_new(VPVR_BOARD_PVR350, STANDARD);
    run->playback = vpvr_playback_start(run->player->driver, STANDARD, feed_player, run, NULL);
    require(run->playback);
}

static void nothing_is_lost_and_nothing_drifts(void **state)
{
    (void)state;
    const char *hours = getenv("VPVR_TEST_HOURS");
    const double ticks = hours ? strtod(hours, NULL) * 3600 * VPVR_PTS_RATE : 0;
    struct run run = {.frames = hours ? (uint64_t)(ticks / FRAME_TICKS) : SHORT_RUN};
    start(&run, !hours);
    judge(&run);
    while (play_frame(&run))
        continue;

    print_message("%ju frames, %ju wraps, audio at most %.1f ms off, memory %ld to %ld KiB\n",
                  (uintmax_t)run.pictures, (uintmax_t)run.wraps,
                  1e3 * (double)run.worst_offset / VPVR_SOUND_RATE, run.settled_memory,
                  peak_memory());
    assert_int_equal(run.pictures, run.frames);
    assert_int_equal(run.pictures_played, run.frames);
    assert_int_equal(run.wraps, hours ? (uint64_t)ticks >> 33 : 1);
    assert_int_equal(run.beeps, (run.frames + GREYS - 2) / GREYS);
    assert_in_range(run.worst_offset, 0, VPVR_SOUND_RATE / 500);
    if (hours)
        assert_in_range(peak_memory() - run.settled_memory, 0, MEMORY_GROWTH);

    vpvr_playback_free(run.playback);
    vpvr_capture_free(run.capture);
    bench_free(run.player);
    bench_free(run.recorder);
    vpvr_buffer_free(&run.unjudged);
    vpvr_buffer_free(&run.unplayed);
    for (size_t i = 0; i < GREYS; i++)
        vpvr_picture_free(&run.greys[i]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(nothing_is_lost_and_nothing_drifts)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
