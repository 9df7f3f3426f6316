/* SPDX-License-Identifier: MIT */
/* Tells whether the chip can play a program stream's video, stretch by stretch. */
#ifndef VPVR_CLI_PLAY_VIDEO_H
#define VPVR_CLI_PLAY_VIDEO_H

#include <vpvr/common.h>

#include "base/buffer.h"
#include "format/mpeg/demux.h"

/* All zeros is a new one. */
struct cli_video_check {
    /* Of the first video that cannot be played, such as "H.264 video, and the chip plays...". */
    struct vpvr_error problem;
    bool playable; /* some video before that is */
    bool unknown;  /* some is of no kind that we can name */

    uint8_t stream;
    uint64_t pack_scr, video_scr;
    struct vpvr_buffer sample; /* of video that is not judged yet */
};

void cli_video_check_add(struct cli_video_check *check, const struct vpvr_item *item);
/* Judges what is left, and frees it. */
void cli_video_check_end(struct cli_video_check *check);

#endif
