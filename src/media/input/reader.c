/* SPDX-License-Identifier: MIT */
#include "media/input/reader.h"

#include <libavformat/avformat.h>
#include <libavutil/fifo.h>

#include "media/input/file.h"

/* Limits on the packets of one track that wait while we look for the other's. */
#define QUEUE_BYTES ((size_t)24 << 20)
#define PACKET_OVERHEAD 512
#define PIPE_QUEUE_PICTURES 128 /* a live source should not be kept waiting for long */

#define MAX_FAILURES 64 /* in a row, with no progress */
#define MAX_TIME (INT64_C(1) << 61)
#define MAX_STEP_BACK (VPVR_READER_TIME_BASE / 4)
#define MAX_BROADCAST_PAUSE (10 * VPVR_READER_TIME_BASE) /* with AVFMT_TS_DISCONT */
#define MAX_PAUSE (600 * VPVR_READER_TIME_BASE)
#define MAX_OVERRIDE (VPVR_READER_TIME_BASE * 7 / 10) /* MPEG codes a PTS at least this often */
#define DEFAULT_FRAME_DURATION (VPVR_READER_TIME_BASE / 25)
#define DISPLAY_MATRIX_SIZE (9 * sizeof(int32_t))

struct track {
    AVStream *stream;
    AVCodecContext *decoder; /* NULL if there is no such track */
    AVFifo *queue;           /* of AVPacket pointers */
    size_t queued_bytes;
    struct vpvr_timing last; /* of the last frame */
    int64_t overridden;      /* for how long find_pts() has replaced FFmpeg's PTS */
    int64_t position;        /* of the last packet that had one */
    AVFrame *ahead;          /* a picture decoded early, to judge the PTS of the one before */
    bool flushed;
};

struct vpvr_reader {
    struct vpvr_input_file file;
    char *name;
    bool want_audio;
    AVFormatContext *format;
    struct track tracks[VPVR_TRACK_COUNT];
    bool ended;
    bool audio_dropped;
    int64_t video_dts; /* the time of the last video packet found */
    bool warned, is_hdr;
    struct vpvr_error problems[2]; /* the first of those two, and then both */
};

static void add_problem(struct vpvr_reader *reader, const char *what)
{
    if (reader->problems[0].text[0])
        vpvr_fail_as(&reader->problems[1], DATA, "%s; %s", reader->problems[0].text, what);
    else
        vpvr_fail_as(&reader->problems[0], DATA, "%s: %s", reader->name, what);
}

void vpvr_reader_warn(struct vpvr_reader *reader, const char *what)
{
    if (reader->warned || reader->file.cancelled)
        return;
    reader->warned = true;
    add_problem(reader, what);
}

static void warn_of_hdr(struct vpvr_reader *reader, enum AVColorTransferCharacteristic curve)
{
    if (reader->is_hdr || (curve != AVCOL_TRC_SMPTE2084 && curve != AVCOL_TRC_ARIB_STD_B67))
        return;
    reader->is_hdr = true;
    add_problem(reader, "its video is HDR, which is not tone-mapped and will look washed out");
}

static void warn_of_damage(struct vpvr_reader *reader)
{
    vpvr_reader_warn(reader, "damaged data was skipped or concealed");
}

static AVStream *find_stream(AVFormatContext *format, enum AVMediaType type, int related)
{
    const int best = av_find_best_stream(format, type, -1, related, NULL, 0);
    if (best < 0)
        return NULL;
    if (!(format->streams[best]->disposition & AV_DISPOSITION_ATTACHED_PIC))
        return format->streams[best];
    for (unsigned i = 0; i < format->nb_streams; i++) {
        AVStream *stream = format->streams[i];
        if (stream->codecpar->codec_type == type &&
            !(stream->disposition & AV_DISPOSITION_ATTACHED_PIC))
            return stream;
    }
    return NULL;
}

