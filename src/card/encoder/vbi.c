/* SPDX-License-Identifier: MIT */
#include "card/board/board.h"
#include "card/encoder/state.h"
#include "format/vbi/digitizer.h"
#include "vbi/waveform.h"

#define FIELD_LINES 32
#define MAX_FRAME_LINES (2 * FIELD_LINES)
#define MAX_LINE_SIZE 2048
#define MAX_FRAMES_PER_INTERRUPT 8
/* In the mode: where to insert, and the stream ID. With Linux's choice, the driver inserts. */
#define INSERTION_BITS 0xff0eu
#define USUAL_INSERTION 0xbd02u
/* The bits in which a line's stop code differs from its start code. */
#define CX25840_STOP_BITS 0x10
#define SAA7115_STOP_BITS 0x1d

/* The parameters of ENC_SET_VBI_CONFIG. */
enum {
    MODE,
    FRAMES_PER_INTERRUPT,
    FRAMES,
    START_CODES,
    STOP_CODES,
    LINES,
    LINE_SIZE
};

static const struct vpvr_vbi_line *find_line(const struct vpvr_signal_frame *frame, uint32_t field,
                                             uint32_t number)
{
    for (size_t i = 0; i < frame->vbi_count; i++)
        if (frame->vbi[i].field == field && frame->vbi[i].line == number)
            return &frame->vbi[i];
    return NULL;
}

static void put_raw_line(uint8_t *to, const struct vpvr_vbi_layout *layout,
                         const struct vpvr_signal_frame *frame, uint32_t field, uint32_t number)
{
    /* Linux enables line 6 of PAL's second field and reports it as 318, which is line 5. */
    const uint32_t early = field == 1 && layout->standard == VPVR_STANDARD_PAL;
    vpvr_put_line_start(to, layout, field);
    vpvr_vbi_waveform(to + VPVR_LINE_START_SIZE, layout->stride - VPVR_LINE_START_SIZE,
                      layout->standard, find_line(frame, field, number - early));
}

static void put_field(struct vpvr_card *card, uint8_t *to, const struct vpvr_signal_frame *frame,
                      uint32_t field)
{
    const struct vpvr_vbi_capture *vbi = &card->encoder->vbi;
    const struct vpvr_vbi_layout layout =
        vpvr_vbi_layout(card->board, card->encoder->standard, vbi->raw);
    uint32_t used = 0;
    for (uint32_t number = 1; number <= FIELD_LINES && used + layout.stride <= vbi->field_size;
         number++) {
        if (!(vbi->enabled[field] & VPVR_BIT(number - 1)))
            continue;
        const struct vpvr_vbi_line *line = find_line(frame, field, number);
        if (vbi->raw)
            put_raw_line(to + used, &layout, frame, field, number);
        else if (!line || !vpvr_pcb_slices(card->pcb, line) ||
                 !vpvr_put_sliced_line(to + used, &layout, line))
            continue;
        used += layout.stride;
    }
}

void vpvr_vbi_put_frame(struct vpvr_card *card, const struct vpvr_signal_frame *frame)
{
    const size_t field_size = card->encoder->vbi.field_size;
    if (!field_size) {
        vpvr_log(&card->log, "VBI capture gives nothing until ENC_SET_VBI_CONFIG has been sent");
        return;
    }
    struct vpvr_request request = {.stream = VPVR_STREAM_VBI, .pts = card->encoder->pts};
    vpvr_buffer_fill(&request.data, 0, 2 * field_size);
    put_field(card, request.data.data, frame, 0);
    put_field(card, request.data.data + field_size, frame, 1);
    vpvr_request_add(card, &request);
}

void vpvr_enc_set_vbi_line(struct vpvr_card *card, struct vpvr_call *call)
{
    const uint32_t which = call->parameter[0];
    const bool all = which == VPVR_VBI_ALL_LINES || which == UINT32_MAX;
    const uint32_t index = which & ~VPVR_VBI_SECOND_FIELD;
    if (!all && index >= FIELD_LINES) {
        vpvr_refuse(card, call, "line %u is not from 0 to %d", index, FIELD_LINES - 1);
        return;
    }
    if (!vpvr_parameter_within(card, call, 1, 0, 1))
        return;
    for (uint32_t field = 0; field < 2; field++) {
        const uint32_t lines = all ? UINT32_MAX : field == (which != index) ? VPVR_BIT(index) : 0;
        uint32_t *enabled = &card->encoder->vbi.enabled[field];
        *enabled = call->parameter[1] ? *enabled | lines : *enabled & ~lines;
    }
}

