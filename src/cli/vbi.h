/* SPDX-License-Identifier: MIT */
/* The parts of `vpvr vbi`: a scan of the recording, and a writer for each format. */
#ifndef VPVR_CLI_VBI_H
#define VPVR_CLI_VBI_H

#include <vpvr/recording.h>

#include "base/buffer.h"
#include "base/util.h"
#include "vbi/teletext.h"

#define CLI_VBI_CHANNELS 4
#define CLI_VBI_DEFAULT_CHANNEL 1
#define CLI_VBI_DEFAULT_PAGE 888

/* What the frames so far have held. */
struct cli_vbi_scan {
    uint32_t services; /* a bit for each, by its number */
    uint32_t channels; /* likewise */
    bool pages[VPVR_TELETEXT_LAST_PAGE + 1];
    bool subtitle_pages[VPVR_TELETEXT_LAST_PAGE + 1];
};

void cli_vbi_scan_add(struct cli_vbi_scan *scan, const struct vpvr_recorded_vbi *frame);
/* Appends a list such as "captions (CC1, CC3), WSS". */
void cli_vbi_scan_describe(const struct cli_vbi_scan *scan, struct vpvr_buffer *out);

struct cli_vbi_job {
    uint32_t channel, page; /* 0 unless the user named one */
    struct cli_vbi_scan scan;
    struct vpvr_buffer out; /* not yet written */
    bool found;             /* some of what the user asked for */
    void *state;            /* the writer's own */
};

/* Only `frame` is required. `finish` is called if `start` succeeded, and frees the state. */
struct cli_vbi_writer {
    bool (*start)(struct cli_vbi_job *job, struct vpvr_error *error);
    void (*frame)(struct cli_vbi_job *job, const struct vpvr_recorded_vbi *frame);
    void (*finish)(struct cli_vbi_job *job, uint64_t time);
    const char *needs; /* for the message when there is none */
    bool takes_channel, takes_page;
};

extern const struct cli_vbi_writer cli_vbi_srt, cli_vbi_vtt, cli_vbi_scc, cli_vbi_t42, cli_vbi_text,
    cli_vbi_json;

VPVR_PRINTF(2, 3) void cli_vbi_print(struct vpvr_buffer *out, const char *format, ...);
/* As hours, minutes, seconds, then `point` and milliseconds. */
void cli_vbi_print_time(struct vpvr_buffer *out, uint64_t time, char point);

#endif
