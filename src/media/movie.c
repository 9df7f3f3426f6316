/* Chooses the kind of file, gives all frames one format, and queues them for the writer. */
#include "media/movie.h"

#include <ctype.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/picture.h"
#include "base/worker.h"
#include "media/movie_convert.h"
#include "media/movie_kind.h"

/* Enough to ride out a slow write, and few enough to stay in the processor's cache. */
#define QUEUE_LENGTH 4
/* Linux has set the standard well before this. */
#define LONGEST_LEAD_IN (30 * VPVR_PTS_RATE)
#define LONGEST_EXTENSION 15

struct slot {
    struct vpvr_movie_span span;
    struct vpvr_buffer memory;
};

struct vpvr_movie {
    const struct vpvr_movie_kind *kind;
    char *path;
    char sample[LONGEST_EXTENSION + sizeof "x."];
    struct vpvr_movie_target target;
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

static bool choose_kind(struct vpvr_movie *movie, const char *path, struct vpvr_error *error)
{
    static const struct vpvr_movie_kind *const kinds[] = {&vpvr_movie_raw, &vpvr_movie_still,
                                                          &vpvr_movie_coded};
    const char *dot = strcmp(path, "-") == 0 ? ".y4m" : strrchr(path, '.');
    /* FFmpeg sees only the extension, so it cannot take the name for a URL or a pattern. */
    size_t length = 0;
    movie->sample[length++] = 'x';
    movie->sample[length++] = '.';
    while (dot && isalnum((unsigned char)*++dot) && length < sizeof movie->sample - 1)
        movie->sample[length++] = (char)tolower((unsigned char)*dot);

    movie->target = (struct vpvr_movie_target){
        .path = path,
        .sample = movie->sample,
        .format = {.width = VPVR_TV_WIDTH,
                   .height = vpvr_tv_height(VPVR_STANDARD_NTSC),
                   .chroma = VPVR_CHROMA_422,
                   .has_sound = true},
    };
    for (size_t i = 0; dot && !*dot && i < VPVR_COUNT(kinds); i++) {
        movie->kind = kinds[i];
        if (movie->kind->claims(movie->sample))
            return !movie->kind->check || movie->kind->check(&movie->target, error);
    }
    return vpvr_fail(error,
                     "cannot tell what kind of file %s should be; end its name in .y4m, .mkv, "
                     ".mp4, .png or the like",
                     path);
}

static void write_slot(void *context, uint64_t job)
{
    struct vpvr_movie *movie = context;
    if (movie->failed)
        return;
    if (!movie->writer)
        movie->writer = movie->kind->start(&movie->target, &movie->failure);
    const struct vpvr_movie_span *span = &movie->slots[job % QUEUE_LENGTH].span;
    movie->failed = !movie->writer || !movie->kind->write(movie->writer, span, &movie->failure);
}

struct vpvr_movie *vpvr_movie_open(const char *path, struct vpvr_error *error)
{
    struct vpvr_movie *movie = vpvr_alloc(sizeof *movie);
    movie->path = vpvr_format("%s", path);
    if (choose_kind(movie, movie->path, error))
        movie->target.file = vpvr_output_file_open(path, error);
    if (!movie->target.file) {
        vpvr_movie_discard(movie);
        return NULL;
    }
    movie->worker = vpvr_worker_new(write_slot, movie);
    return movie;
}

bool vpvr_movie_ready(struct vpvr_movie *movie)
{
    return movie->queued < QUEUE_LENGTH ||
           vpvr_worker_finished(movie->worker, movie->queued - QUEUE_LENGTH);
}

/* Waits until the next slot is free, and lays it out for the movie's format. */
static struct vpvr_movie_span *next_span(struct vpvr_movie *movie)
{
    if (movie->queued >= QUEUE_LENGTH)
        vpvr_worker_wait(movie->worker, movie->queued - QUEUE_LENGTH);
    struct slot *slot = &movie->slots[movie->queued % QUEUE_LENGTH];
    const struct vpvr_movie_format *format = &movie->target.format;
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
    uint8_t *memory = vpvr_buffer_extend(&slot->memory, start[3] + 2 * (size_t)VPVR_MOVIE_HEADROOM);
    for (int32_t p = 0; p < 3; p++)
        picture->plane[p] = memory + VPVR_MOVIE_HEADROOM + start[p];
    slot->span.picture_size = start[3];
    slot->span.sound.length = 0;
    return &slot->span;
}

/* Shows the span's picture for as many frames as bring the file level with the time taken. */
static void queue(struct vpvr_movie *movie, struct vpvr_movie_span *span)
{
    const uint64_t frame = vpvr_frame_ticks(movie->target.format.standard);
    span->repeats = (uint32_t)((movie->ticks_taken + frame / 2 - movie->ticks_queued) / frame);
    movie->ticks_queued += span->repeats * frame;
    movie->queued++;
    vpvr_worker_submit(movie->worker);
}

static void add_silence(struct vpvr_movie_span *span, uint64_t from_ticks, uint64_t to_ticks)
{
    const uint64_t pairs = vpvr_ticks_to_sound(to_ticks) - vpvr_ticks_to_sound(from_ticks);
    vpvr_buffer_fill(&span->sound, 0, pairs * VPVR_PAIR_SIZE);
}

static void queue_lead_in(struct vpvr_movie *movie)
{
    struct vpvr_movie_span *span = next_span(movie);
    vpvr_picture_fill(&span->picture, VPVR_BLACK, VPVR_NO_COLOUR, VPVR_NO_COLOUR);
    if (movie->target.format.has_sound)
        add_silence(span, 0, movie->ticks_taken);
    queue(movie, span);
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

void vpvr_movie_mark_wide(struct vpvr_movie *movie)
{
    movie->target.format.wide = true;
}

static void take_format(struct vpvr_movie *movie, const struct vpvr_tv_frame *frame)
{
    movie->target.format = (struct vpvr_movie_format){
        .wide = movie->target.format.wide,
        .standard = frame->standard,
        .width = frame->picture.width,
        .height = frame->picture.height,
        .chroma = frame->picture.chroma,
        .bottom_field_first = frame->bottom_field_first,
        .has_sound = frame->sound != NULL,
    };
}

static void queue_frame(struct vpvr_movie *movie, const struct vpvr_tv_frame *frame)
{
    const uint64_t start = movie->ticks_taken;
    movie->ticks_taken += vpvr_frame_ticks(frame->standard);
    struct vpvr_movie_span *span = next_span(movie);
    vpvr_convert_picture(&movie->converter, &span->picture, &frame->picture);
    if (movie->target.format.has_sound && frame->sound)
        vpvr_buffer_append(&span->sound, frame->sound, frame->sound_count * VPVR_PAIR_SIZE);
    else if (movie->target.format.has_sound)
        add_silence(span, start, movie->ticks_taken);
    queue(movie, span);
}

bool vpvr_movie_put(struct vpvr_movie *movie, const struct vpvr_tv_frame *frame,
                    struct vpvr_error *error)
{
    if (movie->failed)
        return vpvr_fail(error, "%s", movie->failure.text);
    if (!movie->queued) {
        take_format(movie, frame);
        if (movie->kind->last_frame_only) {
            vpvr_picture_copy(&next_span(movie)->picture, &frame->picture);
            movie->ticks_taken = vpvr_frame_ticks(frame->standard);
            return true;
        }
        if (movie->ticks_taken < LONGEST_LEAD_IN && is_idle(frame)) {
            movie->ticks_taken += vpvr_frame_ticks(frame->standard);
            return true;
        }
        if (movie->ticks_taken)
            queue_lead_in(movie);
    }
    queue_frame(movie, frame);
    return true;
}

static bool finish(struct vpvr_movie *movie)
{
    if (!movie->ticks_taken)
        return vpvr_fail(&movie->failure, "there is no frame to write to %s", movie->path);
    if (movie->kind->last_frame_only)
        queue(movie, &movie->slots[0].span);
    else if (!movie->queued)
        queue_lead_in(movie);
    vpvr_worker_wait(movie->worker, movie->queued - 1);
    return !movie->failed &&
           (!movie->kind->finish || movie->kind->finish(movie->writer, &movie->failure));
}

static void release(struct vpvr_movie *movie)
{
    vpvr_worker_free(movie->worker);
    if (movie->writer)
        movie->kind->release(movie->writer);
    for (size_t i = 0; i < QUEUE_LENGTH; i++) {
        vpvr_buffer_free(&movie->slots[i].memory);
        vpvr_buffer_free(&movie->slots[i].span.sound);
    }
    vpvr_converter_free(&movie->converter);
    free(movie->path);
    free(movie);
}

static void keep_part(struct vpvr_movie *movie, struct vpvr_error *error)
{
    const bool part_is_useful = !movie->kind->last_frame_only;
    struct vpvr_output_file *file = movie->target.file;
    release(movie);
    if (part_is_useful)
        vpvr_output_file_salvage(file, error);
    else
        vpvr_output_file_discard(file);
}

bool vpvr_movie_close(struct vpvr_movie *movie, struct vpvr_error *error)
{
    if (!finish(movie)) {
        vpvr_error_set(error, "%s", movie->failure.text);
        keep_part(movie, error);
        return false;
    }
    struct vpvr_output_file *file = movie->target.file;
    release(movie);
    return vpvr_output_file_commit(file, error);
}

void vpvr_movie_salvage(struct vpvr_movie *movie, struct vpvr_error *error)
{
    finish(movie);
    keep_part(movie, error);
}

void vpvr_movie_discard(struct vpvr_movie *movie)
{
    if (!movie)
        return;
    struct vpvr_output_file *file = movie->target.file;
    release(movie);
    vpvr_output_file_discard(file);
}