static bool has_byte(uint32_t word, uint8_t byte)
{
    uint8_t bytes[4];
    vpvr_put_le32(bytes, word);
    return memchr(bytes, byte, sizeof bytes);
}

static bool config_is_valid(struct vpvr_card *card, const struct vpvr_call *call, bool raw)
{
    const uint32_t *parameter = call->parameter;
    /* The standard may change later, so check against PAL, whose lines are the longer. */
    const struct vpvr_vbi_layout layout = vpvr_vbi_layout(card->board, VPVR_STANDARD_PAL, raw);
    if ((raw &&
         (!vpvr_parameter_within(card, call, FRAMES_PER_INTERRUPT, 1, MAX_FRAMES_PER_INTERRUPT) ||
          !vpvr_parameter_within(card, call, FRAMES, 1, UINT32_MAX))) ||
        !vpvr_parameter_within(card, call, LINES, 2, MAX_FRAME_LINES) ||
        !vpvr_parameter_within(card, call, LINE_SIZE, layout.stride, MAX_LINE_SIZE))
        return false;
    if (parameter[LINES] % 2 || parameter[LINE_SIZE] % 4) {
        vpvr_refuse(card, call, "%u lines of %u bytes do not make two fields of whole words",
                    parameter[LINES], parameter[LINE_SIZE]);
        return false;
    }
    if (!has_byte(parameter[START_CODES], layout.start_code[0]) ||
        !has_byte(parameter[START_CODES], layout.start_code[1])) {
        vpvr_refuse(card, call, "this board's %s lines have the start codes 0x%02x and 0x%02x",
                    raw ? "raw" : "sliced", layout.start_code[0], layout.start_code[1]);
        return false;
    }
    return true;
}

static void note_unmodelled(struct vpvr_card *card, const struct vpvr_call *call, bool raw)
{
    const uint32_t *parameter = call->parameter;
    if ((parameter[MODE] & INSERTION_BITS) != USUAL_INSERTION)
        vpvr_note(&card->log, "a real card might insert VBI data into MPEG with this mode and "
                              "stream ID; this one inserts none");
    if (raw && parameter[FRAMES_PER_INTERRUPT] > 1)
        vpvr_note(&card->log, "a real card might gather several VBI frames for an interrupt; this "
                              "one sends each alone");
    const struct vpvr_vbi_layout layout = vpvr_vbi_layout(card->board, VPVR_STANDARD_PAL, raw);
    const uint8_t start_to_stop = layout.cx25840 ? CX25840_STOP_BITS : SAA7115_STOP_BITS;
    for (uint32_t field = 0; field < 2; field++)
        if (!has_byte(parameter[STOP_CODES], layout.start_code[field] ^ start_to_stop))
            vpvr_note(&card->log, "a real card would look for these VBI stop codes, which the "
                                  "digitizer does not send; this one needs none");
}

void vpvr_enc_set_vbi_config(struct vpvr_card *card, struct vpvr_call *call)
{
    struct vpvr_vbi_capture *vbi = &card->encoder->vbi;
    const bool raw = call->parameter[MODE] & VPVR_VBI_MODE_RAW;
    if (config_is_valid(card, call, raw)) {
        vbi->raw = raw;
        vbi->field_size = call->parameter[LINES] / 2 * call->parameter[LINE_SIZE];
        note_unmodelled(card, call, raw);
    }
    /* Return these even after a refusal, since a driver computes addresses from them. */
    call->result[0] = 1;
    call->result[1] = VPVR_MIN(VPVR_MAX(call->parameter[FRAMES], 1), VPVR_DMA_BLOCK_SLOTS);
    call->result[2] = VPVR_VBI_OFFSET;
}
