/* SPDX-License-Identifier: MIT */
#include "recording/scan_vbi.h"

#include <stdio.h>

#include "chip/standard.h"

static void describe_subtitle_page(const struct vpvr_vbi_scan *scan, uint32_t page, json_object *to)
{
    vpvr_json_text(to, "language", vpvr_vbi_scan_language(scan, page, 0));
    json_object *others = vpvr_json_array(to, "other_languages");
    for (uint32_t region = 1; region < VPVR_REGIONS; region++)
        vpvr_json_text(others, NULL, vpvr_vbi_scan_language(scan, page, region));
}

static void describe_programme(const struct vpvr_programme_scan *scan, json_object *to)
{
    struct vpvr_programme programme;
    vpvr_programme_finish(scan, &programme);
    const char *const members[][2] = {
        {"title", programme.title},
        {"network", programme.network},
        {"call_letters", programme.call_letters},
        {"network_code", programme.network_code},
        {"date", programme.date},
        {"local_date", programme.local_date},
        {"label", programme.label},
    };
    for (size_t i = 0; i < VPVR_COUNT(members); i++)
        if (members[i][1][0])
            vpvr_json_text(to, members[i][0], members[i][1]);
}

void vpvr_describe_vbi(const struct vpvr_vbi_scan *scan, json_object *to)
{
    vpvr_json_count(to, "frames", scan->frames);
    vpvr_json_count(to, "caption_lines", scan->lines[VPVR_VBI_CAPTION]);
    vpvr_json_count(to, "teletext_lines", scan->lines[VPVR_VBI_TELETEXT]);
    vpvr_json_count(to, "wss_lines", scan->lines[VPVR_VBI_WSS]);
    vpvr_json_count(to, "vps_lines", scan->lines[VPVR_VBI_VPS]);

    json_object *channels = vpvr_json_array(to, "caption_channels");
    for (size_t i = 0; i < VPVR_SCAN_CHANNELS; i++)
        if (scan->channels & VPVR_BIT(i))
            vpvr_json_text(channels, NULL, vpvr_scan_channel_names[i]);

    json_object *pages = vpvr_json_array(to, "teletext_pages");
    json_object *subtitles = vpvr_json_array(to, "subtitle_pages");
    for (uint32_t page = 0; page < VPVR_SCAN_PAGES; page++) {
        char number[4];
        snprintf(number, sizeof number, "%03X", page);
        if (scan->pages[page])
            vpvr_json_text(pages, NULL, number);
        if (scan->subtitle_pages[page]) {
            json_object *entry = vpvr_json_object(subtitles, NULL);
            vpvr_json_text(entry, "page", number);
            describe_subtitle_page(scan, page, entry);
        }
    }
    describe_programme(&scan->programme, to);
}

static void note_damage(void *damage, uint64_t offset, const char *text)
{
    json_object *entry = vpvr_json_object(damage, NULL);
    vpvr_json_count(entry, "offset", offset);
    vpvr_json_text(entry, "text", text);
}

bool vpvr_describe_vbi_file(struct vpvr_input_stream *stream, json_object *to,
                            struct vpvr_error *error)
{
    json_object *damage = vpvr_json_array(to, "damage");
    struct vpvr_vbi_file file;
    if (!vpvr_vbi_file_open(&file, stream, note_damage, damage, error))
        return false;
    struct vpvr_vbi_scan scan = {0};
    const struct vpvr_recorded_vbi *frame;
    bool ok;
    while ((ok = vpvr_vbi_file_next(&file, &frame, error)) && frame)
        vpvr_vbi_scan_feed(&scan, frame->lines, frame->count);
    vpvr_json_text(to, "kind", file.is_scc ? "scc" : "t42");
    vpvr_json_count(to, "bytes", stream->offset);
    if (file.is_scc)
        vpvr_json_ratio(to, "seconds", file.end, VPVR_PTS_RATE);
    vpvr_describe_vbi(&scan, vpvr_json_object(to, "vbi"));
    vpvr_json_count(to, "damage_count", json_object_array_length(damage));
    vpvr_vbi_file_close(&file);
    return ok;
}
