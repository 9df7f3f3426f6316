/* SPDX-License-Identifier: MIT */
#include "driver/vbi.h"

#include "base/bytes.h"
#include "chip/encoder.h"
#include "driver/driver.h"
#include "format/mpeg/demux.h"
#include "format/vbi/digitizer.h"
#include "format/vbi/itv0.h"

/* For ENC_SET_VBI_CONFIG: sliced, in a stream of its own. The values suit both digitizers. */
#define MODE 0xbd02
#define START_CODES 0xabecb0f0
#define STOP_CODES 0xb6f1a0e0
#define LINE_SIZE 288
#define FIELD_SIZE (VPVR_ITV0_FIELD_LINES * LINE_SIZE)
#define PTS_LOW_WORD 8 /* in the frame's header */

struct waiting_frame {
    struct vpvr_vbi_frame vbi;
    uint32_t pts;
};

bool vpvr_embedder_start(struct vpvr_embedder *embedder, struct vpvr_driver *driver,
                         enum vpvr_standard standard, struct vpvr_error *error)
{
    const uint32_t config[] = {MODE, 1, 0, START_CODES, STOP_CODES, VPVR_ITV0_LINES, LINE_SIZE};
    uint32_t results[VPVR_CALL_WORDS];
    vpvr_embedder_free(embedder);
    if (!VPVR_SEND(driver, error, ENC_SET_VBI_LINE, VPVR_VBI_ALL_LINES, false) ||
        !vpvr_driver_call(driver, VPVR_ENC_SET_VBI_CONFIG, config, VPVR_COUNT(config), results,
                          error))
        return false;
    for (uint32_t row = 0; row < VPVR_ITV0_FIELD_LINES; row++) {
        const uint32_t index = VPVR_ITV0_FIRST_LINE + row - 1;
        if (!VPVR_SEND(driver, error, ENC_SET_VBI_LINE, index, true) ||
            !VPVR_SEND(driver, error, ENC_SET_VBI_LINE, index | VPVR_VBI_SECOND_FIELD, true))
            return false;
    }
    embedder->standard = standard;
    embedder->pointer = results[2] - 4;
    embedder->running = VPVR_SEND(driver, error, ENC_START_CAPTURE, VPVR_CAPTURE_TYPE_VBI, 0);
    return embedder->running;
}

bool vpvr_embedder_stop(struct vpvr_embedder *embedder, struct vpvr_driver *driver,
                        struct vpvr_error *error)
{
    if (!embedder->running)
        return true;
    embedder->running = false;
    return VPVR_SEND(driver, error, ENC_STOP_CAPTURE, VPVR_STOP_AT_ONCE, VPVR_CAPTURE_TYPE_VBI, 0);
}

void vpvr_embedder_free(struct vpvr_embedder *embedder)
{
    vpvr_buffer_free(&embedder->frames);
    vpvr_buffer_free(&embedder->partial);
    vpvr_buffer_free(&embedder->output);
    *embedder = (struct vpvr_embedder){0};
}

/* The first line's start code tells which digitizer the board has. */
static void read_field(struct vpvr_vbi_frame *frame, const uint8_t *field,
                       enum vpvr_standard standard)
{
    struct vpvr_vbi_layout layout = vpvr_vbi_layout(VPVR_BOARD_PVR150, standard, false);
    if (!memchr(layout.start_code, field[VPVR_LINE_START_SIZE - 1], sizeof layout.start_code))
        layout = vpvr_vbi_layout(VPVR_BOARD_PVR350, standard, false);
    for (size_t row = 0; row < VPVR_ITV0_FIELD_LINES; row++)
        if (vpvr_get_sliced_line(&frame->lines[frame->count], &layout, field + row * layout.stride))
            frame->count++;
}

bool vpvr_embedder_fetch(struct vpvr_embedder *embedder, struct vpvr_driver *driver,
                         struct vpvr_error *error)
{
    const uint32_t header = vpvr_driver_read(driver, embedder->pointer);
    struct waiting_frame frame = {.pts = vpvr_driver_read(driver, header + PTS_LOW_WORD)};
    if (!vpvr_driver_fetch(driver, VPVR_HOST_RX, header + VPVR_RAW_HEADER_SIZE, 2 * FIELD_SIZE,
                           error))
        return false;
    uint8_t *buffer = driver->bus.dma_memory + VPVR_HOST_RX;
    vpvr_swap_words(buffer, buffer, (size_t)2 * FIELD_SIZE);
    read_field(&frame.vbi, buffer, embedder->standard);
    read_field(&frame.vbi, buffer + (size_t)FIELD_SIZE, embedder->standard);
    vpvr_buffer_append(&embedder->frames, &frame, sizeof frame);
    return true;
}

static void put_pack_if_due(struct vpvr_embedder *embedder)
{
    if (embedder->picture_begun && embedder->frames.length) {
        const struct waiting_frame *frame = (const struct waiting_frame *)embedder->frames.data;
        vpvr_put_itv0_pack(&embedder->output, &frame->vbi, frame->pts);
        vpvr_buffer_consume(&embedder->frames, sizeof *frame);
    }
    embedder->picture_begun = false;
}

void vpvr_embed(struct vpvr_embedder *embedder, const uint8_t **data, size_t *size, bool at_end)
{
    struct vpvr_buffer *input = &embedder->partial;
    embedder->output.length = 0;
    if (*size)
        vpvr_buffer_append(input, *data, *size);
    size_t done = 0;
    while (done < input->length) {
        const struct vpvr_item item = vpvr_demux(input->data + done, input->length - done, at_end);
        if (item.kind == VPVR_ITEM_NONE)
            break;
        if (item.kind == VPVR_ITEM_PACK || item.kind == VPVR_ITEM_END)
            put_pack_if_due(embedder);
        embedder->picture_begun |= item.kind == VPVR_ITEM_PACKET &&
                                   item.stream == VPVR_CODE_VIDEO && item.pts != VPVR_NO_PTS;
        vpvr_buffer_append(&embedder->output, input->data + done, item.length);
        done += item.length;
    }
    if (done)
        vpvr_buffer_consume(input, done);
    if (at_end)
        put_pack_if_due(embedder);
    *data = embedder->output.data;
    *size = embedder->output.length;
}
