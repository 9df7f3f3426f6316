/* SPDX-License-Identifier: MIT */
#ifndef VPVR_CHECK_JUDGE_H
#define VPVR_CHECK_JUDGE_H

#include "check/protocol.h"

/* Decodes a capture of the test signal, and compares it with that signal. */
struct vpvr_mpeg_verdict vpvr_judge_mpeg(const uint8_t *data, size_t size);

#endif
