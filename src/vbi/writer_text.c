/* SPDX-License-Identifier: MIT */
/* Plain text: teletext pages, a transcript of the captions, and changes of WSS and VPS. */
#include <stdlib.h>

#include "base/error.h"
#include "base/hash.h"
#include "vbi/writer.h"
#include "vbi/wss_vps.h"

#define HASH_SLOTS (1u << 20)

/* False if this page was written before. Its top row is ignored, since it has a running clock. */
static bool is_new_version(struct vpvr_vbi_writer *writer, const struct vpvr_teletext_page *page)
{
    if (!writer->page_hashes)
        writer->page_hashes = vpvr_alloc(HASH_SLOTS * sizeof *writer->page_hashes);
    uint64_t *hashes = writer->page_hashes;
    uint64_t hash = vpvr_hash((uint64_t)page->header.number << 32, page->text);
    size_t slot = (hash ^ hash >> 32) % HASH_SLOTS;
    hash |= 1;
    for (; hashes[slot]; slot = (slot + 1) % HASH_SLOTS)
        if (hashes[slot] == hash)
            return false;
    if (++writer->page_hash_count == HASH_SLOTS / 2) {
        memset(hashes, 0, HASH_SLOTS * sizeof *hashes);
        writer->page_hash_count = 1;
    }
    hashes[slot] = hash;
    return true;
}

static void begin_entry(struct vpvr_buffer *out, uint64_t time)
{
    vpvr_buffer_printf(out, "[");
    vpvr_vbi_print_time(out, time, '.');
    vpvr_buffer_printf(out, "] ");
}

void vpvr_vbi_write_text_page(void *opaque, const struct vpvr_teletext_page *page)
{
    struct vpvr_vbi_writer *writer = opaque;
    const char *rows = page->text + strspn(page->text, "\n");
    if (!rows[0] || !is_new_version(writer, page))
        return;
    vpvr_note_region_doubt(&writer->doubt, page);
    int length = (int)strlen(rows);
    while (rows[length - 1] == '\n')
        length--;
    begin_entry(&writer->out, page->completed);
    vpvr_buffer_printf(&writer->out, "Page %u", page->header.number);
    if (page->header.subcode)
        vpvr_buffer_printf(&writer->out, "/%x", page->header.subcode);
    vpvr_buffer_printf(&writer->out, "%s%s\n%.*s\n\n", page->title[0] ? "  " : "", page->title,
                       length, rows);
    writer->found = true;
}

void vpvr_vbi_write_text_cue(void *opaque, const struct vpvr_cue *cue)
{
    struct vpvr_vbi_writer *writer = opaque;
    begin_entry(&writer->out, cue->start);
    vpvr_buffer_printf(&writer->out, "CC%u\n%s\n\n", VPVR_MAX(writer->channel, 1), cue->text);
    writer->found = true;
}

/* Keeps `text` in `*last`, and frees the old one. */
static void write_if_changed(struct vpvr_vbi_writer *writer, uint64_t time, char **last, char *text)
{
    if (!*last || strcmp(*last, text) != 0) {
        begin_entry(&writer->out, time);
        vpvr_buffer_printf(&writer->out, "%s\n\n", text);
        writer->found |= !writer->channel && !writer->page;
    }
    free(*last);
    *last = text;
}

static char *describe_wss(const struct vpvr_wss *wss)
{
    const bool open = strcmp(wss->open_subtitles, "none") != 0;
    return vpvr_format(
        "WSS %s %s%s%s%s%s%s%s%s", wss->aspect, wss->framing, wss->film ? ", film" : "",
        wss->teletext_subtitles ? ", teletext subtitles" : "", open ? ", open subtitles " : "",
        open ? wss->open_subtitles : "", wss->surround ? ", surround sound" : "",
        wss->copyright ? ", copyright" : "", wss->copy_restricted ? ", copying restricted" : "");
}

void vpvr_vbi_write_wss_vps(struct vpvr_vbi_writer *writer, uint64_t time,
                            const struct vpvr_vbi_line *line)
{
    struct vpvr_wss wss;
    struct vpvr_vps vps;
    if (line->service == VPVR_VBI_WSS && vpvr_wss_read(&wss, line->data))
        write_if_changed(writer, time, &writer->wss, describe_wss(&wss));
    if (line->service == VPVR_VBI_VPS && vpvr_vps_read(&vps, line->data))
        write_if_changed(writer, time, &writer->vps,
                         vpvr_format("VPS network 0x%03x, %s, sound %s, programme type 0x%02x",
                                     vps.cni, vps.label, vps.audio, vps.programme_type));
}
