/* SPDX-License-Identifier: MIT */
/* Writes one field's caption pairs as a Scenarist file, timed as vpvr_scc_read() expects. */
#ifndef VPVR_FORMAT_VBI_SCC_WRITER_H
#define VPVR_FORMAT_VBI_SCC_WRITER_H

#include "base/buffer.h"
#include "format/vbi/scc.h"

#define VPVR_SCC_LINE_PAIRS 256 /* FFmpeg reads no more than 4095 characters of a line */

/* Zero it to start. It owns no memory. */
struct vpvr_scc_writer {
    bool has_header;
    size_t count;
    struct vpvr_scc_pair pairs[VPVR_SCC_LINE_PAIRS];
};

/* Takes a frame's pair and its time at 90 kHz, and appends any finished line to `text`. */
void vpvr_scc_writer_feed(struct vpvr_scc_writer *writer, uint64_t time, const uint8_t pair[2],
                          struct vpvr_buffer *text);
/* Appends the unfinished line. Without any captions, that is the header alone. */
void vpvr_scc_writer_flush(struct vpvr_scc_writer *writer, struct vpvr_buffer *text);

#endif
