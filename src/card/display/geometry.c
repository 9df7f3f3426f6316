/* SPDX-License-Identifier: MIT */
#include "card/display/geometry.h"

#include "card/state.h"
#include "chip/display.h"
#include "dsp/hm12.h"

#define ONE VPVR_SCALER_ONE

/* Far past any picture, and small enough to multiply by any size or offset. */
#define MAX_STEP (ONE << 16)

/*
 * How far below the true crop Linux's offsets fall: it rounds down, and takes up to 10 from the
 * horizontal ones to line a nearly full screen up with a real card's OSD.
 */
#define H_SLACK 12
#define V_SLACK 3

#define LEFT_BITS 12

/* One direction of one plane, as the registers give it. */
struct axis_settings {
    int64_t size;   /* source samples, with those that are cropped */
    int64_t step;   /* source samples to a screen sample */
    int32_t output; /* screen samples */
    int64_t unit;   /* source samples to a step of the offset */
    int32_t offset; /* above the value that moves nothing */
    int32_t slack_below;
    int64_t slack_above;
};

struct origin {
    int64_t position; /* of the picture's edge in the source */
    int64_t low;      /* the first sample that belongs to it */
};

/*
 * The registers imply a crop twice: exactly, as the source size that the window has no room for,
 * and roughly, as the output offset. If the two agree within the slack, the exact crop is used.
 * Otherwise the offset just shifts the picture.
 */
static struct origin find_origin(const struct axis_settings *settings)
{
    const int64_t spare = settings->size * ONE - settings->step * settings->output;
    const int64_t crop = VPVR_MAX(spare + ONE / 4, 0) / ONE;
    const int64_t unit = VPVR_MAX(settings->unit, 1);
    const int64_t excess = settings->offset - (crop * ONE + unit / 2) / unit;
    if (excess >= -settings->slack_below && excess <= settings->slack_above)
        return (struct origin){crop * ONE, crop};
    return (struct origin){VPVR_MAX(settings->offset, 0) * unit, 0};
}

struct scale {
    int64_t step;
    uint32_t divider;
};

/*
 * For chroma at the same scale as luma, Linux often sets the chroma divider one below luma's, and
 * the chip document sets them equal. So both give luma's step.
 */
static struct scale find_scale(uint32_t master, uint32_t dividers, uint32_t uv_bit,
                               enum vpvr_video_plane plane)
{
    const uint32_t luma = VPVR_MIN(vpvr_bits(dividers, 0, 2), VPVR_MAX_DIVIDER);
    const uint32_t own =
        plane == VPVR_LUMA ? luma : VPVR_MIN(vpvr_bits(dividers, uv_bit, 2), VPVR_MAX_DIVIDER);
    return (struct scale){(int64_t)master << (own < luma ? own + 1 : own), own};
}

static int32_t window_left(const struct vpvr_card *card)
{
    const int32_t left = (int32_t)vpvr_bits(VPVR_REG(card, VIDEO_LEFT), 0, LEFT_BITS);
    return left >> (LEFT_BITS - 1) ? left - (1 << LEFT_BITS) : left;
}

/* The samples of a plane that lie on these screen columns. Chroma lies on the even ones. */
static struct vpvr_span column_span(int32_t left, int32_t width, enum vpvr_video_plane plane)
{
    const int32_t shift = plane == VPVR_CHROMA;
    return (struct vpvr_span){(left + shift) >> shift, (left + width + shift) >> shift};
}

/* This and read_lines() return false if a size, step or skip is 0. */
static bool read_columns(const struct vpvr_card *card, enum vpvr_video_plane plane,
                         struct vpvr_axis *axis)
{
    const bool chroma = plane == VPVR_CHROMA;
    const uint32_t sizes = chroma ? VPVR_REG(card, H_SIZES_UV) : VPVR_REG(card, H_SIZES_Y);
    const int32_t left = window_left(card);
    const int32_t width = vpvr_half(VPVR_REG(card, H_SIZES_Y), 1);
    const struct scale scale =
        find_scale(VPVR_REG(card, H_MASTER), VPVR_REG(card, H_DIVIDERS), VPVR_H_DIVIDER_UV, plane);
    axis->window = column_span(left, width, plane);
    if (!scale.step || !vpvr_half(sizes, 0) || !vpvr_half(sizes, 1))
        return false;

