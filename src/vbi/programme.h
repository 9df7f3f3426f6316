/* SPDX-License-Identifier: MIT */
/* What XDS and teletext packet 8/30 say of a recording: its title, network and date. */
#ifndef VPVR_VBI_PROGRAMME_H
#define VPVR_VBI_PROGRAMME_H

#include <vpvr/common.h>

#include "format/vbi/t42.h"

#define VPVR_PROGRAMME_VALUE 32 /* the most that an XDS packet holds */
#define VPVR_PROGRAMME_TEXT (3 * VPVR_PROGRAMME_VALUE + 1)
#define VPVR_PROGRAMME_VALUES 8
#define VPVR_XDS_TYPES 6 /* that we read */

/*
 * Finds the value that is sent most often. A recording usually has the ends of two other
 * programmes, and some of packet 8/30 has no protection against errors.
 */
struct vpvr_tally {
    uint64_t counts[VPVR_PROGRAMME_VALUES];
    char values[VPVR_PROGRAMME_VALUES][VPVR_PROGRAMME_VALUE + 1];
};

/* Zero it to start. It owns no memory. */
struct vpvr_programme_scan {
    struct vpvr_tally title, status, network, call_letters, label, network_code;
    uint8_t network_packets[VPVR_PROGRAMME_VALUES][VPVR_T42_PACKET]; /* one for each code */

    struct vpvr_broadcast_clock {
        int64_t utc; /* 0 if unknown */
        int32_t seconds_east;
        bool has_zone;
    } clock, last_clock;
    bool clock_is_sure;
    bool is_summer, zone_has_summer;

    struct vpvr_xds_packet {
        bool is_open;
        uint8_t length;
        char data[VPVR_PROGRAMME_VALUE + 1];
    } xds[VPVR_XDS_TYPES];
    uint8_t current_xds; /* 1 more than the index of the packet being sent, or 0 */
};

/* UTF-8 without control characters. What the stream does not tell is empty. */
struct vpvr_programme {
    char title[VPVR_PROGRAMME_TEXT];
    char network[VPVR_PROGRAMME_TEXT];
    char call_letters[VPVR_PROGRAMME_TEXT];
    char network_code[VPVR_PROGRAMME_VALUE + 1];
    char label[VPVR_PROGRAMME_VALUE + 1];
    char date[32], local_date[48]; /* ISO 8601 */
};

/* Takes a pair of the second field, without its parity. */
void vpvr_programme_take_xds(struct vpvr_programme_scan *scan, uint8_t first, uint8_t second);
void vpvr_programme_take_830(struct vpvr_programme_scan *scan, const uint8_t *packet);

void vpvr_programme_finish(const struct vpvr_programme_scan *scan,
                           struct vpvr_programme *programme);

#endif
