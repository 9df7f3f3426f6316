/* SPDX-License-Identifier: MIT */
/*
 * Types shared by all of libvpvr.
 *
 * Conventions:
 * - A function that can fail returns false or NULL and describes the cause in its last
 *   argument, which may be NULL.
 * - A struct whose first member is `size` may grow. Zero it and set `size` to its sizeof;
 *   members that a later version adds then keep their defaults. Members beyond `size` are not
 *   read, so with a `size` of 0 all of them are IGNORED, whatever they hold.
 * - Handles that are attached to each other form a group: a card with its input, its slot, the
 *   driver on that slot's bus, and that driver's captures, playbacks and overlays. A call on one
 *   may run the others, so a group may be used by only one thread at a time. Separate groups
 *   may run at once. Free a handle before the one that it was made from.
 * - The library starts threads of its own, but callbacks run on the caller's.
 * - Functions that free a handle accept NULL.
 * - A callback must not use the handle that called it.
 * - If the machine has no memory left, the process aborts.
 * - The library silences FFmpeg's log, which is one setting for the whole process.
 */
#ifndef VPVR_COMMON_H
#define VPVR_COMMON_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
#define VPVR_API extern "C" __attribute__((visibility("default")))
#else
#define VPVR_API __attribute__((visibility("default")))
#endif

/* Of these headers; vpvr_version() gives the library's. Version 0.1.0 lacks them. */
#define VPVR_VERSION_MAJOR 0
#define VPVR_VERSION_MINOR 2
#define VPVR_VERSION_PATCH 0

#define VPVR_SOUND_RATE 48000

/* One line for a person to read, with no newline. Its kind is kept behind the end of the text. */
struct vpvr_error {
    char text[512];
};

/* Later versions may add kinds; take those as VPVR_ERROR_OTHER. */
enum vpvr_error_kind {
    VPVR_ERROR_OTHER,
    VPVR_ERROR_ARGUMENT,    /* the caller asked for something impossible, or at a wrong moment */
    VPVR_ERROR_SYSTEM,      /* a system call failed; see vpvr_error_errno() */
    VPVR_ERROR_DATA,        /* a file or stream is damaged, or of another format */
    VPVR_ERROR_UNSUPPORTED, /* the board, the chip or this build cannot do it */
    VPVR_ERROR_CARD,        /* the card failed, or did not answer */
};

/* Both take an error that the library has set, or a copy of the whole struct. */
VPVR_API enum vpvr_error_kind vpvr_error_kind(const struct vpvr_error *error);
/* 0 unless the kind is VPVR_ERROR_SYSTEM. */
VPVR_API int vpvr_error_errno(const struct vpvr_error *error);

enum vpvr_board {
    VPVR_BOARD_PVR350,
    VPVR_BOARD_PVR250,
    VPVR_BOARD_PVR150,
    /* A PVR-500 is two cards. Linux tells them apart by their PCI slots, 8 and 9. */
    VPVR_BOARD_PVR500,
    VPVR_BOARD_PVR500_UNIT_2,
};

enum vpvr_standard {
    VPVR_STANDARD_NTSC, /* 720x480, 30000/1001 frames a second */
    VPVR_STANDARD_PAL,  /* 720x576, 25 frames a second */
};

enum vpvr_chroma {
    VPVR_CHROMA_420,
    VPVR_CHROMA_422,
};

/* Y, Cb and Cr planes of 8 bits, in BT.601 video levels. It does not own its pixels. */
struct vpvr_picture {
    uint8_t *plane[3];
    ptrdiff_t stride[3];
    int32_t width;
    int32_t height;
    enum vpvr_chroma chroma;
};

struct vpvr_rectangle {
    int32_t x;
    int32_t y;
    int32_t width;
    int32_t height;
};

/* The next four enums have the chip's own values. */
enum vpvr_aspect {
    VPVR_ASPECT_SQUARE = 1,
    VPVR_ASPECT_4_3,
    VPVR_ASPECT_16_9,
    VPVR_ASPECT_221_100,
};

enum vpvr_audio_mode {
    VPVR_AUDIO_STEREO,
    VPVR_AUDIO_JOINT,
    VPVR_AUDIO_DUAL,
    VPVR_AUDIO_MONO,
};

enum vpvr_median_filter {
    VPVR_MEDIAN_OFF,
    VPVR_MEDIAN_HORIZONTAL,
    VPVR_MEDIAN_VERTICAL,
    VPVR_MEDIAN_BOTH,
    VPVR_MEDIAN_DIAGONAL,
};

enum vpvr_osd_format {
    VPVR_OSD_INDEXED,  /* 256 colours, each with its own alpha */
    VPVR_OSD_RGB565,   /* no alpha: one colour is keyed out */
    VPVR_OSD_ARGB1555, /* transparent or opaque */
    VPVR_OSD_ARGB1444, /* likewise */
    VPVR_OSD_ARGB8888,
};

/* Numbered as in the chip's embedded VBI format. */
enum vpvr_vbi_service {
    VPVR_VBI_TELETEXT = 1, /* 42 bytes */
    VPVR_VBI_CAPTION = 4,  /* 2 bytes, with their parity bits */
    VPVR_VBI_WSS = 5,      /* 14 bits in 2 bytes, low byte first */
    VPVR_VBI_VPS = 7,      /* 13 bytes */
};

/* The data in one line of the vertical blanking interval. */
struct vpvr_vbi_line {
    enum vpvr_vbi_service service;
    uint8_t field; /* 0 or 1 */
    uint8_t line;  /* in that field, 6 to 23 */
    uint8_t data[42];
};

/* Such as "0.1.0". */
VPVR_API const char *vpvr_version(void);

#endif
