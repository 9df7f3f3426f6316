/* SPDX-License-Identifier: MIT */
#include "media/input/fit_picture.h"

#include <libavutil/display.h>
#include <libavutil/opt.h>
#include <libavutil/pixdesc.h>
#include <libswscale/swscale.h>
#include <math.h>

#include "base/picture.h"

#define MATRIX_BITS 14
#define HD_WIDTH 1280
#define HD_HEIGHT 720

/* What Cb and Cr each add to BT.601's Y, Cb and Cr. Y itself carries over unchanged. */
struct matrix {
    int32_t weight[3][2];
};

/* The clockwise quarter turns that make the picture upright. */
static int32_t quarter_turns(const AVFrame *frame)
{
    const AVFrameSideData *side = av_frame_get_side_data(frame, AV_FRAME_DATA_DISPLAYMATRIX);
    if (!side)
        return 0;
    const int32_t *matrix = (const int32_t *)side->data;
    const bool mirrored = (int64_t)matrix[0] * matrix[4] < (int64_t)matrix[1] * matrix[3];
    const double degrees = av_display_rotation_get(matrix);
    return mirrored || isnan(degrees) ? 0 : (int32_t)((4 - lround(degrees / 90)) % 4);
}

double vpvr_display_aspect(const AVFrame *frame)
{
    const AVRational pixel = frame->sample_aspect_ratio;
    const double stretch = pixel.num > 0 && pixel.den > 0 ? av_q2d(pixel) : 1;
    const double aspect = stretch * frame->width / frame->height;
    return quarter_turns(frame) % 2 ? 1 / aspect : aspect;
}

/* Players take HD that names no colours for BT.709. */
static bool is_709(const AVFrame *frame)
{
    const bool is_hd =
        frame->width >= HD_WIDTH || VPVR_MIN(frame->width, frame->height) >= HD_HEIGHT;
    return frame->colorspace == AVCOL_SPC_BT709 ||
           (frame->colorspace == AVCOL_SPC_UNSPECIFIED && is_hd &&
            (frame->color_primaries == AVCOL_PRI_UNSPECIFIED ||
             frame->color_primaries == AVCOL_PRI_BT709));
}

/* False if the frame's colours need no change. */
static bool find_matrix(const AVFrame *frame, struct matrix *matrix)
{
    const bool is_2020 =
        frame->colorspace == AVCOL_SPC_BT2020_NCL || frame->colorspace == AVCOL_SPC_BT2020_CL;
    const uint64_t flags = av_pix_fmt_desc_get(frame->format)->flags;
    if ((!is_2020 && !is_709(frame)) || (flags & (AV_PIX_FMT_FLAG_RGB | AV_PIX_FMT_FLAG_PAL)))
        return false;

    /* Each standard's shares of red and blue in luma. */
    const double kr = is_2020 ? 0.2627 : 0.2126, kb = is_2020 ? 0.0593 : 0.0722;
    const double tv_kr = 0.299, tv_kb = 0.114;
    const double luma_per_chroma = 219.0 / 224, one = 1 << MATRIX_BITS;
    for (int32_t c = 0; c < 2; c++) {
        const double blue = c == 0 ? 2 * (1 - kb) : 0;
        const double red = c == 1 ? 2 * (1 - kr) : 0;
        const double green = -(kr * red + kb * blue) / (1 - kr - kb);
        const double luma = tv_kr * red + (1 - tv_kr - tv_kb) * green + tv_kb * blue;
        matrix->weight[0][c] = (int32_t)lround(one * luma * luma_per_chroma);
        matrix->weight[1][c] = (int32_t)lround(one * (blue - luma) / (2 * (1 - tv_kb)));
        matrix->weight[2][c] = (int32_t)lround(one * (red - luma) / (2 * (1 - tv_kr)));
    }
    return true;
}

static int32_t weigh(const int32_t weight[2], int32_t cb, int32_t cr)
{
    return (weight[0] * cb + weight[1] * cr + (1 << (MATRIX_BITS - 1))) >> MATRIX_BITS;
}

