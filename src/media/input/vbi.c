/* SPDX-License-Identifier: MIT */
#include "media/input/vbi.h"

#include "base/util.h"

#define CAPTION_LINE 21
#define FIRST_TELETEXT_LINE 7 /* Linux has the SAA7115 slice line 6 too, but not the CX25843 */
#define LAST_TELETEXT_LINE 22
#define VPS_LINE 16
#define WSS_LINE 23

/* Three bits of aspect, and a fourth that makes their parity odd. */
#define WSS_4_3 0x08
#define WSS_16_9_ANAMORPHIC 0x07
#define WIDE_FROM (14.0 / 9) /* halfway between those two */

/*
 * Ten minutes of frames. A broadcaster's SCC file may start near 01:00:00 or 10:00:00, and a
 * recording of the test signal should not run that long to reach it.
 */
#define LATEST_START 17982

/* Bytes 3 to 15 of the line: stereo, network 0xd00, and "timer control" in place of a date. */
static const uint8_t vps_label[] = {[2] = 0x80, [8] = 0x01, 0xff, 0xff, 0x40, 0x00};

bool vpvr_input_vbi_set_captions(struct vpvr_input_vbi *vbi, const char *path,
                                 struct vpvr_error *error)
{
    struct vpvr_scc captions = {0};
    if (path && !vpvr_scc_read(&captions, path, error))
        return false;
    vpvr_scc_free(&vbi->captions);
    vbi->captions = captions;
    vbi->captioned = path != NULL;
    return true;
}

bool vpvr_input_vbi_set_teletext(struct vpvr_input_vbi *vbi, const char *path,
                                 struct vpvr_error *error)
{
    struct vpvr_t42 *teletext = path ? vpvr_t42_open(path, error) : NULL;
    if (path && !teletext)
        return false;
    vpvr_t42_close(vbi->teletext);
    vbi->teletext = teletext;
    return true;
}

void vpvr_input_vbi_free(struct vpvr_input_vbi *vbi)
{
    vpvr_scc_free(&vbi->captions);
    vpvr_t42_close(vbi->teletext);
}

static size_t make_ntsc(struct vpvr_input_vbi *vbi, uint64_t number)
{
    if (!vbi->captioned)
        return 0;
    for (uint8_t field = 0; field < 2; field++)
        vbi->lines[field] = (struct vpvr_vbi_line){
            VPVR_VBI_CAPTION, field, CAPTION_LINE, {VPVR_CAPTION_IDLE, VPVR_CAPTION_IDLE}};
    const struct vpvr_scc_pair *pair = vpvr_scc_find(&vbi->captions, number);
    if (pair)
        memcpy(vbi->lines[0].data, pair->data, sizeof pair->data);
    return 2;
}

static size_t read_packets(struct vpvr_input_vbi *vbi, uint64_t number, uint8_t *packets)
{
    const uint64_t first = number * VPVR_TELETEXT_PER_FRAME;
    const uint64_t total = vbi->teletext ? vpvr_t42_packets(vbi->teletext) : 0;
    if (first >= total)
        return 0;
    const size_t count = VPVR_MIN(total - first, VPVR_TELETEXT_PER_FRAME);
    struct vpvr_error *error = vbi->problem.text[0] ? NULL : &vbi->problem;
    return vpvr_t42_read(vbi->teletext, first, count, packets, error) ? count : 0;
}

static size_t make_pal(struct vpvr_input_vbi *vbi, uint64_t number, double aspect)
{
    uint8_t packets[VPVR_TELETEXT_PER_FRAME * VPVR_T42_PACKET];
    const size_t count = read_packets(vbi, number, packets);
    struct vpvr_vbi_line *next = vbi->lines;
    size_t sent = 0;
    for (uint8_t field = 0; field < 2; field++) {
        for (uint8_t line = FIRST_TELETEXT_LINE; line <= LAST_TELETEXT_LINE; line++) {
            if (field == 0 && line == VPS_LINE) {
                *next = (struct vpvr_vbi_line){VPVR_VBI_VPS, field, line, {0}};
                memcpy(next++->data, vps_label, sizeof vps_label);
            } else if (sent < count) {
                *next = (struct vpvr_vbi_line){VPVR_VBI_TELETEXT, field, line, {0}};
                memcpy(next++->data, packets + sent++ * VPVR_T42_PACKET, VPVR_T42_PACKET);
            }
        }
        if (field == 0)
            *next++ = (struct vpvr_vbi_line){
                VPVR_VBI_WSS, 0, WSS_LINE, {aspect > WIDE_FROM ? WSS_16_9_ANAMORPHIC : WSS_4_3}};
    }
    return next - vbi->lines;
}

void vpvr_input_vbi_make(struct vpvr_input_vbi *vbi, uint64_t number, double aspect,
                         struct vpvr_signal_frame *frame)
{
    frame->vbi = vbi->lines;
    frame->vbi_count = frame->standard == VPVR_STANDARD_PAL ? make_pal(vbi, number, aspect)
                                                            : make_ntsc(vbi, number);
}

uint64_t vpvr_input_vbi_late_start(const struct vpvr_input_vbi *vbi)
{
    const uint64_t first = vbi->captions.count ? vbi->captions.pairs[0].frame : 0;
    return first > LATEST_START ? first : 0;
}

uint64_t vpvr_input_vbi_length(const struct vpvr_input_vbi *vbi, enum vpvr_standard standard)
{
    if (standard == VPVR_STANDARD_PAL) {
        const uint64_t packets = vbi->teletext ? vpvr_t42_packets(vbi->teletext) : 0;
        return (packets + VPVR_TELETEXT_PER_FRAME - 1) / VPVR_TELETEXT_PER_FRAME;
    }
    if (!vbi->captions.count || vpvr_input_vbi_late_start(vbi))
        return 0;
    return vbi->captions.pairs[vbi->captions.count - 1].frame + UINT64_C(1);
}
