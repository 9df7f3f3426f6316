/* SPDX-License-Identifier: MIT */
#include <vpvr/capture.h>

#include <math.h>

#include "base/error.h"
#include "base/output_file.h"
#include "chip/encoder.h"
#include "chip/noise_reduction.h"
#include "chip/standard.h"
#include "cli/commands.h"
#include "cli/common/host.h"
#include "cli/common/interrupt.h"
#include "cli/common/progress.h"
#include "cli/record_vbi.h"
#include "driver/disc_limits.h"

/* Shorter than a frame, so that has_enough() is asked after every frame. */
#define READ_TIMEOUT (10 * VPVR_MS)
#define ASPECTS "1:1|4:3|16:9|2.21:1"
#define FORMATS "ps|ts|mpeg1|pes|pes-video|pes-audio|dvd|vcd|svcd|hm12|pcm"
#define AUDIO_MODES "stereo|joint|dual|mono"
#define MEDIANS "off|horizontal|vertical|both|diagonal"
/* Sources wider than this are marked 16:9. */
#define WIDE_ASPECT 1.55

struct record_command {
    struct cli_host host;
    struct {
        const char *output, *duration, *bit_rate, *peak_rate, *constant_rate, *gop, *b_frames;
        const char *closed_gop, *size, *aspect, *audio_rate, *format, *sample_rate, *audio_mode;
        const char *spatial, *temporal, *median;
    } given;
    struct vpvr_capture *capture;
    struct cli_carrier *carrier; /* of the input's own VBI data, or NULL */
    uint64_t frames;             /* to record; 0 for the input once through */
};

static void parse(struct record_command *job, int argc, char **argv)
{
    const struct cli_option options[] = {
        {"output", "FILE", "the recording; - is standard output", &job->given.output, 'o'},
        {"duration", "SECONDS", "loop or cut the input (default: once through)",
         &job->given.duration, 0},
        {"bitrate", "BITS", "of the video, 64k to 27M (default: 6M)", &job->given.bit_rate, 0},
        {"peak-bitrate", "BITS", "(default: a third more)", &job->given.peak_rate, 0},
        {"cbr", NULL, "keep the bit rate constant", &job->given.constant_rate, 0},
        {"gop", "N", "pictures in a GOP, 1 to 34 (default: 15, or 12 in PAL)", &job->given.gop, 0},
        {"b-frames", "N", "B pictures in a row; N + 1 divides the GOP (default: 2)",
         &job->given.b_frames, 0},
        {"closed-gop", NULL, "make each GOP stand alone", &job->given.closed_gop, 0},
        {"size", "WxH", "up to 720x480, or 720x576 in PAL", &job->given.size, 0},
        {"aspect", ASPECTS, "(default: 4:3, or 16:9 for a wide input)", &job->given.aspect, 0},
        {"audio-bitrate", "BITS", "32k to 384k (default: 224k)", &job->given.audio_rate, 0},
        {"sample-rate", "HZ", "32000, 44100 or 48000 (default)", &job->given.sample_rate, 0},
        {"audio-mode", AUDIO_MODES, "(default: stereo, if the bit rate allows)",
         &job->given.audio_mode, 0},
        {"stream-type", FORMATS, "(default: ps); vcd and svcd bring their own defaults",
         &job->given.format, 0},
        {"spatial-filter", "N|auto", "smooth each picture, 0 (default) to 15", &job->given.spatial,
         0},
        {"temporal-filter", "N|auto", "smooth still parts over time, 0 (default) to 31",
         &job->given.temporal, 0},
        {"median-filter", MEDIANS, "remove specks (default: off)", &job->given.median, 0},
        {0},
    };
    const struct cli_syntax syntax = {
        .command = "record",
        .usage = "[INPUT] -o FILE [OPTION...]",
        .about = "Records any video file, or the test signal, through the virtual card.\n"
                 "Ctrl-C ends the recording early and leaves it playable.",
        .example = "vpvr record holiday.mp4 -o holiday.mpg --standard pal --bitrate 4M",
        .options = options,
        .card_options = cli_setup_options(&job->host.setup),
        .max_operands = 1,
    };
    const struct cli_operands operands = cli_parse(&syntax, argc, argv);
    if (!job->given.output)
        cli_wrong_usage("record needs -o FILE");
    if (operands.count && job->host.setup.given.input)
        cli_wrong_usage("give the input once: as an argument or with --input");
    if (operands.count)
        job->host.setup.given.input = operands.values[0];
}