/* Converts to BT.601 in YCbCr. swscale would go through 8-bit RGB, which is slower and clips. */
static void convert_colours(const struct vpvr_picture *picture, struct matrix matrix)
{
    const int32_t width = picture->width / 2;
    for (int32_t row = 0; row < picture->height / 2; row++) {
        uint8_t *upper = vpvr_picture_row(picture, 0, 2 * row);
        uint8_t *lower = vpvr_picture_row(picture, 0, 2 * row + 1);
        uint8_t *blue = vpvr_picture_row(picture, 1, row);
        uint8_t *red = vpvr_picture_row(picture, 2, row);
        for (int32_t x = 0; x < width; x++) {
            const int32_t cb = blue[x] - VPVR_NO_COLOUR, cr = red[x] - VPVR_NO_COLOUR;
            const int32_t luma_change = weigh(matrix.weight[0], cb, cr);
            for (int32_t i = 2 * x; i < 2 * x + 2; i++) {
                upper[i] = av_clip_uint8(upper[i] + luma_change);
                lower[i] = av_clip_uint8(lower[i] + luma_change);
            }
            blue[x] = av_clip_uint8(VPVR_NO_COLOUR + weigh(matrix.weight[1], cb, cr));
            red[x] = av_clip_uint8(VPVR_NO_COLOUR + weigh(matrix.weight[2], cb, cr));
        }
    }
}

/* Moving the picture up by a line puts the earlier field on top. */
static void swap_field_order(const struct vpvr_picture *picture)
{
    for (int32_t p = 0; p < 3; p++) {
        const int32_t last = vpvr_plane_height(picture, p) - 1;
        for (int32_t row = 0; row <= last; row++)
            memcpy(vpvr_picture_row(picture, p, row),
                   vpvr_picture_row(picture, p, row < last ? row + 1 : row - 2),
                   vpvr_plane_width(picture, p));
    }
}

static struct vpvr_picture new_picture(AVFrame *frame, int32_t width, int32_t height)
{
    vpvr_frame_reset(frame, AV_PIX_FMT_YUV420P, width, height);
    return vpvr_frame_picture(frame);
}

void vpvr_black_picture(AVFrame *to, int32_t width, int32_t height)
{
    const struct vpvr_picture picture = new_picture(to, width, height);
    vpvr_picture_fill(&picture, VPVR_BLACK, VPVR_NO_COLOUR, VPVR_NO_COLOUR);
}

static void rotate(AVFrame *frame, int32_t turns)
{
    AVFrame *old = vpvr_ffmpeg_need(av_frame_clone(frame));
    const struct vpvr_picture from = vpvr_frame_picture(old);
    const struct vpvr_picture to = turns == 2 ? new_picture(frame, from.width, from.height)
                                              : new_picture(frame, from.height, from.width);
    for (int32_t p = 0; p < 3; p++) {
        const ptrdiff_t line = from.stride[p];
        const ptrdiff_t right = vpvr_plane_width(&from, p) - 1;
        const ptrdiff_t bottom = (vpvr_plane_height(&from, p) - 1) * line;
        const struct {
            ptrdiff_t corner, across, down;
        } walks[] = {
            {0, 1, line}, {bottom, -line, 1}, {bottom + right, -1, -line}, {right, line, -1}};
        const int32_t width = vpvr_plane_width(&to, p);
        for (int32_t row = 0; row < vpvr_plane_height(&to, p); row++) {
            const uint8_t *in = from.plane[p] + walks[turns].corner + row * walks[turns].down;
            uint8_t *out = vpvr_picture_row(&to, p, row);
            for (int32_t x = 0; x < width; x++)
                out[x] = in[x * walks[turns].across];
        }
    }
    av_frame_free(&old);
}

static struct SwsContext *new_scaler(const struct vpvr_scaling *scaling, int32_t field)
{
    struct SwsContext *scaler = vpvr_ffmpeg_need(sws_alloc_context());
    av_opt_set_int(scaler, "sws_flags", SWS_BICUBIC, 0);
    av_opt_set_int(scaler, "srcw", scaling->from_width, 0);
    av_opt_set_int(scaler, "srch", scaling->from_height, 0);
    av_opt_set_int(scaler, "src_format", scaling->format, 0);
    av_opt_set_int(scaler, "src_range", scaling->full_range, 0);
    av_opt_set_int(scaler, "dstw", scaling->width, 0);
    av_opt_set_int(scaler, "dsth", scaling->height, 0);
    av_opt_set_int(scaler, "dst_format", AV_PIX_FMT_YUV420P, 0);
    if (scaling->fields == 2) {
        /* Where a field's 4:2:0 chroma lies below its first line, in 256ths of a line. */
        const int32_t position = field ? 192 : 64;
        av_opt_set_int(scaler, "dst_v_chr_pos", position, 0);
        if (av_pix_fmt_desc_get(scaling->format)->log2_chroma_h == 1)
            av_opt_set_int(scaler, "src_v_chr_pos", position, 0);
    }
    if (sws_init_context(scaler, NULL, NULL) >= 0)
        return scaler;
    sws_freeContext(scaler);
    return NULL;
}