static bool open_track(struct track *track, AVStream *stream)
{
    const AVCodec *codec = avcodec_find_decoder(stream->codecpar->codec_id);
    if (!codec)
        return false;
    AVCodecContext *decoder = vpvr_ffmpeg_need(avcodec_alloc_context3(codec));
    decoder->pkt_timebase = stream->time_base;
    decoder->thread_count = 1; /* with more, damage is concealed differently on each run */
    if (avcodec_parameters_to_context(decoder, stream->codecpar) < 0 ||
        avcodec_open2(decoder, codec, NULL) < 0) {
        avcodec_free_context(&decoder);
        return false;
    }
    stream->discard = AVDISCARD_DEFAULT;
    track->stream = stream;
    track->decoder = decoder;
    track->ahead = vpvr_frame_new();
    track->queue = vpvr_ffmpeg_need(av_fifo_alloc2(1, sizeof(AVPacket *), 0));
    return true;
}

static bool open_tracks(struct vpvr_reader *reader, struct vpvr_error *error)
{
    AVFormatContext *format = reader->format;
    AVStream *video = find_stream(format, AVMEDIA_TYPE_VIDEO, -1);
    AVStream *audio = NULL;
    if (reader->want_audio)
        audio = find_stream(format, AVMEDIA_TYPE_AUDIO, video ? video->index : -1);
    if (!video && !audio)
        return vpvr_fail_as(error, DATA, "%s has no video%s", reader->name,
                            reader->want_audio ? " or audio" : "");
    for (unsigned i = 0; i < format->nb_streams; i++)
        format->streams[i]->discard = AVDISCARD_ALL;

    if (video && !open_track(&reader->tracks[VPVR_TRACK_VIDEO], video))
        return vpvr_fail_as(error, DATA, "cannot decode the video of %s (codec: %s)", reader->name,
                            avcodec_get_name(video->codecpar->codec_id));
    if (audio && !open_track(&reader->tracks[VPVR_TRACK_AUDIO], audio)) {
        if (!video)
            return vpvr_fail_as(error, DATA, "cannot decode the audio of %s (codec: %s)",
                                reader->name, avcodec_get_name(audio->codecpar->codec_id));
        vpvr_reader_warn(reader, "its audio cannot be decoded, and is left out");
    }
    return true;
}

static bool open_format(struct vpvr_reader *reader, struct vpvr_error *error)
{
    reader->format = vpvr_ffmpeg_need(avformat_alloc_context());
    reader->format->pb = reader->file.io;
    AVDictionary *options = NULL;
    av_dict_set(&options, "protocol_whitelist", "file", 0); /* for what a playlist names */
    av_dict_set(&options, "pattern_type", "none", 0);       /* "%d" in a name is just text */
    char *url = vpvr_format("file:%s", reader->name);
    const int result = avformat_open_input(&reader->format, url, NULL, &options);
    free(url);
    av_dict_free(&options);

    /* FFmpeg's "tty" demuxer would take any text file for a video. */
    const bool is_media = result >= 0 && strcmp(reader->format->iformat->name, "tty") != 0;
    if (is_media)
        avformat_find_stream_info(reader->format, NULL); /* if it fails, decoding may still work */
    if (reader->file.failure)
        return vpvr_fail_errno(error, reader->file.failure, "cannot read %s: %s", reader->name,
                               strerror(reader->file.failure));
    if (!reader->file.has_data)
        return vpvr_fail_as(error, DATA, "%s is empty", reader->name);
    if (!is_media)
        return vpvr_fail_as(error, DATA,
                            "%s is not a video, audio or picture file that FFmpeg can read",
                            reader->name);
    if (!vpvr_reader_program_stream(reader) || !reader->want_audio)
        vpvr_input_file_end_spool(&reader->file);
    reader->ended = reader->audio_dropped = false;
    reader->video_dts = 0;
    return open_tracks(reader, error);
}

static void close_format(struct vpvr_reader *reader)
{
    for (size_t i = 0; i < VPVR_TRACK_COUNT; i++) {
        struct track *track = &reader->tracks[i];
        AVPacket *packet;
        while (track->queue && av_fifo_read(track->queue, &packet, 1) >= 0)
            av_packet_free(&packet);
        av_fifo_freep2(&track->queue);
        avcodec_free_context(&track->decoder);
        av_frame_free(&track->ahead);
        *track = (struct track){0};
    }
    avformat_close_input(&reader->format);
}

