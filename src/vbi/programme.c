/* SPDX-License-Identifier: MIT */
#include "vbi/programme.h"

#include <libzvbi.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "base/util.h"
#include "format/text.h"
#include "format/vbi/cea608.h"
#include "vbi/subtitles.h"
#include "vbi/wss_vps.h"

#define HOUR 3600
#define MAX_CLOCK_STEP 10 /* in seconds, between two packets that bear each other out */
#define XDS_END 0x0f
#define XDS_FIRST_YEAR 1990
#define XDS_SUMMER 0x20
#define DESIGNATION_BYTE 2
#define STATUS_BYTE 22
#define NETWORK_REPEATS 3

enum xds_type {
    START_TIME,
    TITLE,
    NETWORK,
    CALL_LETTERS,
    TIME_OF_DAY,
    TIME_ZONE
};

/* The pair that starts each. With 1 added to its first byte, it resumes the packet. */
static const uint8_t xds_starts[VPVR_XDS_TYPES][2] = {
    [START_TIME] = {0x01, 0x01},   [TITLE] = {0x01, 0x03},       [NETWORK] = {0x05, 0x01},
    [CALL_LETTERS] = {0x05, 0x02}, [TIME_OF_DAY] = {0x07, 0x01}, [TIME_ZONE] = {0x07, 0x04},
};

/* Returns the value's place. In a full tally it takes that of the rarest. */
static size_t count_value(struct vpvr_tally *tally, const char *value)
{
    size_t place = 0;
    for (size_t i = 0; i < VPVR_PROGRAMME_VALUES; i++) {
        if (tally->counts[i] && strcmp(tally->values[i], value) == 0) {
            tally->counts[i]++;
            return i;
        }
        place = tally->counts[i] < tally->counts[place] ? i : place;
    }
    tally->counts[place] = 1;
    snprintf(tally->values[place], sizeof tally->values[place], "%s", value);
    return place;
}

static size_t commonest(const struct vpvr_tally *tally)
{
    size_t place = 0;
    for (size_t i = 1; i < VPVR_PROGRAMME_VALUES; i++)
        place = tally->counts[i] > tally->counts[place] ? i : place;
    return place;
}

static void count_text(struct vpvr_tally *tally, char *text)
{
    for (char *at = text; *at; at++)
        if (*at < ' ' || *at == VPVR_CC_BLOCK)
            *at = ' ';
    vpvr_strip_layout(text);
    if (*text)
        count_value(tally, text);
}

/* The minute, hour, day and month, with which two kinds of packet start. False if out of range. */
static bool read_xds_time(const struct vpvr_xds_packet *packet, struct tm *time)
{
    *time = (struct tm){
        .tm_min = packet->data[0] & 0x3f,
        .tm_hour = packet->data[1] & 0x1f,
        .tm_mday = packet->data[2] & 0x1f,
        .tm_mon = (packet->data[3] & 0xf) - 1,
    };
    return packet->length >= 4 && time->tm_min < 60 && time->tm_hour < 24 && time->tm_mday &&
           time->tm_mon >= 0 && time->tm_mon < 12;
}

static void take_xds_packet(struct vpvr_programme_scan *scan, enum xds_type type)
{
    struct vpvr_xds_packet *packet = &scan->xds[type];
    struct tm time;
    if (type == TITLE) {
        count_text(&scan->title, packet->data);
    } else if (type == NETWORK) {
        count_text(&scan->network, packet->data);
    } else if (type == CALL_LETTERS) {
        packet->data[4] = '\0'; /* the channel's number may follow */
        count_text(&scan->call_letters, packet->data);
    } else if (type == START_TIME && read_xds_time(packet, &time)) {
        char label[VPVR_LABEL_SIZE];
        vpvr_print_label(label, VBI_PIL(time.tm_mon + 1, time.tm_mday, time.tm_hour, time.tm_min));
        count_value(&scan->label, label);
    } else if (type == TIME_OF_DAY && packet->length >= 6 && !scan->clock.utc &&
               read_xds_time(packet, &time)) {
        time.tm_year = XDS_FIRST_YEAR - 1900 + (packet->data[5] & 0x3f);
        scan->clock.utc = timegm(&time);
        scan->is_summer = packet->data[1] & XDS_SUMMER;
    } else if (type == TIME_ZONE && packet->length && (packet->data[0] & 0x1f) < 24) {
        const int32_t hours_west = packet->data[0] & 0x1f;
        scan->clock.seconds_east = (hours_west > 12 ? 24 - hours_west : -hours_west) * HOUR;
        scan->clock.has_zone = true;
        scan->zone_has_summer = packet->data[0] & XDS_SUMMER;
    }
}

static void end_xds(struct vpvr_programme_scan *scan, enum xds_type type, uint8_t checksum)
{
    struct vpvr_xds_packet *packet = &scan->xds[type];
    uint32_t sum = xds_starts[type][0] + xds_starts[type][1] + XDS_END + checksum;
    for (size_t i = 0; i < packet->length; i++)
        sum += (uint8_t)packet->data[i];
    if (packet->is_open && !(sum & VPVR_CC_DATA))
        take_xds_packet(scan, type);
    packet->is_open = false;
}

static void add_xds(struct vpvr_xds_packet *packet, uint8_t character)
{
    if (character && packet->length == VPVR_PROGRAMME_VALUE)
        packet->is_open = false;
    else if (character)
        packet->data[packet->length++] = (char)character;
}

