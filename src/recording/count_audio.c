/* SPDX-License-Identifier: MIT */
#include "recording/count_audio.h"

#include "base/bytes.h"
#include "base/util.h"
#include "format/mpeg/audio_syntax.h"

#define FORMAT_BITS 0xfffffc00u /* all up to the sample rate */

static bool read_header(uint32_t word, struct vpvr_audio_header *header)
{
    uint8_t bytes[VPVR_AUDIO_HEADER_SIZE];
    vpvr_put_be32(bytes, word);
    return vpvr_read_audio_header(bytes, header);
}

/* A sync word may be chance, unless a frame like it comes before or after, or it opens a packet. */
static bool is_frame(const struct vpvr_audio_count *count, const struct vpvr_item *packet,
                     size_t at, const struct vpvr_audio_header *header)
{
    const uint32_t format = count->word & FORMAT_BITS;
    const size_t next = at + header->size - VPVR_AUDIO_HEADER_SIZE;
    if (count->in_sync || format == count->format || at == VPVR_AUDIO_HEADER_SIZE)
        return true;
    return next + VPVR_AUDIO_HEADER_SIZE <= packet->size &&
           (vpvr_get_be32(packet->payload + next) & FORMAT_BITS) == format;
}

void vpvr_count_audio(struct vpvr_audio_count *count, struct vpvr_timeline *timeline,
                      const struct vpvr_item *packet, uint64_t offset)
{
    size_t due = 0;     /* where a header was not, as it should have been */
    bool found = false; /* a header that starts in this packet */
    for (size_t at = 0; at < packet->size;) {
        if (count->skip) {
            const size_t skipped = VPVR_MIN(count->skip, packet->size - at);
            count->skip -= skipped;
            at += skipped;
            continue;
        }
        count->word = count->word << 8 | packet->payload[at++];
        count->word_size += count->word_size < VPVR_AUDIO_HEADER_SIZE;
        if (count->word_size < VPVR_AUDIO_HEADER_SIZE)
            continue;
        struct vpvr_audio_header header;
        const bool was_due = count->in_sync;
        count->in_sync = read_header(count->word, &header) && is_frame(count, packet, at, &header);
        count->in_order &= count->in_sync;
        /* After a hole the last frame does not end where it should, and others may come sooner. */
        if (was_due && !count->in_sync && !found && !due) {
            due = at;
            at = count->word_size = 0;
        }
        if (!count->in_sync)
            continue;
        const int64_t frame = VPVR_TICKS * header.pairs / header.format.sample_rate;
        if (!found && at < due) {
            const struct vpvr_sign sign = vpvr_sign(VPVR_SIGN_PART, count->offset, offset,
                                                    "part of a sound frame is missing");
            vpvr_timeline_sign(timeline, &sign);
        }
        /* The stamp is for the first frame that starts in the packet. */
        if (!found && at >= VPVR_AUDIO_HEADER_SIZE && packet->pts != VPVR_NO_PTS) {
            const struct vpvr_mark mark = {
                .track = VPVR_MARK_AUDIO,
                .offset = offset,
                .pts = packet->pts,
                .dts = VPVR_NO_PTS,
                .scr = VPVR_NO_PTS,
                .position = count->position,
                .frame = frame,
                .in_order = count->in_order,
            };
            vpvr_timeline_mark(timeline, &mark);
            count->in_order = true;
        }
        found |= at >= VPVR_AUDIO_HEADER_SIZE;
        count->position += frame;
        count->format = count->word & FORMAT_BITS;
        count->skip = header.size - VPVR_AUDIO_HEADER_SIZE;
        count->word_size = 0;
    }
    count->offset = offset;
}
