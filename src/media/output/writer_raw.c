/* SPDX-License-Identifier: MIT */
/* YUV4MPEG2 and raw video, with one write for each frame. */
#include <stdio.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/picture.h"
#include "media/codec/scaler.h"
#include "media/output/writer_backend.h"

#define FRAME_MARK "FRAME\n"
#define FRAME_MARK_SIZE (sizeof FRAME_MARK - 1)

enum layout {
    Y4M,
    PLANAR,
    I420,
    NV12,
    LAYOUTS
};

struct raw_writer {
    const struct vpvr_writer_target *target;
    enum layout layout;
    struct vpvr_scaler scaler;
    struct vpvr_picture halved;
    struct vpvr_buffer packed;
};

static enum layout layout_of(const char *extension)
{
    static const char *const extensions[LAYOUTS] = {".y4m", ".yuv", ".i420", ".nv12"};
    enum layout layout = 0;
    while (layout < LAYOUTS && strcmp(extension, extensions[layout]) != 0)
        layout++;
    return layout;
}

static bool handles(const char *extension)
{
    return layout_of(extension) != LAYOUTS;
}

static bool write_y4m_header(const struct vpvr_writer_target *target, struct vpvr_error *error)
{
    const struct vpvr_writer_format *format = &target->format;
    const AVRational rate = vpvr_frame_rate(format->standard),
                     aspect = vpvr_writer_pixel_aspect(format);
    char header[128];
    snprintf(header, sizeof header, "YUV4MPEG2 W%d H%d F%d:%d I%c A%d:%d C%s\n", format->width,
             format->height, rate.num, rate.den, format->bottom_field_first ? 'b' : 't', aspect.num,
             aspect.den, format->chroma == VPVR_CHROMA_422 ? "422" : "420mpeg2");
    return vpvr_output_file_write(target->file, header, strlen(header), error);
}

static void *start(const struct vpvr_writer_target *target, struct vpvr_error *error)
{
    const enum layout layout = layout_of(target->extension);
    if (layout == Y4M && !write_y4m_header(target, error))
        return NULL;
    struct raw_writer *writer = vpvr_alloc(sizeof *writer);
    writer->target = target;
    writer->layout = layout;
    return writer;
}

static void append_plane(struct vpvr_buffer *out, const struct vpvr_picture *picture, int32_t plane)
{
    for (int32_t row = 0; row < vpvr_plane_height(picture, plane); row++)
        vpvr_buffer_append(out, vpvr_picture_row(picture, plane, row),
                           vpvr_plane_width(picture, plane));
}

static void append_chroma_pairs(struct vpvr_buffer *out, const struct vpvr_picture *picture)
{
    const size_t width = vpvr_plane_width(picture, 1);
    for (int32_t row = 0; row < vpvr_plane_height(picture, 1); row++) {
        const uint8_t *cb = vpvr_picture_row(picture, 1, row);
        const uint8_t *cr = vpvr_picture_row(picture, 2, row);
        uint8_t *pairs = vpvr_buffer_extend(out, 2 * width);
        for (size_t x = 0; x < width; x++) {
            pairs[2 * x] = cb[x];
            pairs[2 * x + 1] = cr[x];
        }
    }
}

static void pack_420(struct raw_writer *writer, const struct vpvr_picture *picture)
{
    if (picture->chroma != VPVR_CHROMA_420) {
        vpvr_picture_alloc(&writer->halved, picture->width, picture->height, VPVR_CHROMA_420);
        vpvr_convert_picture(&writer->scaler, &writer->halved, picture);
        picture = &writer->halved;
    }
    writer->packed.length = 0;
    append_plane(&writer->packed, picture, 0);
    if (writer->layout == NV12) {
        append_chroma_pairs(&writer->packed, picture);
    } else {
        append_plane(&writer->packed, picture, 1);
        append_plane(&writer->packed, picture, 2);
    }
}

static bool write_item(void *opaque, const struct vpvr_writer_frame *item, struct vpvr_error *error)
{
    struct raw_writer *writer = opaque;
    uint8_t *data = item->picture.plane[0];
    size_t size = item->picture_size;
    if (writer->layout == Y4M) {
        data = memcpy(data - FRAME_MARK_SIZE, FRAME_MARK, FRAME_MARK_SIZE);
        size += FRAME_MARK_SIZE;
    } else if (writer->layout == NV12 ||
               (writer->layout == I420 && item->picture.chroma != VPVR_CHROMA_420)) {
        pack_420(writer, &item->picture);
        data = writer->packed.data;
        size = writer->packed.length;
    }
    for (uint32_t i = 0; i < item->repeats; i++)
        if (!vpvr_output_file_write(writer->target->file, data, size, error))
            return false;
    return true;
}

static void release(void *opaque)
{
    struct raw_writer *writer = opaque;
    vpvr_scaler_free(&writer->scaler);
    vpvr_picture_free(&writer->halved);
    vpvr_buffer_free(&writer->packed);
    free(writer);
}

const struct vpvr_writer_backend vpvr_writer_raw = {
    .handles = handles,
    .start = start,
    .write = write_item,
    .release = release,
};
