/* SPDX-License-Identifier: MIT */
/* Describes VBI data: that of a recording, or a T42 or SCC file. */
#ifndef VPVR_RECORDING_SCAN_VBI_H
#define VPVR_RECORDING_SCAN_VBI_H

#include "recording/json_builder.h"
#include "recording/vbi_file.h"
#include "vbi/scan.h"

void vpvr_describe_vbi(const struct vpvr_vbi_scan *scan, json_object *to);

/* Reads a stream that vpvr_is_vbi_file() has accepted, and adds members to `to`. */
bool vpvr_describe_vbi_file(struct vpvr_input_stream *stream, json_object *to,
                            struct vpvr_error *error);

#endif
