/* SPDX-License-Identifier: MIT */
/* Finds the frames of an HM12 capture again after the driver has lost buffers of it. */
#ifndef VPVR_FORMAT_HM12_SYNC_H
#define VPVR_FORMAT_HM12_SYNC_H

#include "base/input_stream.h"

/* Set the height, which is a legal one, and leave the rest zero. */
struct vpvr_hm12_sync {
    int32_t height;
    uint32_t trusted;       /* frames to come that need no look */
    int32_t middle, ending; /* how plain the last frame's seams were; 0 if unknown */
};

struct vpvr_hm12_loss {
    uint32_t frames;  /* that lack some or all of their bytes; 0 if nothing is lost */
    size_t remainder; /* the bytes that are left of them */
};

/*
 * Judges the frame at the start of the window, which it widens to that frame at least and to 16 at
 * most. The caller then skips one frame, or the remainder of those lost. Fails if a read does.
 */
bool vpvr_hm12_find_loss(struct vpvr_hm12_sync *sync, struct vpvr_input_stream *input,
                         struct vpvr_hm12_loss *loss, struct vpvr_error *error);

/* Whether these bytes plainly hold two whole frames of this height in a row, at any tile. */
bool vpvr_hm12_has_frames(const uint8_t *data, size_t size, int32_t height);

#endif
