/* SPDX-License-Identifier: MIT */
#include "recording/count_video.h"

#include "base/bytes.h"
#include "base/util.h"

#define LAST_SLICE 0xaf
#define MPEG4_PICTURE 0xb6
#define FRAME_PICTURE 3
#define TOP_FIELD_FIRST 0x80
#define REPEAT_FIRST_FIELD 0x02
#define MAX_ROWS_IN_CODE LAST_SLICE
#define B_MEMORY 64 /* pictures */

static void read_sequence(struct vpvr_video_count *count, const uint8_t *at, bool extension)
{
    uint8_t *header = count->sequence_header;
    memcpy(header + (extension ? VPVR_COUNTED_HEADER : 0), at, VPVR_COUNTED_HEADER);
    const uint8_t *end = header + (extension ? 2 * VPVR_COUNTED_HEADER : VPVR_COUNTED_HEADER);
    if (!count->other_codec && vpvr_read_sequence(header, end, &count->sequence))
        count->frame =
            VPVR_TICKS * count->sequence.rate_denominator / count->sequence.rate_numerator;
}

/* MPEG-2 starts a slice in every row of macroblocks. MPEG-1 only keeps its slices in order. */
static uint32_t rows_needed(const struct vpvr_video_count *count)
{
    const uint32_t rows = (count->sequence.height + 15) / 16;
    return !count->sequence.mpeg2 || rows > MAX_ROWS_IN_CODE ? 0 : count->fields ? rows / 2 : rows;
}

static void read_slice(struct vpvr_video_count *count, uint32_t row)
{
    if (count->in_picture && count->sequence.height <= 16 * MAX_ROWS_IN_CODE)
        count->slices_lost |= row < count->row || (rows_needed(count) && row > count->row + 1);
    count->row = row;
    count->has_slices |= count->position > 0;
}

static void end_picture(struct vpvr_video_count *count)
{
    count->slices_lost |= count->in_picture && count->row < rows_needed(count);
    count->in_picture = false;
}

static void read_gop(struct vpvr_video_count *count, const uint8_t *at)
{
    const uint32_t code = vpvr_get_be32(at + 4);
    const uint32_t seconds =
        vpvr_bits(code, 26, 5) * 3600 + vpvr_bits(code, 20, 6) * 60 + vpvr_bits(code, 13, 6);
    const int64_t time_code = seconds * VPVR_TICKS + vpvr_bits(code, 7, 6) * count->frame;
    if (time_code < count->time_code) {
        count->sampled = 0;
        count->sparse = false;
    }
    count->time_code = time_code;
    count->in_order &= count->next_b == count->anchor;
    count->gop_in_order = true;
    count->anchor = count->next_b = -1;
}

/* Returns the frames from the picture's decoding to its display. */
static int32_t check_order(struct vpvr_video_count *count, bool is_b, int32_t reference)
{
    const int32_t delay = is_b ? 0 : reference - count->anchor;
    count->gop_in_order &= is_b ? reference == count->next_b && reference < count->anchor
                                : count->next_b == count->anchor && delay > 0;
    count->in_order &= count->gop_in_order;
    count->next_b = (is_b ? reference : count->anchor) + 1;
    if (!is_b)
        count->anchor = reference;
    count->since_b = is_b ? B_MEMORY : count->since_b - (count->since_b > 0);
    return is_b || count->gop_in_order ? delay : 1;
}

static void put_mark(struct vpvr_video_count *count, struct vpvr_timeline *timeline)
{
    struct vpvr_mark *mark = &count->mark;
    mark->position = count->position;
    mark->frame = count->frame;
    mark->counted = count->thorough && count->frame;
    mark->in_order = count->in_order && count->frame;
    mark->opens = count->opens;
    mark->time_code = count->time_code;
    mark->repeats = count->repeats;
    mark->near_b_picture = count->since_b > 0;
    vpvr_timeline_mark(timeline, mark);
    count->stamped = false;
    count->in_order = true;
}

static void read_picture(struct vpvr_video_count *count, struct vpvr_timeline *timeline,
                         const uint8_t *at)
{
    const enum vpvr_picture_type type = vpvr_clamp(at[5] >> 3 & 7, VPVR_PICTURE_I, VPVR_PICTURE_B);
    const int32_t reference = (int32_t)(vpvr_get_be16(at + 4) >> 6);
    const bool second_field =
        count->fields == 1 &&
        reference == (type == VPVR_PICTURE_B ? count->next_b - 1 : count->anchor);
    count->in_picture = count->thorough;
    count->row = 0;
    count->in_headers = false;
    if (second_field) {
        count->stamped = false;
        return;
    }
    count->fields = 0;
    if (count->sampled < VPVR_SAMPLED_PICTURES) {
        count->sampled++;
        count->sparse |= !count->stamped && !count->packet_stamped;
    }
    count->mark.type = type;
    count->mark.delay = check_order(count, type == VPVR_PICTURE_B, reference);
    if (count->stamped)
        put_mark(count, timeline);
    count->opens = false;
    count->position += count->frame;
}

