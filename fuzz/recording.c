/* SPDX-License-Identifier: MIT */
/* Program streams: the demultiplexer, itv0, timestamps, and all that `vpvr info` reads. */
#include <vpvr/info.h>
#include <vpvr/recording.h>

#include "format/mpeg/demux.h"
#include "format/mpeg/probe.h"
#include "format/mpeg/splitter.h"
#include "fuzz.h"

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

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const char *path = as_file((struct supply){data, size});
    vpvr_probe_stream(data, size);
    split_video((struct supply){data, size});
    read_vbi(path, size);
    char *description = vpvr_describe_file(path, NULL);
    EXPECT(description);
    free(description);
    return 0;
}
