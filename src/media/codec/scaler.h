/* SPDX-License-Identifier: MIT */
/* Resizes 4:2:0 pictures. All zeros is a new one. */
#ifndef VPVR_MEDIA_CODEC_SCALER_H
#define VPVR_MEDIA_CODEC_SCALER_H

#include <vpvr/common.h>

struct vpvr_scaler {
    struct SwsContext *context;
};

void vpvr_scale(struct vpvr_scaler *scaler, const struct vpvr_picture *to,
                const struct vpvr_picture *from);
void vpvr_scaler_free(struct vpvr_scaler *scaler);

#endif
