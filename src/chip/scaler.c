/* SPDX-License-Identifier: MIT */
#include "chip/scaler.h"

#define SET(port, name, value) (port)->write((port)->opaque, VPVR_REG_##name, (uint32_t)(value))

/* Values that drivers write to real cards. Their meaning is unknown. */
#define COMPANION_BIAS 0x514u
#define USUAL_WHEN_SCALED 0xff0u

bool vpvr_rectangle_within(const struct vpvr_rectangle *rectangle, int32_t width, int32_t height)
{
    return rectangle->x >= 0 && rectangle->y >= 0 && rectangle->width > 0 &&
           rectangle->height > 0 && rectangle->width <= width - rectangle->x &&
           rectangle->height <= height - rectangle->y;
}

/* The smallest divider that brings the master value down to 1.0, or else the largest. */
static uint32_t divider_for(int32_t from, int32_t to)
{
    uint32_t divider = 0;
    while (divider < VPVR_MAX_DIVIDER && from > to << divider)
        divider++;
    return divider;
}

static uint32_t master_for(int32_t from, int32_t to, uint32_t divider)
{
    return (uint32_t)(((from * VPVR_SCALER_ONE >> divider) + to - 1) / to);
}

static void set_horizontal(const struct vpvr_scaler_port *port, const struct vpvr_scaling *scaling)
{
    const int32_t from = scaling->source.width;
    const int32_t to = scaling->window.width;
    const uint32_t divider = divider_for(from, to);
    const uint32_t uv_divider = divider ? divider - 1 : 0;
    const uint32_t master = master_for(from, to, divider);
    const uint32_t widths = vpvr_halves(scaling->source.x + from, to);
    const int32_t cropped = scaling->source.x * to;

    SET(port, H_SIZES_Y, widths);
    SET(port, H_SIZES_UV, widths);
    SET(port, H_STEP_Y, master / 4);
    SET(port, H_UNKNOWN_2840, VPVR_USUAL_2840);
    SET(port, H_STEP_UV, (master << (divider - uv_divider)) / 4);
    SET(port, H_UNKNOWN_2848, VPVR_USUAL_2848);
    SET(port, H_MASTER, master);
    SET(port, H_UNKNOWN_285C, master / 2);
    SET(port, H_UNKNOWN_2864, master / 2);
    SET(port, H_DIVIDERS, divider | uv_divider << VPVR_H_DIVIDER_UV);
    SET(port, H_BUFFER_OFFSETS, 0);
    SET(port, H_OUTPUT_OFFSETS,
        vpvr_halves(VPVR_H_OFFSET_Y + (cropped << divider) / from,
                    VPVR_H_OFFSET_UV + (cropped << uv_divider) / from));
    SET(port, VIDEO_LEFT, scaling->window.x);

    const uint32_t filter = vpvr_filter_for(from * VPVR_SCALER_ONE / to);
    port->load_filter(port->opaque, VPVR_BANK_H_Y, filter);
    port->load_filter(port->opaque, VPVR_BANK_H_UV, filter);
}

/* The line index and skip of a TV field, for a plane that is read from row `top`. */
static uint32_t field_lines(const struct vpvr_scaling *scaling, uint32_t field, int32_t top,
                            int32_t skip)
{
    /* In a window that starts on an odd row, the second field is the upper one. */
    const uint32_t lower = scaling->lines == VPVR_SHOW_TOP_FIELD ? 0
                           : scaling->lines == VPVR_SHOW_BOTTOM_FIELD
                               ? 1
                               : (field + scaling->window.y) % 2;
    return vpvr_halves(top + lower, skip);
}

static void set_vertical_unknowns(const struct vpvr_scaler_port *port, bool scaled)
{
    SET(port, V_UNKNOWN_2934, scaled ? USUAL_WHEN_SCALED : 0x20000);
    SET(port, V_UNKNOWN_293C, scaled ? USUAL_WHEN_SCALED : 0x100000);
    SET(port, V_UNKNOWN_2944, scaled ? USUAL_WHEN_SCALED : 0x40000);
    SET(port, V_UNKNOWN_294C, scaled ? USUAL_WHEN_SCALED : 0xb0000);
}

