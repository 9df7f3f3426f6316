/* SPDX-License-Identifier: MIT */
/* Files of HM12 frames, which have no header. */
#ifndef VPVR_FORMAT_HM12_H
#define VPVR_FORMAT_HM12_H

#include <vpvr/hm12.h>

/* How much of a file's start a guess can use: three PAL frames. */
#define VPVR_HM12_GUESS_BYTES ((size_t)3 * 720 * 576 * 3 / 2)

enum vpvr_hm12_guess {
    VPVR_HM12_NOT,       /* neither the length nor the content suggests HM12 */
    VPVR_HM12_AMBIGUOUS, /* either height would do */
    VPVR_HM12_480 = 480,
    VPVR_HM12_576 = 576,
};

/* Judges by the file's length (-1 if unknown) or, if that leaves it open, by its first bytes. */
enum vpvr_hm12_guess vpvr_hm12_guess_height(const uint8_t *start, size_t size, int64_t length);

/* Makes a frame of a legal height black. */
void vpvr_hm12_clear(uint8_t *frame, int32_t height);

#endif
