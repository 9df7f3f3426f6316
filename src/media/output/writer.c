/* SPDX-License-Identifier: MIT */
/* Chooses a backend, gives all frames one format, and queues them for the writing thread. */
#include "media/output/writer.h"

#include <ctype.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/picture.h"
#include "base/worker.h"
#include "media/codec/scaler.h"
#include "media/output/writer_backend.h"

/* Enough to ride out a slow write, and few enough to stay in the processor's cache. */
#define QUEUE_LENGTH 4
/*
 * The TV output is black NTSC until a driver sets the standard, so black frames at the start (the
 * lead-in) do not fix the file's format, unless they last this long.
 */
#define MAX_LEAD_IN (30 * VPVR_PTS_RATE)
#define MAX_EXTENSION 15

struct slot {
    struct vpvr_writer_frame item;
    struct vpvr_buffer memory;
};

struct vpvr_writer {
    const struct vpvr_writer_backend *backend;
    char *path;
    char extension[MAX_EXTENSION + sizeof "."];
    struct vpvr_writer_target target;
    struct vpvr_scaler scaler;
    uint64_t ticks_in;
    uint64_t ticks_out;

    /* Until a frame is queued, the format may change, and black frames are only counted. */
    struct vpvr_worker *worker;
    struct slot slots[QUEUE_LENGTH];
    uint64_t queued;

    void *state; /* the backend's */
    atomic_bool failed;
    struct vpvr_error failure;
};

static bool choose_backend(struct vpvr_writer *writer, const char *path, struct vpvr_error *error)
{
    static const struct vpvr_writer_backend *const backends[] = {
        &vpvr_writer_raw, &vpvr_writer_still, &vpvr_writer_container};
    const char *dot = strcmp(path, "-") == 0 ? ".y4m" : strrchr(path, '.');
    /* FFmpeg sees only the extension, so it cannot take the name for a URL or a pattern. */
    size_t length = 0;
    writer->extension[length++] = '.';
    while (dot && isalnum((unsigned char)*++dot) && length < sizeof writer->extension - 1)
        writer->extension[length++] = (char)tolower((unsigned char)*dot);

    writer->target = (struct vpvr_writer_target){
        .path = path,
        .extension = writer->extension,
        .format = {.width = VPVR_TV_WIDTH,
                   .height = vpvr_tv_height(VPVR_STANDARD_NTSC),
                   .chroma = VPVR_CHROMA_422,
                   .has_audio = true},
    };
    for (size_t i = 0; dot && !*dot && i < VPVR_COUNT(backends); i++) {
        writer->backend = backends[i];
        if (writer->backend->handles(writer->extension))
            return !writer->backend->check || writer->backend->check(&writer->target, error);
    }
    return vpvr_fail_as(error, ARGUMENT,
                        "cannot tell what kind of file %s should be; end its name in .y4m, .mkv, "
                        ".mp4, .png or the like",
                        path);
}

static void write_slot(void *context, uint64_t job)
{
    struct vpvr_writer *writer = context;
    if (writer->failed)
        return;
    if (!writer->state)
        writer->state = writer->backend->start(&writer->target, &writer->failure);
    const struct vpvr_writer_frame *item = &writer->slots[job % QUEUE_LENGTH].item;
    writer->failed =
        !writer->state || !writer->backend->write(writer->state, item, &writer->failure);
}

struct vpvr_writer *vpvr_writer_open(const char *path, struct vpvr_error *error)
{
    struct vpvr_writer *writer = vpvr_alloc(sizeof *writer);
    writer->path = vpvr_format("%s", path);
    if (choose_backend(writer, writer->path, error))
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
static struct vpvr_writer_frame *next_item(struct vpvr_writer *writer)
{
    if (writer->queued >= QUEUE_LENGTH)
        vpvr_worker_wait(writer->worker, writer->queued - QUEUE_LENGTH);
    struct slot *slot = &writer->slots[writer->queued % QUEUE_LENGTH];
    const struct vpvr_writer_format *format = &writer->target.format;
    struct vpvr_picture *picture = &slot->item.picture;
    *picture = (struct vpvr_picture){
        .width = format->width, .height = format->height, .chroma = format->chroma};

