/* SPDX-License-Identifier: MIT */
/* JSON Lines: one object for each VBI line. */
#include <inttypes.h>
#include <stdio.h>

#include "chip/standard.h"
#include "format/vbi/t42.h"
#include "vbi/writer.h"
#include "vbi/wss_vps.h"

static const char *json_bool(bool value)
{
    return value ? "true" : "false";
}

static void print_wss_members(struct vpvr_buffer *out, const uint8_t *data)
{
    struct vpvr_wss wss;
    if (!vpvr_wss_read(&wss, data))
        return;
    vpvr_buffer_printf(out,
                       ",\"aspect\":\"%s\",\"framing\":\"%s\",\"film\":%s,\"teletext_subtitles\":%s"
                       ",\"open_subtitles\":\"%s\",\"surround\":%s,\"copyright\":%s"
                       ",\"copy_restricted\":%s",
                       wss.aspect, wss.framing, json_bool(wss.film),
                       json_bool(wss.teletext_subtitles), wss.open_subtitles,
                       json_bool(wss.surround), json_bool(wss.copyright),
                       json_bool(wss.copy_restricted));
}

static void print_vps_members(struct vpvr_buffer *out, const uint8_t *data)
{
    struct vpvr_vps vps;
    if (vpvr_vps_read(&vps, data))
        vpvr_buffer_printf(out,
                           ",\"cni\":%u,\"label\":\"%s\",\"sound\":\"%s\",\"programme_type\":%u",
                           vps.cni, vps.label, vps.audio, vps.programme_type);
}

static void print_hex(struct vpvr_buffer *out, const uint8_t *data, size_t size)
{
    static const uint8_t digits[] = "0123456789abcdef";
    uint8_t *text = vpvr_buffer_extend(out, 2 * size);
    for (size_t i = 0; i < size; i++) {
        *text++ = digits[data[i] >> 4];
        *text++ = digits[data[i] & 0xf];
    }
}

/* Every string is one of our own, so none needs escaping. */
void vpvr_vbi_write_json(struct vpvr_vbi_writer *writer, uint64_t time,
                         const struct vpvr_vbi_line *lines, size_t count)
{
    static const struct service {
        const char *name;
        size_t size;
        void (*print_members)(struct vpvr_buffer *out, const uint8_t *data);
    } services[] = {
        [VPVR_VBI_TELETEXT] = {"teletext", VPVR_T42_PACKET, NULL},
        [VPVR_VBI_CAPTION] = {"caption", 2, NULL},
        [VPVR_VBI_WSS] = {"wss", 2, print_wss_members},
        [VPVR_VBI_VPS] = {"vps", 13, print_vps_members},
    };
    /* This runs for every line of a recording, so it formats on the stack, and the time once. */
    char head[128];
    const size_t shared =
        (size_t)snprintf(head, sizeof head, "{\"time\":%" PRIu64 ".%06" PRIu64,
                         time / VPVR_PTS_RATE, time % VPVR_PTS_RATE * 1000000 / VPVR_PTS_RATE);
    for (const struct vpvr_vbi_line *line = lines; line < lines + count; line++) {
        const struct service *service = &services[line->service];
        const size_t own = (size_t)snprintf(head + shared, sizeof head - shared,
                                            ",\"field\":%d,\"line\":%d,\"type\":\"%s\",\"data\":\"",
                                            line->field + 1, line->line, service->name);
        vpvr_buffer_append(&writer->out, head, shared + own);
        print_hex(&writer->out, line->data, service->size);
        vpvr_buffer_append(&writer->out, "\"", 1);
        if (service->print_members)
            service->print_members(&writer->out, line->data);
        vpvr_buffer_append(&writer->out, "}\n", 2);
        writer->found = true;
    }
}
