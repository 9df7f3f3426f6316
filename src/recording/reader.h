/* SPDX-License-Identifier: MIT */
/* What `vpvr info` needs of a recording beyond <vpvr/recording.h>. */
#ifndef VPVR_RECORDING_READER_H
#define VPVR_RECORDING_READER_H

#include <vpvr/recording.h>

#include "recording/source.h"

/* Takes ownership of an open stream, and reads on from the start of its window. */
struct vpvr_recording *vpvr_recording_adopt(struct vpvr_input_stream *stream, vpvr_warning *warn,
                                            void *opaque);

typedef void vpvr_item_handler(void *opaque, const struct vpvr_item *item);

/*
 * vpvr_recording_next_vbi() then calls `on_item` for every pack and packet that it reads. It also
 * searches all of the video, which is slower and finds the holes that cost no VBI data or sound.
 */
void vpvr_recording_watch(struct vpvr_recording *recording, vpvr_item_handler *on_item,
                          void *opaque);

const struct vpvr_source *vpvr_recording_source(const struct vpvr_recording *recording);
const struct vpvr_timeline *vpvr_recording_timeline(const struct vpvr_recording *recording);

#endif
