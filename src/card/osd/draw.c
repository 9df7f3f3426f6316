/* SPDX-License-Identifier: MIT */
/* Lays the OSD over a field of the TV output, a row at a time. */
#include "base/picture.h"
#include "card/osd/state.h"
#include "chip/standard.h"
#include "dsp/osd.h"

/* What the registers say about one field. */
struct scan {
    struct vpvr_card *card;
    struct vpvr_osd_pixels pixels;
    vpvr_osd_blender *blend;
    uint32_t alpha;
    int32_t top;    /* the screen row of the OSD's first line, which may be off the screen */
    int32_t lines;  /* of the OSD */
    int32_t left;   /* the first screen column that is drawn */
    int32_t width;  /* the columns that are drawn */
    int32_t hidden; /* the columns that are left of the screen */
};

/* The visible part of a row, widened to whole pairs of pixels. */
struct span {
    uint8_t *plane[3];
    size_t pairs;
};

static struct scan read_registers(struct vpvr_card *card, int32_t screen_width, uint32_t field)
{
    const uint32_t mode = VPVR_REG(card, OSD_MODE);
    const struct vpvr_osd_kernels *kernels = vpvr_osd_kernels();
    struct scan scan = {
        .card = card,
        .pixels.format = vpvr_osd_format(card),
        .pixels.step = vpvr_osd_step(card),
        .pixels.ayuv = mode & VPVR_OSD_AYUV,
        .pixels.local_alpha = mode & VPVR_OSD_LOCAL_ALPHA,
        .pixels.keyed = mode & VPVR_OSD_KEYED,
        .pixels.key = VPVR_REG(card, OSD_KEY),
        .pixels.palette = card->osd->palette,
        .blend = mode & VPVR_OSD_AYUV ? kernels->blend_ayuv : kernels->blend_argb,
        .alpha = mode & VPVR_OSD_GLOBAL_ALPHA ? (uint8_t)VPVR_REG(card, OSD_ALPHA) : UINT8_MAX,
    };
    const int32_t top = vpvr_half(VPVR_REG(card, OSD_TOP_LEFT), 1);
    const int32_t bottom = vpvr_half(VPVR_REG(card, OSD_BOTTOM_RIGHT), 1);
    scan.top = top + vpvr_osd_field_drop(card, field);
    scan.lines = VPVR_MIN(bottom - top, vpvr_half(VPVR_REG(card, OSD_LINES), 0));

    const int32_t shift = vpvr_osd_left_shift(card);
    const int32_t left = vpvr_half(VPVR_REG(card, OSD_TOP_LEFT), 0) - shift;
    const int32_t right = vpvr_half(VPVR_REG(card, OSD_BOTTOM_RIGHT), 0) - shift;
    scan.left = VPVR_MAX(left, 0);
    scan.hidden = scan.left - left;
    scan.width = VPVR_MIN(right, screen_width) - scan.left;
    return scan;
}

/* The memory behind some columns of a line of the OSD, or NULL. */
static const uint8_t *find_pixels(const struct scan *scan, int32_t line, int32_t first,
                                  int32_t count)
{
    struct vpvr_card *card = scan->card;
    const uint64_t stride = 4 * (VPVR_REG(card, OSD_STRIDE) & VPVR_OSD_MAX_STRIDE);
    /* The sum wraps at 32 bits, so a negative OSD_INDEX reaches memory below the base. */
    const uint32_t start = VPVR_OSD_BASE + VPVR_REG(card, OSD_INDEX);
    const uint64_t offset = start + stride * (vpvr_half(VPVR_REG(card, OSD_LINES), 1) + line) +
                            first * scan->pixels.step;
    const uint8_t *memory =
        vpvr_memory_at(card, VPVR_DECODER_MEMORY + offset, count * scan->pixels.step);
    if (!memory)
        vpvr_log(&card->log, "lines of the OSD lie outside decoder memory and are not drawn; see "
                             "OSD_INDEX (0x2A0C), OSD_STRIDE (0x2A10) and OSD_LINES (0x2A14)");
    return memory;
}

