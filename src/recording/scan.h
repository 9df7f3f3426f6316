/* SPDX-License-Identifier: MIT */
/* Goes once through a recording and describes its streams, VBI data and damage. */
#ifndef VPVR_RECORDING_SCAN_H
#define VPVR_RECORDING_SCAN_H

#include "base/input_stream.h"
#include "recording/json_builder.h"

/* Takes over the stream, and adds members to `to`. What was skipped already counts as damage. */
bool vpvr_scan_recording(struct vpvr_input_stream *stream, json_object *to,
                         struct vpvr_error *error);

#endif
