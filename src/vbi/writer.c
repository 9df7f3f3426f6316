/* SPDX-License-Identifier: MIT */
/* Feeds the decoders that a format needs, and writes SRT, WebVTT, SCC and T42. */
#include "vbi/writer.h"

#include <stdlib.h>

#include "base/error.h"
#include "format/vbi/cea608.h"
#include "format/vbi/t42.h"

struct vpvr_cue_format vpvr_vbi_cue_format(const struct vpvr_vbi_writer *writer)
{
    return (struct vpvr_cue_format){writer->format == VPVR_VBI_VTT, writer->has_styles};
}

void vpvr_vbi_begin_cues(struct vpvr_vbi_writer *writer)
{
    if (writer->format == VPVR_VBI_VTT && !writer->found)
        vpvr_buffer_printf(&writer->out, VPVR_VTT_HEADER);
    writer->found = true;
}

static void write_cue(void *opaque, const struct vpvr_cue *cue)
{
    struct vpvr_vbi_writer *writer = opaque;
    vpvr_vbi_begin_cues(writer);
    vpvr_print_cue(&writer->out, vpvr_vbi_cue_format(writer), ++writer->cue_count, cue);
}

/* An SCC file holds a whole field, with both of its channels. */
static void write_scc(struct vpvr_vbi_writer *writer, uint64_t time,
                      const struct vpvr_vbi_line *lines, size_t count)
{
    const uint8_t field = writer->channel > 2;
    for (const struct vpvr_vbi_line *line = lines; line < lines + count; line++) {
        if (line->service != VPVR_VBI_CAPTION || line->field != field)
            continue;
        vpvr_scc_writer_feed(&writer->scc, time, line->data, &writer->out);
        if (writer->channel ? writer->scan.channels & VPVR_BIT(writer->channel - 1)
                            : !vpvr_cc_is_idle(line->data))
            writer->found = true;
        return;
    }
}

bool vpvr_vbi_writer_start(struct vpvr_vbi_writer *writer, struct vpvr_error *error)
{
    const bool text = writer->format == VPVR_VBI_TEXT;
    if (!text && writer->format != VPVR_VBI_SRT && writer->format != VPVR_VBI_VTT)
        return true;
    if (!writer->page) {
        writer->captions =
            vpvr_subtitles_for_captions(VPVR_MAX(writer->channel, 1),
                                        text ? vpvr_vbi_write_text_cue : write_cue, writer, error);
        if (!writer->captions)
            return false;
    }
    if (writer->channel)
        return true;
    const uint32_t usual = text ? VPVR_TELETEXT_ALL_PAGES : VPVR_TELETEXT_SUBTITLE_PAGES;
    writer->chosen_page = writer->page;
    writer->teletext = vpvr_teletext_new(
        writer->page ? writer->page : usual,
        text ? vpvr_vbi_write_text_page : vpvr_vbi_take_subtitle_page, writer, error);
    if (writer->teletext)
        vpvr_teletext_set_region(writer->teletext, writer->region);
    return writer->teletext;
}

void vpvr_vbi_writer_feed(struct vpvr_vbi_writer *writer, uint64_t time,
                          const struct vpvr_vbi_line *lines, size_t count)
{
    vpvr_vbi_scan_feed(&writer->scan, lines, count);
    if (writer->format == VPVR_VBI_SCC)
        write_scc(writer, time, lines, count);
    if (writer->format == VPVR_VBI_JSON)
        vpvr_vbi_write_json(writer, time, lines, count);
    for (size_t i = 0; writer->format == VPVR_VBI_TEXT && i < count; i++)
        vpvr_vbi_write_wss_vps(writer, time, &lines[i]);
    for (size_t i = 0; writer->format == VPVR_VBI_T42 && i < count; i++) {
        if (lines[i].service == VPVR_VBI_TELETEXT) {
            vpvr_buffer_append(&writer->out, lines[i].data, VPVR_T42_PACKET);
            writer->found = true;
        }
    }

    /* If neither a channel nor a page was named, the page serves only until captions turn up. */
    if (writer->captions && writer->teletext && writer->format != VPVR_VBI_TEXT &&
        writer->scan.channels & VPVR_SCAN_CAPTIONS) {
        vpvr_vbi_choose_page(writer);
        vpvr_vbi_free_pages(writer);
        vpvr_teletext_free(writer->teletext);
        writer->teletext = NULL;
    }
    if (writer->teletext)
        vpvr_teletext_feed(writer->teletext, time, lines, count);
    if (writer->captions)
        vpvr_subtitles_feed(writer->captions, time, lines, count);
    vpvr_vbi_choose_page_if_due(writer, time);
}

void vpvr_vbi_writer_finish(struct vpvr_vbi_writer *writer, uint64_t time)
{
    if (writer->format == VPVR_VBI_SCC)
        vpvr_scc_writer_flush(&writer->scc, &writer->out);
    if (writer->teletext)
        vpvr_teletext_flush(writer->teletext);
    if (writer->captions)
        vpvr_subtitles_finish(writer->captions, time);
    vpvr_vbi_finish_pages(writer, time);
}

void vpvr_vbi_writer_free(struct vpvr_vbi_writer *writer)
{
    vpvr_buffer_free(&writer->out);
    vpvr_subtitles_free(writer->captions);
    vpvr_vbi_free_pages(writer);
    vpvr_teletext_free(writer->teletext);
    free(writer->wss);
    free(writer->vps);
    free(writer->page_hashes);
}

void vpvr_vbi_writer_explain(const struct vpvr_vbi_writer *writer, const char *input_name,
                             struct vpvr_error *error)
{
    static const char *const default_content[] = {
        [VPVR_VBI_SRT] = "subtitles on CC1, on a flagged teletext page or on page 888",
        [VPVR_VBI_VTT] = "subtitles on CC1, on a flagged teletext page or on page 888",
        [VPVR_VBI_SCC] = "captions on CC1 or CC2",
        [VPVR_VBI_T42] = "teletext",
        [VPVR_VBI_TEXT] = "text on CC1 or on a teletext page",
        [VPVR_VBI_JSON] = "VBI lines",
    };
    struct vpvr_buffer present = {0};
    vpvr_vbi_scan_describe(&writer->scan, &present);
    const char *has = vpvr_buffer_text(&present);
    if (!*has)
        vpvr_fail_as(error, DATA, "%s has no VBI data", input_name);
    else if (writer->channel)
        vpvr_fail_as(error, DATA, "%s has no captions on CC%u; it has %s", input_name,
                     writer->channel, has);
    else if (writer->page)
        vpvr_fail_as(error, DATA, "%s has no %steletext page %u; it has %s", input_name,
                     vpvr_vbi_scan_has_page(&writer->scan, writer->page) ? "text on " : "",
                     writer->page, has);
    else
        vpvr_fail_as(error, DATA, "%s has no %s; it has %s", input_name,
                     default_content[writer->format], has);
    vpvr_buffer_free(&present);
}
