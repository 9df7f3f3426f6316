/* SPDX-License-Identifier: MIT */
/* Program and transport streams and PES files: their packets, VBI, time, and all that `vpvr info`
 * reads. */
#include <vpvr/info.h>
#include <vpvr/recording.h>

#include "base/bytes.h"
#include "format/mpeg/demux.h"
#include "format/mpeg/probe.h"
#include "format/mpeg/splitter.h"
#include "format/mpeg/transport.h"
#include "fuzz.h"

#define SECTION_AT 5 /* after a transport packet's header and pointer */

static void check_warning(void *opaque, uint64_t offset, const char *text)
{
    EXPECT(offset <= *(const size_t *)opaque);
    touch_text(text);
}

static void read_vbi(const char *path, size_t size)
{
    struct vpvr_recording *recording = vpvr_recording_open(path, check_warning, &size, NULL);
    const struct vpvr_recorded_vbi *frame;
    for (uint64_t time = 0; recording && vpvr_recording_next_vbi(recording, &frame, NULL) && frame;
         time = frame->time) {
        EXPECT(frame->time >= time && frame->offset < size);
        touch(frame->lines, frame->count * sizeof *frame->lines);
    }
    vpvr_recording_close(recording);
}

static void split_video(struct supply stream)
{
    struct vpvr_splitter splitter = {0};
    while (stream.size) {
        const struct vpvr_item item = vpvr_demux(stream.data, stream.size, true);
        EXPECT(item.length > 0 && item.length <= stream.size);
        take_bytes(&stream, item.length);
        if (item.kind == VPVR_ITEM_PACKET && vpvr_is_video_stream(item.stream))
            vpvr_splitter_put(&splitter, item.payload, item.size, item.pts);
        for (struct vpvr_coded_frame frame; vpvr_splitter_get(&splitter, !stream.size, &frame);)
            touch(frame.data, frame.size);
    }
    vpvr_splitter_free(&splitter);
}

/* A fuzzer seldom keeps a table's CRC right, so this mends each that fits in its packet. */
static void read_with_good_tables(const uint8_t *data, size_t size)
{
    struct vpvr_buffer copy = {0};
    vpvr_buffer_append(&copy, data, size);
    for (size_t at = 0; at + VPVR_TS_PACKET_SIZE <= size; at += VPVR_TS_PACKET_SIZE) {
        uint8_t *section = copy.data + at + SECTION_AT;
        const size_t checked = (vpvr_get_be16(section + 1) & 0xfffu) - (size_t)1;
        if (section[1] >> 4 == 0xb && checked <= VPVR_TS_PACKET_SIZE - SECTION_AT - 4)
            vpvr_put_be32(section + checked, vpvr_section_crc(section, checked));
    }
    read_vbi(as_file((struct supply){copy.data, size}), size);
    vpvr_buffer_free(&copy);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const char *path = as_file((struct supply){data, size});
    vpvr_probe_stream(data, size);
    split_video((struct supply){data, size});
    read_vbi(path, size);
    char *description = vpvr_describe_file(path, NULL);
    EXPECT(description);
    free(description);
    if (vpvr_transport_stride(data, size) == VPVR_TS_PACKET_SIZE)
        read_with_good_tables(data, size);
    return 0;
}
