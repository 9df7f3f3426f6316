/* SPDX-License-Identifier: MIT */
/* Scenarist caption files: time codes, each followed by the byte pairs of line 21. */
#ifndef VPVR_FORMAT_VBI_SCC_H
#define VPVR_FORMAT_VBI_SCC_H

#include <vpvr/common.h>

#include "base/input_stream.h"

#define VPVR_CAPTION_IDLE 0x80 /* zero, with its parity bit */
#define VPVR_SCC_SIGNATURE "Scenarist_SCC"

struct vpvr_scc_pair {
    uint32_t frame; /* of NTSC, from time code zero */
    uint8_t data[2];
};

/* All zeros is an empty one. */
struct vpvr_scc {
    struct vpvr_scc_pair *pairs; /* in rising order of frame, at most one to a frame */
    size_t count;
};

/* Gives each pair odd parity and a frame (docs/input-output.md). A failure changes nothing. */
bool vpvr_scc_read(struct vpvr_scc *scc, const char *path, struct vpvr_error *error);
/* With `cut`, a last word that is cut short is left out, and its bytes are counted there. */
bool vpvr_scc_read_stream(struct vpvr_scc *scc, struct vpvr_input_stream *stream, size_t *cut,
                          struct vpvr_error *error);
void vpvr_scc_free(struct vpvr_scc *scc);

/* Appends the drop-frame time code of a frame. */
void vpvr_scc_print_time_code(struct vpvr_buffer *text, uint32_t frame);

/* NULL if that frame is idle. */
const struct vpvr_scc_pair *vpvr_scc_find(const struct vpvr_scc *scc, uint64_t frame);

#endif