struct vpvr_reader *vpvr_reader_open(const char *path, bool want_audio, struct vpvr_error *error)
{
    vpvr_ffmpeg_quiet();
    struct vpvr_reader *reader = vpvr_alloc(sizeof *reader);
    reader->name = vpvr_format("%s", strcmp(path, "-") == 0 ? "standard input" : path);
    reader->want_audio = want_audio;
    if (vpvr_input_file_open(&reader->file, path, error) && open_format(reader, error))
        return reader;
    vpvr_reader_close(reader);
    return NULL;
}

void vpvr_reader_close(struct vpvr_reader *reader)
{
    if (!reader)
        return;
    close_format(reader);
    vpvr_input_file_close(&reader->file);
    free(reader->name);
    free(reader);
}

/* Reopens the file, because seeking is inexact or missing in many formats. */
void vpvr_reader_restart(struct vpvr_reader *reader)
{
    close_format(reader);
    vpvr_input_file_restart(&reader->file);
    if (!open_format(reader, NULL)) {
        close_format(reader);
        vpvr_reader_warn(reader, "it can no longer be read from the start");
    }
}

/* `fallback` stands in for a time that is missing or absurd. */
static int64_t to_time(int64_t pts, AVRational time_base, int64_t fallback)
{
    if (pts == AV_NOPTS_VALUE)
        return fallback;
    const int64_t time = av_rescale_q(pts, time_base, (AVRational){1, VPVR_READER_TIME_BASE});
    return time > -MAX_TIME && time < MAX_TIME ? time : fallback;
}

static bool read_packet(struct vpvr_reader *reader, AVPacket *packet)
{
    for (int failures = 0; failures < MAX_FAILURES;) {
        const int64_t position = avio_tell(reader->file.io);
        const int result = av_read_frame(reader->format, packet);
        if (result >= 0)
            return true;
        if (reader->file.failure)
            vpvr_reader_warn(reader, strerror(reader->file.failure));
        if (result == AVERROR_EOF)
            break;
        if (result != AVERROR(EAGAIN))
            warn_of_damage(reader);
        failures += avio_tell(reader->file.io) <= position;
    }
    return false;
}

static void enqueue(struct track *track, AVPacket *packet)
{
    if (!av_fifo_can_write(track->queue) &&
        av_fifo_grow2(track->queue, av_fifo_can_read(track->queue)) < 0)
        vpvr_out_of_memory();
    av_fifo_write(track->queue, &packet, 1);
    track->queued_bytes += (size_t)packet->size + PACKET_OVERHEAD;
}

/* Moves one packet from the file to its track's queue. */
static void demux(struct vpvr_reader *reader)
{
    struct track *video = &reader->tracks[VPVR_TRACK_VIDEO];
    struct track *audio = &reader->tracks[VPVR_TRACK_AUDIO];
    AVPacket *packet = vpvr_ffmpeg_need(av_packet_alloc());
    reader->ended = !read_packet(reader, packet);
    /* An empty packet would tell a decoder that its stream is over. */
    const AVStream *stream = packet->size ? reader->format->streams[packet->stream_index] : NULL;

    if (stream && stream == video->stream) {
        if (reader->audio_dropped)
            vpvr_reader_warn(reader, "some audio lies too far from its pictures, and is left out");
        reader->video_dts = to_time(packet->dts, stream->time_base, reader->video_dts);
        enqueue(video, packet);
    } else if (stream && stream == audio->stream && audio->queued_bytes < QUEUE_BYTES) {
        enqueue(audio, packet);
    } else {
        reader->audio_dropped |= stream && stream == audio->stream;
        av_packet_free(&packet);
    }
}