    /* When it enlarges, Linux adds the delay of a real card's filter: 4 samples of the plane. */
    const int64_t delay = chroma ? 8 : 4;
    const struct axis_settings settings = {
        .size = vpvr_half(sizes, 0),
        .step = scale.step,
        .output = vpvr_half(sizes, 1),
        .unit = scale.step >> scale.divider,
        .offset = vpvr_half(VPVR_REG(card, H_OUTPUT_OFFSETS), plane) -
                  (chroma ? VPVR_H_OFFSET_UV : VPVR_H_OFFSET_Y),
        .slack_below = H_SLACK,
        .slack_above = scale.step < ONE ? delay * ONE / scale.step - delay + 1 : 0,
    };
    const struct origin origin = find_origin(&settings);
    const int32_t spacing = chroma ? 2 : 1;
    axis->picture = column_span(left, VPVR_MIN(width, settings.output), plane);
    const int64_t inset = axis->picture.first * spacing - left;
    axis->start = (origin.position + inset * scale.step + (scale.step - ONE) / 2) / spacing;
    axis->step = scale.step;
    axis->high = (VPVR_MIN(settings.size, VPVR_HM12_WIDTH) - 1) / spacing;
    axis->low = VPVR_MIN(origin.low / spacing, axis->high);
    return true;
}

/* The line of a field on which the window starts. */
static int32_t window_top(const struct vpvr_card *card, uint32_t field)
{
    const uint32_t usual = vpvr_top_field_offsets(vpvr_selected_standard(card));
    const bool misaligned = field && VPVR_REG(card, DISPLAY_ALIGNMENT) & VPVR_DISPLAY_MISALIGNED;
    return vpvr_half(VPVR_REG(card, VIDEO_FIELD_OFFSETS), field) - vpvr_half(usual, field) +
           misaligned;
}

static uint32_t lines_register(const struct vpvr_card *card, uint32_t field,
                               enum vpvr_video_plane plane)
{
    const uint32_t first =
        plane == VPVR_LUMA ? VPVR_REG_V_FIRST_LINES_Y : VPVR_REG_V_FIRST_LINES_UV;
    return card->registers[first / 4 + field];
}

/*
 * The window's rows that V_LIMITS leaves. Linux sets it in source rows, and the chip document in
 * window rows, so a value that covers either cuts nothing.
 */
static int32_t rows_allowed(const struct vpvr_card *card, enum vpvr_video_plane plane,
                            const struct axis_settings *settings)
{
    const int32_t limit = vpvr_half(VPVR_REG(card, V_LIMITS), plane) + 1;
    if (limit >= settings->step * settings->output / ONE)
        return settings->output;
    return VPVR_MIN(settings->output, plane == VPVR_CHROMA ? 2 * limit : limit);
}

/* The vertical settings, counted in rows of the whole frame, not of one field. */
static struct axis_settings row_settings(const struct vpvr_card *card, uint32_t field,
                                         enum vpvr_video_plane plane)
{
    const bool chroma = plane == VPVR_CHROMA;
    const uint32_t sizes = chroma ? VPVR_REG(card, V_SIZES_UV) : VPVR_REG(card, V_SIZES_Y);
    const uint32_t offsets = chroma ? VPVR_REG(card, V_OFFSETS_UV) : VPVR_REG(card, V_OFFSETS_Y);
    const struct scale scale =
        find_scale(VPVR_REG(card, V_MASTER), VPVR_REG(card, V_DIVIDERS), VPVR_V_DIVIDER_UV, plane);
    const int64_t luma_skip = vpvr_half(lines_register(card, field, VPVR_LUMA), 1);
    const int64_t skip = vpvr_half(lines_register(card, field, plane), 1);
    const int64_t luma_step = VPVR_MIN(scale.step * luma_skip / 2, MAX_STEP);