static void set_rate(struct record_command *job, enum vpvr_capture_setting setting,
                     const char *option, const char *text)
{
    if (text)
        vpvr_capture_set(job->capture, setting, cli_rate(option, text));
}

static void set_choice(struct record_command *job, enum vpvr_capture_setting setting,
                       const char *option, const char *text, const char *choices)
{
    if (text)
        vpvr_capture_set(job->capture, setting, cli_choice(option, text, choices));
}

static void set_strength(struct record_command *job, enum vpvr_capture_setting setting,
                         const char *option, const char *text, uint32_t limit)
{
    if (text)
        vpvr_capture_set(job->capture, setting,
                         strcmp(text, "auto") == 0 ? VPVR_CAPTURE_AUTOMATIC
                                                   : cli_number(option, text, 0, limit));
}

static void set_vbi(struct record_command *job)
{
    const bool has_room = !job->given.format || strcmp(job->given.format, "ps") == 0;
    if (!job->host.setup.given.captions && !job->host.setup.given.teletext) {
        job->carrier = cli_carrier_open(&job->host.setup, has_room);
        if (cli_carrier_carries(job->carrier))
            vpvr_capture_set(job->capture, VPVR_CAPTURE_VBI, true);
    } else if (has_room) {
        vpvr_capture_set(job->capture, VPVR_CAPTURE_VBI, true);
    } else {
        cli_say("captions and teletext are left out: only --stream-type ps carries them");
    }
}

static void configure(struct record_command *job)
{
    struct vpvr_capture *capture = job->capture;
    set_rate(job, VPVR_CAPTURE_BIT_RATE, "--bitrate", job->given.bit_rate);
    set_rate(job, VPVR_CAPTURE_PEAK_RATE, "--peak-bitrate", job->given.peak_rate);
    set_rate(job, VPVR_CAPTURE_AUDIO_BIT_RATE, "--audio-bitrate", job->given.audio_rate);
    set_rate(job, VPVR_CAPTURE_SAMPLE_RATE, "--sample-rate", job->given.sample_rate);
    set_choice(job, VPVR_CAPTURE_FORMAT, "--stream-type", job->given.format, FORMATS);
    set_choice(job, VPVR_CAPTURE_AUDIO_MODE, "--audio-mode", job->given.audio_mode, AUDIO_MODES);
    set_choice(job, VPVR_CAPTURE_MEDIAN_FILTER, "--median-filter", job->given.median, MEDIANS);
    set_strength(job, VPVR_CAPTURE_SPATIAL_FILTER, "--spatial-filter", job->given.spatial,
                 VPVR_MAX_SPATIAL_STRENGTH);
    set_strength(job, VPVR_CAPTURE_TEMPORAL_FILTER, "--temporal-filter", job->given.temporal,
                 VPVR_MAX_TEMPORAL_STRENGTH);
    set_vbi(job);
    if (job->given.constant_rate)
        vpvr_capture_set(capture, VPVR_CAPTURE_CONSTANT_RATE, true);
    if (job->given.closed_gop)
        vpvr_capture_set(capture, VPVR_CAPTURE_CLOSED_GOP, true);
    if (job->given.gop)
        vpvr_capture_set(capture, VPVR_CAPTURE_GOP_SIZE,
                         cli_number("--gop", job->given.gop, 1, VPVR_MAX_GOP));
    if (job->given.b_frames)
        vpvr_capture_set(capture, VPVR_CAPTURE_B_FRAMES,
                         cli_number("--b-frames", job->given.b_frames, 0, VPVR_MAX_B_FRAMES));
    if (job->given.size) {
        uint32_t width, height;
        cli_size("--size", job->given.size, &width, &height);
        vpvr_capture_set(capture, VPVR_CAPTURE_WIDTH, width);
        vpvr_capture_set(capture, VPVR_CAPTURE_HEIGHT, height);
    }
    if (job->given.aspect)
        vpvr_capture_set(capture, VPVR_CAPTURE_ASPECT,
                         VPVR_ASPECT_SQUARE + cli_choice("--aspect", job->given.aspect, ASPECTS));
    else if (vpvr_input_aspect(job->host.setup.input) > WIDE_ASPECT)
        vpvr_capture_set(capture, VPVR_CAPTURE_ASPECT, VPVR_ASPECT_16_9);
    if (job->given.duration) {
        const double ticks = cli_positive("--duration", job->given.duration) * VPVR_PTS_RATE;
        job->frames = (uint64_t)fmax(round(ticks / vpvr_frame_ticks(job->host.setup.standard)), 1);
    }
}