static bool video_queue_is_full(const struct vpvr_reader *reader)
{
    const struct track *video = &reader->tracks[VPVR_TRACK_VIDEO];
    if (!video->queue)
        return false;
    const size_t count = av_fifo_can_read(video->queue);
    return video->queued_bytes >= QUEUE_BYTES ||
           (reader->file.is_pipe && count >= PIPE_QUEUE_PICTURES);
}

/* Sends the decoder a packet or the end of its stream. False if the video queue fills first. */
static bool feed(struct vpvr_reader *reader, struct track *track)
{
    while (!av_fifo_can_read(track->queue) && !reader->ended) {
        if (video_queue_is_full(reader))
            return false;
        demux(reader);
    }
    AVPacket *packet = NULL;
    track->flushed = av_fifo_read(track->queue, &packet, 1) < 0;
    if (packet)
        track->queued_bytes -= (size_t)packet->size + PACKET_OVERHEAD;
    if (packet && packet->pos >= 0)
        track->position = packet->pos;
    if (avcodec_send_packet(track->decoder, packet) < 0 ||
        (packet && (packet->flags & AV_PKT_FLAG_CORRUPT)))
        warn_of_damage(reader);
    av_packet_free(&packet);
    return true;
}

static const uint8_t *display_matrix(const AVStream *stream)
{
#if LIBAVCODEC_VERSION_INT >= AV_VERSION_INT(60, 31, 102)
    const AVPacketSideData *side =
        av_packet_side_data_get(stream->codecpar->coded_side_data,
                                stream->codecpar->nb_coded_side_data, AV_PKT_DATA_DISPLAYMATRIX);
    return side && side->size >= DISPLAY_MATRIX_SIZE ? side->data : NULL;
#else
    size_t size;
    const uint8_t *data = av_stream_get_side_data(stream, AV_PKT_DATA_DISPLAYMATRIX, &size);
    return data && size >= DISPLAY_MATRIX_SIZE ? data : NULL;
#endif
}

/* Adds what only the container knows, and returns how long the picture lasts. */
static int64_t describe_picture(AVFormatContext *format, AVStream *stream, AVFrame *frame)
{
    frame->sample_aspect_ratio = av_guess_sample_aspect_ratio(format, stream, frame);
    const uint8_t *matrix = display_matrix(stream);
    if (matrix && !av_frame_get_side_data(frame, AV_FRAME_DATA_DISPLAYMATRIX)) {
        AVFrameSideData *side = vpvr_ffmpeg_need(
            av_frame_new_side_data(frame, AV_FRAME_DATA_DISPLAYMATRIX, DISPLAY_MATRIX_SIZE));
        memcpy(side->data, matrix, DISPLAY_MATRIX_SIZE);
    }

    const AVRational rate = av_guess_frame_rate(format, stream, frame);
    const int64_t nominal = rate.num > 0 && rate.den > 0 ? to_time(1, av_inv_q(rate), 0) : 0;
    const int64_t own = to_time(vpvr_frame_duration(frame), stream->time_base, 0);
    /*
     * A duration within one time base unit of the frame rate's is a rounding of it: use the rate.
     */
    const bool agree = nominal > 0 && llabs(own - nominal) < to_time(1, stream->time_base, 0);
    const int64_t duration = own > 0 && !agree ? own : nominal;
    return duration > 0 ? VPVR_MIN(duration, MAX_PAUSE) : DEFAULT_FRAME_DURATION;
}

static bool allows_discontinuity(const struct vpvr_reader *reader)
{
    return reader->format->iformat->flags & AVFMT_TS_DISCONT;
}

static bool decode(struct vpvr_reader *reader, struct track *track, AVFrame *frame)
{
    for (int failures = 0;;) {
        const int result = avcodec_receive_frame(track->decoder, frame);
        if (result >= 0)
            break;
        if (result == AVERROR_EOF)
            return false;
        if (result != AVERROR(EAGAIN)) {
            warn_of_damage(reader);
            if (++failures < MAX_FAILURES)
                continue;
        }
        failures = 0;
        if (track->flushed || !feed(reader, track))
            return false;
    }
    if (frame->decode_error_flags || (frame->flags & AV_FRAME_FLAG_CORRUPT))
        warn_of_damage(reader);
    return true;
}

