/* SPDX-License-Identifier: MIT */
#ifndef VPVR_CHECK_ANALYZE_MPEG_H
#define VPVR_CHECK_ANALYZE_MPEG_H

#include "check/protocol.h"

/* Decodes a capture of the test signal, and compares it with that signal. */
struct vpvr_mpeg_stats vpvr_analyze_mpeg(const uint8_t *data, size_t size);

#endif
