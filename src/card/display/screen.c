/* SPDX-License-Identifier: MIT */
/* Puts a field together: black, the surround, the window with its video, and the OSD. */
#include <stdlib.h>

#include "base/picture.h"
#include "card/board/board.h"
#include "card/display/state.h"
#include "card/osd/osd.h"

#define POSITION_BITS 11
#define POSITION_STEP 4 /* a pair of pixels */

/* Part of one plane of a field. */
struct area {
    struct vpvr_span columns;
    struct vpvr_span lines;
};

/* Always lies in `limit`, even when it is empty. */
static struct vpvr_span clip_span(struct vpvr_span span, struct vpvr_span limit)
{
    const int32_t first = vpvr_clamp(span.first, limit.first, limit.end);
    return (struct vpvr_span){first, vpvr_clamp(span.end, first, limit.end)};
}

static struct area clip(struct vpvr_span columns, struct vpvr_span lines, struct area limit)
{
    return (struct area){clip_span(columns, limit.columns), clip_span(lines, limit.lines)};
}

/* Fills what of `outer` lies around `inner`, so that no pixel is drawn twice. */
static void fill_around(const struct vpvr_picture *out, enum vpvr_video_plane plane,
                        struct area outer, struct area inner, uint32_t colour)
{
    for (int32_t part = plane; part <= 2 * (int32_t)plane; part++) {
        const uint8_t value = (uint8_t)(colour >> (16 - 8 * part));
        for (int32_t line = outer.lines.first; line < outer.lines.end; line++) {
            uint8_t *row = vpvr_picture_row(out, part, line);
            const bool beside = line >= inner.lines.first && line < inner.lines.end;
            const int32_t resume = beside ? inner.columns.end : inner.columns.first;
            memset(row + outer.columns.first, value, inner.columns.first - outer.columns.first);
            memset(row + resume, value, outer.columns.end - resume);
        }
    }
}

static void draw_plane(struct vpvr_card *card, const struct vpvr_picture *out, uint32_t field,
                       enum vpvr_video_plane plane)
{
    const struct vpvr_video_plan *plan = vpvr_display_plan(card);
    const struct vpvr_axis *columns = &plan->geometry.columns[plane];
    const struct vpvr_axis *lines = &plan->geometry.lines[field][plane].axis;
    const uint32_t control = VPVR_REG(card, VIDEO_CONTROL);
    const int32_t width = vpvr_half(VPVR_REG(card, DISPLAY_SIZE), 0);
    const int32_t height = vpvr_half(VPVR_REG(card, DISPLAY_SIZE), 1);

    const struct area screen = {{0, vpvr_plane_width(out, plane)}, {0, out->height}};
    const struct area active =
        clip((struct vpvr_span){0, plane == VPVR_CHROMA ? (width + 1) / 2 : width},
             (struct vpvr_span){0, (height + 1 - (int32_t)field) / 2}, screen);
    const struct area window = clip(columns->window, lines->window, active);
    struct area picture = clip(columns->picture, lines->picture, window);

    const bool off = control & VPVR_VIDEO_OFF;
    const uint8_t *buffer = off || plan->geometry.has_zero
                                ? NULL
                                : vpvr_geometry_buffer(card, &plan->geometry, field, plane);
    if (buffer && picture.columns.first < picture.columns.end)
        vpvr_video_draw(card, plan, field, plane, buffer, picture.columns, picture.lines, out);
    else
        picture.lines.end = picture.lines.first;
    fill_around(out, plane, window, picture, off ? control : VPVR_VIDEO_BLACK);
    fill_around(out, plane, active, window, VPVR_REG(card, VIDEO_SURROUND));
    fill_around(out, plane, screen, active, VPVR_VIDEO_BLACK);
}

static void shift_row(uint8_t *row, int32_t width, int32_t left, uint8_t blank)
{
    const int32_t gap = VPVR_MIN(abs(left), width);
    memmove(left > 0 ? row : row + gap, left > 0 ? row + gap : row, width - gap);
    memset(left > 0 ? row + width - gap : row, blank, gap);
}

static void shift_field(const struct vpvr_card *card, const struct vpvr_picture *out)
{
    const uint32_t centred = vpvr_centred_position(vpvr_selected_standard(card));
    const int32_t pairs =
        (int32_t)vpvr_bits(VPVR_REG(card, DISPLAY_POSITION), 0, POSITION_BITS) / POSITION_STEP -
        (int32_t)vpvr_bits(centred, 0, POSITION_BITS) / POSITION_STEP;
    for (int32_t line = 0; pairs && line < out->height; line++) {
        shift_row(vpvr_picture_row(out, 0, line), out->width, 2 * pairs, VPVR_BLACK);
        shift_row(vpvr_picture_row(out, 1, line), out->width / 2, pairs, VPVR_NO_COLOUR);
        shift_row(vpvr_picture_row(out, 2, line), out->width / 2, pairs, VPVR_NO_COLOUR);
    }
}

void vpvr_display_draw_field(struct vpvr_card *card, struct vpvr_tv_frame *frame, uint32_t field)
{
    if (field == 0) {
        vpvr_picture_alloc(&frame->picture, VPVR_TV_WIDTH, vpvr_tv_height(frame->standard),
                           VPVR_CHROMA_422);
        frame->bottom_field_first = card->display->shown.bottom_field_first;
    }
    const struct vpvr_picture out = vpvr_picture_field(&frame->picture, (int32_t)field);
    if (!(VPVR_REG(card, DISPLAY_ENABLE) & VPVR_DISPLAY_ON) || card->display->hung ||
        VPVR_REG(card, DISPLAY_BREAK) & VPVR_DISPLAY_BROKEN) {
        vpvr_picture_fill(&out, VPVR_BLACK, VPVR_NO_COLOUR, VPVR_NO_COLOUR);
        return;
    }
    draw_plane(card, &out, field, VPVR_LUMA);
    draw_plane(card, &out, field, VPVR_CHROMA);
    vpvr_osd_draw_field(card, &frame->picture, field);
    shift_field(card, &out);
}

void vpvr_display_finish_frame(const struct vpvr_card *card, struct vpvr_tv_frame *frame)
{
    vpvr_pcb_condition_tv(card->pcb, &frame->picture);
    if (!(VPVR_REG(card, DISPLAY_MODE) & VPVR_DISPLAY_SWAP_FIELDS))
        return;
    const struct vpvr_picture *picture = &frame->picture;
    for (int32_t part = 0; part < 3; part++) {
        const size_t width = vpvr_plane_width(picture, part);
        for (int32_t row = 0; row < picture->height; row += 2) {
            uint8_t upper[VPVR_TV_WIDTH];
            memcpy(upper, vpvr_picture_row(picture, part, row), width);
            memcpy(vpvr_picture_row(picture, part, row), vpvr_picture_row(picture, part, row + 1),
                   width);
            memcpy(vpvr_picture_row(picture, part, row + 1), upper, width);
        }
    }
    frame->bottom_field_first = !frame->bottom_field_first;
}
