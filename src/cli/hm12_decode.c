/* SPDX-License-Identifier: MIT */
#include <inttypes.h>
#include <stdlib.h>
#include <strings.h>

#include "base/error.h"
#include "base/input_stream.h"
#include "base/output_file.h"
#include "base/picture.h"
#include "chip/standard.h"
#include "cli/common/interrupt.h"
#include "cli/common/messages.h"
#include "cli/common/progress.h"
#include "cli/hm12.h"
#include "format/hm12.h"
#include "format/hm12_sync.h"
#include "media/output/writer.h"

#define MAX_WIDTH_DIGITS 2                      /* as in %04d */
#define GUESS_BYTES (3 * VPVR_HM12_GUESS_BYTES) /* room for a loss, and whole frames after it */

struct decoder {
    const struct cli_hm12_job *job;
    struct vpvr_input_stream input;
    struct vpvr_writer *writer; /* NULL if each frame gets a file */
    struct vpvr_tv_frame frame;
    uint64_t count;
    struct cli_progress progress;
};

static bool is_picture_name(const char *path)
{
    static const char *const extensions[] = {".png",  ".jpg", ".jpeg", ".bmp", ".tif",
                                             ".tiff", ".ppm", ".pgm",  ".tga", ".webp"};
    const char *dot = strrchr(path, '.');
    for (size_t i = 0; dot && i < VPVR_COUNT(extensions); i++)
        if (strcasecmp(dot, extensions[i]) == 0)
            return true;
    return false;
}

/* The first %d or %04d in a picture's name, or NULL. Any other percent sign is just text. */
static const char *find_pattern(const char *path)
{
    for (const char *at = strchr(path, '%'); at; at = strchr(at + 1, '%')) {
        const size_t digits = strspn(at + 1, "0123456789");
        if (digits <= MAX_WIDTH_DIGITS && at[1 + digits] == 'd')
            return is_picture_name(path) ? at : NULL;
    }
    return NULL;
}

static bool write_numbered(const struct decoder *decoder, struct vpvr_error *error)
{
    const char *name = decoder->job->output, *pattern = find_pattern(name);
    const int width = (int)strtol(pattern + 1, NULL, 10);
    char *path = vpvr_format("%.*s%0*" PRIu64 "%s", (int)(pattern - name), name, width,
                             decoder->count, strchr(pattern, 'd') + 1);
    struct vpvr_writer *still = vpvr_check_distinct(decoder->job->input, path, error)
                                    ? vpvr_writer_open(path, error)
                                    : NULL;
    free(path);
    if (!still)
        return false;
    /* A failure here is the close's too. */
    vpvr_writer_put(still, &decoder->frame, NULL);
    return vpvr_writer_close(still, error);
}

static int32_t guess_height(const struct vpvr_input_stream *input)
{
    const int64_t length = input->at_end ? (int64_t)input->size : input->length;
    const enum vpvr_hm12_guess guess = vpvr_hm12_guess_height(input->data, input->size, length);
    const bool has_guess = guess == VPVR_HM12_480 || guess == VPVR_HM12_576;
    if (has_guess && length % (int64_t)vpvr_hm12_frame_size(VPVR_TV_WIDTH, (int32_t)guess) == 0)
        return (int32_t)guess;
    /* A loss near the start spoils the guess, which takes the frames to be in their places. */
    const bool has_480 = vpvr_hm12_has_frames(input->data, input->size, VPVR_HM12_480);
    if (has_480 != vpvr_hm12_has_frames(input->data, input->size, VPVR_HM12_576))
        return has_480 ? VPVR_HM12_480 : VPVR_HM12_576;
    if (has_guess)
        return (int32_t)guess;
    cli_say(guess == VPVR_HM12_NOT
                ? "%s does not look like HM12 of 480 or 576 lines; taking 720x480, or give --size"
                : "the height of %s is ambiguous, 480 or 576 lines; taking 720x480, or give --size",
            input->name);
    return VPVR_HM12_480;
}

static bool choose_size(struct decoder *decoder, struct vpvr_error *error)
{
    struct vpvr_frame_size size = decoder->job->size;
    if (!vpvr_input_stream_fill(&decoder->input, size.width ? 1 : GUESS_BYTES, error))
        return false;
    if (!decoder->input.size)
        return vpvr_fail(error, "%s is empty", decoder->input.name);
    if (!size.width)
        size = (struct vpvr_frame_size){VPVR_TV_WIDTH, guess_height(&decoder->input)};

    const bool is_pal = size.height > vpvr_tv_height(VPVR_STANDARD_NTSC) ||
                        size.height == vpvr_tv_height(VPVR_STANDARD_PAL) / 2;
    decoder->frame.standard = is_pal ? VPVR_STANDARD_PAL : VPVR_STANDARD_NTSC;
    vpvr_picture_alloc(&decoder->frame.picture, size.width, size.height, VPVR_CHROMA_420);
    vpvr_picture_fill(&decoder->frame.picture, VPVR_BLACK, VPVR_NO_COLOUR, VPVR_NO_COLOUR);
    return true;
}

