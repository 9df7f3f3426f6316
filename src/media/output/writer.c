/* SPDX-License-Identifier: MIT */
/* Chooses the kind of file, gives all frames one format, and queues them for the writer. */
#include "media/output/writer.h"

#include <ctype.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/picture.h"
#include "base/worker.h"
#include "media/output/writer_convert.h"
#include "media/output/writer_kind.h"

/* Enough to ride out a slow write, and few enough to stay in the processor's cache. */
#define QUEUE_LENGTH 4
/* Linux has set the standard well before this. */
#define LONGEST_LEAD_IN (30 * VPVR_PTS_RATE)
#define LONGEST_EXTENSION 15

struct slot {
    struct vpvr_writer_span span;
    struct vpvr_buffer memory;
};

struct vpvr_writer {
    const struct vpvr_writer_kind *kind;
    char *path;
    char sample[LONGEST_EXTENSION + sizeof "x."];
    struct vpvr_writer_target target;
    struct vpvr_converter converter;
    uint64_t ticks_taken;
    uint64_t ticks_queued;

    /* Until something is queued, the format is open and black frames are only counted. */
    struct vpvr_worker *worker;
    struct slot slots[QUEUE_LENGTH];
    uint64_t queued;

    void *writer;
    atomic_bool failed;
    struct vpvr_error failure;
};

static bool choose_kind(struct vpvr_writer *writer, const char *path, struct vpvr_error *error)
{
    static const struct vpvr_writer_kind *const kinds[] = {&vpvr_writer_raw, &vpvr_writer_still,
                                                           &vpvr_writer_container};
    const char *dot = strcmp(path, "-") == 0 ? ".y4m" : strrchr(path, '.');
    /* FFmpeg sees only the extension, so it cannot take the name for a URL or a pattern. */
    size_t length = 0;
    writer->sample[length++] = 'x';
    writer->sample[length++] = '.';
    while (dot && isalnum((unsigned char)*++dot) && length < sizeof writer->sample - 1)
        writer->sample[length++] = (char)tolower((unsigned char)*dot);

    writer->target = (struct vpvr_writer_target){
        .path = path,
        .sample = writer->sample,
        .format = {.width = VPVR_TV_WIDTH,
                   .height = vpvr_tv_height(VPVR_STANDARD_NTSC),
                   .chroma = VPVR_CHROMA_422,
                   .has_audio = true},
    };
    for (size_t i = 0; dot && !*dot && i < VPVR_COUNT(kinds); i++) {
        writer->kind = kinds[i];
        if (writer->kind->claims(writer->sample))
            return !writer->kind->check || writer->kind->check(&writer->target, error);
    }
    return vpvr_fail(error,
                     "cannot tell what kind of file %s should be; end its name in .y4m, .mkv, "
                     ".mp4, .png or the like",
                     path);
}

static void write_slot(void *context, uint64_t job)
{
    struct vpvr_writer *writer = context;
    if (writer->failed)
        return;
    if (!writer->writer)
        writer->writer = writer->kind->start(&writer->target, &writer->failure);
    const struct vpvr_writer_span *span = &writer->slots[job % QUEUE_LENGTH].span;
    writer->failed =
        !writer->writer || !writer->kind->write(writer->writer, span, &writer->failure);
}

struct vpvr_writer *vpvr_writer_open(const char *path, struct vpvr_error *error)
{
    struct vpvr_writer *writer = vpvr_alloc(sizeof *writer);
    writer->path = vpvr_format("%s", path);
    if (choose_kind(writer, writer->path, error))
        writer->target.file = vpvr_output_file_open(path, error);
    if (!writer->target.file) {
        vpvr_writer_discard(writer);
        return NULL;
    }
    writer->worker = vpvr_worker_new(write_slot, writer);
    return writer;
}

bool vpvr_writer_ready(struct vpvr_writer *writer)
{
    return writer->queued < QUEUE_LENGTH ||
           vpvr_worker_finished(writer->worker, writer->queued - QUEUE_LENGTH);
}

/* Waits until the next slot is free, and lays it out for the writer's format. */
static struct vpvr_writer_span *next_span(struct vpvr_writer *writer)
{
    if (writer->queued >= QUEUE_LENGTH)
        vpvr_worker_wait(writer->worker, writer->queued - QUEUE_LENGTH);
    struct slot *slot = &writer->slots[writer->queued % QUEUE_LENGTH];
    const struct vpvr_writer_format *format = &writer->target.format;
    struct vpvr_picture *picture = &slot->span.picture;
    *picture = (struct vpvr_picture){
        .width = format->width, .height = format->height, .chroma = format->chroma};

    size_t start[4] = {0};
    for (int32_t p = 0; p < 3; p++) {
        picture->stride[p] = vpvr_plane_width(picture, p);
        start[p + 1] = start[p] + picture->stride[p] * vpvr_plane_height(picture, p);
    }
    /* As much room behind, because swscale reaches a little past the last row. */
    slot->memory.length = 0;
    uint8_t *memory =
        vpvr_buffer_extend(&slot->memory, start[3] + 2 * (size_t)VPVR_WRITER_HEADROOM);
    for (int32_t p = 0; p < 3; p++)
        picture->plane[p] = memory + VPVR_WRITER_HEADROOM + start[p];
    slot->span.picture_size = start[3];
    slot->span.audio.length = 0;
    return &slot->span;
}

/* Shows the span's picture for as many frames as bring the file level with the time taken. */
static void queue(struct vpvr_writer *writer, struct vpvr_writer_span *span)
{
    const uint64_t frame = vpvr_frame_ticks(writer->target.format.standard);
    span->repeats = (uint32_t)((writer->ticks_taken + frame / 2 - writer->ticks_queued) / frame);
    writer->ticks_queued += span->repeats * frame;
    writer->queued++;
    vpvr_worker_submit(writer->worker);
}

