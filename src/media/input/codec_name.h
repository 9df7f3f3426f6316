/* SPDX-License-Identifier: MIT */
#ifndef VPVR_MEDIA_INPUT_CODEC_NAME_H
#define VPVR_MEDIA_INPUT_CODEC_NAME_H

#include "base/buffer.h"

/* What FFmpeg takes an elementary stream for, such as "H.264 video". NULL if it cannot tell. */
const char *vpvr_codec_name(const struct vpvr_buffer *stream);

#endif
