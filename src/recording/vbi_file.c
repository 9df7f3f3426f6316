/* SPDX-License-Identifier: MIT */
#include "recording/vbi_file.h"

#include <stdlib.h>
#include <strings.h>

#include "base/error.h"
#include "chip/standard.h"
#include "format/text.h"
#include "format/vbi/t42.h"

#define SCC_START 4096u
#define CAPTION_LINE 21
#define FIRST_TELETEXT_LINE 7
#define FIELD_LINES 16
#define VPS_LINE 16
#define FRAME_PACKETS (2 * FIELD_LINES - 1)

static bool is_named(const struct vpvr_input_stream *stream, const char *extension)
{
    const char *dot = strrchr(stream->name, '.');
    return dot && strcasecmp(dot, extension) == 0;
}

/* Any text counts if it has the name, so that the parser can say what is wrong with it. */
static bool is_scc(const struct vpvr_input_stream *stream)
{
    const size_t whole_characters = VPVR_MIN(stream->size, SCC_START) / 4 * 4;
    char *text = vpvr_text_decode(stream->data, whole_characters);
    const bool found = text && (is_named(stream, ".scc") ||
                                strncasecmp(text + strspn(text, " \t\n"), VPVR_SCC_SIGNATURE,
                                            strlen(VPVR_SCC_SIGNATURE)) == 0);
    free(text);
    return found && stream->size;
}

/* Recovery tools write zeros for a line without teletext. */
static bool is_blank(const uint8_t *packet)
{
    return !packet[0] && memcmp(packet, packet + 1, VPVR_T42_PACKET - 1) == 0;
}

/* T42 has no signature, but only one in 256 pairs of other bytes is an intact packet address. */
static bool is_t42(const struct vpvr_input_stream *stream)
{
    const size_t size = VPVR_MIN(stream->size, VPVR_VBI_FILE_WINDOW);
    size_t packets = 0, intact = 0, headers = 0;
    for (size_t at = 0; at + VPVR_T42_PACKET <= size; at += VPVR_T42_PACKET) {
        const uint8_t *packet = stream->data + at;
        struct vpvr_teletext_header header;
        packets += !is_blank(packet);
        if (!vpvr_teletext_has_intact_address(packet))
            continue;
        intact++;
        /* A flat picture can pass for headers, but a header's text is not its address again. */
        headers += vpvr_teletext_read_header(packet, &header) &&
                   !memchr(packet + VPVR_T42_PACKET - 4, packet[1], 4);
    }
    if (is_named(stream, ".t42"))
        return stream->size && intact >= (packets + 3) / 4;
    return headers && intact >= packets - packets / 4;
}

bool vpvr_is_vbi_file(const struct vpvr_input_stream *stream)
{
    return is_scc(stream) || is_t42(stream);
}

bool vpvr_vbi_file_open(struct vpvr_vbi_file *file, struct vpvr_input_stream *stream,
                        vpvr_warning *warn, void *opaque, struct vpvr_error *error)
{
    *file = (struct vpvr_vbi_file){
        .is_scc = is_scc(stream), .stream = stream, .warn = warn, .opaque = opaque};
    if (!file->is_scc)
        return true;
    size_t cut;
    if (!vpvr_scc_read_stream(&file->scc, stream, &cut, error))
        return false;
    if (cut)
        warn(opaque, stream->offset - cut, "the last word is cut short");
    return true;
}

void vpvr_vbi_file_close(struct vpvr_vbi_file *file)
{
    vpvr_scc_free(&file->scc);
}

static void next_pair(struct vpvr_vbi_file *file)
{
    if (file->pairs_read == file->scc.count)
        return;
    const struct vpvr_scc_pair *pair = &file->scc.pairs[file->pairs_read++];
    const uint64_t ticks = vpvr_frame_ticks(VPVR_STANDARD_NTSC);
    file->frame.lines[file->frame.count++] = (struct vpvr_vbi_line){
        .service = VPVR_VBI_CAPTION, .line = CAPTION_LINE, .data = {pair->data[0], pair->data[1]}};
    file->current.time = pair->frame * ticks;
    file->end = file->current.time + ticks;
}

/*
 * Notes which page the next packet belongs to. False if it starts a page that the frame has had
 * already, whose cue would then last no time: the rest of the frame must come a little later.
 */
static bool fits_frame(struct vpvr_vbi_file *file, uint32_t pages[FRAME_PACKETS])
{
    const int address = vpvr_teletext_address(file->stream->data);
    if (address < 0)
        return true;
    uint32_t *page = &file->pages[address % VPVR_TELETEXT_MAGAZINES];
    if (address / VPVR_TELETEXT_MAGAZINES == VPVR_TELETEXT_HEADER) {
        struct vpvr_teletext_header header;
        *page = vpvr_teletext_read_header(file->stream->data, &header) ? header.number : 0;
        for (size_t i = 0; *page && i < file->frame.count; i++)
            if (pages[i] == *page)
                return false;
    }
    pages[file->frame.count] = *page;
    return true;
}

static void next_packets(struct vpvr_vbi_file *file)
{
    struct vpvr_input_stream *stream = file->stream;
    const uint64_t ticks = vpvr_frame_ticks(VPVR_STANDARD_PAL);
    const uint64_t first = stream->offset / VPVR_T42_PACKET;
    file->current.offset = stream->offset;
    file->current.time = first * ticks / FRAME_PACKETS;
    uint32_t pages[FRAME_PACKETS] = {0};
    for (uint32_t i = first % FRAME_PACKETS;
         i < FRAME_PACKETS && stream->size >= VPVR_T42_PACKET && fits_frame(file, pages); i++) {
        const uint32_t place = i + (FIRST_TELETEXT_LINE + i >= VPS_LINE);
        struct vpvr_vbi_line *line = &file->frame.lines[file->frame.count++];
        *line = (struct vpvr_vbi_line){.service = VPVR_VBI_TELETEXT,
                                       .field = place / FIELD_LINES,
                                       .line = FIRST_TELETEXT_LINE + place % FIELD_LINES};
        memcpy(line->data, stream->data, VPVR_T42_PACKET);
        vpvr_input_stream_skip(stream, VPVR_T42_PACKET);
    }
    if (file->frame.count) {
        file->end = (first / FRAME_PACKETS + 1) * ticks;
    } else if (stream->size) {
        file->warn(file->opaque, stream->offset, "the last packet is cut short");
        vpvr_input_stream_skip(stream, stream->size);
    }
}

bool vpvr_vbi_file_next(struct vpvr_vbi_file *file, const struct vpvr_recorded_vbi **frame,
                        struct vpvr_error *error)
{
    *frame = NULL;
    file->frame.count = 0;
    if (!vpvr_input_stream_fill(file->stream, (size_t)VPVR_ITV0_LINES * VPVR_T42_PACKET, error))
        return false;
    if (file->is_scc)
        next_pair(file);
    else
        next_packets(file);
    file->current.lines = file->frame.lines;
    file->current.count = file->frame.count;
    if (file->frame.count)
        *frame = &file->current;
    return true;
}
