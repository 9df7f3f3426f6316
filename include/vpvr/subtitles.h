/* SPDX-License-Identifier: MIT */
/* Turns the closed captions or a teletext page in VBI lines into timed text. */
#ifndef VPVR_SUBTITLES_H
#define VPVR_SUBTITLES_H

#include <vpvr/common.h>

/* Valid until the handler returns. Later versions may extend it. */
struct vpvr_cue {
    uint64_t start, end; /* at 90 kHz */
    const char *text;    /* UTF-8, rows joined by \n, no markup */
};

/* Called for each cue once it has ended, in order. None is empty. */
typedef void vpvr_cue_handler(void *opaque, const struct vpvr_cue *cue);

struct vpvr_subtitles;

/* `channel` is 1 to 4, for CC1 to CC4. */
VPVR_API struct vpvr_subtitles *vpvr_subtitles_for_captions(uint32_t channel,
                                                            vpvr_cue_handler *handler, void *opaque,
                                                            struct vpvr_error *error);
/* `page` is 100 to 899. */
VPVR_API struct vpvr_subtitles *vpvr_subtitles_for_teletext(uint32_t page,
                                                            vpvr_cue_handler *handler, void *opaque,
                                                            struct vpvr_error *error);

/* Takes one frame's lines, of any service. `time` is at 90 kHz and must not fall. */
VPVR_API void vpvr_subtitles_feed(struct vpvr_subtitles *subtitles, uint64_t time,
                                  const struct vpvr_vbi_line *lines, size_t count);
/* Ends the cue that is still showing. Feed nothing after this. */
VPVR_API void vpvr_subtitles_finish(struct vpvr_subtitles *subtitles, uint64_t time);
/* Accepts NULL. */
VPVR_API void vpvr_subtitles_free(struct vpvr_subtitles *subtitles);

#endif
