/* SPDX-License-Identifier: MIT */
/* A time stamp, with what its stream's content says the time should be. Times are at 90 kHz. */
#ifndef VPVR_RECORDING_MARK_H
#define VPVR_RECORDING_MARK_H

#include "chip/encoder.h"
#include "format/mpeg/demux.h"

#define VPVR_TICKS INT64_C(90000) /* in a second */

enum vpvr_mark_track {
    VPVR_MARK_VIDEO,
    VPVR_MARK_AUDIO,
    VPVR_MARK_VBI,
    VPVR_MARK_TRACKS,
};

struct vpvr_mark {
    enum vpvr_mark_track track;
    uint64_t offset;        /* of its packet */
    uint64_t pts, dts, scr; /* each may be VPVR_NO_PTS */
    int64_t position;       /* how long the frames before this one last */
    int64_t frame;          /* a frame's duration, or 0 if the frames cannot be counted */
    bool in_order;          /* the content shows no loss since the last mark */
    bool after_end;         /* an end code came since the last mark */

    /* Of a picture. */
    enum vpvr_picture_type type;
    int32_t delay;       /* the frames from decoding to display, by its temporal reference */
    bool counted;        /* every packet since the last mark was searched for pictures */
    bool repeats;        /* the sequence repeats fields */
    bool opens;          /* it follows a sequence header */
    int64_t time_code;   /* of the last GOP header */
    bool near_b_picture; /* so I and P pictures may be out of display order */

    bool every_frame; /* of VBI data: each picture has a packet */
};

#endif
