/* SPDX-License-Identifier: MIT */
/* Turns one teletext page into cues: each change of its text starts a new one. */
#include <stdlib.h>

#include "base/error.h"
#include "vbi/subtitles.h"
#include "vbi/teletext.h"

struct page_subtitles {
    struct vpvr_subtitles base;
    struct vpvr_teletext *teletext;
    vpvr_cue_handler *handler;
    void *opaque;
    char *showing; /* or NULL */
    uint64_t since;
};

static void end_cue(struct page_subtitles *self, uint64_t time)
{
    if (self->showing && self->showing[0] && time > self->since)
        self->handler(self->opaque,
                      &(struct vpvr_cue){.start = self->since, .end = time, .text = self->showing});
    free(self->showing);
    self->showing = NULL;
}

static void take_page(void *opaque, const struct vpvr_teletext_page *page)
{
    struct page_subtitles *self = opaque;
    char *text = vpvr_format("%s", page->text);
    vpvr_strip_layout(text);
    if (self->showing && strcmp(text, self->showing) == 0) {
        free(text);
        return;
    }
    end_cue(self, page->header.erases ? page->begun : page->completed);
    self->showing = text;
    self->since = page->completed;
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
    end_cue(self, time);
}

static void release(struct vpvr_subtitles *subtitles)
{
    struct page_subtitles *self = (struct page_subtitles *)subtitles;
    vpvr_teletext_free(self->teletext);
    free(self->showing);
    free(self);
}

struct vpvr_subtitles *vpvr_subtitles_for_teletext(uint32_t page, vpvr_cue_handler *handler,
                                                   void *opaque, struct vpvr_error *error)
{
    if (page < VPVR_TELETEXT_FIRST_PAGE || page > VPVR_TELETEXT_LAST_PAGE) {
        vpvr_error_set(error, "there is no teletext page %u; they run from %d to %d", page,
                       VPVR_TELETEXT_FIRST_PAGE, VPVR_TELETEXT_LAST_PAGE);
        return NULL;
    }
    struct page_subtitles *self = vpvr_alloc(sizeof *self);
    self->base = (struct vpvr_subtitles){.feed = feed, .finish = finish, .free = release};
    self->handler = handler;
    self->opaque = opaque;
    self->teletext = vpvr_teletext_new(page, take_page, self, error);
    if (self->teletext)
        return &self->base;
    free(self);
    return NULL;
}
