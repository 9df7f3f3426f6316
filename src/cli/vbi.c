/* SPDX-License-Identifier: MIT */
/* vpvr vbi: takes captions, teletext, WSS and VPS out of a recording. */
#include <inttypes.h>
#include <strings.h>
#include <sys/stat.h>

#include "base/error.h"
#include "base/output_file.h"
#include "chip/standard.h"
#include "cli/commands.h"
#include "cli/common/interrupt.h"
#include "cli/common/options.h"
#include "recording/reader.h"
#include "recording/vbi_file.h"
#include "vbi/writer.h"

#define MAX_WARNINGS 20
#define WRITE_SIZE (128u << 10)
/* Output is also written after each second of the recording, for a reader of a live one. */
#define WRITE_INTERVAL VPVR_PTS_RATE
/* Until the data asked for turns up, output is held back, so that a failure writes nothing. */
#define MAX_HELD_BACK (8u << 20)
/* An SCC file ends with its last pair, so a caption that it never erases is given this long. */
#define LAST_CAPTION (UINT64_C(4) * VPVR_PTS_RATE)

struct extraction {
    const char *input_name;
    const char *output_path;
    struct vpvr_vbi_writer writer;
    bool has_region;
    struct vpvr_input_stream stream;
    struct vpvr_recording *recording; /* NULL if the input is `file` */
    struct vpvr_vbi_file file;
    struct vpvr_output_file *output; /* opened at the first VBI frame */
    uint64_t written_until;
    uint64_t warnings;
};

static enum vpvr_vbi_format format_for_name(const char *path)
{
    static const struct {
        const char *extension;
        enum vpvr_vbi_format format;
    } formats[] = {
        {".srt", VPVR_VBI_SRT},    {".vtt", VPVR_VBI_VTT},  {".scc", VPVR_VBI_SCC},
        {".t42", VPVR_VBI_T42},    {".txt", VPVR_VBI_TEXT}, {".json", VPVR_VBI_JSON},
        {".jsonl", VPVR_VBI_JSON},
    };
    const char *extension = strrchr(path, '.');
    if (!extension || strchr(extension, '/'))
        return VPVR_VBI_SRT;
    for (size_t i = 0; i < VPVR_COUNT(formats); i++)
        if (strcasecmp(extension, formats[i].extension) == 0)
            return formats[i].format;
    cli_wrong_usage("cannot tell the format from the name %s; add --format " VPVR_VBI_FORMAT_NAMES,
                    path);
}

static void check_selection(const struct extraction *run)
{
    const struct vpvr_vbi_writer *writer = &run->writer;
    const enum vpvr_vbi_format format = writer->format;
    const bool decodes =
        format == VPVR_VBI_SRT || format == VPVR_VBI_VTT || format == VPVR_VBI_TEXT;
    if (writer->channel && writer->page)
        cli_wrong_usage("--channel chooses captions and --page teletext; give only one");
    if (writer->channel && !decodes && format != VPVR_VBI_SCC)
        cli_wrong_usage("--channel goes only with the formats srt, vtt, scc and text");
    if (writer->page && !decodes)
        cli_wrong_usage("--page goes only with the formats srt, vtt and text");
    if (run->has_region && (!decodes || writer->channel))
        cli_wrong_usage("--region goes only with teletext, in the formats srt, vtt and text");
    if (writer->has_styles && format != VPVR_VBI_SRT && format != VPVR_VBI_VTT)
        cli_wrong_usage("--styles goes only with the formats srt and vtt");
}

/* Returns the input's path, or NULL if the output would overwrite it. */
static const char *read_options(struct extraction *run, int argc, char **argv,
                                struct vpvr_error *error)
{
    const char *output = "-", *format = NULL, *channel = NULL, *page = NULL;
    const char *region = NULL, *styles = NULL;
    const struct cli_option options[] = {
        {"output", "FILE", "where to write (default: standard output)", &output, 'o'},
        {"format", "NAME", VPVR_VBI_FORMAT_NAMES " (default: by the extension, or srt)", &format,
         0},
        {"channel", "NAME", "the caption channel, CC1 to CC4 (default: CC1)", &channel, 0},
        {"page", "NUMBER",
         "the teletext page (default: the one flagged as subtitles; all for text)", &page, 0},
        {"region", "NAME", VPVR_REGION_NAMES " (default: west)", &region, 0},
        {"styles", NULL, "keep colour, italics and underlining, and in WebVTT the position",
         &styles, 0},
        {0},
    };
    const struct cli_syntax syntax = {
        .command = "vbi",
        .usage = "FILE [OPTION...]",
        .about =
            "Takes the captions, teletext, WSS and VPS out of a recording, or a T42 or SCC file.\n"
            "--region chooses the alphabet for teletext pages that do not name theirs.",
        .example = "vpvr vbi recording.mpg -o recording.srt",
        .options = options,
        .min_operands = 1,
        .max_operands = 1,
    };
    const char *input = cli_parse(&syntax, argc, argv).values[0];
    run->input_name = strcmp(input, "-") == 0 ? "standard input" : input;
    run->output_path = output;
    if (format)
        run->writer.format = cli_choice("--format", format, VPVR_VBI_FORMAT_NAMES);
    if (channel)
        run->writer.channel = 1 + cli_choice("--channel", channel, "CC1|CC2|CC3|CC4");
    if (page)
        run->writer.page =
            cli_number("--page", page, VPVR_TELETEXT_FIRST_PAGE, VPVR_TELETEXT_LAST_PAGE);
    if (region)
        run->writer.region = cli_choice("--region", region, VPVR_REGION_NAMES);
    run->has_region = region;
    run->writer.has_styles = styles;
    if (!vpvr_check_distinct(input, output, error))
        return NULL;
    if (!format)
        run->writer.format = format_for_name(output);
    check_selection(run);
    return input;
}

