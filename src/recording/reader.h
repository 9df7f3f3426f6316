/* SPDX-License-Identifier: MIT */
/* What `vpvr info` needs of a recording beyond <vpvr/recording.h>. */
#ifndef VPVR_RECORDING_READER_H
#define VPVR_RECORDING_READER_H

#include <vpvr/recording.h>

#include "base/input_stream.h"
#include "format/mpeg/demux.h"

/* Takes ownership of an open stream, and reads on from the start of its window. */
struct vpvr_recording *vpvr_recording_adopt(struct vpvr_input_stream *stream, vpvr_warning *warn,
                                            void *opaque);

typedef void vpvr_item_handler(void *opaque, const struct vpvr_item *item);

/* vpvr_recording_next_vbi() then calls `on_item` for every pack and packet that it reads. */
void vpvr_recording_watch(struct vpvr_recording *recording, vpvr_item_handler *on_item,
                          void *opaque);

/* The bytes read so far: at the end, the size of the file. */
uint64_t vpvr_recording_offset(const struct vpvr_recording *recording);

/* How many recordings were concatenated to make the bytes read so far. */
uint32_t vpvr_recording_parts(const struct vpvr_recording *recording);

#endif