static bool check_settings(const struct record_command *job, struct vpvr_error *error)
{
    struct vpvr_capture_plan plan;
    if (!vpvr_capture_plan_of(job->capture, &plan, error))
        return false;
    struct vpvr_string_list broken = {0};
    vpvr_disc_limits_broken(&plan, &broken);
    for (size_t i = 0; i < broken.count; i++)
        cli_say("warning: %s", broken.items[i]);
    vpvr_list_free(&broken);
    return true;
}

static bool has_enough(const struct record_command *job)
{
    const struct vpvr_input *input = job->host.setup.input;
    const uint64_t frames = vpvr_input_frames(input);
    if (frames && (cli_interrupted() || cli_setup_failed(&job->host.setup)))
        return true;
    return job->frames ? frames >= job->frames : vpvr_input_played_through(input);
}

static bool copy_stream(struct record_command *job, struct vpvr_output_file *file,
                        struct vpvr_error *error)
{
    const double frame_time = (double)vpvr_frame_ticks(job->host.setup.standard) / VPVR_PTS_RATE;
    struct cli_progress progress = {0};
    uint64_t written = 0;
    bool finishing = false;
    bool ok = vpvr_capture_start(job->capture, error);
    while (ok && !vpvr_capture_ended(job->capture)) {
        const uint8_t *data;
        size_t size;
        ok = vpvr_capture_read(job->capture, READ_TIMEOUT, &data, &size, error) &&
             vpvr_output_file_write(file, data, size, error);
        written += size;
        if (ok && !finishing && has_enough(job))
            ok = finishing = vpvr_capture_finish(job->capture, error);
        cli_progress_show(&progress, "recorded %.1f s, %.1f MB",
                          (double)vpvr_input_frames(job->host.setup.input) * frame_time,
                          (double)written / 1e6);
    }
    cli_progress_clear(&progress);
    return ok;
}

static bool record(struct record_command *job, struct vpvr_error *error)
{
    struct vpvr_output_file *file = vpvr_output_file_open(job->given.output, error);
    if (!file)
        return false;
    if (copy_stream(job, file, error))
        return vpvr_output_file_commit(file, error);
    vpvr_output_file_salvage(file, error);
    return false;
}

int cli_record(int argc, char **argv)
{
    struct record_command job = {0};
    struct vpvr_error error;
    parse(&job, argc, argv);
    if (!cli_setup_check_new_output(&job.host.setup, job.given.output, &error) ||
        !cli_host_open(&job.host, &error))
        return cli_report(&error);

    job.capture = vpvr_capture_new(job.host.driver, job.host.setup.standard);
    configure(&job);
    const bool possible = check_settings(&job, &error);
    cli_catch_interrupts(job.host.setup.input);
    const bool recorded = possible && record(&job, &error);
    cli_catch_interrupts(NULL);
    vpvr_capture_free(job.capture);
    const int status = cli_host_close(&job.host, recorded, &error);
    cli_carrier_close(job.carrier);
    return possible ? status : CLI_WRONG_USAGE;
}
