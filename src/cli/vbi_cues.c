/* SPDX-License-Identifier: MIT */
/* SRT and WebVTT, from a caption channel or a teletext page. */
#include <inttypes.h>
#include <stdlib.h>
#include <vpvr/subtitles.h>

#include "base/error.h"
#include "cli/vbi.h"

struct cues {
    /* If the user named neither, both run, and the page only until captions turn up. */
    struct vpvr_subtitles *captions, *page;
    uint64_t count;
};

static void print_times(struct vpvr_buffer *out, const struct vpvr_cue *cue, char point)
{
    cli_vbi_print_time(out, cue->start, point);
    cli_vbi_print(out, " --> ");
    cli_vbi_print_time(out, cue->end, point);
    cli_vbi_print(out, "\n");
}

static void write_srt(void *opaque, const struct vpvr_cue *cue)
{
    struct cli_vbi_job *job = opaque;
    struct cues *cues = job->state;
    cli_vbi_print(&job->out, "%" PRIu64 "\n", ++cues->count);
    print_times(&job->out, cue, ',');
    cli_vbi_print(&job->out, "%s\n\n", cue->text);
    job->found = true;
}

static void write_vtt(void *opaque, const struct vpvr_cue *cue)
{
    struct cli_vbi_job *job = opaque;
    if (!job->found)
        cli_vbi_print(&job->out, "WEBVTT\n\n");
    print_times(&job->out, cue, '.');
    for (const char *at = cue->text; *at; at++) {
        const char *entity = *at == '&' ? "amp" : *at == '<' ? "lt" : *at == '>' ? "gt" : NULL;
        if (entity)
            cli_vbi_print(&job->out, "&%s;", entity);
        else
            vpvr_buffer_append(&job->out, at, 1);
    }
    cli_vbi_print(&job->out, "\n\n");
    job->found = true;
}

static bool start(struct cli_vbi_job *job, vpvr_cue_handler *write, struct vpvr_error *error)
{
    struct cues cues = {0};
    if (!job->page) {
        cues.captions = vpvr_subtitles_for_captions(
            job->channel ? job->channel : CLI_VBI_DEFAULT_CHANNEL, write, job, error);
        if (!cues.captions)
            return false;
    }
    if (!job->channel) {
        cues.page = vpvr_subtitles_for_teletext(job->page ? job->page : CLI_VBI_DEFAULT_PAGE, write,
                                                job, error);
        if (!cues.page) {
            vpvr_subtitles_free(cues.captions);
            return false;
        }
    }
    job->state = memcpy(vpvr_alloc(sizeof cues), &cues, sizeof cues);
    return true;
}

static bool start_srt(struct cli_vbi_job *job, struct vpvr_error *error)
{
    return start(job, write_srt, error);
}

static bool start_vtt(struct cli_vbi_job *job, struct vpvr_error *error)
{
    return start(job, write_vtt, error);
}

static void take_frame(struct cli_vbi_job *job, const struct vpvr_recorded_vbi *frame)
{
    struct cues *cues = job->state;
    if (cues->captions && job->scan.channels) {
        vpvr_subtitles_free(cues->page);
        cues->page = NULL;
    }
    if (cues->captions)
        vpvr_subtitles_feed(cues->captions, frame->time, frame->lines, frame->count);
    if (cues->page)
        vpvr_subtitles_feed(cues->page, frame->time, frame->lines, frame->count);
}

static void finish(struct cli_vbi_job *job, uint64_t time)
{
    struct cues *cues = job->state;
    if (cues->captions)
        vpvr_subtitles_finish(cues->captions, time);
    if (cues->page)
        vpvr_subtitles_finish(cues->page, time);
    vpvr_subtitles_free(cues->captions);
    vpvr_subtitles_free(cues->page);
    free(cues);
}

#define NEEDS "subtitles on CC1 or teletext page 888"

const struct cli_vbi_writer cli_vbi_srt = {
    start_srt, take_frame, finish, NEEDS, .takes_channel = true, .takes_page = true,
};
const struct cli_vbi_writer cli_vbi_vtt = {
    start_vtt, take_frame, finish, NEEDS, .takes_channel = true, .takes_page = true,
};