    size_t start[4] = {0};
    for (int32_t p = 0; p < 3; p++) {
        picture->stride[p] = vpvr_plane_width(picture, p);
        start[p + 1] = start[p] + picture->stride[p] * vpvr_plane_height(picture, p);
    }
    /* Headroom behind the planes too, because swscale reaches a little past the last row. */
    slot->memory.length = 0;
    uint8_t *memory =
        vpvr_buffer_extend(&slot->memory, start[3] + 2 * (size_t)VPVR_WRITER_HEADROOM);
    for (int32_t p = 0; p < 3; p++)
        picture->plane[p] = memory + VPVR_WRITER_HEADROOM + start[p];
    slot->item.picture_size = start[3];
    slot->item.audio.length = 0;
    return &slot->item;
}

/* Repeats or drops the picture, so that the file lasts as long as the frames put so far. */
static void queue(struct vpvr_writer *writer, struct vpvr_writer_frame *item)
{
    const uint64_t frame = vpvr_frame_ticks(writer->target.format.standard);
    item->repeats = (uint32_t)((writer->ticks_in + frame / 2 - writer->ticks_out) / frame);
    writer->ticks_out += item->repeats * frame;
    writer->queued++;
    vpvr_worker_submit(writer->worker);
}

static void add_silence(struct vpvr_writer_frame *item, uint64_t from_ticks, uint64_t to_ticks)
{
    const uint64_t pairs = vpvr_ticks_to_audio(to_ticks) - vpvr_ticks_to_audio(from_ticks);
    vpvr_buffer_fill(&item->audio, 0, pairs * VPVR_PAIR_SIZE);
}

static void queue_lead_in(struct vpvr_writer *writer)
{
    struct vpvr_writer_frame *item = next_item(writer);
    vpvr_picture_fill(&item->picture, VPVR_BLACK, VPVR_NO_COLOUR, VPVR_NO_COLOUR);
    if (writer->target.format.has_audio)
        add_silence(item, 0, writer->ticks_in);
    queue(writer, item);
}

static bool all_equal(const void *data, size_t length, uint8_t value)
{
    const uint8_t *bytes = data;
    return !length || (bytes[0] == value && memcmp(bytes, bytes + 1, length - 1) == 0);
}

static bool is_blank(const struct vpvr_tv_frame *frame)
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

static void set_format(struct vpvr_writer *writer, const struct vpvr_tv_frame *frame)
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
    const uint64_t start = writer->ticks_in;
    writer->ticks_in += vpvr_frame_ticks(frame->standard);
    struct vpvr_writer_frame *item = next_item(writer);
    vpvr_convert_picture(&writer->scaler, &item->picture, &frame->picture);
    if (writer->target.format.has_audio && frame->sound)
        vpvr_buffer_append(&item->audio, frame->sound, frame->sound_count * VPVR_PAIR_SIZE);
    else if (writer->target.format.has_audio)
        add_silence(item, start, writer->ticks_in);
    queue(writer, item);
}

bool vpvr_writer_put(struct vpvr_writer *writer, const struct vpvr_tv_frame *frame,
                     struct vpvr_error *error)
{
    if (writer->failed)
        return vpvr_fail_like(error, &writer->failure, "%s", writer->failure.text);
    if (!writer->queued) {
        set_format(writer, frame);
        if (writer->backend->last_frame_only) {
            vpvr_picture_copy(&next_item(writer)->picture, &frame->picture);
            writer->ticks_in = vpvr_frame_ticks(frame->standard);
            return true;
        }
        if (writer->ticks_in < MAX_LEAD_IN && is_blank(frame)) {
            writer->ticks_in += vpvr_frame_ticks(frame->standard);
            return true;
        }
        if (writer->ticks_in)
            queue_lead_in(writer);
    }
    queue_frame(writer, frame);
    return true;
}

static bool finish(struct vpvr_writer *writer)
{
    if (!writer->ticks_in)
        return vpvr_fail_as(&writer->failure, DATA, "there is no frame to write to %s",
                            writer->path);
    if (writer->backend->last_frame_only)
        queue(writer, &writer->slots[0].item);
    else if (!writer->queued)
        queue_lead_in(writer);
    vpvr_worker_wait(writer->worker, writer->queued - 1);
    return !writer->failed &&
           (!writer->backend->finish || writer->backend->finish(writer->state, &writer->failure));
}

/* Frees all but the file, which it returns. */
static struct vpvr_output_file *release(struct vpvr_writer *writer)
{
    struct vpvr_output_file *file = writer->target.file;
    vpvr_worker_free(writer->worker);
    if (writer->state)
        writer->backend->release(writer->state);
    for (size_t i = 0; i < QUEUE_LENGTH; i++) {
        vpvr_buffer_free(&writer->slots[i].memory);
        vpvr_buffer_free(&writer->slots[i].item.audio);
    }
    vpvr_scaler_free(&writer->scaler);
    free(writer->path);
    free(writer);
    return file;
}

static void salvage(struct vpvr_writer *writer, struct vpvr_error *error)
{
    if (writer->backend->last_frame_only) /* a part of a picture is of no use */
        vpvr_writer_discard(writer);
    else
        vpvr_output_file_salvage(release(writer), error);
}

bool vpvr_writer_close(struct vpvr_writer *writer, struct vpvr_error *error)
{
    if (!finish(writer)) {
        vpvr_fail_like(error, &writer->failure, "%s", writer->failure.text);
        salvage(writer, error);
        return false;
    }
    return vpvr_output_file_commit(release(writer), error);
}

void vpvr_writer_salvage(struct vpvr_writer *writer, struct vpvr_error *error)
{
    finish(writer);
    salvage(writer, error);
}

void vpvr_writer_discard(struct vpvr_writer *writer)
{
    if (writer)
        vpvr_output_file_discard(release(writer));
}
