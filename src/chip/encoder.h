/* SPDX-License-Identifier: MIT */
/* The values and limits of the encoder's parameters. */
#ifndef VPVR_CHIP_ENCODER_H
#define VPVR_CHIP_ENCODER_H

#include <vpvr/common.h>

#define VPVR_MIN_PICTURE_SIDE 2
#define VPVR_MIN_BIT_RATE 64000
#define VPVR_MAX_BIT_RATE 27000000
#define VPVR_RATE_UNIT 400 /* of the peak and mux rates */
#define VPVR_MAX_GOP 34
#define VPVR_MAX_B_FRAMES 16
#define VPVR_FIRST_PID 0x10
#define VPVR_LAST_PID 0x1ffe
#define VPVR_MAX_INDEX_ENTRIES 400
#define VPVR_INDEX_ENTRY_SIZE 24

enum vpvr_capture_type {
    VPVR_CAPTURE_TYPE_MPEG,
    VPVR_CAPTURE_TYPE_RAW,
    VPVR_CAPTURE_TYPE_PASSTHROUGH,
    VPVR_CAPTURE_TYPE_VBI,
};

/* For ENC_STOP_CAPTURE. */
#define VPVR_STOP_AT_GOP_END 0
#define VPVR_STOP_AT_ONCE 1

/* The subtype of a raw capture. */
enum {
    VPVR_RAW_YUV = 1,
    VPVR_RAW_PCM = 2,
    VPVR_RAW_VBI = 4,
    VPVR_RAW_TO_DECODER = 8,
    VPVR_RAW_TO_HOST = 16, /* needed only with VPVR_RAW_TO_DECODER */
};

/* The captured streams. The first three are also the codes in word 0 of mailbox 9. */
enum vpvr_stream {
    VPVR_STREAM_MPEG,
    VPVR_STREAM_YUV,
    VPVR_STREAM_PCM,
    VPVR_STREAM_VBI,
    VPVR_STREAM_PASSTHROUGH,
};

/* For ENC_SET_VBI_LINE and ENC_SET_VBI_CONFIG. */
#define VPVR_VBI_ALL_LINES 0xffffu
#define VPVR_VBI_SECOND_FIELD 0x80000000u
#define VPVR_VBI_MODE_RAW 1u

/* The header, with the PTS, before the data of a PCM or VBI request. */
#define VPVR_RAW_HEADER_SIZE 12

/* For ENC_SET_STREAM_TYPE. */
enum vpvr_multiplex {
    VPVR_MUX_PS = 0,
    VPVR_MUX_TS = 1,
    VPVR_MUX_MPEG1 = 2,
    VPVR_MUX_PES = 3,
    VPVR_MUX_PES_VIDEO = 5,
    VPVR_MUX_PES_AUDIO = 7,
    VPVR_MUX_DVD = 10,
    VPVR_MUX_VCD = 11,
    VPVR_MUX_SVCD = 12,
    VPVR_MUX_DVD_S1 = 13,
    VPVR_MUX_DVD_S2 = 14,
};

/* The actions of ENC_MISC that have an effect. */
enum vpvr_misc_action {
    VPVR_MISC_FIRST_SCR = 1,
    VPVR_MISC_NAVIGATION_PACKS = 7,
    VPVR_MISC_FIELD_ORDER = 10,
    VPVR_MISC_RESET_AUDIO = 12,
    VPVR_MISC_AUDIO_DELAY = 14,
};

/* As MPEG codes them. */
enum vpvr_picture_type {
    VPVR_PICTURE_I = 1,
    VPVR_PICTURE_P,
    VPVR_PICTURE_B,
};

/* Every member is a word, so that two of these compare with memcmp(). */
struct vpvr_video_format {
    enum vpvr_standard standard;
    uint32_t width;
    uint32_t height;
    uint32_t bit_rate;
    uint32_t peak_rate;
    uint32_t constant_rate;
    uint32_t gop_size;
    uint32_t b_frames;
    uint32_t closed_gop;
    enum vpvr_aspect aspect;
    uint32_t mpeg1;
    uint32_t bottom_field_first;
    uint32_t field_motion; /* motion search by field: slower, and helps only interlaced video */
};

/* The word of ENC_SET_AUDIO_PROPERTIES, unpacked. */
struct vpvr_audio_format {
    uint32_t sample_rate;
    uint32_t bit_rate;
    enum vpvr_audio_mode mode;
    uint32_t emphasis;
    bool crc;
    bool copyright;
    bool original;
};

/* The defaults of both card and driver. */
struct vpvr_video_format vpvr_default_video_format(enum vpvr_standard standard);
struct vpvr_audio_format vpvr_default_audio_format(void);

bool vpvr_audio_format_unpack(uint32_t word, struct vpvr_audio_format *format,
                              struct vpvr_error *error);
bool vpvr_audio_format_pack(const struct vpvr_audio_format *format, uint32_t *word,
                            struct vpvr_error *error);
/* Changes mode or bit rate to a pair that Layer II allows. False if no change was needed. */
bool vpvr_audio_format_adjust(struct vpvr_audio_format *format);

/* The limits that card and driver share. Each error gives the allowed values. */
bool vpvr_check_picture_size(uint32_t width, uint32_t height, uint32_t max_height,
                             struct vpvr_error *error);
bool vpvr_check_bit_rate(uint64_t rate, uint64_t peak, struct vpvr_error *error);
bool vpvr_check_gop(uint32_t size, uint32_t b_frames, struct vpvr_error *error);

#endif
