/* SPDX-License-Identifier: MIT */
/* Counts a recording's VBI lines, and notes which caption channels and teletext pages it uses. */
#ifndef VPVR_VBI_SCAN_H
#define VPVR_VBI_SCAN_H

#include <vpvr/common.h>

#include "vbi/programme.h"
#include "vbi/teletext.h"

#define VPVR_SCAN_CHANNELS 9    /* CC1 to CC4, T1 to T4, XDS */
#define VPVR_SCAN_CAPTIONS 0xfu /* the bits of CC1 to CC4 */
#define VPVR_SCAN_PAGES 0x900

extern const char *const vpvr_scan_channel_names[VPVR_SCAN_CHANNELS];

/* Zero it to start. */
struct vpvr_vbi_scan {
    uint64_t frames;
    uint64_t lines[VPVR_VBI_VPS + 1]; /* by service */
    uint32_t channels;                /* a bit for each that has carried characters */
    /* By hexadecimal number: page 888 is [0x888]. Only an undamaged header counts. */
    bool pages[VPVR_SCAN_PAGES], subtitle_pages[VPVR_SCAN_PAGES];
    struct vpvr_programme_scan programme;

    /* What tells the alphabets of the subtitle pages. */
    uint8_t options[VPVR_SCAN_PAGES];
    struct vpvr_designation designations[VPVR_SCAN_PAGES];
    struct vpvr_scanned_magazine {
        uint32_t page; /* being sent, or 0 */
        uint8_t option;
        struct vpvr_designation designation;
    } magazines[VPVR_TELETEXT_MAGAZINES];

    struct vpvr_caption_field {
        bool selected; /* a control code has chosen `channel`, and no XDS packet came since */
        uint32_t channel;
        bool text_mode[2];
    } fields[2];
};

/* Takes one frame's lines. */
void vpvr_vbi_scan_feed(struct vpvr_vbi_scan *scan, const struct vpvr_vbi_line *lines,
                        size_t count);

/* `page` is decimal, 100 to 899. */
bool vpvr_vbi_scan_has_page(const struct vpvr_vbi_scan *scan, uint32_t page);

/*
 * A subtitle page's language, by its hexadecimal number. Region 0 gives what a page is read as, and
 * the others what else it may be. NULL if there is none.
 */
const char *vpvr_vbi_scan_language(const struct vpvr_vbi_scan *scan, uint32_t page,
                                   uint32_t region);

/* Appends a list such as "150 (German), 777 (Italian)", without the decimal page `except`. */
void vpvr_vbi_scan_list_subtitles(const struct vpvr_vbi_scan *scan, uint32_t except,
                                  struct vpvr_buffer *out);

/* Appends a list such as "captions (CC1, CC3), WSS". */
void vpvr_vbi_scan_describe(const struct vpvr_vbi_scan *scan, struct vpvr_buffer *out);

#endif
