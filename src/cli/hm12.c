/* SPDX-License-Identifier: MIT */
#include "cli/hm12.h"

#include <vpvr/hm12.h>

#include "base/output_file.h"
#include "cli/commands.h"
#include "cli/common/options.h"

#define MAX_RAW_SIDE 8192

static struct vpvr_frame_size read_size(const char *text, bool of_raw_input)
{
    uint32_t width, height;
    cli_size("--size", text, &width, &height);
    const bool sane = width && height && width <= MAX_RAW_SIDE && height <= MAX_RAW_SIDE;
    if (of_raw_input && !sane)
        cli_wrong_usage("--size takes sides from 1 to %d, not '%s'", MAX_RAW_SIDE, text);
    if (!of_raw_input && !(sane && vpvr_hm12_frame_size((int32_t)width, (int32_t)height)))
        cli_wrong_usage("--size takes an even width up to 720 and a height that is a multiple of "
                        "32 up to 576, not '%s'",
                        text);
    return (struct vpvr_frame_size){(int32_t)width, (int32_t)height};
}

int cli_hm12(int argc, char **argv)
{
    struct cli_hm12_job job = {0};
    const char *size = NULL;
    const struct cli_option options[] = {
        {"output", "FILE", "where the frames go; - is standard output", &job.output, 'o'},
        {"size", "WxH", "the pictures' size; needed to encode .yuv, .i420 or .nv12", &size, 0},
        {"no-resync", NULL, "decode every frame as it lies, and look for no lost buffers",
         &job.no_resync, 0},
        {0},
    };
    const struct cli_syntax syntax = {
        .command = "hm12",
        .usage = "decode|encode FILE -o FILE [--size WxH]",
        .about = "Converts between HM12, the chip's raw video, and Y4M, raw video, pictures or\n"
                 "any video, by the file's extension. A picture gets the last frame, or each\n"
                 "frame if its name has %d. Without --size, decode works out 720x480 or 720x576.",
        .example = "vpvr hm12 decode capture.hm12 -o frame%04d.png",
        .options = options,
        .min_operands = 2,
        .max_operands = 2,
    };
    const struct cli_operands operands = cli_parse(&syntax, argc, argv);
    const bool encode = cli_choice("hm12", operands.values[0], "decode|encode") == 1;
    if (encode && job.no_resync)
        cli_wrong_usage("--no-resync is for decode");
    job.input = operands.values[1];
    if (!job.output)
        cli_wrong_usage("hm12 needs an output: -o FILE, or -o - for standard output");
    const bool raw_input = encode && vpvr_frame_source_is_raw(job.input);
    if (size)
        job.size = read_size(size, raw_input);
    else if (raw_input)
        cli_wrong_usage("%s has no header, so give its pictures' size with --size", job.input);

    struct vpvr_error error;
    const bool done = vpvr_check_distinct(job.input, job.output, &error) &&
                      (encode ? cli_hm12_encode(&job, &error) : cli_hm12_decode(&job, &error));
    return done ? CLI_DONE : cli_report(&error);
}
