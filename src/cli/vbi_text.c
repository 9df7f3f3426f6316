/* SPDX-License-Identifier: MIT */
/* Plain text: teletext pages, a transcript of the captions, and changes of WSS and VPS. */
#include <stdlib.h>
#include <vpvr/subtitles.h>

#include "base/error.h"
#include "base/hash.h"
#include "cli/vbi.h"
#include "vbi/labels.h"

#define VERSION_SLOTS (1u << 20)

struct text {
    struct vpvr_teletext *pages;
    struct vpvr_subtitles *captions;
    char *wss, *vps; /* as last noted */
    size_t version_count;
    uint64_t versions[VERSION_SLOTS]; /* a hash set of the pages written; 0 is a free slot */
};

/* The top row, with its clock, is no part of a version. */
static bool is_new_version(struct text *text, const struct vpvr_teletext_page *page)
{
    uint64_t hash = vpvr_hash((uint64_t)page->header.number << 32, page->text);
    size_t slot = (hash ^ hash >> 32) % VERSION_SLOTS;
    hash |= 1;
    for (; text->versions[slot]; slot = (slot + 1) % VERSION_SLOTS)
        if (text->versions[slot] == hash)
            return false;
    if (++text->version_count == VERSION_SLOTS / 2) {
        memset(text->versions, 0, sizeof text->versions);
        text->version_count = 1;
    }
    text->versions[slot] = hash;
    return true;
}

static void begin_entry(struct vpvr_buffer *out, uint64_t time)
{
    cli_vbi_print(out, "[");
    cli_vbi_print_time(out, time, '.');
    cli_vbi_print(out, "] ");
}

static void write_page(void *opaque, const struct vpvr_teletext_page *page)
{
    struct cli_vbi_job *job = opaque;
    const char *rows = page->text + strspn(page->text, "\n");
    if (!rows[0] || !is_new_version(job->state, page))
        return;
    int length = (int)strlen(rows);
    while (rows[length - 1] == '\n')
        length--;
    begin_entry(&job->out, page->completed);
    cli_vbi_print(&job->out, "Page %u", page->header.number);
    if (page->header.subcode)
        cli_vbi_print(&job->out, "/%x", page->header.subcode);
    cli_vbi_print(&job->out, "%s%s\n%.*s\n\n", page->title[0] ? "  " : "", page->title, length,
                  rows);
    job->found = true;
}

static void write_cue(void *opaque, const struct vpvr_cue *cue)
{
    struct cli_vbi_job *job = opaque;
    begin_entry(&job->out, cue->start);
    cli_vbi_print(&job->out, "CC%u\n%s\n\n", job->channel ? job->channel : CLI_VBI_DEFAULT_CHANNEL,
                  cue->text);
    job->found = true;
}

/* Takes over `words`. */
static void note_change(struct cli_vbi_job *job, uint64_t time, char **last, char *words)
{
    if (!*last || strcmp(*last, words) != 0) {
        begin_entry(&job->out, time);
        cli_vbi_print(&job->out, "%s\n\n", words);
        job->found |= !job->channel && !job->page;
    }
    free(*last);
    *last = words;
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

static void take_frame(struct cli_vbi_job *job, const struct vpvr_recorded_vbi *frame)
{
    struct text *text = job->state;
    for (size_t i = 0; i < frame->count; i++) {
        const struct vpvr_vbi_line *line = &frame->lines[i];
        struct vpvr_wss wss;
        struct vpvr_vps vps;
        if (line->service == VPVR_VBI_WSS && vpvr_wss_read(&wss, line->data))
            note_change(job, frame->time, &text->wss, describe_wss(&wss));
        if (line->service == VPVR_VBI_VPS && vpvr_vps_read(&vps, line->data))
            note_change(job, frame->time, &text->vps,
                        vpvr_format("VPS network 0x%03x, %s, sound %s, programme type 0x%02x",
                                    vps.network, vps.label, vps.audio, vps.programme_type));
    }
    if (text->pages)
        vpvr_teletext_feed(text->pages, frame->time, frame->lines, frame->count);
    if (text->captions)
        vpvr_subtitles_feed(text->captions, frame->time, frame->lines, frame->count);
}

static void release(struct text *text)
{
    vpvr_teletext_free(text->pages);
    vpvr_subtitles_free(text->captions);
    free(text->wss);
    free(text->vps);
    free(text);
}

static bool start(struct cli_vbi_job *job, struct vpvr_error *error)
{
    struct text *text = job->state = vpvr_alloc(sizeof *text);
    if (!job->channel)
        text->pages = vpvr_teletext_new(job->page ? job->page : VPVR_TELETEXT_ALL_PAGES, write_page,
                                        job, error);
    if (!job->page)
        text->captions = vpvr_subtitles_for_captions(
            job->channel ? job->channel : CLI_VBI_DEFAULT_CHANNEL, write_cue, job, error);
    if ((job->channel || text->pages) && (job->page || text->captions))
        return true;
    release(text);
    return false;
}

static void finish(struct cli_vbi_job *job, uint64_t time)
{
    struct text *text = job->state;
    if (text->pages)
        vpvr_teletext_flush(text->pages);
    if (text->captions)
        vpvr_subtitles_finish(text->captions, time);
    release(text);
}

const struct cli_vbi_writer cli_vbi_text = {
    start,
    take_frame,
    finish,
    "text on CC1 or on a teletext page",
    .takes_channel = true,
    .takes_page = true,
};