    struct axis_settings settings = {
        .size = (vpvr_half(sizes, 0) * skip + 1) / 2,
        .step = chroma ? luma_step / 2 : luma_step,
        .output = vpvr_half(sizes, 1),
        .offset = vpvr_half(offsets, !field) - VPVR_V_OFFSET,
        .slack_below = V_SLACK,
    };
    settings.unit = 2 * settings.step >> scale.divider;
    /* When it scales, Linux adds about half a source line for the second field. */
    if (field && luma_step && luma_step != ONE)
        settings.slack_above = 1 + ONE / luma_step / 2 + (luma_step < ONE);
    /* For progressive chroma the chip document gives half of Linux's size. Accept both. */
    if (chroma && skip == 1 && settings.size < settings.step * settings.output / ONE)
        settings.size = vpvr_half(sizes, 0);
    return settings;
}

static bool read_lines(const struct vpvr_card *card, uint32_t field, enum vpvr_video_plane plane,
                       struct vpvr_lines *lines)
{
    struct vpvr_axis *axis = &lines->axis;
    const int32_t top = window_top(card, field);
    const int32_t height = vpvr_half(VPVR_REG(card, V_SIZES_Y), 1);
    /* 1 for the field that has the window's odd rows. */
    const int32_t lower = (int32_t)field ^ (window_top(card, 0) == window_top(card, 1) + 1);
    const struct axis_settings settings = row_settings(card, field, plane);
    axis->window = (struct vpvr_span){top, top + (height + 1 - lower) / 2};
    lines->index = vpvr_half(lines_register(card, field, plane), 0);
    lines->skip = vpvr_half(lines_register(card, field, plane), 1);
    if (!lines->skip || !settings.size || !settings.step || !settings.output)
        return false;

    const struct origin origin = find_origin(&settings);
    const int32_t rows = VPVR_MIN(height, rows_allowed(card, plane, &settings));
    const int32_t skip = lines->skip;
    axis->picture = (struct vpvr_span){top, top + (rows + 1 - lower) / 2};
    /* The lower field starts a step further down the picture, and its index a row further. */
    axis->start =
        (origin.position + (settings.step - ONE) / 2 + lower * (settings.step - ONE)) / skip;
    axis->step = 2 * settings.step / skip;
    axis->low = VPVR_MAX((origin.low - lower + skip - 1) / skip, -(lines->index / skip));
    axis->high = VPVR_MAX((settings.size - 1 - lower) / skip, axis->low);
    return true;
}

void vpvr_geometry_read(const struct vpvr_card *card, struct vpvr_geometry *geometry)
{
    *geometry = (struct vpvr_geometry){0};
    for (enum vpvr_video_plane plane = 0; plane < VPVR_VIDEO_PLANES; plane++) {
        geometry->has_zero |= !read_columns(card, plane, &geometry->columns[plane]);
        for (uint32_t field = 0; field < 2; field++)
            geometry->has_zero |= !read_lines(card, field, plane, &geometry->lines[field][plane]);
    }
}

const uint8_t *vpvr_geometry_buffer(const struct vpvr_card *card,
                                    const struct vpvr_geometry *geometry, uint32_t field,
                                    enum vpvr_video_plane plane)
{
    const bool swapped = VPVR_REG(card, VIDEO_CONTROL) & VPVR_VIDEO_SWAP_PLANES;
    const uint32_t first = field ? VPVR_REG_VIDEO_SECOND_Y : VPVR_REG_VIDEO_FIRST_Y;
    const uint64_t address = card->registers[first / 4 + (plane ^ swapped)];
    const struct vpvr_lines *lines = &geometry->lines[field][plane];
    const int64_t last_row = lines->index + lines->axis.high * lines->skip;
    const int32_t skipped = vpvr_half(VPVR_REG(card, H_BUFFER_OFFSETS), plane);
    if (last_row > VPVR_UNIT_MEMORY_SIZE / VPVR_HM12_WIDTH)
        return NULL;
    /* Rows are read in whole tiles. */
    const size_t last_column = (skipped + VPVR_HM12_WIDTH - 1) | (VPVR_HM12_TILE - 1);
    return vpvr_memory_at(card, VPVR_DECODER_MEMORY + address * VPVR_BUFFER_UNIT,
                          vpvr_hm12_offset(last_column, last_row) + 1);
}
