/* SPDX-License-Identifier: MIT */
/* Notes what a recording has, to tell a user who asks for something else. */
#include "cli/vbi.h"

#define MOST_LISTED 12
/* The first byte of a caption control code, and its bit for the field's second channel. */
#define CONTROL_MASK 0x70
#define CONTROL 0x10
#define SECOND_CHANNEL 0x08

void cli_vbi_scan_add(struct cli_vbi_scan *scan, const struct vpvr_recorded_vbi *frame)
{
    for (const struct vpvr_vbi_line *line = frame->lines; line < frame->lines + frame->count;
         line++) {
        scan->services |= VPVR_BIT(line->service);
        const uint8_t first = line->data[0];
        struct vpvr_teletext_header header;
        if (line->service == VPVR_VBI_CAPTION && (first & CONTROL_MASK) == CONTROL) {
            scan->channels |= VPVR_BIT(2 * line->field + (first & SECOND_CHANNEL ? 2 : 1));
        } else if (line->service == VPVR_VBI_TELETEXT &&
                   vpvr_teletext_read_header(line->data, &header)) {
            scan->pages[header.number] = true;
            scan->subtitle_pages[header.number] |= header.is_subtitle;
        }
    }
}

static void describe_channels(uint32_t channels, struct vpvr_buffer *out)
{
    if (!channels) {
        cli_vbi_print(out, "empty caption lines");
        return;
    }
    const char *before = "captions (";
    for (uint32_t channel = 1; channel <= CLI_VBI_CHANNELS; channel++) {
        if (channels & VPVR_BIT(channel)) {
            cli_vbi_print(out, "%sCC%u", before, channel);
            before = ", ";
        }
    }
    cli_vbi_print(out, ")");
}

/* Returns how many there are. */
static uint32_t list_pages(const bool *pages, const char *before, struct vpvr_buffer *out)
{
    uint32_t count = 0;
    for (uint32_t page = VPVR_TELETEXT_FIRST_PAGE; page <= VPVR_TELETEXT_LAST_PAGE; page++)
        if (pages[page] && ++count <= MOST_LISTED)
            cli_vbi_print(out, "%s%u", count == 1 ? before : ", ", page);
    if (count > MOST_LISTED)
        cli_vbi_print(out, " and %u more", count - MOST_LISTED);
    return count;
}

static void describe_teletext(const struct cli_vbi_scan *scan, struct vpvr_buffer *out)
{
    cli_vbi_print(out, "teletext (");
    if (!list_pages(scan->pages, "pages ", out))
        cli_vbi_print(out, "no pages");
    list_pages(scan->subtitle_pages, "; subtitles on ", out);
    cli_vbi_print(out, ")");
}

void cli_vbi_scan_describe(const struct cli_vbi_scan *scan, struct vpvr_buffer *out)
{
    static const enum vpvr_vbi_service order[] = {VPVR_VBI_CAPTION, VPVR_VBI_TELETEXT, VPVR_VBI_WSS,
                                                  VPVR_VBI_VPS};
    const size_t start = out->length;
    for (size_t i = 0; i < VPVR_COUNT(order); i++) {
        if (!(scan->services & VPVR_BIT(order[i])))
            continue;
        if (out->length > start)
            cli_vbi_print(out, ", ");
        if (order[i] == VPVR_VBI_CAPTION)
            describe_channels(scan->channels, out);
        else if (order[i] == VPVR_VBI_TELETEXT)
            describe_teletext(scan, out);
        else
            cli_vbi_print(out, "%s", order[i] == VPVR_VBI_WSS ? "WSS" : "VPS");
    }
}
