/* SPDX-License-Identifier: MIT */
/* Changes a picture's size or pixel format, the same way on every machine. */
#ifndef VPVR_MEDIA_OUTPUT_WRITER_CONVERT_H
#define VPVR_MEDIA_OUTPUT_WRITER_CONVERT_H

#include <libavutil/frame.h>
#include <vpvr/common.h>

/* All zeros is a new one. */
struct vpvr_converter {
    struct SwsContext *context;
};

/* To any shape, keeping the fields apart. For the same shape it is a copy. */
void vpvr_convert_picture(struct vpvr_converter *converter, const struct vpvr_picture *to,
                          const struct vpvr_picture *from);

/* To an allocated frame of the same size. False if swscale cannot make its pixel format. */
bool vpvr_convert_to_frame(struct vpvr_converter *converter, AVFrame *to,
                           const struct vpvr_picture *from);

void vpvr_converter_free(struct vpvr_converter *converter);

#endif
