/* SPDX-License-Identifier: MIT */
/* Video and audio in one of FFmpeg's containers. */
#include <errno.h>
#include <libavformat/avformat.h>
#include <libswresample/swresample.h>
#include <stdlib.h>
#include <unistd.h>

#include "media/codec/scaler.h"
#include "media/output/writer_codec.h"

#define IO_BUFFER_SIZE (256 * 1024)

#if LIBAVFORMAT_VERSION_MAJOR >= 61
typedef const uint8_t io_byte;
#else
typedef uint8_t io_byte;
#endif

/* Where FFmpeg's own choice is slow, or lossy for no reason. */
static const struct preference {
    const char *container;
    enum AVCodecID video;
    enum AVCodecID audio;
} preferences[] = {
    {"matroska", AV_CODEC_ID_NONE, AV_CODEC_ID_FLAC},
    {"avi", AV_CODEC_ID_NONE, AV_CODEC_ID_PCM_S16LE},
    {"nut", AV_CODEC_ID_NONE, AV_CODEC_ID_PCM_S16LE},
    {"mpeg", AV_CODEC_ID_MPEG2VIDEO, AV_CODEC_ID_NONE},
};

struct track {
    struct vpvr_writer_codec codec;
    AVStream *stream; /* NULL if the file has no such track */
    int64_t pts;      /* of the next frame, in the encoder's units */
};

struct container_writer {
    const struct vpvr_writer_target *target;
    AVFormatContext *muxer;
    struct track video, audio;
    struct vpvr_scaler scaler;
    SwrContext *sample_converter;
    struct vpvr_buffer samples; /* fewer than the encoder takes at once */
};

static enum AVCodecID video_codec(const AVOutputFormat *container)
{
    /* The "video" of an .mp3 or .flac is its cover picture. */
    const bool for_audio = container->mime_type && strncmp(container->mime_type, "audio/", 6) == 0;
    if (for_audio || container->video_codec == AV_CODEC_ID_NONE)
        return AV_CODEC_ID_NONE;
    for (size_t i = 0; i < VPVR_COUNT(preferences); i++)
        if (strcmp(container->name, preferences[i].container) == 0 && preferences[i].video)
            return preferences[i].video;
    return container->video_codec;
}

static enum AVCodecID audio_codec(const AVOutputFormat *container)
{
    for (size_t i = 0; i < VPVR_COUNT(preferences); i++)
        if (strcmp(container->name, preferences[i].container) == 0 && preferences[i].audio)
            return preferences[i].audio;
    return container->audio_codec;
}

/* Refuses muxers that open files of their own, as playlists do. */
static bool handles(const char *extension)
{
    const AVOutputFormat *container = av_guess_format(NULL, extension, NULL);
    return container && !(container->flags & AVFMT_NOFILE) &&
           (video_codec(container) || audio_codec(container));
}

static int write_bytes(void *opaque, io_byte *data, int size)
{
    struct vpvr_output_file *file = opaque;
    return vpvr_output_file_write(file, data, size, NULL) ? size : AVERROR(EIO);
}

static int64_t seek(void *opaque, int64_t offset, int whence)
{
    if (whence & AVSEEK_SIZE)
        return AVERROR(ENOSYS);
    const off_t position =
        lseek(vpvr_output_file_descriptor(opaque), offset, whence & ~AVSEEK_FORCE);
    const int cause = position < 0 ? errno : 0;
    /* A muxer may go on after a failed seek, and put its header at the end. */
    if (cause && cause != ESPIPE)
        vpvr_output_file_spoil(opaque, cause);
    return cause ? AVERROR(cause) : position;
}

/* FFmpeg reports a failed write as EIO, so an empty write first fetches the file's own error. */
static bool check_status(const struct container_writer *writer, int status,
                         struct vpvr_error *error)
{
    return vpvr_output_file_write(writer->target->file, "", 0, error) &&
           vpvr_writer_check(status, writer->target, error);
}

