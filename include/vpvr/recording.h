/* SPDX-License-Identifier: MIT */
/* Reads the VBI lines that Linux embeds in a recording, however long or damaged it is. */
#ifndef VPVR_RECORDING_H
#define VPVR_RECORDING_H

#include <vpvr/common.h>

/* One frame's lines. The reader owns it, and later versions may extend it. */
struct vpvr_recorded_vbi {
    /* At 90 kHz from the first picture. It never falls, even at a PTS wrap or a join of files. */
    uint64_t time;
    uint64_t offset; /* of its packet in the file */
    const struct vpvr_vbi_line *lines;
    size_t count;
};

/* Called for each piece of damage that the reader works round. */
typedef void vpvr_warning(void *opaque, uint64_t offset, const char *text);

struct vpvr_recording;

/*
 * An MPEG program stream, a transport stream or bare PES packets: a file, a pipe, or "-" for
 * standard input. `warn` may be NULL.
 */
VPVR_API struct vpvr_recording *vpvr_recording_open(const char *path, vpvr_warning *warn,
                                                    void *opaque, struct vpvr_error *error);
VPVR_API void vpvr_recording_close(struct vpvr_recording *recording);

/*
 * Gives the next frame, which lasts until the next call, or NULL at the end. It fails if the file
 * cannot be read, or is none of these.
 */
VPVR_API bool vpvr_recording_next_vbi(struct vpvr_recording *recording,
                                      const struct vpvr_recorded_vbi **frame,
                                      struct vpvr_error *error);

/* The time at which the pictures read so far end: at the end of the file, its length. */
VPVR_API uint64_t vpvr_recording_time(const struct vpvr_recording *recording);

#endif
