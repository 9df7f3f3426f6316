/* SPDX-License-Identifier: MIT */
/* vpvr vbi: takes captions, teletext, WSS and VPS out of a recording. */
#include "cli/vbi.h"

#include <inttypes.h>
#include <strings.h>
#include <sys/stat.h>

#include "base/error.h"
#include "base/output_file.h"
#include "chip/standard.h"
#include "cli/commands.h"
#include "cli/common/interrupt.h"
#include "cli/common/options.h"

#define MOST_WARNINGS 20
#define WRITE_SIZE (128u << 10)
/* So that whoever follows a live recording sees each line soon. */
#define WRITE_INTERVAL VPVR_PTS_RATE
/* Output that lacks what was asked for is held back, up to this size. */
#define MOST_HELD_BACK (8u << 20)

#define FORMAT_NAMES "srt|vtt|scc|t42|text|json"

/* In the order of the names. */
static const struct format {
    const struct cli_vbi_writer *writer;
    const char *extensions[2];
} formats[] = {
    {&cli_vbi_srt, {".srt"}}, {&cli_vbi_vtt, {".vtt"}},  {&cli_vbi_scc, {".scc"}},
    {&cli_vbi_t42, {".t42"}}, {&cli_vbi_text, {".txt"}}, {&cli_vbi_json, {".json", ".jsonl"}},
};

struct extraction {
    const char *input_name;
    const char *output_path;
    const struct cli_vbi_writer *writer;
    struct cli_vbi_job job;
    struct vpvr_recording *recording;
    struct vpvr_output_file *output; /* from the first frame on */
    uint64_t written_until;
    uint64_t warnings;
};

static const struct cli_vbi_writer *writer_for_name(const char *path)
{
    const char *extension = strrchr(path, '.');
    if (!extension || strchr(extension, '/'))
        return &cli_vbi_srt;
    for (const struct format *format = formats; format < formats + VPVR_COUNT(formats); format++)
        for (size_t i = 0; i < VPVR_COUNT(format->extensions); i++)
            if (format->extensions[i] && strcasecmp(extension, format->extensions[i]) == 0)
                return format->writer;
    cli_wrong_usage("the name %s tells no format; add --format " FORMAT_NAMES, path);
}

/* Returns the input's path. */
static const char *read_options(struct extraction *run, int argc, char **argv)
{
    const char *output = "-", *format = NULL, *channel = NULL, *page = NULL;
    const struct cli_option options[] = {
        {"output", "FILE", "where to write (default: standard output)", &output, 'o'},
        {"format", "NAME", FORMAT_NAMES " (default: by the extension, or srt)", &format, 0},
        {"channel", "NAME", "the caption channel, CC1 to CC4 (default: CC1)", &channel, 0},
        {"page", "NUMBER", "the teletext page (default: 888 for subtitles, all for text)", &page,
         0},
        {0},
    };
    const struct cli_syntax syntax = {
        .command = "vbi",
        .usage = "FILE [OPTION...]",
        .about = "Takes the captions, teletext, WSS and VPS out of a recording.",
        .example = "vpvr vbi recording.mpg -o recording.srt",
        .options = options,
        .min_operands = 1,
        .max_operands = 1,
    };
    const char *input = cli_parse(&syntax, argc, argv).values[0];
    run->input_name = strcmp(input, "-") == 0 ? "standard input" : input;
    run->output_path = output;
    if (format)
        run->writer = formats[cli_choice("--format", format, FORMAT_NAMES)].writer;
    if (channel)
        run->job.channel = 1 + cli_choice("--channel", channel, "CC1|CC2|CC3|CC4");
    if (page)
        run->job.page =
            cli_number("--page", page, VPVR_TELETEXT_FIRST_PAGE, VPVR_TELETEXT_LAST_PAGE);
    return input;
}

static void settle_format(struct extraction *run)
{
    if (!run->writer)
        run->writer = writer_for_name(run->output_path);
    if (run->job.channel && run->job.page)
        cli_wrong_usage("--channel chooses captions and --page teletext; give only one");
    if (run->job.channel && !run->writer->takes_channel)
        cli_wrong_usage("--channel goes only with the formats srt, vtt, scc and text");
    if (run->job.page && !run->writer->takes_page)
        cli_wrong_usage("--page goes only with the formats srt, vtt and text");
}

