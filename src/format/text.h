/* SPDX-License-Identifier: MIT */
/* Text files, as any editor saves them. */
#ifndef VPVR_FORMAT_TEXT_H
#define VPVR_FORMAT_TEXT_H

#include <vpvr/common.h>

/*
 * A string to free(), in which every line ends with one '\n'. Byte-order marks are dropped,
 * UTF-16 and UTF-32 become UTF-8, and other encodings pass as they are. NULL if it is not text.
 */
char *vpvr_text_decode(const uint8_t *data, size_t length);

/* Writes up to four bytes, and returns their end. */
char *vpvr_put_utf8(char *to, uint32_t character);

/* Cuts the next line, without its '\n', from such a string. NULL after the last. */
char *vpvr_text_next_line(char **rest);

#endif
