/* SPDX-License-Identifier: MIT */
#include <inttypes.h>
#include <stdlib.h>
#include <vpvr/hm12.h>

#include "base/error.h"
#include "base/output_file.h"
#include "chip/standard.h"
#include "cli/common/interrupt.h"
#include "cli/common/messages.h"
#include "cli/common/progress.h"
#include "cli/hm12.h"

static bool is_valid(struct vpvr_frame_size size)
{
    return vpvr_hm12_frame_size(size.width, size.height) != 0;
}

static struct vpvr_frame_size choose_size(struct vpvr_frame_size wanted,
                                          struct vpvr_frame_size found)
{
    const int32_t ntsc = vpvr_tv_height(VPVR_STANDARD_NTSC);
    const int32_t pal = vpvr_tv_height(VPVR_STANDARD_PAL);
    struct vpvr_frame_size size = is_valid(wanted) ? wanted : found;
    if (!is_valid(size))
        size = (struct vpvr_frame_size){VPVR_TV_WIDTH, size.height > (ntsc + pal) / 2 ? pal : ntsc};
    if (size.width != found.width || size.height != found.height)
        cli_say("scaling %dx%d to %dx%d%s", found.width, found.height, size.width, size.height,
                is_valid(found) ? "" : ", a size that HM12 can hold");
    return size;
}

/* Converts the source's current picture and all after it. */
static bool convert_all(struct vpvr_frame_source *source, struct vpvr_frame_size size,
                        struct vpvr_output_file *output, struct vpvr_error *error)
{
    const size_t length = vpvr_hm12_frame_size(size.width, size.height);
    uint8_t *frame = vpvr_alloc(length);
    struct cli_progress progress = {0};
    struct vpvr_frame_size found;
    uint64_t count = 0;
    bool written;
    do {
        struct vpvr_picture picture;
        cli_progress_show(&progress, "frame %" PRIu64, ++count);
        written = vpvr_frame_source_get(source, size, &picture, error) &&
                  vpvr_hm12_encode(frame, length, &picture, error) &&
                  vpvr_output_file_write(output, frame, length, error);
    } while (written && !cli_interrupted() && vpvr_frame_source_next(source, &found));
    cli_progress_clear(&progress);
    if (written && cli_interrupted())
        cli_say("interrupted after %" PRIu64 " frames", count);
    else if (written && vpvr_frame_source_problem(source))
        cli_say("%s", vpvr_frame_source_problem(source));
    free(frame);
    return written;
}

static bool write_file(struct vpvr_frame_source *source, const struct cli_hm12_job *job,
                       struct vpvr_error *error)
{
    struct vpvr_frame_size found;
    if (!vpvr_frame_source_next(source, &found)) {
        const char *problem = vpvr_frame_source_problem(source);
        return problem ? vpvr_fail(error, "%s", problem)
                       : vpvr_fail(error, "%s has no picture", job->input);
    }
    struct vpvr_output_file *output = vpvr_output_file_open(job->output, error);
    if (!output)
        return false;
    if (convert_all(source, choose_size(job->size, found), output, error))
        return vpvr_output_file_commit(output, error);
    vpvr_output_file_salvage(output, error);
    return false;
}

static void cancel(void *source)
{
    vpvr_frame_source_cancel(source);
}

bool cli_hm12_encode(const struct cli_hm12_job *job, struct vpvr_error *error)
{
    struct vpvr_frame_source *source = vpvr_frame_source_open(job->input, job->size, error);
    if (!source)
        return false;
    cli_catch_interrupts_with(cancel, source);
    const bool done = write_file(source, job, error);
    cli_catch_interrupts(NULL);
    vpvr_frame_source_close(source);
    return done;
}
