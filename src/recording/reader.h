/* SPDX-License-Identifier: MIT */
/* What `vpvr info` needs of a recording beyond <vpvr/recording.h>. */
#ifndef VPVR_RECORDING_READER_H
#define VPVR_RECORDING_READER_H

#include <vpvr/recording.h>

#include "base/input_stream.h"
#include "format/mpeg/demux.h"

/* Takes over a stream that may have been looked at, but not skipped. */
struct vpvr_recording *vpvr_recording_adopt(struct vpvr_input_stream *stream, vpvr_warning *warn,
                                            void *opaque);

/* `see` then hears of every pack and packet as vpvr_recording_next_vbi() passes it. */
void vpvr_recording_watch(struct vpvr_recording *recording,
                          void (*see)(void *opaque, const struct vpvr_item *item, uint64_t offset),
                          void *opaque);

/* The bytes read so far: at the end, the size of the file. */
uint64_t vpvr_recording_offset(const struct vpvr_recording *recording);

/* The recordings that were joined to make this one, so far. */
uint32_t vpvr_recording_parts(const struct vpvr_recording *recording);

#endif
