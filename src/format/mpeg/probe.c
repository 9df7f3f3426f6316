/* SPDX-License-Identifier: MIT */
#include "format/mpeg/probe.h"

#include "format/mpeg/demux.h"
#include "format/mpeg/splitter.h"

#define NTSC_HEIGHT 480

static enum vpvr_standard standard_for(const struct vpvr_sequence *sequence)
{
    const bool pal_rate = sequence->rate_denominator == 1 && sequence->rate_numerator % 25 == 0;
    const bool ntsc_rate = sequence->rate_numerator % 30 == 0 && sequence->rate_numerator != 24000;
    return pal_rate || (!ntsc_rate && sequence->height > NTSC_HEIGHT) ? VPVR_STANDARD_PAL
                                                                      : VPVR_STANDARD_NTSC;
}

struct vpvr_probe vpvr_probe_stream(const uint8_t *data, size_t size)
{
    struct vpvr_probe probe = {0};
    struct vpvr_splitter splitter = {0};
    struct vpvr_coded_frame frame;
    for (struct vpvr_item item; size; data += item.length, size -= item.length) {
        item = vpvr_demux(data, size, true);
        probe.has_packs |= vpvr_starts_pack(&item, data, size);
        if (item.kind != VPVR_ITEM_PACKET || !probe.has_packs)
            continue;
        probe.has_mpeg_audio |= vpvr_is_audio_stream(item.stream);
        probe.has_private_stream |= item.stream == VPVR_CODE_PRIVATE_1;
        if (vpvr_is_video_stream(item.stream) && !splitter.sequence.width) {
            vpvr_splitter_put(&splitter, item.payload, item.size, item.pts);
            while (!splitter.sequence.width && vpvr_splitter_get(&splitter, false, &frame))
                continue;
        }
    }
    if (!splitter.sequence.width)
        vpvr_splitter_get(&splitter, true, &frame);
    probe.sequence = splitter.sequence;
    probe.has_video = probe.sequence.width != 0;
    probe.standard = standard_for(&probe.sequence);
    vpvr_splitter_free(&splitter);
    return probe;
}