static void warn(void *opaque, uint64_t offset, const char *text)
{
    struct extraction *run = opaque;
    if (++run->warnings <= MOST_WARNINGS)
        cli_say("warning: %s, offset %" PRIu64 ": %s", run->input_name, offset, text);
}

static bool open_output(struct extraction *run, struct vpvr_error *error)
{
    run->output = vpvr_output_file_open(run->output_path, error);
    if (!run->output)
        return false;
    /* Only a file needs a tidy end. A write to a stalled pipe must stay easy to interrupt. */
    struct stat status;
    if (fstat(vpvr_output_file_descriptor(run->output), &status) == 0 && S_ISREG(status.st_mode))
        cli_catch_interrupts(NULL);
    return true;
}

static bool write_out(struct extraction *run, struct vpvr_error *error)
{
    const size_t length = run->job.out.length;
    run->job.out.length = 0;
    return vpvr_output_file_write(run->output, run->job.out.data, length, error);
}

static bool take_frame(struct extraction *run, const struct vpvr_recorded_vbi *frame,
                       struct vpvr_error *error)
{
    struct cli_vbi_job *job = &run->job;
    if (!run->output && !open_output(run, error))
        return false;
    cli_vbi_scan_add(&job->scan, frame);
    run->writer->frame(job, frame);
    const bool due =
        job->out.length >= WRITE_SIZE || frame->time - run->written_until >= WRITE_INTERVAL;
    if (job->found ? !due : job->out.length < MOST_HELD_BACK)
        return true;
    run->written_until = frame->time;
    return write_out(run, error);
}

static bool take_frames(struct extraction *run, struct vpvr_error *error)
{
    while (!cli_interrupted()) {
        const struct vpvr_recorded_vbi *frame;
        if (!vpvr_recording_next_vbi(run->recording, &frame, error))
            return false;
        if (!frame)
            break;
        if (!take_frame(run, frame, error))
            return false;
    }
    return !cli_interrupted() || vpvr_fail(error, "interrupted");
}

static void explain_lack(const struct extraction *run, struct vpvr_error *error)
{
    const struct cli_vbi_job *job = &run->job;
    if (!job->scan.services) {
        vpvr_error_set(error, "%s has no VBI data", run->input_name);
        return;
    }
    struct vpvr_buffer words = {0};
    if (job->channel)
        cli_vbi_print(&words, "captions on CC%u", job->channel);
    else if (job->page)
        cli_vbi_print(&words, "%steletext page %u", job->scan.pages[job->page] ? "text on " : "",
                      job->page);
    else
        cli_vbi_print(&words, "%s", run->writer->needs);
    cli_vbi_print(&words, "; it has ");
    cli_vbi_scan_describe(&job->scan, &words);
    vpvr_error_set(error, "%s has no %.*s", run->input_name, (int)words.length,
                   (const char *)words.data);
    vpvr_buffer_free(&words);
}

static bool extract(struct extraction *run, struct vpvr_error *error)
{
    if (run->writer->start && !run->writer->start(&run->job, error))
        return false;
    const bool whole = take_frames(run, error);
    if (run->writer->finish)
        run->writer->finish(&run->job, vpvr_recording_time(run->recording));
    if (run->warnings > MOST_WARNINGS)
        cli_say("warning: %s is damaged in %" PRIu64 " more places", run->input_name,
                run->warnings - MOST_WARNINGS);

    if (!run->job.found) {
        if (whole)
            explain_lack(run, error);
        vpvr_output_file_discard(run->output);
        return false;
    }
    if (write_out(run, error) && whole)
        return vpvr_output_file_commit(run->output, error);
    vpvr_output_file_salvage(run->output, error);
    return false;
}

int cli_vbi(int argc, char **argv)
{
    struct extraction run = {0};
    struct vpvr_error error;
    const char *input = read_options(&run, argc, argv);
    if (!vpvr_check_distinct(input, run.output_path, &error))
        return cli_report(&error);
    settle_format(&run);

    run.recording = vpvr_recording_open(input, warn, &run, &error);
    const bool done = run.recording && extract(&run, &error);
    vpvr_recording_close(run.recording);
    vpvr_buffer_free(&run.job.out);
    return done ? CLI_DONE : cli_report(&error);
}
