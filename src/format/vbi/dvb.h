/* SPDX-License-Identifier: MIT */
/* VBI lines as DVB carries them in private stream 1 (EN 300 472 and EN 301 775). */
#ifndef VPVR_FORMAT_VBI_DVB_H
#define VPVR_FORMAT_VBI_DVB_H

#include "format/vbi/itv0.h"

/* Whether a payload starts as such data does. */
bool vpvr_is_dvb_vbi(const uint8_t *payload, size_t size);

/* Reads whole lines until the frame is full, and returns how many bytes of `units` it used. */
size_t vpvr_dvb_vbi_read(struct vpvr_vbi_frame *frame, const uint8_t *units, size_t size);

#endif
