/* SPDX-License-Identifier: MIT */
/* Records through the driver library. */
#ifndef VPVR_CAPTURE_H
#define VPVR_CAPTURE_H

#include <vpvr/driver.h>

enum vpvr_capture_format {
    VPVR_FORMAT_PS, /* an MPEG-2 program stream */
    VPVR_FORMAT_TS,
    VPVR_FORMAT_MPEG1, /* by default at half the size */
    VPVR_FORMAT_PES,
    VPVR_FORMAT_PES_VIDEO,
    VPVR_FORMAT_PES_AUDIO,
    VPVR_FORMAT_DVD,
    VPVR_FORMAT_VCD, /* these two default to their disc's size and rates */
    VPVR_FORMAT_SVCD,
    VPVR_FORMAT_HM12, /* raw pictures, 720 bytes a line, in a height that is a multiple of 32 */
    VPVR_FORMAT_PCM,  /* raw audio: 16-bit little-endian pairs */
};

/* For a filter's strength: follow the noise. */
#define VPVR_CAPTURE_AUTOMATIC UINT32_MAX

enum vpvr_capture_setting {
    VPVR_CAPTURE_FORMAT,          /* an enum vpvr_capture_format */
    VPVR_CAPTURE_WIDTH,           /* default 720 */
    VPVR_CAPTURE_HEIGHT,          /* default 480 or 576 */
    VPVR_CAPTURE_BIT_RATE,        /* in bits a second; default 6000000 */
    VPVR_CAPTURE_PEAK_RATE,       /* default: a third above the bit rate */
    VPVR_CAPTURE_CONSTANT_RATE,   /* 0 or 1 */
    VPVR_CAPTURE_GOP_SIZE,        /* default: about half a second, to suit the B frames */
    VPVR_CAPTURE_B_FRAMES,        /* default: up to 2, to suit the GOP size */
    VPVR_CAPTURE_CLOSED_GOP,      /* 0 or 1 */
    VPVR_CAPTURE_ASPECT,          /* an enum vpvr_aspect; default 4:3 */
    VPVR_CAPTURE_AUDIO_BIT_RATE,  /* default 224000; 32, 48, 56 and 80 kb/s are mono */
    VPVR_CAPTURE_SAMPLE_RATE,     /* 32000, 44100 or 48000 (default) */
    VPVR_CAPTURE_AUDIO_MODE,      /* an enum vpvr_audio_mode; default stereo */
    VPVR_CAPTURE_SPATIAL_FILTER,  /* 0 (default) to 15, or automatic */
    VPVR_CAPTURE_TEMPORAL_FILTER, /* 0 (default) to 31, or automatic */
    VPVR_CAPTURE_MEDIAN_FILTER,   /* an enum vpvr_median_filter; default off */
    VPVR_CAPTURE_VBI, /* 0 (default), or 1 to embed sliced VBI as Linux does; VPVR_FORMAT_PS only */
};

struct vpvr_capture;

VPVR_API struct vpvr_capture *vpvr_capture_new(struct vpvr_driver *driver,
                                               enum vpvr_standard standard);
/* Stops at once, if it still runs. */
VPVR_API void vpvr_capture_free(struct vpvr_capture *capture);

/* For the next start, which checks the settings together. */
VPVR_API void vpvr_capture_set(struct vpvr_capture *capture, enum vpvr_capture_setting setting,
                               uint32_t value);
/* The same check alone. Its error gives the allowed values. */
VPVR_API bool vpvr_capture_check(const struct vpvr_capture *capture, struct vpvr_error *error);

VPVR_API bool vpvr_capture_start(struct vpvr_capture *capture, struct vpvr_error *error);

/*
 * Waits up to `timeout` nanoseconds for the next piece of the stream, which lasts until the
 * next call. Its size is 0 if there was none.
 */
VPVR_API bool vpvr_capture_read(struct vpvr_capture *capture, uint64_t timeout,
                                const uint8_t **data, size_t *size, struct vpvr_error *error);

/* Stops taking frames. Read on until vpvr_capture_ended(), to get those still in the chip. */
VPVR_API bool vpvr_capture_finish(struct vpvr_capture *capture, struct vpvr_error *error);
VPVR_API bool vpvr_capture_ended(const struct vpvr_capture *capture);

#endif