static bool add_track(struct container_writer *writer, struct track *track, enum AVCodecID id,
                      struct vpvr_error *error)
{
    const bool global_header = writer->muxer->oformat->flags & AVFMT_GLOBALHEADER;
    if (!vpvr_writer_codec_open(
            &track->codec, id, global_header ? VPVR_CODEC_FOR_GLOBAL_HEADER : VPVR_CODEC_FOR_STREAM,
            writer->target, error))
        return false;
    const AVCodecContext *context = track->codec.context;
    track->stream = vpvr_ffmpeg_need(avformat_new_stream(writer->muxer, NULL));
    track->stream->time_base = context->time_base;
    track->stream->avg_frame_rate = context->framerate;
    track->stream->sample_aspect_ratio = context->sample_aspect_ratio;
    return vpvr_writer_check(avcodec_parameters_from_context(track->stream->codecpar, context),
                             writer->target, error);
}

static bool add_audio(struct container_writer *writer, enum AVCodecID id, struct vpvr_error *error)
{
    if (!add_track(writer, &writer->audio, id, error))
        return false;
    AVChannelLayout stereo = AV_CHANNEL_LAYOUT_STEREO;
    if (swr_alloc_set_opts2(&writer->sample_converter, &stereo,
                            writer->audio.codec.context->sample_fmt, VPVR_SOUND_RATE, &stereo,
                            AV_SAMPLE_FMT_S16, VPVR_SOUND_RATE, 0, NULL) < 0 ||
        swr_init(writer->sample_converter) < 0)
        vpvr_out_of_memory();
    return true;
}

static bool add_tracks(struct container_writer *writer, struct vpvr_error *error)
{
    const struct vpvr_writer_target *target = writer->target;
    vpvr_ffmpeg_quiet();
    const AVOutputFormat *container = av_guess_format(NULL, target->extension, NULL);
    if (avformat_alloc_output_context2(&writer->muxer, container, NULL, NULL) < 0)
        vpvr_out_of_memory();
    writer->muxer->flags |= AVFMT_FLAG_BITEXACT | AVFMT_FLAG_CUSTOM_IO;

    /* FFmpeg's muxer for .m4a has a default video codec too. */
    const bool audio_only = strcmp(target->extension, ".m4a") == 0;
    const enum AVCodecID video = audio_only ? AV_CODEC_ID_NONE : video_codec(container);
    const enum AVCodecID audio =
        target->format.has_audio ? audio_codec(container) : AV_CODEC_ID_NONE;
    if (!video && !audio)
        return vpvr_fail(error, "cannot write %s: it holds only audio, and there is none",
                         target->path);
    return (!video || add_track(writer, &writer->video, video, error)) &&
           (!audio || add_audio(writer, audio, error));
}

static bool write_header(struct container_writer *writer, struct vpvr_error *error)
{
    struct vpvr_output_file *file = writer->target->file;
    const bool seekable = seek(file, 0, SEEK_CUR) >= 0;
    writer->muxer->pb = vpvr_ffmpeg_need(
        avio_alloc_context(vpvr_ffmpeg_need(av_malloc(IO_BUFFER_SIZE)), IO_BUFFER_SIZE, true, file,
                           NULL, write_bytes, seekable ? seek : NULL));
    return check_status(writer, avformat_write_header(writer->muxer, NULL), error);
}

static void release(void *opaque)
{
    struct container_writer *writer = opaque;
    AVIOContext *io = writer->muxer->pb;
    avformat_free_context(writer->muxer);
    if (io)
        av_freep(&io->buffer);
    avio_context_free(&io);
    vpvr_writer_codec_close(&writer->video.codec);
    vpvr_writer_codec_close(&writer->audio.codec);
    vpvr_scaler_free(&writer->scaler);
    swr_free(&writer->sample_converter);
    vpvr_buffer_free(&writer->samples);
    free(writer);
}

static struct container_writer *new_writer(const struct vpvr_writer_target *target)
{
    struct container_writer *writer = vpvr_alloc(sizeof *writer);
    writer->target = target;
    return writer;
}

static bool check(const struct vpvr_writer_target *target, struct vpvr_error *error)
{
    struct container_writer *writer = new_writer(target);
    const bool possible = add_tracks(writer, error);
    release(writer);
    return possible;
}

