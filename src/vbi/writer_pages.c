/* SPDX-License-Identifier: MIT */
/*
 * Subtitles from teletext. If no page was named, every page that may hold them is decoded, and its
 * cues are held back until one can be chosen.
 */
#include <stdlib.h>

#include "base/error.h"
#include "chip/standard.h"
#include "vbi/teletext_subtitles.h"
#include "vbi/writer.h"

#define MAX_HELD (4u << 20)
#define LIVE_WAIT (UINT64_C(30) * VPVR_PTS_RATE)

struct vpvr_candidate_page {
    struct vpvr_vbi_writer *writer;
    uint32_t number;
    struct vpvr_page_cues cues;
    struct vpvr_buffer held;
    uint64_t cue_count;
    uint64_t flagged_cues; /* one damaged header can flag any page, so the flag counts each time */
    struct vpvr_region_doubt doubt;
};

static void release_held(struct vpvr_candidate_page *page)
{
    struct vpvr_vbi_writer *writer = page->writer;
    writer->chosen_page = page->number;
    writer->doubt = page->doubt;
    writer->cue_count = page->cue_count;
    vpvr_vbi_begin_cues(writer);
    vpvr_buffer_append(&writer->out, page->held.data, page->held.length);
    page->held.length = 0;
}

static void hold_cue(void *opaque, const struct vpvr_cue *cue)
{
    struct vpvr_candidate_page *page = opaque;
    struct vpvr_vbi_writer *writer = page->writer;
    if (writer->chosen_page && writer->chosen_page != page->number)
        return;
    if (!writer->held_bytes)
        writer->held_since = cue->end;
    writer->held_bytes -= page->held.length;
    vpvr_print_cue(&page->held, vpvr_vbi_cue_format(writer), ++page->cue_count, cue);
    writer->held_bytes += page->held.length;
    if (writer->chosen_page ||
        (page->number == VPVR_TELETEXT_USUAL_SUBTITLES && page->flagged_cues))
        release_held(page);
}

void vpvr_vbi_take_subtitle_page(void *opaque, const struct vpvr_teletext_page *page)
{
    struct vpvr_vbi_writer *writer = opaque;
    const uint32_t number = page->header.number;
    struct vpvr_candidate_page **slot = &writer->candidates[number - VPVR_TELETEXT_FIRST_PAGE];
    if (!*slot) {
        *slot = vpvr_alloc(sizeof **slot);
        (*slot)->writer = writer;
        (*slot)->number = number;
        (*slot)->cues.handler = hold_cue;
        (*slot)->cues.opaque = *slot;
        (*slot)->cues.has_styles = writer->has_styles;
    }
    if (!vpvr_page_cues_take(&(*slot)->cues, page))
        return;
    (*slot)->flagged_cues += page->header.is_subtitle;
    vpvr_note_region_doubt(&(*slot)->doubt, page);
}

/* The flagged page with the most cues, or failing that 888. NULL if none has a cue. */
static struct vpvr_candidate_page *best_page(const struct vpvr_vbi_writer *writer)
{
    struct vpvr_candidate_page *best = NULL;
    for (size_t i = 0; i < VPVR_TELETEXT_PAGES; i++) {
        struct vpvr_candidate_page *page = writer->candidates[i];
        if (page && page->cue_count &&
            (page->flagged_cues || page->number == VPVR_TELETEXT_USUAL_SUBTITLES) &&
            (!best || page->flagged_cues > best->flagged_cues))
            best = page;
    }
    return best;
}

void vpvr_vbi_choose_page(struct vpvr_vbi_writer *writer)
{
    struct vpvr_candidate_page *best = writer->chosen_page ? NULL : best_page(writer);
    if (best)
        release_held(best);
    for (size_t i = 0; i < VPVR_TELETEXT_PAGES; i++) {
        if (writer->candidates[i] && writer->candidates[i] != best) {
            vpvr_buffer_free(&writer->candidates[i]->held);
            writer->candidates[i]->cue_count = 0;
        }
    }
    writer->held_bytes = 0;
}

void vpvr_vbi_choose_page_if_due(struct vpvr_vbi_writer *writer, uint64_t time)
{
    if (writer->chosen_page || !writer->held_bytes)
        return;
    if (writer->held_bytes > MAX_HELD) {
        vpvr_vbi_choose_page(writer);
    } else if (writer->is_live && time - writer->held_since > LIVE_WAIT) {
        /* A flagged page that is still blank is worth another wait. */
        const struct vpvr_candidate_page *best = best_page(writer);
        if ((best && best->flagged_cues) ||
            !memchr(writer->scan.subtitle_pages, true, sizeof writer->scan.subtitle_pages))
            vpvr_vbi_choose_page(writer);
        writer->held_since = time;
    }
}

void vpvr_vbi_finish_pages(struct vpvr_vbi_writer *writer, uint64_t time)
{
    for (size_t i = 0; i < VPVR_TELETEXT_PAGES; i++)
        if (writer->candidates[i])
            vpvr_page_cues_end(&writer->candidates[i]->cues, time);
    vpvr_vbi_choose_page(writer);
}

void vpvr_vbi_free_pages(struct vpvr_vbi_writer *writer)
{
    for (size_t i = 0; i < VPVR_TELETEXT_PAGES; i++) {
        if (writer->candidates[i])
            vpvr_buffer_free(&writer->candidates[i]->held);
        free(writer->candidates[i]);
        writer->candidates[i] = NULL;
    }
}

void vpvr_note_region_doubt(struct vpvr_region_doubt *doubt, const struct vpvr_teletext_page *page)
{
    if (page->depends_on_region && !doubt->page)
        *doubt = (struct vpvr_region_doubt){page->header.number, page->header.option};
}

void vpvr_vbi_writer_tell_page(const struct vpvr_vbi_writer *writer, struct vpvr_buffer *out)
{
    const uint32_t chosen = writer->chosen_page;
    if (writer->page || !chosen)
        return;
    struct vpvr_buffer others = {0};
    vpvr_vbi_scan_list_subtitles(&writer->scan, chosen, &others);
    if (others.length || chosen != VPVR_TELETEXT_USUAL_SUBTITLES)
        vpvr_buffer_printf(out, "took the subtitles of teletext page %u", chosen);
    if (others.length)
        vpvr_buffer_printf(out, "; --page chooses others: %s", vpvr_buffer_text(&others));
    vpvr_buffer_free(&others);
}

void vpvr_vbi_writer_tell_region(const struct vpvr_vbi_writer *writer, struct vpvr_buffer *out)
{
    const struct vpvr_region_doubt *doubt = &writer->doubt;
    if (!doubt->page)
        return;
    const char *language =
        vpvr_alphabet_language(vpvr_alphabet_code(doubt->option, (struct vpvr_designation){0}, 0));
    vpvr_buffer_printf(out, "page %u does not name its alphabet, and was read as %s", doubt->page,
                       language ? language : "plain Latin");
    const char *before = "; if letters are wrong, add";
    for (uint32_t region = 0; region < VPVR_REGIONS; region++) {
        const char *other = vpvr_other_language(doubt->option, region);
        if (!other)
            continue;
        vpvr_buffer_printf(out, "%s --region ", before);
        vpvr_print_region(out, region);
        vpvr_buffer_printf(out, " for %s", other);
        before = ", or";
    }
}