static void blend_line(const struct scan *scan, const struct span *span, int32_t line)
{
    const struct vpvr_osd_pixels *pixels = &scan->pixels;
    /* A format wider than the depth covers two screen pixels. Unpack both if an edge cuts them. */
    const bool doubled = vpvr_osd_layout(pixels->format)->bytes > pixels->step;
    const int32_t cut = doubled ? scan->hidden % 2 : 0;
    const int32_t count = vpvr_round_up(cut + scan->width, doubled ? 2 : 1);
    const uint8_t *argb = find_pixels(scan, line, scan->hidden - cut, count);
    if (!argb)
        return;

    uint8_t unpacked[4 * (VPVR_TV_WIDTH + 4)];
    const bool usable_as_it_is = pixels->format == VPVR_OSD_ARGB8888 && !doubled &&
                                 pixels->local_alpha && !pixels->keyed &&
                                 (scan->left | scan->width) % 2 == 0;
    if (!usable_as_it_is) {
        /* Blending works on pairs of pixels, so pad both ends with a transparent one. */
        uint8_t *visible = unpacked + 4;
        vpvr_osd_unpack_row(visible - 4 * cut, argb, count, pixels);
        vpvr_put_le32(visible - 4, 0);
        vpvr_put_le32(visible + 4 * scan->width, 0);
        argb = visible - 4 * (scan->left % 2);
    }
    scan->blend(span->plane[0], span->plane[1], span->plane[2], argb, span->pairs, scan->alpha);
}

static size_t plane_size(const struct span *span, int32_t plane)
{
    return plane ? span->pairs : 2 * span->pairs;
}

/* Blends before it filters, so that the colour of a transparent pixel does not bleed. */
static void blend_filtered_line(const struct scan *scan, const struct span *span, int32_t line)
{
    uint8_t above[3][VPVR_TV_WIDTH];
    uint8_t below[3][VPVR_TV_WIDTH];
    for (int32_t plane = 0; plane < 3; plane++) {
        memcpy(above[plane], span->plane[plane], plane_size(span, plane));
        memcpy(below[plane], span->plane[plane], plane_size(span, plane));
    }
    blend_line(scan, &(struct span){{above[0], above[1], above[2]}, span->pairs},
               VPVR_MAX(line - 1, 0));
    blend_line(scan, &(struct span){{below[0], below[1], below[2]}, span->pairs},
               VPVR_MIN(line + 1, scan->lines - 1));
    blend_line(scan, span, line);
    for (int32_t plane = 0; plane < 3; plane++)
        vpvr_osd_soften_row(span->plane[plane], above[plane], below[plane],
                            plane_size(span, plane));
}

void vpvr_osd_draw_field(struct vpvr_card *card, const struct vpvr_picture *frame, uint32_t field)
{
    if (!(VPVR_REG(card, DISPLAY_MODE) & VPVR_OSD_SWITCH) || !vpvr_osd_mode_is_defined(card))
        return;
    const uint32_t display = VPVR_REG(card, DISPLAY_SIZE);
    const int32_t width = VPVR_MIN(vpvr_half(display, 0), frame->width);
    const int32_t height = VPVR_MIN(vpvr_half(display, 1), frame->height);
    const struct scan scan = read_registers(card, width, field);
    if (scan.width <= 0)
        return;

    const int32_t first_pair = scan.left / 2;
    for (int32_t row = field; row < height; row += 2) {
        const int32_t line = row - scan.top;
        if (line < 0 || line >= scan.lines)
            continue;
        const struct span span = {
            .plane = {vpvr_picture_row(frame, 0, row) + 2 * first_pair,
                      vpvr_picture_row(frame, 1, row) + first_pair,
                      vpvr_picture_row(frame, 2, row) + first_pair},
            .pairs = (scan.left + scan.width + 1) / 2 - first_pair,
        };
        if (VPVR_REG(card, OSD_FILTER) & VPVR_OSD_FILTER_ON)
            blend_filtered_line(&scan, &span, line);
        else
            blend_line(&scan, &span, line);
    }
}
