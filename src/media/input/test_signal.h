/* SPDX-License-Identifier: MIT */
/* The built-in signal: colour bars, a moving ball, two frame counters and a tone. */
#ifndef VPVR_MEDIA_INPUT_TEST_SIGNAL_H
#define VPVR_MEDIA_INPUT_TEST_SIGNAL_H

#include <vpvr/signal.h>

#define VPVR_TEST_TONE_HZ 1000
#define VPVR_TEST_TONE_PEAK 8231 /* -12 dBFS */
#define VPVR_TEST_COUNTER_BITS 24
/* On a PVR-500's second unit the counter starts here, and the tone is an octave higher. */
#define VPVR_TEST_UNIT_FRAMES 500000

/* All zeros is a new one. */
struct vpvr_test_signal {
    struct vpvr_picture picture;
    int16_t tone[VPVR_SOUND_RATE / VPVR_TEST_TONE_HZ];
    size_t phase;
    uint32_t unit; /* 0 or 1 */
};

void vpvr_test_signal_free(struct vpvr_test_signal *signal);

/* Fills in the picture and audio of `frame`. Frame 0 restarts the tone. */
void vpvr_test_signal_make(struct vpvr_test_signal *signal, uint64_t number,
                           struct vpvr_signal_frame *frame);

/* The frame number that a luma plane of any size shows, or -1 if it shows none. */
int32_t vpvr_test_signal_number(const uint8_t *luma, ptrdiff_t stride, int32_t width,
                                int32_t height);

#endif