static void warn(void *opaque, uint64_t offset, const char *text)
{
    struct extraction *run = opaque;
    if (++run->warnings <= MAX_WARNINGS)
        cli_say("warning: %s, offset %" PRIu64 ": %s", run->input_name, offset, text);
}

static bool open_output(struct extraction *run, struct vpvr_error *error)
{
    run->output = vpvr_output_file_open(run->output_path, error);
    if (!run->output)
        return false;
    /* Ctrl-C is caught only for a file. A write to a stalled pipe would otherwise never end. */
    struct stat status;
    if (fstat(vpvr_output_file_descriptor(run->output), &status) == 0 && S_ISREG(status.st_mode))
        cli_catch_interrupts(NULL);
    return true;
}

static bool write_out(struct extraction *run, struct vpvr_error *error)
{
    const size_t length = run->writer.out.length;
    run->writer.out.length = 0;
    return vpvr_output_file_write(run->output, run->writer.out.data, length, error);
}

static bool take_frame(struct extraction *run, const struct vpvr_recorded_vbi *frame,
                       struct vpvr_error *error)
{
    struct vpvr_vbi_writer *writer = &run->writer;
    if (!run->output && !open_output(run, error))
        return false;
    vpvr_vbi_writer_feed(writer, frame->time, frame->lines, frame->count);
    const bool due =
        writer->out.length >= WRITE_SIZE || frame->time - run->written_until >= WRITE_INTERVAL;
    if (writer->found ? !due : writer->out.length < MAX_HELD_BACK)
        return true;
    run->written_until = frame->time;
    return write_out(run, error);
}

static bool take_frames(struct extraction *run, struct vpvr_error *error)
{
    while (!cli_interrupted()) {
        const struct vpvr_recorded_vbi *frame;
        if (run->recording ? !vpvr_recording_next_vbi(run->recording, &frame, error)
                           : !vpvr_vbi_file_next(&run->file, &frame, error))
            return false;
        if (!frame)
            break;
        if (!take_frame(run, frame, error))
            return false;
    }
    return !cli_interrupted() || vpvr_fail(error, "interrupted");
}

static uint64_t end_time(const struct extraction *run)
{
    if (run->recording)
        return vpvr_recording_time(run->recording);
    return run->file.end + (run->file.is_scc ? LAST_CAPTION : 0);
}

static void tell_choices(const struct extraction *run)
{
    struct vpvr_buffer page = {0}, region = {0};
    vpvr_vbi_writer_tell_page(&run->writer, &page);
    vpvr_vbi_writer_tell_region(&run->writer, &region);
    if (page.length)
        cli_say("%s", vpvr_buffer_text(&page));
    if (region.length && !run->has_region)
        cli_say("%s", vpvr_buffer_text(&region));
    if (!run->recording && run->writer.cue_count && !run->file.is_scc)
        cli_say("a T42 file has no times; these are as if it were sent on every teletext line");
    vpvr_buffer_free(&page);
    vpvr_buffer_free(&region);
}

static bool open_input(struct extraction *run, const char *path, struct vpvr_error *error)
{
    struct vpvr_input_stream *stream = &run->stream;
    if (!vpvr_input_stream_open(stream, path, error) ||
        !vpvr_input_stream_fill(stream, VPVR_VBI_FILE_WINDOW, error))
        return false;
    run->writer.is_live = stream->length < 0;
    if (vpvr_is_vbi_file(stream))
        return vpvr_vbi_file_open(&run->file, stream, warn, run, error);
    run->recording = vpvr_recording_adopt(stream, warn, run);
    return true;
}

static bool extract(struct extraction *run, struct vpvr_error *error)
{
    if (!vpvr_vbi_writer_start(&run->writer, error))
        return false;
    const bool complete = take_frames(run, error);
    vpvr_vbi_writer_finish(&run->writer, end_time(run));
    if (run->warnings > MAX_WARNINGS)
        cli_say("warning: %s is damaged in %" PRIu64 " more places", run->input_name,
                run->warnings - MAX_WARNINGS);

    if (!run->writer.found) {
        if (complete)
            vpvr_vbi_writer_explain(&run->writer, run->input_name, error);
        vpvr_output_file_discard(run->output);
        return false;
    }
    tell_choices(run);
    if (write_out(run, error) && complete)
        return vpvr_output_file_commit(run->output, error);
    vpvr_output_file_salvage(run->output, error);
    return false;
}

int cli_vbi(int argc, char **argv)
{
    struct extraction run = {0};
    struct vpvr_error error;
    const char *input = read_options(&run, argc, argv, &error);
    if (!input)
        return cli_report(&error);

    const bool done = open_input(&run, input, &error) && extract(&run, &error);
    vpvr_recording_close(run.recording);
    vpvr_vbi_file_close(&run.file);
    vpvr_input_stream_close(&run.stream);
    vpvr_vbi_writer_free(&run.writer);
    return done ? CLI_DONE : cli_report(&error);
}