static bool write_frame(struct decoder *decoder, struct vpvr_error *error)
{
    decoder->count++;
    cli_progress_show(&decoder->progress, "frame %" PRIu64, decoder->count);
    return decoder->writer ? vpvr_writer_put(decoder->writer, &decoder->frame, error)
                           : write_numbered(decoder, error);
}

static bool convert(struct decoder *decoder, const uint8_t *data, size_t size,
                    struct vpvr_error *error)
{
    return vpvr_hm12_decode(&decoder->frame.picture, data, size, error) &&
           write_frame(decoder, error);
}

/* Holds the last picture, so that the frames after the loss keep their numbers and times. */
static bool replace_lost(struct decoder *decoder, struct vpvr_hm12_loss loss, size_t size,
                         struct vpvr_error *error)
{
    const uint64_t first = decoder->count;
    char *frames = loss.frames == 1 ? vpvr_format("frame %" PRIu64 " is", first)
                                    : vpvr_format("frames %" PRIu64 " to %" PRIu64 " are", first,
                                                  first + loss.frames - 1);
    cli_progress_clear(&decoder->progress);
    cli_say("warning: %s: %s lost, and replaced by %s: %zu bytes are missing after offset %" PRIu64,
            decoder->input.name, frames, first ? "the picture before" : "black",
            loss.frames * size - loss.remainder, decoder->input.offset);
    free(frames);
    while (decoder->count < first + loss.frames)
        if (!write_frame(decoder, error))
            return false;
    return true;
}

static bool convert_remainder(struct decoder *decoder, size_t size, struct vpvr_error *error)
{
    const struct vpvr_input_stream *input = &decoder->input;
    cli_progress_clear(&decoder->progress);
    cli_say("%s: the last frame, at offset %" PRIu64 ", is short: %zu of %zu bytes; what is "
            "missing of frame %" PRIu64 " is left blank",
            input->name, input->offset, input->size, size, decoder->count);
    uint8_t *whole = vpvr_alloc(size);
    vpvr_hm12_clear(whole, decoder->frame.picture.height);
    const bool converted = convert(decoder, memcpy(whole, input->data, input->size), size, error);
    free(whole);
    return converted;
}

static bool convert_all(struct decoder *decoder, struct vpvr_error *error)
{
    struct vpvr_input_stream *input = &decoder->input;
    const size_t size = vpvr_hm12_frame_size(VPVR_TV_WIDTH, decoder->frame.picture.height);
    struct vpvr_hm12_sync sync = {.height = decoder->frame.picture.height};
    while (!cli_interrupted() || input->size >= size) {
        /* After an interrupt, the frames that were read ahead are still converted. */
        input->at_end |= cli_interrupted();
        struct vpvr_hm12_loss loss = {0};
        if (decoder->job->no_resync ? !vpvr_input_stream_fill(input, size, error)
                                    : !vpvr_hm12_find_loss(&sync, input, &loss, error))
            return false;
        if (!loss.frames && input->size < size)
            return !input->size || convert_remainder(decoder, size, error);
        if (loss.frames ? !replace_lost(decoder, loss, size, error)
                        : !convert(decoder, input->data, size, error))
            return false;
        vpvr_input_stream_skip(input, loss.frames ? loss.remainder : size);
    }
    return true;
}

static bool write_one_file(struct decoder *decoder, struct vpvr_error *error)
{
    decoder->writer = vpvr_writer_open(decoder->job->output, error);
    if (!decoder->writer)
        return false;
    if (convert_all(decoder, error))
        return vpvr_writer_close(decoder->writer, error);
    vpvr_writer_salvage(decoder->writer, error);
    return false;
}

bool cli_hm12_decode(const struct cli_hm12_job *job, struct vpvr_error *error)
{
    struct decoder decoder = {.job = job};
    if (!vpvr_input_stream_open(&decoder.input, job->input, error))
        return false;
    bool done = choose_size(&decoder, error);
    if (done) {
        cli_catch_interrupts(NULL);
        done = find_pattern(job->output) ? convert_all(&decoder, error)
                                         : write_one_file(&decoder, error);
    }
    cli_progress_clear(&decoder.progress);
    if (done && cli_interrupted())
        cli_say("interrupted after %" PRIu64 " frames", decoder.count);
    vpvr_picture_free(&decoder.frame.picture);
    vpvr_input_stream_close(&decoder.input);
    return done;
}
