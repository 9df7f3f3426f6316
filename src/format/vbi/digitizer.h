/* SPDX-License-Identifier: MIT */
/* VBI lines as the two digitizers send them to the MPEG chip, which passes them on unchanged. */
#ifndef VPVR_FORMAT_VBI_DIGITIZER_H
#define VPVR_FORMAT_VBI_DIGITIZER_H

#include <vpvr/common.h>

#define VPVR_LINE_START_SIZE 4 /* FF 00 00 and a start code */

struct vpvr_vbi_layout {
    bool cx25840; /* or else the SAA7115 */
    enum vpvr_standard standard;
    uint32_t stride;       /* from one line's start to the next */
    uint8_t start_code[2]; /* in each field */
};

struct vpvr_vbi_layout vpvr_vbi_layout(enum vpvr_board board, enum vpvr_standard standard,
                                       bool raw);

void vpvr_put_line_start(uint8_t *to, const struct vpvr_vbi_layout *layout, uint32_t field);

/* Writes into `stride` zeroed bytes. False if the digitizer cannot send this service or line. */
bool vpvr_put_sliced_line(uint8_t *to, const struct vpvr_vbi_layout *layout,
                          const struct vpvr_vbi_line *line);

/* False if this stride of bytes holds no line of a known service. */
bool vpvr_get_sliced_line(struct vpvr_vbi_line *line, const struct vpvr_vbi_layout *layout,
                          const uint8_t *from);

#endif