void vpvr_picture_fitter_free(struct vpvr_picture_fitter *fitter)
{
    sws_freeContext(fitter->scalers[0]);
    sws_freeContext(fitter->scalers[1]);
    *fitter = (struct vpvr_picture_fitter){0};
}

static bool scale(struct vpvr_picture_fitter *fitter, AVFrame *to, const AVFrame *from,
                  int32_t width, int32_t height, int32_t fields)
{
    const AVPixFmtDescriptor *format = av_pix_fmt_desc_get(from->format);
    /* Both fields need whole chroma lines. */
    const int32_t field_height = from->height / 2 >> format->log2_chroma_h << format->log2_chroma_h;
    const struct vpvr_scaling scaling = {
        .from_width = from->width,
        .from_height = fields == 2 ? field_height : from->height,
        .format = from->format,
        .full_range = from->color_range == AVCOL_RANGE_JPEG,
        .width = width,
        .height = height / fields,
        .fields = fields,
    };
    if (memcmp(&scaling, &fitter->scaling, sizeof scaling) != 0) {
        vpvr_picture_fitter_free(fitter);
        fitter->scaling = scaling;
        for (int32_t field = 0; field < fields; field++)
            fitter->scalers[field] = new_scaler(&scaling, field);
    }
    if (!fitter->scalers[0] || !fitter->scalers[fields - 1])
        return false;

    new_picture(to, width, height);
    for (int32_t field = 0; field < fields; field++) {
        const uint8_t *in[4];
        uint8_t *out[4];
        int in_stride[4], out_stride[4];
        for (int32_t p = 0; p < 4; p++) {
            const bool has_lines = from->data[p] && !(p && (format->flags & AV_PIX_FMT_FLAG_PAL));
            in[p] = has_lines ? from->data[p] + field * from->linesize[p] : from->data[p];
            out[p] = to->data[p] ? to->data[p] + field * to->linesize[p] : NULL;
            in_stride[p] = from->linesize[p] * fields;
            out_stride[p] = to->linesize[p] * fields;
        }
        sws_scale(fitter->scalers[field], in, in_stride, 0, scaling.from_height, out, out_stride);
    }
    return true;
}

bool vpvr_fit_picture(struct vpvr_picture_fitter *fitter, AVFrame *to, const AVFrame *from,
                      int32_t width, int32_t height)
{
    const int32_t turns = quarter_turns(from);
    const enum vpvr_scan scan = turns ? VPVR_SCAN_PROGRESSIVE : vpvr_frame_scan(from);
    const int32_t fields = scan == VPVR_SCAN_PROGRESSIVE ? 1 : 2;
    struct matrix matrix;
    const bool recolour = find_matrix(from, &matrix);

    if (from->width == width && from->height == height && from->format == AV_PIX_FMT_YUV420P &&
        from->color_range != AVCOL_RANGE_JPEG && !recolour && !turns &&
        scan != VPVR_SCAN_BOTTOM_FIRST) {
        vpvr_frame_share(to, from);
        return true;
    }
    if (!scale(fitter, to, from, turns % 2 ? height : width, turns % 2 ? width : height, fields))
        return false;
    if (turns)
        rotate(to, turns);

    const struct vpvr_picture picture = vpvr_frame_picture(to);
    for (int32_t field = 0; recolour && field < fields; field++) {
        const struct vpvr_picture part =
            fields == 2 ? vpvr_picture_field(&picture, field) : picture;
        convert_colours(&part, matrix);
    }
    if (scan == VPVR_SCAN_BOTTOM_FIRST)
        swap_field_order(&picture);
    vpvr_frame_set_scan(to, fields == 2 ? VPVR_SCAN_TOP_FIRST : VPVR_SCAN_PROGRESSIVE);
    return true;
}