/* Captions and other packets may interrupt a packet, so each type is gathered apart. */
void vpvr_programme_take_xds(struct vpvr_programme_scan *scan, uint8_t first, uint8_t second)
{
    const uint8_t current = scan->current_xds;
    if (!first || first >= VPVR_CC_FIRST_CHARACTER) {
        if (current) {
            add_xds(&scan->xds[current - 1], first);
            add_xds(&scan->xds[current - 1], second);
        }
        return;
    }
    scan->current_xds = 0;
    if (first == XDS_END && current)
        end_xds(scan, current - 1, second);
    for (uint8_t type = 0; type < VPVR_XDS_TYPES; type++) {
        const bool starts = first == xds_starts[type][0];
        if (second != xds_starts[type][1] || (!starts && first != xds_starts[type][0] + 1))
            continue;
        if (starts)
            scan->xds[type] = (struct vpvr_xds_packet){.is_open = true};
        scan->current_xds = type + 1;
    }
}

/* Keeps the first reading that the next bears out, or else the very first. */
static void take_clock(struct vpvr_programme_scan *scan, const uint8_t *packet)
{
    time_t utc;
    int east;
    if (scan->clock_is_sure || !vbi_decode_teletext_8301_local_time(&utc, &east, packet))
        return;
    const struct vpvr_broadcast_clock last = scan->last_clock;
    scan->last_clock = (struct vpvr_broadcast_clock){utc, east, true};
    scan->clock_is_sure = last.has_zone && last.seconds_east == east && utc >= last.utc &&
                          utc <= last.utc + MAX_CLOCK_STEP;
    if (scan->clock_is_sure)
        scan->clock = last;
    else if (!scan->clock.utc)
        scan->clock = scan->last_clock;
}

void vpvr_programme_take_830(struct vpvr_programme_scan *scan, const uint8_t *packet)
{
    const int designation = vbi_unham8(packet[DESIGNATION_BYTE]);
    if (designation < 0 || designation > 3)
        return;
    char text[VPVR_PROGRAMME_VALUE + 1] = "";
    unsigned int code = 0;
    vbi_program_id id;
    if (designation < 2) {
        vbi_decode_teletext_8301_cni(&code, packet);
        take_clock(scan, packet);
    } else if (vbi_decode_teletext_8302_pdc(&id, packet)) {
        code = id.cni;
        if (vbi_pil_is_valid_date(id.pil)) {
            vpvr_print_label(text, id.pil);
            count_value(&scan->label, text);
        }
    }
    if (code && code != UINT16_MAX) {
        snprintf(text, sizeof text, "%04X", code);
        memcpy(scan->network_packets[count_value(&scan->network_code, text)], packet,
               VPVR_T42_PACKET);
    }

    memset(text, 0, sizeof text);
    for (size_t i = STATUS_BYTE; i < VPVR_T42_PACKET; i++) {
        const int character = vbi_unpar8(packet[i]);
        if (character < 0)
            return;
        text[i - STATUS_BYTE] = (char)VPVR_MAX(character, ' ');
    }
    count_text(&scan->status, text);
}

static void copy_network_name(vbi_event *event, void *name)
{
    snprintf(name, VPVR_PROGRAMME_TEXT, "%s", (const char *)event->ev.network.name);
}

/* libzvbi's list of networks is open only to its decoder, which wants a code more than once. */
static void look_up_network(const uint8_t *packet, char *name)
{
    vbi_sliced line = {.id = VBI_SLICED_TELETEXT_B};
    memcpy(line.data, packet, VPVR_T42_PACKET);
    vbi_decoder *decoder = vbi_decoder_new();
    if (!decoder)
        return;
    if (vbi_event_handler_register(decoder, VBI_EVENT_NETWORK, copy_network_name, name))
        for (int frame = 1; frame <= NETWORK_REPEATS; frame++)
            vbi_decode(decoder, &line, 1, frame / 25.0);
    vbi_decoder_delete(decoder);
}

static void copy_xds_text(char *to, const struct vpvr_tally *tally)
{
    for (const char *from = tally->values[commonest(tally)]; *from; from++)
        to = vpvr_put_utf8(to, vbi_caption_unicode((uint8_t)*from, false));
}

static void copy_ascii(char *to, const struct vpvr_tally *tally)
{
    memcpy(to, tally->values[commonest(tally)], sizeof *tally->values);
}

static void print_dates(const struct vpvr_programme_scan *scan, struct vpvr_programme *programme)
{
    const int32_t east =
        scan->clock.seconds_east + (scan->is_summer && scan->zone_has_summer ? HOUR : 0);
    const time_t utc = scan->clock.utc, local = utc + east;
    struct tm time;
    if (!utc || !gmtime_r(&utc, &time))
        return;
    strftime(programme->date, sizeof programme->date, "%FT%TZ", &time);
    if (!scan->clock.has_zone || !gmtime_r(&local, &time))
        return;
    const size_t length =
        strftime(programme->local_date, sizeof programme->local_date, "%FT%T", &time);
    snprintf(programme->local_date + length, sizeof programme->local_date - length, "%c%02d:%02d",
             east < 0 ? '-' : '+', abs(east) / HOUR, abs(east) / 60 % 60);
}

void vpvr_programme_finish(const struct vpvr_programme_scan *scan, struct vpvr_programme *programme)
{
    *programme = (struct vpvr_programme){0};
    copy_xds_text(programme->title, &scan->title);
    if (!programme->title[0])
        copy_ascii(programme->title, &scan->status);
    copy_xds_text(programme->network, &scan->network);
    copy_xds_text(programme->call_letters, &scan->call_letters);
    copy_ascii(programme->label, &scan->label);
    copy_ascii(programme->network_code, &scan->network_code);
    if (programme->network_code[0] && !programme->network[0])
        look_up_network(scan->network_packets[commonest(&scan->network_code)], programme->network);
    print_dates(scan, programme);
}
