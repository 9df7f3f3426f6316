/* SPDX-License-Identifier: MIT */
#include "format/mpeg/splitter.h"

#include "base/util.h"
#include "format/mpeg/start_codes.h"

#define FRAME_PICTURE 3
/* How many bytes of each header are read, counting its start code. */
#define PICTURE_PREFIX 6
#define EXTENSION_PREFIX 7

void vpvr_splitter_free(struct vpvr_splitter *splitter)
{
    vpvr_buffer_free(&splitter->bytes);
    *splitter = (struct vpvr_splitter){0};
}

static void drop_returned(struct vpvr_splitter *splitter)
{
    const size_t count = splitter->returned;
    vpvr_buffer_consume(&splitter->bytes, count);
    splitter->scanned -= VPVR_MIN(splitter->scanned, count);
    for (size_t i = 0; i < VPVR_COUNT(splitter->timestamps); i++)
        splitter->timestamps[i].offset -= VPVR_MIN(splitter->timestamps[i].offset, count);
    splitter->returned = 0;
}

void vpvr_splitter_put(struct vpvr_splitter *splitter, const uint8_t *data, size_t size,
                       uint64_t pts)
{
    drop_returned(splitter);
    if (splitter->bytes.length > VPVR_MAX_CODED_FRAME) {
        splitter->returned = splitter->bytes.length;
        splitter->frame.type = 0;
        drop_returned(splitter);
    }
    if (pts != VPVR_NO_PTS) {
        splitter->timestamps[1] = splitter->timestamps[0];
        splitter->timestamps[0] = (struct vpvr_timestamp){true, splitter->bytes.length, pts};
    }
    vpvr_buffer_append(&splitter->bytes, data, size);
}

static uint64_t take_pts(struct vpvr_splitter *splitter, size_t offset)
{
    uint64_t pts = VPVR_NO_PTS;
    for (size_t i = VPVR_COUNT(splitter->timestamps); i-- > 0;) {
        struct vpvr_timestamp *timestamp = &splitter->timestamps[i];
        if (timestamp->pending && timestamp->offset <= offset) {
            timestamp->pending = false;
            pts = timestamp->pts;
        }
    }
    return pts;
}

static bool return_frame(struct vpvr_splitter *splitter, size_t size, bool ends_sequence,
                         struct vpvr_coded_frame *frame)
{
    *frame = splitter->frame;
    frame->data = splitter->bytes.data;
    frame->size = splitter->returned = size;
    frame->ends_sequence = ends_sequence;
    splitter->frame = (struct vpvr_coded_frame){0};
    splitter->field_pictures = 0;

    const uint8_t *end = frame->data + size;
    const uint8_t *first = vpvr_find_start_code(frame->data, end);
    while (first && first[3] != VPVR_CODE_SEQUENCE && first[3] != VPVR_CODE_PICTURE)
        first = vpvr_find_start_code(first + 3, end);
    if (first)
        vpvr_read_sequence(first, end, &splitter->sequence);
    return true;
}

static bool starts_next_frame(const struct vpvr_splitter *splitter, uint8_t code)
{
    const bool second_field = code == VPVR_CODE_PICTURE && splitter->field_pictures == 1;
    return splitter->frame.type && !second_field &&
           (code == VPVR_CODE_PICTURE || code == VPVR_CODE_SEQUENCE || code == VPVR_CODE_GOP);
}

/* False if the header is not all there yet. */
static bool note_header(struct vpvr_splitter *splitter, const uint8_t *header, size_t length)
{
    if (header[3] == VPVR_CODE_PICTURE) {
        if (length < PICTURE_PREFIX)
            return false;
        const uint64_t pts = take_pts(splitter, (size_t)(header - splitter->bytes.data));
        if (!splitter->frame.type) {
            splitter->frame.type = vpvr_clamp(header[5] >> 3 & 7, VPVR_PICTURE_I, VPVR_PICTURE_B);
            splitter->frame.pts = pts;
        }
    } else if (header[3] == VPVR_CODE_EXTENSION) {
        if (length < EXTENSION_PREFIX)
            return false;
        splitter->field_pictures +=
            header[4] >> 4 == VPVR_PICTURE_CODING_EXTENSION && (header[6] & 3) != FRAME_PICTURE;
    }
    return true;
}

bool vpvr_splitter_get(struct vpvr_splitter *splitter, bool at_end, struct vpvr_coded_frame *frame)
{
    drop_returned(splitter);
    const size_t length = splitter->bytes.length;
    if (!length)
        return false;
    const uint8_t *bytes = splitter->bytes.data;
    const uint8_t *code;
    while ((code = vpvr_find_start_code(bytes + splitter->scanned, bytes + length))) {
        const size_t offset = splitter->scanned = (size_t)(code - bytes);
        if (starts_next_frame(splitter, code[3]))
            return return_frame(splitter, offset, false, frame);
        if (code[3] == VPVR_CODE_SEQUENCE_END)
            return return_frame(splitter, offset + 4, true, frame);
        if (!note_header(splitter, code, length - offset))
            break;
        splitter->scanned += 4;
    }
    if (!code)
        splitter->scanned = VPVR_MAX(splitter->scanned, length - VPVR_MIN(length, 3));
    return at_end && return_frame(splitter, length, true, frame);
}
