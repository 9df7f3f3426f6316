/* SPDX-License-Identifier: MIT */
#include "vbi/scan.h"

#include <libzvbi.h>

#include "format/vbi/cea608.h"

#define FIRST_TEXT_CHANNEL 4
#define XDS_CHANNEL 8
#define MAX_LISTED_PAGES 12

const char *const vpvr_scan_channel_names[] = {"CC1", "CC2", "CC3", "CC4", "T1",
                                               "T2",  "T3",  "T4",  "XDS"};

/* Follows the choice of channel and mode. True if the code is a special or extended character. */
static bool take_control(struct vpvr_caption_field *field, int first, int second)
{
    field->selected = true;
    field->channel = (first & VPVR_CC_SECOND_CHANNEL) != 0;
    first &= ~VPVR_CC_SECOND_CHANNEL;
    if (first == VPVR_CC_COMMAND || first == VPVR_CC_COMMAND_FIELD_2) {
        if (second == VPVR_CC_RESTART_TEXT || second == VPVR_CC_RESUME_TEXT)
            field->text_mode[field->channel] = true;
        else if (second == VPVR_CC_RESUME_LOADING || second == VPVR_CC_RESUME_PAINTING ||
                 second == VPVR_CC_END_OF_CAPTION ||
                 (second >= VPVR_CC_ROLL_UP_2 && second <= VPVR_CC_ROLL_UP_4))
            field->text_mode[field->channel] = false;
    }
    return vpvr_cc_is_special_character(first, second) ||
           vpvr_cc_is_extended_character(first, second);
}

static void take_caption(struct vpvr_vbi_scan *scan, const struct vpvr_vbi_line *line)
{
    struct vpvr_caption_field *field = &scan->fields[line->field];
    const int first = vbi_unpar8(line->data[0]), second = vbi_unpar8(line->data[1]);
    if (first < 0 || second < 0 || (!first && second < VPVR_CC_FIRST_CHARACTER))
        return;
    if (line->field)
        vpvr_programme_take_xds(&scan->programme, first, second);
    if (first && first < VPVR_CC_FIRST_CODE) {
        if (line->field) {
            field->selected = false;
            scan->channels |= VPVR_BIT(XDS_CHANNEL);
        }
    } else if (vpvr_cc_is_control(line->data) ? take_control(field, first, second)
                                              : field->selected) {
        const uint32_t base = field->text_mode[field->channel] ? FIRST_TEXT_CHANNEL : 0;
        scan->channels |= VPVR_BIT(base + 2 * line->field + field->channel);
    }
}

static void take_teletext(struct vpvr_vbi_scan *scan, const uint8_t *packet)
{
    const int address = vpvr_teletext_address(packet), number = address / VPVR_TELETEXT_MAGAZINES;
    if (address < 0)
        return;
    struct vpvr_scanned_magazine *magazine = &scan->magazines[address % VPVR_TELETEXT_MAGAZINES];
    const uint8_t *data = packet + VPVR_TELETEXT_ADDRESS_SIZE;
    struct vpvr_teletext_header header;
    if (number == VPVR_TELETEXT_HEADER) {
        magazine->page = vpvr_teletext_read_header(packet, &header) ? header.hex_number : 0;
        if (!magazine->page)
            return;
        scan->pages[magazine->page] = true;
        scan->subtitle_pages[magazine->page] |= header.is_subtitle;
        /* A header that only clears the screen often has no option, so the rows confirm it. */
        magazine->option = header.option;
        if (!scan->options[magazine->page])
            scan->options[magazine->page] = header.option;
    } else if (number == VPVR_TELETEXT_PAGE_SETTINGS) {
        vpvr_designation_take(&scan->designations[magazine->page], data);
    } else if (number == VPVR_TELETEXT_MAGAZINE_SETTINGS) {
        vpvr_designation_take(&magazine->designation, data);
    } else if (address == VPVR_TELETEXT_SERVICE_DATA * VPVR_TELETEXT_MAGAZINES) {
        vpvr_programme_take_830(&scan->programme, packet);
    } else if (number <= VPVR_TELETEXT_ROWS) {
        scan->options[magazine->page] = magazine->option;
    }
}

