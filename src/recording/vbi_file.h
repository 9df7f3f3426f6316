/* SPDX-License-Identifier: MIT */
/* Reads a T42 or SCC file as the frames that a signal would carry it in. */
#ifndef VPVR_RECORDING_VBI_FILE_H
#define VPVR_RECORDING_VBI_FILE_H

#include <vpvr/recording.h>

#include "base/input_stream.h"
#include "format/vbi/itv0.h"
#include "format/vbi/scc.h"
#include "vbi/teletext.h"

#define VPVR_VBI_FILE_WINDOW 65536u /* enough bytes to tell */

struct vpvr_vbi_file {
    bool is_scc;
    uint64_t end; /* at 90 kHz, of the frames read so far */

    struct vpvr_input_stream *stream;
    vpvr_warning *warn;
    void *opaque;
    struct vpvr_scc scc;
    size_t pairs_read;
    uint32_t pages[VPVR_TELETEXT_MAGAZINES]; /* the one that each is sending */
    struct vpvr_vbi_frame frame;
    struct vpvr_recorded_vbi current;
};

/* Judges by the name and the window, which must be filled and at the start. */
bool vpvr_is_vbi_file(const struct vpvr_input_stream *stream);

/* The stream must outlive the file. After a failure there is nothing to close. */
bool vpvr_vbi_file_open(struct vpvr_vbi_file *file, struct vpvr_input_stream *stream,
                        vpvr_warning *warn, void *opaque, struct vpvr_error *error);
void vpvr_vbi_file_close(struct vpvr_vbi_file *file);

/* As vpvr_recording_next_vbi(). The idle frames between an SCC file's lines are left out. */
bool vpvr_vbi_file_next(struct vpvr_vbi_file *file, const struct vpvr_recorded_vbi **frame,
                        struct vpvr_error *error);

#endif
