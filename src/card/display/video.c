/* SPDX-License-Identifier: MIT */
#include "card/display/video.h"

#include "base/picture.h"
#include "card/state.h"
#include "chip/display.h"
#include "dsp/hm12.h"
#include "dsp/scale.h"

#define BLOCK VPVR_SCALE_BLOCK
#define MARGIN 32 /* either side of a row, for repeated edges and whole blocks */
#define ROW_SIZE (MARGIN + VPVR_HM12_WIDTH + 2 * MARGIN)
#define KEPT_ROWS 8 /* at least VPVR_V_TAPS */

struct point {
    int64_t sample;
    uint32_t phase;
};

/* Where a screen column or line lies in the source, no further than a sample outside it. */
static struct point locate(const struct vpvr_axis *axis, int32_t on_screen)
{
    const int64_t phase_size = VPVR_SCALER_ONE / VPVR_PHASES;
    const int64_t before = axis->low - 1;
    const int64_t position = axis->start + (on_screen - axis->picture.first) * axis->step;
    const int64_t phases = (position - before * VPVR_SCALER_ONE + phase_size / 2) / phase_size;
    const int64_t kept = VPVR_MAX(0, VPVR_MIN(phases, (axis->high + 1 - before) * VPVR_PHASES));
    return (struct point){before + kept / VPVR_PHASES, (uint32_t)(kept % VPVR_PHASES)};
}

/* The tap that has all of the weight, or -1. */
static int32_t only_tap(const int8_t *taps)
{
    int32_t found = -1;
    for (int32_t tap = 0; tap < VPVR_H_TAPS; tap++) {
        if (taps[tap] && found >= 0)
            return -1;
        if (taps[tap])
            found = tap;
    }
    return found;
}

static void choose_filter(const struct vpvr_filter banks[VPVR_BANKS], enum vpvr_bank bank,
                          uint32_t options, int64_t step, struct vpvr_filter *filter)
{
    if (options & VPVR_SCALER_NO_FILTER) {
        *filter = (struct vpvr_filter){0};
        for (int32_t phase = 0; phase < VPVR_PHASES; phase++)
            filter->taps[phase][vpvr_banks[bank].taps / 2 - (phase < VPVR_PHASES / 2)] =
                VPVR_FILTER_UNITY;
    } else if (vpvr_filter_is_valid(&banks[bank])) {
        *filter = banks[bank];
    } else {
        vpvr_filter_design(bank, vpvr_filter_for(step), filter);
    }
}

static void plan_columns(const struct vpvr_axis *axis, const struct vpvr_filter *filter,
                         struct vpvr_column_table *table)
{
    const int32_t centre = VPVR_H_TAPS / 2 - 1;
    const int32_t first = VPVR_MAX(axis->picture.first, 0);
    table->plain = true;
    for (int32_t x = first; x < VPVR_MIN(axis->picture.end, VPVR_TV_WIDTH); x++) {
        const struct point point = locate(axis, x);
        table->first[x] = (int16_t)(point.sample - centre);
        memcpy(&table->taps[x * VPVR_H_TAPS], filter->taps[point.phase], VPVR_H_TAPS);
        table->plain &= only_tap(filter->taps[point.phase]) == centre &&
                        table->first[x] - table->first[first] == x - first;
    }
}

void vpvr_video_plan(const struct vpvr_card *card, const struct vpvr_filter banks[VPVR_BANKS],
                     struct vpvr_video_plan *plan)
{
    vpvr_geometry_read(card, &plan->geometry);
    for (enum vpvr_video_plane plane = 0; plane < VPVR_VIDEO_PLANES; plane++) {
        const struct vpvr_axis *columns = &plan->geometry.columns[plane];
        struct vpvr_filter horizontal;
        choose_filter(banks, VPVR_BANK_H_Y + plane, VPVR_REG(card, H_DIVIDERS), columns->step,
                      &horizontal);
        plan_columns(columns, &horizontal, &plan->columns[plane]);
        /* A line of a field is two rows of the frame. */
        choose_filter(banks, VPVR_BANK_V_Y + plane, VPVR_REG(card, V_OPTIONS),
                      plan->geometry.lines[0][plane].axis.step / 2, &plan->vertical[plane]);
    }
}

/* A plane in memory, with the last few of its lines untiled. */
struct source {
    const uint8_t *tiles;
    const struct vpvr_lines *lines;
    size_t inset;  /* of column 0 in its tile */
    size_t blocks; /* that hold the columns in use */
    bool swap_bytes;
    int64_t kept_line[KEPT_ROWS];
    uint8_t kept[KEPT_ROWS][ROW_SIZE];
};

static void swap_bytes(uint8_t *row, size_t length)
{
    for (size_t x = 0; x < length; x += 2) {
        const uint8_t first = row[x];
        row[x] = row[x + 1];
        row[x + 1] = first;
    }
}

