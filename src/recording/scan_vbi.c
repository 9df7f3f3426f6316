/* SPDX-License-Identifier: MIT */
#include "recording/scan_vbi.h"

#include <libzvbi.h>

#include "vbi/teletext.h"
#include <stdio.h>

#include "base/util.h"

enum {
    FIRST_TEXT_CHANNEL = 4,
    XDS_CHANNEL = 8
};
/* CEA-608: the first byte of a pair, and the second of a command. */
enum {
    FIRST_CONTROL = 0x10,
    COMMAND = 0x14,
    SECOND_CHANNEL = 0x08,
    FIRST_CHARACTER = 0x20
};
enum {
    RESUME_LOADING = 0x20,
    ROLL_UP_2 = 0x25,
    ROLL_UP_4 = 0x27,
    RESUME_DIRECT = 0x29,
    TEXT_RESTART = 0x2a,
    RESUME_TEXT = 0x2b,
};
#define FILLER_PAGE 0xff

static void take_control(struct vpvr_caption_field *field, int first, int second)
{
    field->selected = true;
    field->channel = (first & SECOND_CHANNEL) != 0;
    if ((first & ~(SECOND_CHANNEL | 1)) != COMMAND)
        return;
    if (second == TEXT_RESTART || second == RESUME_TEXT)
        field->text_mode[field->channel] = true;
    else if (second == RESUME_LOADING || second == RESUME_DIRECT ||
             (second >= ROLL_UP_2 && second <= ROLL_UP_4))
        field->text_mode[field->channel] = false;
}

static void take_caption(struct vpvr_vbi_scan *scan, const struct vpvr_vbi_line *line)
{
    struct vpvr_caption_field *field = &scan->fields[line->field];
    const int first = vbi_unpar8(line->data[0]), second = vbi_unpar8(line->data[1]);
    if (first < 0 || second < 0 || (!first && second < FIRST_CHARACTER))
        return;
    if (!first || first >= FIRST_CHARACTER) {
        const uint32_t base = field->text_mode[field->channel] ? FIRST_TEXT_CHANNEL : 0;
        if (field->selected)
            scan->channels |= VPVR_BIT(base + 2 * line->field + field->channel);
    } else if (first >= FIRST_CONTROL) {
        take_control(field, first, second);
    } else if (line->field) {
        field->selected = false;
        scan->channels |= VPVR_BIT(XDS_CHANNEL);
    }
}

static void take_teletext(struct vpvr_vbi_scan *scan, const uint8_t *packet)
{
    const int address = vpvr_teletext_read_byte(packet), page = vpvr_teletext_read_byte(packet + 2);
    /* A page's header is row 0, so its address is the magazine alone; 0 stands for 8. */
    if (address >= 0 && address < 8 && page >= 0 && page != FILLER_PAGE)
        scan->pages[(address ? address : 8) << 8 | page] = true;
}

void vpvr_vbi_scan_put(struct vpvr_vbi_scan *scan, const struct vpvr_vbi_line *lines, size_t count)
{
    scan->frames++;
    for (size_t i = 0; i < count; i++) {
        scan->lines[lines[i].service]++;
        if (lines[i].service == VPVR_VBI_CAPTION)
            take_caption(scan, &lines[i]);
        else if (lines[i].service == VPVR_VBI_TELETEXT)
            take_teletext(scan, lines[i].data);
    }
}

void vpvr_vbi_scan_finish(const struct vpvr_vbi_scan *scan, json_object *to)
{
    static const char *const names[] = {"CC1", "CC2", "CC3", "CC4", "T1", "T2", "T3", "T4", "XDS"};
    if (!scan->frames)
        return;
    json_object *vbi = vpvr_json_object(to, "vbi");
    vpvr_json_count(vbi, "frames", scan->frames);
    vpvr_json_count(vbi, "caption_lines", scan->lines[VPVR_VBI_CAPTION]);
    vpvr_json_count(vbi, "teletext_lines", scan->lines[VPVR_VBI_TELETEXT]);
    vpvr_json_count(vbi, "wss_lines", scan->lines[VPVR_VBI_WSS]);
    vpvr_json_count(vbi, "vps_lines", scan->lines[VPVR_VBI_VPS]);

    json_object *channels = vpvr_json_array(vbi, "caption_channels");
    for (size_t i = 0; i < VPVR_COUNT(names); i++)
        if (scan->channels & VPVR_BIT(i))
            vpvr_json_text(channels, NULL, names[i]);

    json_object *pages = vpvr_json_array(vbi, "teletext_pages");
    for (uint32_t page = 0; page < VPVR_COUNT(scan->pages); page++) {
        char number[4];
        snprintf(number, sizeof number, "%03X", page);
        if (scan->pages[page])
            vpvr_json_text(pages, NULL, number);
    }
}
