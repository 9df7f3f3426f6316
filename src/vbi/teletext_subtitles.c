/* SPDX-License-Identifier: MIT */
#include "vbi/teletext_subtitles.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/error.h"

struct page_subtitles {
    struct vpvr_subtitles base;
    struct vpvr_teletext *teletext;
    struct vpvr_page_cues cues;
};

void vpvr_page_cues_end(struct vpvr_page_cues *cues, uint64_t time)
{
    const struct vpvr_styled_cue cue = {{cues->since, time, cues->showing},
                                        (const void *)cues->screen.cells,
                                        VPVR_TELETEXT_ROWS + 1,
                                        VPVR_TELETEXT_COLUMNS};
    if (cues->showing[0] && time > cues->since)
        cues->handler(cues->opaque, &cue.cue);
    cues->showing[0] = '\0';
}

bool vpvr_page_cues_take(struct vpvr_page_cues *cues, const struct vpvr_teletext_page *page)
{
    char text[sizeof cues->showing] = "";
    snprintf(text, sizeof text, "%s", page->text);
    vpvr_strip_layout(text);
    if (strcmp(text, cues->showing) == 0 &&
        (!cues->has_styles || memcmp(page->screen, &cues->screen, sizeof cues->screen) == 0))
        return false;
    vpvr_page_cues_end(cues, page->header.erases ? page->begun : page->completed);
    memcpy(cues->showing, text, sizeof text);
    cues->screen = *page->screen;
    cues->since = page->completed;
    return text[0];
}

static void take_page(void *cues, const struct vpvr_teletext_page *page)
{
    vpvr_page_cues_take(cues, page);
}

static void feed(struct vpvr_subtitles *subtitles, uint64_t time, const struct vpvr_vbi_line *lines,
                 size_t count)
{
    vpvr_teletext_feed(((struct page_subtitles *)subtitles)->teletext, time, lines, count);
}

static void finish(struct vpvr_subtitles *subtitles, uint64_t time)
{
    struct page_subtitles *self = (struct page_subtitles *)subtitles;
    vpvr_teletext_flush(self->teletext);
    vpvr_page_cues_end(&self->cues, time);
}

static void release(struct vpvr_subtitles *subtitles)
{
    struct page_subtitles *self = (struct page_subtitles *)subtitles;
    vpvr_teletext_free(self->teletext);
    free(self);
}

struct vpvr_subtitles *vpvr_subtitles_for_teletext(uint32_t page, vpvr_cue_handler *handler,
                                                   void *opaque, struct vpvr_error *error)
{
    if (page < VPVR_TELETEXT_FIRST_PAGE || page > VPVR_TELETEXT_LAST_PAGE) {
        vpvr_fail_as(error, ARGUMENT, "there is no teletext page %u; they run from %d to %d", page,
                     VPVR_TELETEXT_FIRST_PAGE, VPVR_TELETEXT_LAST_PAGE);
        return NULL;
    }
    struct page_subtitles *self = vpvr_alloc(sizeof *self);
    self->base = (struct vpvr_subtitles){.feed = feed, .finish = finish, .free = release};
    self->cues.handler = handler;
    self->cues.opaque = opaque;
    self->teletext = vpvr_teletext_new(page, take_page, &self->cues, error);
    if (self->teletext)
        return &self->base;
    free(self);
    return NULL;
}
