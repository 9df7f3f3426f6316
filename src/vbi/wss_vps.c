/* SPDX-License-Identifier: MIT */
#include "vbi/wss_vps.h"

#include <libzvbi.h>
#include <stdio.h>

#include "base/util.h"

bool vpvr_wss_read(struct vpvr_wss *wss, const uint8_t data[2])
{
    static const struct {
        const char *aspect, *framing;
    } formats[] = {
        {"4:3", "full"},       {"14:9", "letterbox"},     {"14:9", "letterbox top"},
        {"16:9", "letterbox"}, {"16:9", "letterbox top"}, {">16:9", "letterbox"},
        {"14:9", "full"},      {"16:9", "anamorphic"},
    };
    static const char *const places[] = {"none", "inside", "outside", "reserved"};
    const uint32_t bits = data[0] | data[1] << 8;
    *wss = (struct vpvr_wss){
        .aspect = formats[vpvr_bits(bits, 0, 3)].aspect,
        .framing = formats[vpvr_bits(bits, 0, 3)].framing,
        .film = bits & VPVR_BIT(4),
        .teletext_subtitles = bits & VPVR_BIT(8),
        .open_subtitles = places[vpvr_bits(bits, 9, 2)],
        .surround = bits & VPVR_BIT(11),
        .copyright = bits & VPVR_BIT(12),
        .copy_restricted = bits & VPVR_BIT(13),
    };
    return __builtin_parity(vpvr_bits(bits, 0, 4));
}

static const char *service_code(vbi_pil label)
{
    switch (label) {
    case VBI_PIL_TIMER_CONTROL:
        return "timer control";
    case VBI_PIL_INHIBIT_TERMINATE:
        return "inhibit";
    case VBI_PIL_INTERRUPTION:
        return "interruption";
    case VBI_PIL_CONTINUE:
        return "continue";
    case VBI_PIL_NSPV:
        return "no time";
    default:
        return NULL;
    }
}

void vpvr_print_label(char text[VPVR_LABEL_SIZE], uint32_t label)
{
    const char *code = service_code(label);
    if (code)
        snprintf(text, VPVR_LABEL_SIZE, "%s", code);
    else
        snprintf(text, VPVR_LABEL_SIZE, "%02u-%02u %02u:%02u", VBI_PIL_MONTH(label),
                 VBI_PIL_DAY(label), VBI_PIL_HOUR(label), VBI_PIL_MINUTE(label));
}

bool vpvr_vps_read(struct vpvr_vps *vps, const uint8_t data[13])
{
    static const char *const audio_modes[] = {"unknown", "mono", "stereo", "bilingual"};
    vbi_program_id id;
    if (!vbi_decode_vps_pdc(&id, data))
        return false;
    *vps = (struct vpvr_vps){
        .cni = id.cni,
        .audio = audio_modes[id.pcs_audio % VPVR_COUNT(audio_modes)],
        .programme_type = id.pty,
    };
    vpvr_print_label(vps->label, id.pil);
    return true;
}