void vpvr_vbi_scan_feed(struct vpvr_vbi_scan *scan, const struct vpvr_vbi_line *lines, size_t count)
{
    scan->frames++;
    for (const struct vpvr_vbi_line *line = lines; line < lines + count; line++) {
        scan->lines[line->service]++;
        if (line->service == VPVR_VBI_CAPTION)
            take_caption(scan, line);
        else if (line->service == VPVR_VBI_TELETEXT)
            take_teletext(scan, line->data);
    }
}

bool vpvr_vbi_scan_has_page(const struct vpvr_vbi_scan *scan, uint32_t page)
{
    return scan->pages[vbi_dec2bcd(page)];
}

const char *vpvr_vbi_scan_language(const struct vpvr_vbi_scan *scan, uint32_t page, uint32_t region)
{
    struct vpvr_designation named = scan->designations[page];
    if (!named.rank)
        named = scan->magazines[(page >> 8) % VPVR_TELETEXT_MAGAZINES].designation;
    if (region)
        return named.rank ? NULL : vpvr_other_language(scan->options[page], region);
    return vpvr_alphabet_language(vpvr_alphabet_code(scan->options[page], named, 0));
}

void vpvr_vbi_scan_list_subtitles(const struct vpvr_vbi_scan *scan, uint32_t except,
                                  struct vpvr_buffer *out)
{
    uint32_t count = 0;
    for (uint32_t page = VPVR_TELETEXT_FIRST_PAGE; page <= VPVR_TELETEXT_LAST_PAGE; page++) {
        if (page == except || !scan->subtitle_pages[vbi_dec2bcd(page)] ||
            ++count > MAX_LISTED_PAGES)
            continue;
        const char *language = vpvr_vbi_scan_language(scan, vbi_dec2bcd(page), 0);
        vpvr_buffer_printf(out, "%s%u", count == 1 ? "" : ", ", page);
        if (language)
            vpvr_buffer_printf(out, " (%s)", language);
    }
    if (count > MAX_LISTED_PAGES)
        vpvr_buffer_printf(out, " and %u more", count - MAX_LISTED_PAGES);
}

static void list_channels(uint32_t channels, struct vpvr_buffer *out)
{
    const char *before = "captions (";
    for (uint32_t i = 0; i < VPVR_SCAN_CHANNELS; i++) {
        if (channels & VPVR_BIT(i)) {
            vpvr_buffer_printf(out, "%s%s", before, vpvr_scan_channel_names[i]);
            before = ", ";
        }
    }
    vpvr_buffer_printf(out, "%s", channels ? ")" : "empty caption lines");
}

/* Lists only the decimal pages, which a viewer can select, and returns how many there are. */
static uint32_t list_pages(const bool *pages, const char *before, struct vpvr_buffer *out)
{
    uint32_t count = 0;
    for (uint32_t page = VPVR_TELETEXT_FIRST_PAGE; page <= VPVR_TELETEXT_LAST_PAGE; page++)
        if (pages[vbi_dec2bcd(page)] && ++count <= MAX_LISTED_PAGES)
            vpvr_buffer_printf(out, "%s%u", count == 1 ? before : ", ", page);
    if (count > MAX_LISTED_PAGES)
        vpvr_buffer_printf(out, " and %u more", count - MAX_LISTED_PAGES);
    return count;
}

void vpvr_vbi_scan_describe(const struct vpvr_vbi_scan *scan, struct vpvr_buffer *out)
{
    const size_t start = out->length;
    if (scan->lines[VPVR_VBI_CAPTION])
        list_channels(scan->channels, out);
    if (scan->lines[VPVR_VBI_TELETEXT]) {
        vpvr_buffer_printf(out, "%steletext (", out->length > start ? ", " : "");
        if (!list_pages(scan->pages, "pages ", out))
            vpvr_buffer_printf(out, "no pages");
        list_pages(scan->subtitle_pages, "; subtitles on ", out);
        vpvr_buffer_printf(out, ")");
    }
    if (scan->lines[VPVR_VBI_WSS])
        vpvr_buffer_printf(out, "%sWSS", out->length > start ? ", " : "");
    if (scan->lines[VPVR_VBI_VPS])
        vpvr_buffer_printf(out, "%sVPS", out->length > start ? ", " : "");
}