static void *start(const struct vpvr_writer_target *target, struct vpvr_error *error)
{
    struct container_writer *writer = new_writer(target);
    if (add_tracks(writer, error) && write_header(writer, error))
        return writer;
    release(writer);
    return NULL;
}

/* A NULL frame drains the encoder. These return FFmpeg's status. */
static int encode(struct container_writer *writer, struct track *track, const AVFrame *frame)
{
    AVCodecContext *context = track->codec.context;
    AVPacket *packet = track->codec.packet;
    int status = avcodec_send_frame(context, frame);
    while (status >= 0) {
        status = avcodec_receive_packet(context, packet);
        if (status == AVERROR(EAGAIN) || status == AVERROR_EOF)
            return 0;
        if (status < 0)
            break;
        if (track == &writer->video)
            packet->duration = 1;
        packet->stream_index = track->stream->index;
        av_packet_rescale_ts(packet, context->time_base, track->stream->time_base);
        status = av_interleaved_write_frame(writer->muxer, packet);
    }
    return status;
}

/* Encodes the buffered samples up to the PTS `until`. Only the last frame may be short. */
static int encode_audio(struct container_writer *writer, int64_t until, bool ending)
{
    struct track *track = &writer->audio;
    AVFrame *frame = track->codec.frame;
    size_t used = 0;
    int status = 0;
    while (status >= 0 && used < writer->samples.length && track->pts < until) {
        const size_t waiting = (writer->samples.length - used) / VPVR_PAIR_SIZE;
        if (waiting < (size_t)frame->nb_samples && !ending)
            break;
        if (av_frame_make_writable(frame) < 0)
            vpvr_out_of_memory();
        frame->nb_samples = (int)VPVR_MIN(waiting, (size_t)frame->nb_samples);
        const uint8_t *from = writer->samples.data + used;
        swr_convert(writer->sample_converter, frame->data, frame->nb_samples, &from,
                    frame->nb_samples);
        used += frame->nb_samples * VPVR_PAIR_SIZE;
        frame->pts = track->pts;
        track->pts += frame->nb_samples;
        status = encode(writer, track, frame);
    }
    if (used)
        vpvr_buffer_consume(&writer->samples, used);
    return status;
}

static int encode_pictures(struct container_writer *writer, const struct vpvr_writer_frame *item)
{
    struct track *track = &writer->video;
    AVFrame *frame = track->codec.frame;
    if (av_frame_make_writable(frame) < 0)
        vpvr_out_of_memory();
    if (!vpvr_convert_to_frame(&writer->scaler, frame, &item->picture))
        return AVERROR(ENOTSUP);
    int status = 0;
    for (uint32_t i = 0; i < item->repeats && status >= 0; i++) {
        frame->pts = track->pts++;
        status = encode(writer, track, frame);
        /* Encode audio between the repeats, or the muxer would give up interleaving it. */
        const uint64_t ticks = track->pts * vpvr_frame_ticks(writer->target->format.standard);
        if (status >= 0)
            status = encode_audio(writer, (int64_t)vpvr_ticks_to_audio(ticks), false);
    }
    return status;
}

static bool write_item(void *opaque, const struct vpvr_writer_frame *item, struct vpvr_error *error)
{
    struct container_writer *writer = opaque;
    if (writer->audio.stream && item->audio.length)
        vpvr_buffer_append(&writer->samples, item->audio.data, item->audio.length);
    const int status = writer->video.stream ? encode_pictures(writer, item)
                                            : encode_audio(writer, INT64_MAX, false);
    return check_status(writer, status, error);
}

static bool finish(void *opaque, struct vpvr_error *error)
{
    struct container_writer *writer = opaque;
    int status = encode_audio(writer, INT64_MAX, true);
    if (status >= 0 && writer->video.stream)
        status = encode(writer, &writer->video, NULL);
    if (status >= 0 && writer->audio.stream)
        status = encode(writer, &writer->audio, NULL);
    if (status >= 0)
        status = av_write_trailer(writer->muxer);
    return check_status(writer, status, error);
}

const struct vpvr_writer_backend vpvr_writer_container = {
    .handles = handles,
    .check = check,
    .start = start,
    .write = write_item,
    .finish = finish,
    .release = release,
};