/* Whether a picture is out of step, and the next is where it would be if this one were not. */
static bool has_bad_stamp(struct vpvr_reader *reader, struct track *track, int64_t pts)
{
    const struct vpvr_timing last = track->last;
    const int64_t expected = last.pts + last.duration;
    if (track != &reader->tracks[VPVR_TRACK_VIDEO] || !allows_discontinuity(reader) ||
        !last.duration || llabs(pts - expected) < last.duration ||
        !decode(reader, track, track->ahead))
        return false;
    const int64_t next =
        to_time(track->ahead->best_effort_timestamp, track->stream->time_base, pts);
    return llabs(next - expected - last.duration) < last.duration;
}

static int64_t find_pts(struct vpvr_reader *reader, struct track *track, const AVFrame *frame)
{
    const struct vpvr_timing last = track->last;
    const int64_t expected = last.pts + last.duration;
    const int64_t pts = to_time(frame->best_effort_timestamp, track->stream->time_base, expected);
    if (has_bad_stamp(reader, track, pts))
        return expected;
    /*
     * FFmpeg guesses the PTS of an MPEG frame that has none, at times a few frames too early. After
     * such a small step back, the frame is put right after the last one.
     */
    const bool suspect = allows_discontinuity(reader) && last.duration && pts <= last.pts &&
                         pts >= last.pts - MAX_STEP_BACK;
    track->overridden = suspect ? track->overridden + last.duration : 0;
    return suspect && track->overridden <= MAX_OVERRIDE ? expected : pts;
}

bool vpvr_reader_read(struct vpvr_reader *reader, enum vpvr_track which, AVFrame *frame,
                      struct vpvr_timing *timing)
{
    struct track *track = &reader->tracks[which];
    if (!track->decoder)
        return false;
    if (track->ahead->buf[0]) {
        av_frame_unref(frame);
        av_frame_move_ref(frame, track->ahead);
    } else if (!decode(reader, track, frame)) {
        return false;
    }
    warn_of_hdr(reader, frame->color_trc);

    timing->position = track->position;
    timing->pts = find_pts(reader, track, frame);
    if (which == VPVR_TRACK_VIDEO)
        timing->duration = describe_picture(reader->format, track->stream, frame);
    else
        timing->duration =
            frame->nb_samples * VPVR_READER_TIME_BASE / VPVR_MAX(frame->sample_rate, 1);
    track->last = *timing;
    return true;
}

bool vpvr_reader_is_discontinuity(const struct vpvr_reader *reader, struct vpvr_timing before,
                                  int64_t pts)
{
    const int64_t max_pause = allows_discontinuity(reader) ? MAX_BROADCAST_PAUSE : MAX_PAUSE;
    return pts < before.pts - MAX_STEP_BACK || pts > before.pts + before.duration + max_pause;
}

bool vpvr_reader_video_is_near(const struct vpvr_reader *reader, int64_t time)
{
    return vpvr_reader_has(reader, VPVR_TRACK_VIDEO) &&
           llabs(time - reader->video_dts) < MAX_BROADCAST_PAUSE;
}

const char *vpvr_reader_name(const struct vpvr_reader *reader)
{
    return reader->name;
}

bool vpvr_reader_has(const struct vpvr_reader *reader, enum vpvr_track track)
{
    return reader->tracks[track].decoder != NULL;
}

bool vpvr_reader_is_pipe(const struct vpvr_reader *reader)
{
    return reader->file.is_pipe;
}

struct vpvr_input_file *vpvr_reader_program_stream(struct vpvr_reader *reader)
{
    return reader->format && strcmp(reader->format->iformat->name, "mpeg") == 0 ? &reader->file
                                                                                : NULL;
}

void vpvr_reader_cancel(struct vpvr_reader *reader)
{
    vpvr_input_file_cancel(&reader->file);
}

const char *vpvr_reader_problem(const struct vpvr_reader *reader)
{
    const char *text = reader->problems[reader->warned && reader->is_hdr].text;
    return text[0] ? text : NULL;
}