static uint8_t *fetch_line(struct source *source, int64_t line)
{
    const struct vpvr_lines *lines = source->lines;
    line = VPVR_MAX(lines->axis.low, VPVR_MIN(line, lines->axis.high));
    const size_t slot = (uint64_t)line % KEPT_ROWS;
    uint8_t *row = source->kept[slot] + MARGIN;
    if (source->kept_line[slot] != line) {
        source->kept_line[slot] = line;
        vpvr_untile_row(row, source->tiles + vpvr_hm12_offset(0, lines->index + line * lines->skip),
                        source->blocks);
        if (source->swap_bytes)
            swap_bytes(row, source->blocks * BLOCK);
    }
    return row + source->inset;
}

/* Returns the source row for a screen line: a cached one, or `room` with the filtered result. */
static uint8_t *scale_vertically(struct source *source, const struct vpvr_filter *filter,
                                 int32_t line, uint8_t *room)
{
    const struct point point = locate(&source->lines->axis, line);
    const int64_t first = point.sample - (VPVR_V_TAPS / 2 - 1);
    const int8_t *taps = filter->taps[point.phase];
    const int32_t only = only_tap(taps);
    if (only >= 0)
        return fetch_line(source, first + only);
    const uint8_t *rows[VPVR_V_TAPS];
    for (int32_t tap = 0; tap < VPVR_V_TAPS; tap++)
        rows[tap] = fetch_line(source, first + tap);
    vpvr_scale_kernels()->filter_vertically(room, rows, taps, source->blocks);
    return room;
}

/* The columns of a plane that are drawn, and how. */
struct sweep {
    const struct vpvr_axis *axis;
    const struct vpvr_column_table *table;
    struct vpvr_span columns;
    size_t bundle_count;
    struct vpvr_column_bundle bundles[VPVR_TV_WIDTH / BLOCK];
};

static void scale_horizontally(uint8_t *out, uint8_t *row, const struct sweep *sweep)
{
    const struct vpvr_axis *axis = sweep->axis;
    const struct vpvr_column_table *table = sweep->table;
    const int32_t x = sweep->columns.first, count = sweep->columns.end - x;
    memset(row + axis->low - VPVR_H_TAPS, row[axis->low], VPVR_H_TAPS);
    memset(row + axis->high + 1, row[axis->high], VPVR_H_TAPS);
    if (table->plain)
        memcpy(out + x, row + table->first[x] + VPVR_H_TAPS / 2 - 1, count);
    else if (sweep->bundle_count)
        vpvr_scale_kernels()->filter_bundles(out + x, row, sweep->bundles, sweep->bundle_count);
    else
        vpvr_scale_kernels()->filter_horizontally(out + x, row, &table->first[x],
                                                  &table->taps[x * VPVR_H_TAPS], count);
}

void vpvr_video_draw(const struct vpvr_card *card, const struct vpvr_video_plan *plan,
                     uint32_t field, enum vpvr_video_plane plane, const uint8_t *buffer,
                     struct vpvr_span columns, struct vpvr_span lines,
                     const struct vpvr_picture *out)
{
    const struct vpvr_axis *axis = &plan->geometry.columns[plane];
    const struct vpvr_column_table *table = &plan->columns[plane];
    const uint32_t control = VPVR_REG(card, VIDEO_CONTROL);
    const bool second = (plane == VPVR_CHROMA) != !!(control & VPVR_VIDEO_SWAP_PLANES);
    const size_t skipped = vpvr_half(VPVR_REG(card, H_BUFFER_OFFSETS), plane);
    const size_t bytes = (axis->high + 1) * (plane == VPVR_CHROMA ? 2 : 1);
    struct source source = {
        .tiles = buffer + vpvr_hm12_offset(skipped - skipped % BLOCK, 0),
        .lines = &plan->geometry.lines[field][plane],
        .inset = skipped % BLOCK,
        .blocks = (skipped % BLOCK + bytes + BLOCK - 1) / BLOCK,
        .swap_bytes = second && control & VPVR_VIDEO_SWAP_BYTES,
    };
    for (size_t slot = 0; slot < KEPT_ROWS; slot++)
        source.kept_line[slot] = INT64_MIN;

    struct sweep sweep = {.axis = axis, .table = table, .columns = columns};
    if (!table->plain && vpvr_scale_kernels()->filter_bundles != vpvr_filter_bundles_c)
        sweep.bundle_count = vpvr_bundle_columns(sweep.bundles, &table->first[columns.first],
                                                 &table->taps[columns.first * VPVR_H_TAPS],
                                                 columns.end - columns.first);

    uint8_t filtered[ROW_SIZE] = {0};
    uint8_t cb[ROW_SIZE];
    uint8_t cr[ROW_SIZE];
    for (int32_t line = lines.first; line < lines.end; line++) {
        uint8_t *row = scale_vertically(&source, &plan->vertical[plane], line, filtered + MARGIN);
        if (plane == VPVR_LUMA) {
            scale_horizontally(vpvr_picture_row(out, 0, line), row, &sweep);
            continue;
        }
        vpvr_scale_kernels()->split_pairs(cb + MARGIN, cr + MARGIN, row, axis->high / BLOCK + 1);
        scale_horizontally(vpvr_picture_row(out, 1, line), cb + MARGIN, &sweep);
        scale_horizontally(vpvr_picture_row(out, 2, line), cr + MARGIN, &sweep);
    }
}
