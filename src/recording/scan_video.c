/* SPDX-License-Identifier: MIT */
#include "recording/scan_video.h"

#include "base/util.h"
#include "format/mpeg/start_codes.h"

#define FIRST_SLICE 0x01
#define HEADER_PREFIX 8 /* how many bytes of a header are read, counting its start code */
#define CLOSED_GOP 0x40
#define TOP_FIELD_FIRST 0x80
#define REPEAT_FIRST_FIELD 0x02
#define TOP_FIELD_PICTURE 1
/* An all-ones bit_rate field means VBR in MPEG-1, and FFmpeg writes it for no limit. */
#define UNSPECIFIED_RATE (UINT64_C(0x3ffff) * VPVR_RATE_UNIT)

static void note_sequence(struct vpvr_video_scan *scan)
{
    const struct vpvr_sequence *now = &scan->splitter.sequence, *last = &scan->last;
    if (!last->width)
        scan->first = *now;
    else
        scan->changes += now->width != last->width || now->height != last->height ||
                         now->aspect_code != last->aspect_code || now->mpeg2 != last->mpeg2 ||
                         now->rate_numerator != last->rate_numerator ||
                         now->rate_denominator != last->rate_denominator;
    scan->last = *now;
    if (now->bit_rate != UNSPECIFIED_RATE)
        scan->peak_rate = VPVR_MAX(scan->peak_rate, now->bit_rate);
}

static void note_headers(struct vpvr_video_scan *scan, const uint8_t *at, const uint8_t *end)
{
    for (; (at = vpvr_find_start_code(at, end)) && end - at >= HEADER_PREFIX; at += 4) {
        if (at[3] == FIRST_SLICE)
            return;
        if (at[3] == VPVR_CODE_GOP)
            scan->has_open_gop |= !(at[7] & CLOSED_GOP);
        if (at[3] != VPVR_CODE_EXTENSION || at[4] >> 4 != VPVR_PICTURE_CODING_EXTENSION)
            continue;
        const bool top = at[7] & TOP_FIELD_FIRST || (at[6] & 3) == TOP_FIELD_PICTURE;
        if (!scan->field_order)
            scan->field_order = top ? "top-first" : "bottom-first";
        /* A progressive sequence repeats whole frames, once or twice. */
        if (at[7] & REPEAT_FIRST_FIELD)
            scan->fields += !scan->last.progressive ? 1 : top ? 4 : 2;
    }
}

static void count_in_gop(struct vpvr_video_scan *scan, enum vpvr_picture_type type)
{
    if (type == VPVR_PICTURE_I) {
        scan->gops_of_size[scan->gop_so_far]++;
        scan->gop_so_far = 1;
    } else if (scan->gop_so_far && scan->gop_so_far < VPVR_SCAN_MAX_GOP) {
        scan->gop_so_far++;
    }
}

/* GOPs are measured in display order: in coded order the first lacks its leading B pictures. */
static void note_type(struct vpvr_video_scan *scan, enum vpvr_picture_type type)
{
    count_in_gop(scan, type == VPVR_PICTURE_B ? type : scan->held);
    if (type != VPVR_PICTURE_B)
        scan->held = type;
    scan->b_run = type == VPVR_PICTURE_B ? scan->b_run + 1 : 0;
    scan->longest_b_run = VPVR_MAX(scan->longest_b_run, scan->b_run);
}

static void take_frames(struct vpvr_video_scan *scan, bool at_end)
{
    struct vpvr_coded_frame frame;
    while (vpvr_splitter_get(&scan->splitter, at_end, &frame)) {
        note_sequence(scan);
        if (!frame.type)
            continue;
        scan->pictures++;
        scan->fields += 2;
        scan->bytes += frame.size;
        note_headers(scan, frame.data, frame.data + frame.size);
        note_type(scan, frame.type);
    }
}

void vpvr_video_scan_put(struct vpvr_video_scan *scan, const uint8_t *data, size_t size)
{
    vpvr_splitter_put(&scan->splitter, data, size, VPVR_NO_PTS);
    take_frames(scan, false);
}

static uint32_t commonest_gop(const struct vpvr_video_scan *scan)
{
    /* The last GOP is usually cut short, so it wins only if no size repeats and it is longest. */
    uint32_t usual = scan->gop_so_far;
    uint64_t most = 1;
    for (uint32_t size = 1; size <= VPVR_SCAN_MAX_GOP; size++) {
        const uint64_t count = scan->gops_of_size[size];
        if (count > most || (count == most && size > usual)) {
            usual = size;
            most = count;
        }
    }
    return usual;
}

/* MPEG-1 gives the shape of a pixel; four of its codes are those of television. */
static const char *aspect_of(const struct vpvr_sequence *sequence)
{
    static const char *const names[2][16] = {
        {[1] = "square", [3] = "16:9", [6] = "16:9", [8] = "4:3", [12] = "4:3"},
        {[1] = "square", "4:3", "16:9", "2.21:1"},
    };
    return names[sequence->mpeg2][sequence->aspect_code];
}

static const char *standard_of(const struct vpvr_sequence *sequence)
{
    if (sequence->rate_numerator == 25 * sequence->rate_denominator && sequence->height <= 576)
        return "pal";
    return sequence->rate_numerator == 30000 && sequence->rate_denominator == 1001 &&
                   sequence->height <= 480
               ? "ntsc"
               : NULL;
}

static double seconds_of(const struct vpvr_video_scan *scan)
{
    const struct vpvr_sequence *first = &scan->first;
    return first->width ? (double)scan->fields / 2 * first->rate_denominator / first->rate_numerator
                        : 0;
}

static void describe(const struct vpvr_video_scan *scan, json_object *to)
{
    const struct vpvr_sequence *first = &scan->first;
    vpvr_json_text(to, "codec", first->mpeg2 ? "mpeg2" : "mpeg1");
    vpvr_json_count(to, "width", first->width);
    vpvr_json_count(to, "height", first->height);
    vpvr_json_ratio(to, "frame_rate", first->rate_numerator, first->rate_denominator);
    vpvr_json_text(to, "standard", standard_of(first));
    vpvr_json_text(to, "aspect", aspect_of(first));
    vpvr_json_text(to, "scan",
                   !first->mpeg2 || first->progressive ? "progressive" : scan->field_order);
    vpvr_json_count(to, "changes", scan->changes);
    if (scan->peak_rate)
        vpvr_json_count(to, "peak_bit_rate", scan->peak_rate);
    vpvr_json_count(to, "pictures", scan->pictures);
    if (!scan->pictures)
        return;
    vpvr_json_count(to, "bit_rate", (uint64_t)((double)scan->bytes * 8 / seconds_of(scan)));
    vpvr_json_count(to, "gop", commonest_gop(scan));
    vpvr_json_count(to, "b_frames", scan->longest_b_run);
    vpvr_json_flag(to, "closed_gop", !scan->has_open_gop);
}

void vpvr_video_scan_finish(struct vpvr_video_scan *scan, json_object *to)
{
    take_frames(scan, true);
    count_in_gop(scan, scan->held);
    if (scan->first.width)
        describe(scan, to);
    vpvr_splitter_free(&scan->splitter);
}
