/* SPDX-License-Identifier: MIT */
/* Start codes, stream ids and fixed sizes of MPEG systems and video. */
#ifndef VPVR_FORMAT_MPEG_START_CODES_H
#define VPVR_FORMAT_MPEG_START_CODES_H

/* The byte after 00 00 01. */
enum {
    VPVR_CODE_PICTURE = 0x00,
    VPVR_CODE_USER_DATA = 0xb2,
    VPVR_CODE_SEQUENCE = 0xb3,
    VPVR_CODE_EXTENSION = 0xb5,
    VPVR_CODE_SEQUENCE_END = 0xb7,
    VPVR_CODE_GOP = 0xb8,
    VPVR_CODE_PROGRAM_END = 0xb9,
    VPVR_CODE_PACK = 0xba,
    VPVR_CODE_SYSTEM_HEADER = 0xbb,
    VPVR_CODE_PRIVATE_1 = 0xbd,
    VPVR_CODE_PADDING = 0xbe,
    VPVR_CODE_PRIVATE_2 = 0xbf,
    VPVR_CODE_AUDIO = 0xc0, /* to 0xdf */
    VPVR_CODE_VIDEO = 0xe0, /* to 0xef */
};

/* The four bits after VPVR_CODE_EXTENSION. */
enum {
    VPVR_SEQUENCE_EXTENSION = 1,
    VPVR_PICTURE_CODING_EXTENSION = 8,
};

#define VPVR_START_CODE_SIZE 4
#define VPVR_TIMESTAMP_SIZE 5 /* a PTS or DTS in a PES header */
#define VPVR_DVD_PCI_SIZE 980 /* the first packet of a DVD's navigation pack */
#define VPVR_TS_PACKET_SIZE 188
#define VPVR_TS_SYNC_BYTE 0x47u

#define VPVR_NO_PTS UINT64_MAX

#endif
