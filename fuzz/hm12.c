/* SPDX-License-Identifier: MIT */
/* HM12 captures with lost buffers. They are far larger than an input, which only describes them. */
#include <vpvr/hm12.h>

#include "format/hm12_sync.h"
#include "fuzz.h"

#define TILE 256
#define MAX_SIZE (3u << 19)

/* Runs of tiles, each of two bytes in turn. By default a run is a plane, so that there are seams.
 */
static void describe(struct vpvr_buffer *capture, struct supply supply, size_t frame)
{
    for (uint32_t plane = 0; supply.size && capture->length < MAX_SIZE; plane++) {
        const size_t whole = plane % 2 ? frame / 3 : frame / 3 * 2;
        const uint64_t kind = take(&supply, 1) % 8;
        const size_t lost = kind < 5    ? 0
                            : kind == 5 ? take(&supply, 1) % 8 * 32768
                                        : take(&supply, 2) * (kind == 6 ? TILE : 1);
        const size_t length = whole - VPVR_MIN(lost, whole - 1);
        const uint8_t pair[] = {(uint8_t)take(&supply, 1), (uint8_t)take(&supply, 1)};
        uint8_t *run = vpvr_buffer_extend(capture, length);
        memcpy(run, pair, VPVR_MIN(length, sizeof pair));
        for (size_t done = sizeof pair; done < length; done *= 2)
            memcpy(run + done, run, VPVR_MIN(done, length - done));
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct supply supply = {data, size};
    struct vpvr_hm12_sync sync = {.height = 32 * (1 + (int32_t)(take(&supply, 1) % 18))};
    const size_t frame = vpvr_hm12_frame_size(720, sync.height);
    struct vpvr_buffer capture = {0};
    describe(&capture, supply, frame);
    if (!capture.length)
        return 0;

    /* Of the exact size, so that the sanitizer sees one byte too many. */
    uint8_t *bytes = memcpy(vpvr_alloc(capture.length), capture.data, capture.length);
    struct vpvr_input_stream input = {.data = bytes, .size = capture.length, .at_end = true};
    vpvr_buffer_free(&capture);
    vpvr_hm12_has_frames(input.data, input.size, sync.height);
    while (input.size) {
        struct vpvr_hm12_loss loss;
        EXPECT(vpvr_hm12_find_loss(&sync, &input, &loss, NULL));
        EXPECT(!loss.frames || (loss.remainder > 0 && loss.remainder < input.size &&
                                loss.remainder < loss.frames * frame));
        vpvr_input_stream_skip(&input, loss.frames ? loss.remainder : VPVR_MIN(frame, input.size));
    }
    free(bytes);
    return 0;
}