static void add_silence(struct vpvr_writer_span *span, uint64_t from_ticks, uint64_t to_ticks)
{
    const uint64_t pairs = vpvr_ticks_to_audio(to_ticks) - vpvr_ticks_to_audio(from_ticks);
    vpvr_buffer_fill(&span->audio, 0, pairs * VPVR_PAIR_SIZE);
}

static void queue_lead_in(struct vpvr_writer *writer)
{
    struct vpvr_writer_span *span = next_span(writer);
    vpvr_picture_fill(&span->picture, VPVR_BLACK, VPVR_NO_COLOUR, VPVR_NO_COLOUR);
    if (writer->target.format.has_audio)
        add_silence(span, 0, writer->ticks_taken);
    queue(writer, span);
}

static bool all_equal(const void *data, size_t length, uint8_t value)
{
    const uint8_t *bytes = data;
    return !length || (bytes[0] == value && memcmp(bytes, bytes + 1, length - 1) == 0);
}

static bool is_idle(const struct vpvr_tv_frame *frame)
{
    const struct vpvr_picture *picture = &frame->picture;
    for (int32_t p = 0; p < 3; p++)
        for (int32_t row = 0; row < vpvr_plane_height(picture, p); row++)
            if (!all_equal(vpvr_picture_row(picture, p, row), vpvr_plane_width(picture, p),
                           p ? VPVR_NO_COLOUR : VPVR_BLACK))
                return false;
    return !frame->sound || all_equal(frame->sound, frame->sound_count * VPVR_PAIR_SIZE, 0);
}

void vpvr_writer_mark_wide(struct vpvr_writer *writer)
{
    writer->target.format.wide = true;
}

static void take_format(struct vpvr_writer *writer, const struct vpvr_tv_frame *frame)
{
    writer->target.format = (struct vpvr_writer_format){
        .wide = writer->target.format.wide,
        .standard = frame->standard,
        .width = frame->picture.width,
        .height = frame->picture.height,
        .chroma = frame->picture.chroma,
        .bottom_field_first = frame->bottom_field_first,
        .has_audio = frame->sound != NULL,
    };
}

static void queue_frame(struct vpvr_writer *writer, const struct vpvr_tv_frame *frame)
{
    const uint64_t start = writer->ticks_taken;
    writer->ticks_taken += vpvr_frame_ticks(frame->standard);
    struct vpvr_writer_span *span = next_span(writer);
    vpvr_convert_picture(&writer->converter, &span->picture, &frame->picture);
    if (writer->target.format.has_audio && frame->sound)
        vpvr_buffer_append(&span->audio, frame->sound, frame->sound_count * VPVR_PAIR_SIZE);
    else if (writer->target.format.has_audio)
        add_silence(span, start, writer->ticks_taken);
    queue(writer, span);
}

bool vpvr_writer_put(struct vpvr_writer *writer, const struct vpvr_tv_frame *frame,
                     struct vpvr_error *error)
{
    if (writer->failed)
        return vpvr_fail(error, "%s", writer->failure.text);
    if (!writer->queued) {
        take_format(writer, frame);
        if (writer->kind->last_frame_only) {
            vpvr_picture_copy(&next_span(writer)->picture, &frame->picture);
            writer->ticks_taken = vpvr_frame_ticks(frame->standard);
            return true;
        }
        if (writer->ticks_taken < LONGEST_LEAD_IN && is_idle(frame)) {
            writer->ticks_taken += vpvr_frame_ticks(frame->standard);
            return true;
        }
        if (writer->ticks_taken)
            queue_lead_in(writer);
    }
    queue_frame(writer, frame);
    return true;
}

static bool finish(struct vpvr_writer *writer)
{
    if (!writer->ticks_taken)
        return vpvr_fail(&writer->failure, "there is no frame to write to %s", writer->path);
    if (writer->kind->last_frame_only)
        queue(writer, &writer->slots[0].span);
    else if (!writer->queued)
        queue_lead_in(writer);
    vpvr_worker_wait(writer->worker, writer->queued - 1);
    return !writer->failed &&
           (!writer->kind->finish || writer->kind->finish(writer->writer, &writer->failure));
}

static void release(struct vpvr_writer *writer)
{
    vpvr_worker_free(writer->worker);
    if (writer->writer)
        writer->kind->release(writer->writer);
    for (size_t i = 0; i < QUEUE_LENGTH; i++) {
        vpvr_buffer_free(&writer->slots[i].memory);
        vpvr_buffer_free(&writer->slots[i].span.audio);
    }
    vpvr_converter_free(&writer->converter);
    free(writer->path);
    free(writer);
}

static void keep_part(struct vpvr_writer *writer, struct vpvr_error *error)
{
    const bool part_is_useful = !writer->kind->last_frame_only;
    struct vpvr_output_file *file = writer->target.file;
    release(writer);
    if (part_is_useful)
        vpvr_output_file_salvage(file, error);
    else
        vpvr_output_file_discard(file);
}

bool vpvr_writer_close(struct vpvr_writer *writer, struct vpvr_error *error)
{
    if (!finish(writer)) {
        vpvr_error_set(error, "%s", writer->failure.text);
        keep_part(writer, error);
        return false;
    }
    struct vpvr_output_file *file = writer->target.file;
    release(writer);
    return vpvr_output_file_commit(file, error);
}

void vpvr_writer_salvage(struct vpvr_writer *writer, struct vpvr_error *error)
{
    finish(writer);
    keep_part(writer, error);
}

void vpvr_writer_discard(struct vpvr_writer *writer)
{
    if (!writer)
        return;
    struct vpvr_output_file *file = writer->target.file;
    release(writer);
    vpvr_output_file_discard(file);
}