static void set_vertical(const struct vpvr_scaler_port *port, const struct vpvr_scaling *scaling)
{
    const int32_t from = scaling->source.height;
    const int32_t to = scaling->window.height;
    const int32_t uv_skip = scaling->lines == VPVR_SHOW_PROGRESSIVE ? 1 : 2;
    /* Unscaled luma is the same with either skip, so use 2, as the chip document's recipes do. */
    const int32_t skip = from == to ? 2 : uv_skip;
    const uint32_t divider = divider_for(from * 2 / skip, to);
    const uint32_t uv_divider = VPVR_MIN(divider, 1);
    const uint32_t master = master_for(from * 2 / skip, to, divider);
    const uint32_t uv_step = master_for(from, to * uv_skip, uv_divider) / 4;
    const uint32_t uv_master = to >= from ? master / 2 : master;

    /* Crop by the line index in fours, which keeps each field's chroma; offsets do the rest. */
    const int32_t cropped = scaling->source.y % 4;
    const int32_t top = scaling->source.y - cropped;
    const uint32_t offset = VPVR_V_OFFSET + (cropped * to << divider) / (2 * from);
    const uint32_t uv_offset = VPVR_V_OFFSET + (cropped * to << uv_divider) / (2 * from);
    const uint32_t rows = VPVR_MAX(scaling->source.y + from, to);

    SET(port, V_SIZES_Y, vpvr_halves((cropped + from) * 2 / skip, to));
    SET(port, V_SIZES_UV, vpvr_halves((cropped + from + 1) / 2 * 2 / uv_skip, to));
    SET(port, V_STEP_Y, master / 4);
    SET(port, V_BIASED_STEP_Y, master / 4 + COMPANION_BIAS);
    SET(port, V_STEP_UV, uv_step);
    SET(port, V_BIASED_STEP_UV, uv_step + COMPANION_BIAS);
    SET(port, V_MASTER, master);
    SET(port, V_MASTER_COPY, master);
    SET(port, V_MASTER_UV, uv_master);
    SET(port, V_MASTER_UV_COPY, uv_master);
    set_vertical_unknowns(port, from != to);
    SET(port, V_FIRST_LINES_Y, field_lines(scaling, 0, top, skip));
    SET(port, V_SECOND_LINES_Y, field_lines(scaling, 1, top, skip));
    SET(port, V_FIRST_LINES_UV, field_lines(scaling, 0, top / 2, uv_skip));
    SET(port, V_SECOND_LINES_UV, field_lines(scaling, 1, top / 2, uv_skip));
    SET(port, V_LIMITS, vpvr_halves(rows - 1, rows / 2));
    SET(port, V_OFFSETS_Y, vpvr_halves(offset, offset));
    SET(port, V_OFFSETS_UV, vpvr_halves(uv_offset, uv_offset));
    SET(port, V_DIVIDERS, divider | uv_divider << VPVR_V_DIVIDER_UV);
    SET(port, V_OPTIONS, 0);
    SET(port, VIDEO_FIELD_OFFSETS,
        vpvr_top_field_offsets(scaling->standard) +
            vpvr_halves((scaling->window.y + 1) / 2, scaling->window.y / 2));

    /* Choose filters by the step of a frame row, not of a field line, which would blur. */
    const int64_t step = from * VPVR_SCALER_ONE / to;
    port->load_filter(port->opaque, VPVR_BANK_V_Y,
                      from == to ? 0 : VPVR_MAX(1, vpvr_filter_for(step / skip)));
    port->load_filter(port->opaque, VPVR_BANK_V_UV,
                      VPVR_MAX(1, vpvr_filter_for(step / 2 / uv_skip)));
}

void vpvr_scaler_set(const struct vpvr_scaler_port *port, const struct vpvr_scaling *scaling)
{
    set_horizontal(port, scaling);
    set_vertical(port, scaling);
}