static void read_picture_extension(struct vpvr_video_count *count, const uint8_t *at)
{
    count->fields += (at[6] & 3) != FRAME_PICTURE;
    if (!(at[7] & REPEAT_FIRST_FIELD))
        return;
    /* A progressive sequence repeats whole frames, once or twice. */
    const int64_t fields = !count->sequence.progressive ? 1 : at[7] & TOP_FIELD_FIRST ? 4 : 2;
    count->position += fields * count->frame / 2;
    count->repeats = true;
}

static void read_header(struct vpvr_video_count *count, struct vpvr_timeline *timeline,
                        const uint8_t *at)
{
    const uint8_t code = at[3];
    /* A start code that a hole cut short, and the next one's first byte, look like a picture's. */
    if (vpvr_get_be32(at + 2) == 0x01000001)
        return;
    if (code == VPVR_CODE_SEQUENCE || code == VPVR_CODE_GOP || code == VPVR_CODE_PICTURE) {
        end_picture(count);
        count->in_headers = true;
    }
    if (code == VPVR_CODE_SEQUENCE) {
        read_sequence(count, at, false);
        count->opens = true;
    } else if (code == MPEG4_PICTURE && !count->has_slices) {
        /* Its GOP header has the code of a sequence header, but no slices follow. */
        count->other_codec = true;
        count->in_headers = count->in_picture = false;
        count->frame = 0;
    } else if (!count->frame) {
        count->in_headers = false;
    } else if (code == VPVR_CODE_PICTURE) {
        read_picture(count, timeline, at);
    } else if (code <= LAST_SLICE) {
        read_slice(count, code);
    } else if (code == VPVR_CODE_GOP) {
        read_gop(count, at);
    } else if (code == VPVR_CODE_EXTENSION && at[4] >> 4 == VPVR_SEQUENCE_EXTENSION) {
        read_sequence(count, at, true);
    } else if (code == VPVR_CODE_EXTENSION && at[4] >> 4 == VPVR_PICTURE_CODING_EXTENSION) {
        read_picture_extension(count, at);
    }
    if (count->slices_lost && !count->reported) {
        const struct vpvr_sign sign = vpvr_sign(VPVR_SIGN_PART, count->row_offset, count->offset,
                                                "part of a picture is missing");
        vpvr_timeline_sign(timeline, &sign);
        count->reported = true;
    }
    count->slices_lost = false;
    count->row_offset = count->header_offset;
}

/* Reads the headers that start before `limit` and have all their bytes before `end`. */
static void read_headers(struct vpvr_video_count *count, struct vpvr_timeline *timeline,
                         const uint8_t *at, const uint8_t *limit, const uint8_t *end)
{
    for (; (at = vpvr_find_start_code(at, end)) && at < limit && end - at >= VPVR_COUNTED_HEADER;
         at += 3)
        read_header(count, timeline, at);
}

/* Reads what starts in the last packet's tail, and keeps this one's. */
static void read_seam(struct vpvr_video_count *count, struct vpvr_timeline *timeline,
                      const struct vpvr_item *packet)
{
    uint8_t seam[2 * sizeof count->tail];
    const size_t added = VPVR_MIN(packet->size, sizeof count->tail);
    const size_t size = count->tail_size + added;
    memcpy(seam, count->tail, count->tail_size);
    memcpy(seam + count->tail_size, packet->payload, added);
    read_headers(count, timeline, seam, seam + count->tail_size, seam + size);
    count->tail_size = VPVR_MIN(size, sizeof count->tail);
    const uint8_t *end = added < packet->size ? packet->payload + packet->size : seam + size;
    memcpy(count->tail, end - count->tail_size, count->tail_size);
}

void vpvr_count_video(struct vpvr_video_count *count, struct vpvr_timeline *timeline,
                      const struct vpvr_item *packet, uint64_t offset, uint64_t scr)
{
    if (vpvr_video_count_is_idle(count) && packet->pts == VPVR_NO_PTS) {
        count->tail_size = 0;
        return;
    }
    count->offset = offset;
    count->reported = false;
    read_seam(count, timeline, packet);
    count->header_offset = offset;
    count->packet_stamped = packet->pts != VPVR_NO_PTS;
    /* If a picture's headers began in the last packet, multiplexers differ on whose stamp it is. */
    if (packet->pts != VPVR_NO_PTS && !count->in_headers) {
        count->mark = (struct vpvr_mark){.track = VPVR_MARK_VIDEO,
                                         .offset = offset,
                                         .pts = packet->pts,
                                         .dts = packet->dts,
                                         .scr = scr};
        count->stamped = true;
    }
    const uint8_t *end = packet->payload + packet->size;
    read_headers(count, timeline, packet->payload, end, end);
    if (count->stamped && !count->frame)
        put_mark(count, timeline);
}
