/* SPDX-License-Identifier: MIT */
/* Pictures such as PNG and JPEG, whose file is the encoder's one packet. */
#include <libavformat/avformat.h>
#include <stdlib.h>

#include "media/codec/scaler.h"
#include "media/output/writer_codec.h"

struct still_writer {
    const struct vpvr_writer_target *target;
    struct vpvr_writer_codec codec;
    struct vpvr_scaler scaler;
};

static enum AVCodecID codec_of(const char *extension)
{
    /* FFmpeg would make it an animation, which FFmpeg itself cannot read. */
    if (strcmp(extension, ".webp") == 0)
        return AV_CODEC_ID_WEBP;
    const AVOutputFormat *container = av_guess_format(NULL, extension, NULL);
    if (!container || strcmp(container->name, "image2") != 0)
        return AV_CODEC_ID_NONE;
    return av_guess_codec(container, NULL, extension, NULL, AVMEDIA_TYPE_VIDEO);
}

static bool handles(const char *extension)
{
    return codec_of(extension) != AV_CODEC_ID_NONE;
}

static void release(void *opaque)
{
    struct still_writer *writer = opaque;
    vpvr_writer_codec_close(&writer->codec);
    vpvr_scaler_free(&writer->scaler);
    free(writer);
}

static void *start(const struct vpvr_writer_target *target, struct vpvr_error *error)
{
    struct still_writer *writer = vpvr_alloc(sizeof *writer);
    writer->target = target;
    if (vpvr_writer_codec_open(&writer->codec, codec_of(target->extension), VPVR_CODEC_FOR_STILL,
                               target, error))
        return writer;
    release(writer);
    return NULL;
}

static bool check(const struct vpvr_writer_target *target, struct vpvr_error *error)
{
    void *writer = start(target, error);
    if (!writer)
        return false;
    release(writer);
    return true;
}

static int encode(struct still_writer *writer, const struct vpvr_picture *picture)
{
    const struct vpvr_writer_codec *codec = &writer->codec;
    if (!vpvr_convert_to_frame(&writer->scaler, codec->frame, picture))
        return AVERROR(ENOTSUP);
    codec->frame->pts = 0;
    int status = avcodec_send_frame(codec->context, codec->frame);
    if (status >= 0)
        status = avcodec_send_frame(codec->context, NULL);
    return status < 0 ? status : avcodec_receive_packet(codec->context, codec->packet);
}

static bool write_item(void *opaque, const struct vpvr_writer_frame *item, struct vpvr_error *error)
{
    struct still_writer *writer = opaque;
    const AVPacket *packet = writer->codec.packet;
    return vpvr_writer_check(encode(writer, &item->picture), writer->target, error) &&
           vpvr_output_file_write(writer->target->file, packet->data, packet->size, error);
}

const struct vpvr_writer_backend vpvr_writer_still = {
    .last_frame_only = true,
    .handles = handles,
    .check = check,
    .start = start,
    .write = write_item,
    .release = release,
};
