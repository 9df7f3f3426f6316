/* SPDX-License-Identifier: MIT */
#include "vbi/waveform.h"

#include <libzvbi.h>
#include <string.h>

#include "chip/standard.h"

#define SAMPLING_RATE 27000000
#define FIRST_SAMPLE 248 /* after the leading edge of the sync pulse */
#define BLANK_LEVEL 60
#define WHITE_LEVEL 200

/* 0 for a service that the standard lacks. */
static uint32_t service_id(enum vpvr_vbi_service service, enum vpvr_standard standard)
{
    if (standard != VPVR_STANDARD_PAL)
        return service == VPVR_VBI_CAPTION ? VBI_SLICED_CAPTION_525 : 0;
    switch (service) {
    case VPVR_VBI_TELETEXT:
        return VBI_SLICED_TELETEXT_B;
    case VPVR_VBI_CAPTION:
        return VBI_SLICED_CAPTION_625;
    case VPVR_VBI_WSS:
        return VBI_SLICED_WSS_625;
    case VPVR_VBI_VPS:
        return VBI_SLICED_VPS;
    }
    return 0;
}

static bool draw(uint8_t *samples, size_t count, enum vpvr_standard standard,
                 const struct vpvr_vbi_line *line)
{
    const uint32_t frame_lines = vpvr_tv_lines(standard);
    vbi_sliced sliced = {
        .id = service_id(line->service, standard),
        .line = line->line + line->field * (frame_lines + 1) / 2,
    };
    memcpy(sliced.data, line->data, sizeof line->data);
    vbi_sampling_par sampling = {
        .scanning = (int)frame_lines,
        .sampling_format = VBI_PIXFMT_YUV420,
        .sampling_rate = SAMPLING_RATE,
        .bytes_per_line = (int)count,
        .offset = FIRST_SAMPLE,
        .synchronous = true,
    };
    sampling.start[line->field] = (int)sliced.line;
    sampling.count[line->field] = 1;
    return sliced.id && vbi_raw_vbi_image(samples, count, &sampling, BLANK_LEVEL, WHITE_LEVEL,
                                          false, &sliced, 1);
}

void vpvr_vbi_waveform(uint8_t *samples, size_t count, enum vpvr_standard standard,
                       const struct vpvr_vbi_line *line)
{
    if (!line || !draw(samples, count, standard, line))
        memset(samples, BLANK_LEVEL, count);
}
