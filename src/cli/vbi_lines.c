/* SPDX-License-Identifier: MIT */
/* The formats that keep the lines' own bytes: SCC, T42 and JSON Lines. */
#include <inttypes.h>
#include <stdlib.h>

#include "base/error.h"
#include "chip/standard.h"
#include "cli/vbi.h"
#include "format/vbi/scc_writer.h"
#include "format/vbi/t42.h"
#include "vbi/labels.h"

static bool start_scc(struct cli_vbi_job *job, struct vpvr_error *error)
{
    (void)error;
    job->state = vpvr_alloc(sizeof(struct vpvr_scc_writer));
    return true;
}

/* The file holds a whole field, with both of its channels. */
static void write_scc(struct cli_vbi_job *job, const struct vpvr_recorded_vbi *frame)
{
    const uint8_t field = job->channel > 2;
    for (size_t i = 0; i < frame->count; i++) {
        const struct vpvr_vbi_line *line = &frame->lines[i];
        if (line->service != VPVR_VBI_CAPTION || line->field != field)
            continue;
        vpvr_scc_writer_feed(job->state, frame->time, line->data, &job->out);
        if (job->channel ? job->scan.channels & VPVR_BIT(job->channel)
                         : (line->data[0] | line->data[1]) & ~VPVR_CAPTION_IDLE)
            job->found = true;
        return;
    }
}

static void finish_scc(struct cli_vbi_job *job, uint64_t time)
{
    (void)time;
    vpvr_scc_writer_finish(job->state, &job->out);
    free(job->state);
}

static void write_t42(struct cli_vbi_job *job, const struct vpvr_recorded_vbi *frame)
{
    for (size_t i = 0; i < frame->count; i++) {
        if (frame->lines[i].service == VPVR_VBI_TELETEXT) {
            vpvr_buffer_append(&job->out, frame->lines[i].data, VPVR_T42_PACKET);
            job->found = true;
        }
    }
}

static const char *json_bool(bool value)
{
    return value ? "true" : "false";
}

static void print_wss_members(struct vpvr_buffer *out, const uint8_t *data)
{
    struct vpvr_wss wss;
    if (!vpvr_wss_read(&wss, data))
        return;
    cli_vbi_print(out,
                  ",\"aspect\":\"%s\",\"framing\":\"%s\",\"film\":%s,\"teletext_subtitles\":%s"
                  ",\"open_subtitles\":\"%s\",\"surround\":%s,\"copyright\":%s"
                  ",\"copy_restricted\":%s",
                  wss.aspect, wss.framing, json_bool(wss.film), json_bool(wss.teletext_subtitles),
                  wss.open_subtitles, json_bool(wss.surround), json_bool(wss.copyright),
                  json_bool(wss.copy_restricted));
}

static void print_vps_members(struct vpvr_buffer *out, const uint8_t *data)
{
    struct vpvr_vps vps;
    if (vpvr_vps_read(&vps, data))
        cli_vbi_print(out, ",\"cni\":%u,\"label\":\"%s\",\"sound\":\"%s\",\"programme_type\":%u",
                      vps.network, vps.label, vps.audio, vps.programme_type);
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
static void write_json(struct cli_vbi_job *job, const struct vpvr_recorded_vbi *frame)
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
    const uint64_t seconds = frame->time / VPVR_PTS_RATE;
    const uint64_t microseconds = frame->time % VPVR_PTS_RATE * 1000000 / VPVR_PTS_RATE;
    for (size_t i = 0; i < frame->count; i++) {
        const struct vpvr_vbi_line *line = &frame->lines[i];
        const struct service *service = &services[line->service];
        cli_vbi_print(&job->out,
                      "{\"time\":%" PRIu64 ".%06" PRIu64
                      ",\"field\":%d,\"line\":%d,\"type\":\"%s\",\"data\":\"",
                      seconds, microseconds, line->field + 1, line->line, service->name);
        print_hex(&job->out, line->data, service->size);
        vpvr_buffer_append(&job->out, "\"", 1);
        if (service->print_members)
            service->print_members(&job->out, line->data);
        vpvr_buffer_append(&job->out, "}\n", 2);
        job->found = true;
    }
}

const struct cli_vbi_writer cli_vbi_scc = {
    start_scc, write_scc, finish_scc, "captions on CC1 or CC2", .takes_channel = true,
};
const struct cli_vbi_writer cli_vbi_t42 = {.frame = write_t42, .needs = "teletext"};
const struct cli_vbi_writer cli_vbi_json = {.frame = write_json, .needs = "VBI lines"};
