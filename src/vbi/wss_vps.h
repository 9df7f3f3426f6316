/* SPDX-License-Identifier: MIT */
/* What wide-screen signalling (WSS) and the video programming system (VPS) say of a programme. */
#ifndef VPVR_VBI_WSS_VPS_H
#define VPVR_VBI_WSS_VPS_H

#include <vpvr/common.h>

#define VPVR_LABEL_SIZE 16

struct vpvr_wss {
    const char *aspect;         /* such as "16:9" */
    const char *framing;        /* such as "letterbox" */
    const char *open_subtitles; /* "none", or where they are */
    bool film;
    bool teletext_subtitles;
    bool surround;
    bool copyright;
    bool copy_restricted;
};

struct vpvr_vps {
    uint32_t cni; /* the country and network identifier */
    char
        label[VPVR_LABEL_SIZE]; /* the announced start as "MM-DD HH:MM", or a service code's name */
    const char *audio;
    uint32_t programme_type;
};

/* Writes a programme identification label as `struct vpvr_vps` has it. */
void vpvr_print_label(char text[VPVR_LABEL_SIZE], uint32_t label);

/* Each is false for a line that does not decode, such as WSS with bad parity. */
bool vpvr_wss_read(struct vpvr_wss *wss, const uint8_t data[2]);
bool vpvr_vps_read(struct vpvr_vps *vps, const uint8_t data[13]);

#endif
