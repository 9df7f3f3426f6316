/* SPDX-License-Identifier: MIT */
/* The waveform of a VBI line, drawn by libzvbi as the digitizers sample it. */
#ifndef VPVR_VBI_WAVEFORM_H
#define VPVR_VBI_WAVEFORM_H

#include <vpvr/common.h>

/* Fills in 8-bit samples at 27 MHz. NULL, or a line that the standard lacks, gives a blank line. */
void vpvr_vbi_waveform(uint8_t *samples, size_t count, enum vpvr_standard standard,
                       const struct vpvr_vbi_line *line);

#endif
