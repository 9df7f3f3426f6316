/* SPDX-License-Identifier: MIT */
/* What the start of a program stream holds. */
#ifndef VPVR_FORMAT_MPEG_PROBE_H
#define VPVR_FORMAT_MPEG_PROBE_H

#include "format/mpeg/video_syntax.h"

#define VPVR_PROBE_SIZE (2u << 20) /* enough bytes to tell */

struct vpvr_probe {
    bool has_packs;
    bool has_video; /* with a sequence header */
    bool has_mpeg_audio;
    bool has_private_stream; /* such as AC-3 or VBI data */
    struct vpvr_sequence sequence;
    enum vpvr_standard standard; /* that suits the video best */
};

struct vpvr_probe vpvr_probe_stream(const uint8_t *data, size_t size);

#endif
