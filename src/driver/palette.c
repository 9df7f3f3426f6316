/* SPDX-License-Identifier: MIT */
/* Starts with all visible pixels in one group, and keeps splitting the one that varies most. */
#include "driver/palette.h"

#include <stdlib.h>

#include "base/error.h"

#define PARTS 4 /* blue, green, red and alpha */
#define ALPHA 3

struct sample {
    uint32_t argb;
    uint32_t position;
};

struct group {
    struct sample *samples;
    uint32_t count;
    uint32_t colour;
    uint32_t widest_part;
    uint32_t middle; /* the mean of that part */
    uint64_t spread; /* and the sum of its squared distances from the mean */
};

/* Colours are weighed by alpha, since an error in a faint pixel hardly shows. */
static int64_t part_of(uint32_t argb, uint32_t part)
{
    return (argb >> 24) * (part == ALPHA ? UINT8_MAX : vpvr_bits(argb, 8 * part, 8));
}

static struct group measure(struct sample *samples, uint32_t count)
{
    int64_t sum[PARTS] = {0};
    int64_t squares[PARTS] = {0};
    for (uint32_t i = 0; i < count; i++) {
        for (uint32_t part = 0; part < PARTS; part++) {
            const int64_t value = part_of(samples[i].argb, part);
            sum[part] += value;
            squares[part] += value * value;
        }
    }
    struct group group = {.samples = samples, .count = count};
    if (!count || !sum[ALPHA])
        return group;
    const int64_t alphas = sum[ALPHA] / UINT8_MAX;
    for (uint32_t part = 0; part < PARTS; part++) {
        const int64_t level =
            part == ALPHA ? (alphas + count / 2) / count : (sum[part] + alphas / 2) / alphas;
        group.colour |= (uint32_t)level << 8 * part;
        const int64_t mean = sum[part] / count;
        const uint64_t spread = squares[part] - 2 * mean * sum[part] + count * mean * mean;
        if (spread > group.spread) {
            group.spread = spread;
            group.widest_part = part;
            group.middle = mean;
        }
    }
    return group;
}

/* Keeps the samples up to the mean, and returns the others. */
static struct group split(struct group *group)
{
    struct sample *samples = group->samples;
    const uint32_t count = group->count;
    uint32_t kept = 0;
    for (uint32_t i = 0; i < count; i++) {
        const struct sample sample = samples[i];
        if (part_of(sample.argb, group->widest_part) <= group->middle) {
            samples[i] = samples[kept];
            samples[kept++] = sample;
        }
    }
    *group = measure(samples, kept);
    return measure(samples + kept, count - kept);
}

void vpvr_palette_choose(struct vpvr_palette *palette, uint8_t *indices, const uint32_t *argb,
                         uint32_t count)
{
    struct sample *samples = vpvr_alloc(count * sizeof *samples);
    uint32_t visible = 0;
    for (uint32_t i = 0; i < count; i++)
        if (argb[i] >> 24)
            samples[visible++] = (struct sample){argb[i], i};

    struct group groups[VPVR_OSD_COLOURS] = {[1] = measure(samples, visible)};
    for (palette->count = 2; palette->count < VPVR_OSD_COLOURS; palette->count++) {
        struct group *worst = groups;
        for (uint32_t i = 1; i < palette->count; i++)
            if (groups[i].spread > worst->spread)
                worst = &groups[i];
        if (!worst->spread)
            break;
        groups[palette->count] = split(worst);
    }

    memset(indices, 0, count);
    for (uint32_t index = 0; index < palette->count; index++) {
        palette->colours[index] = groups[index].colour;
        for (uint32_t i = 0; i < groups[index].count; i++)
            indices[groups[index].samples[i].position] = index;
    }
    free(samples);
}
