/* SPDX-License-Identifier: MIT */
/* vpvr_input: the test signal, or a file, whose frames a thread decodes ahead into a ring. */
#include "media/input/input.h"

#include "base/worker.h"
#include "media/input/clip.h"
#include "media/input/file.h"
#include "media/input/fit_picture.h"
#include "media/input/test_signal.h"
#include "media/input/vbi.h"

#define RING_SIZE 6 /* the frame that the card holds, and those being made ahead */
#define TEST_SIGNAL_TICKS (UINT64_C(10) * VPVR_PTS_RATE)

struct slot {
    /* The request. */
    enum vpvr_standard standard;
    bool rewind;
    /* The result. */
    struct vpvr_clip_frame frame;
    struct vpvr_vbi_frame lines; /* from the line source */
    const char *problem;
};

struct vpvr_input {
    struct vpvr_signal signal;
    uint64_t frames;
    bool played_through;
    double aspect;
    const char *problem;

    struct vpvr_test_signal test;
    struct vpvr_input_vbi vbi;
    vpvr_line_source *line_source;
    void *line_opaque;

    struct vpvr_reader *reader; /* NULL for the test signal */
    struct vpvr_clip *clip;     /* after the first request, only the worker uses it */
    struct vpvr_worker *worker;
    struct slot ring[RING_SIZE];
    uint64_t requested;
    uint64_t consumed;
    bool rewind_due;
    int64_t audio_lead; /* pairs that the card has taken beyond the frames' audio_count */
    struct vpvr_picture_fitter refitter; /* for frames made before a change of standard */
    AVFrame *refitted;
};

static bool read_test(void *opaque, struct vpvr_signal_frame *frame)
{
    struct vpvr_input *input = opaque;
    vpvr_test_signal_make(&input->test, input->frames, frame);
    vpvr_input_vbi_make(&input->vbi, input->frames++, input->aspect, frame);
    input->played_through |=
        input->frames * vpvr_frame_ticks(frame->standard) >= TEST_SIGNAL_TICKS &&
        input->frames >= vpvr_input_vbi_length(&input->vbi, frame->standard);
    return true;
}

static void rewind_test(void *opaque)
{
    struct vpvr_input *input = opaque;
    input->frames = 0;
    input->played_through = false;
}

static bool test_is_ready(void *opaque, enum vpvr_standard standard)
{
    (void)opaque;
    (void)standard;
    return true;
}

static void make_frame(void *context, uint64_t job)
{
    struct vpvr_input *input = context;
    struct slot *slot = &input->ring[job % RING_SIZE];
    if (slot->rewind)
        vpvr_clip_rewind(input->clip);
    if (job == 0 && !input->line_source && vpvr_input_program_stream(input))
        vpvr_input_file_end_spool(vpvr_input_program_stream(input));
    vpvr_clip_read(input->clip, slot->standard, &slot->frame);
    if (input->line_source && slot->frame.picture->buf[0])
        input->line_source(input->line_opaque, &slot->frame.place, &slot->lines);
    slot->problem = vpvr_reader_problem(input->reader);
}

/* Drops the frames decoded ahead. Never called for a pipe, where the wait could be endless. */
static void restart(struct vpvr_input *input)
{
    vpvr_worker_wait(input->worker, input->requested - 1);
    input->consumed = input->requested;
    input->rewind_due = true;
    input->played_through = false;
    input->audio_lead = 0;
}

static void request_frames(struct vpvr_input *input, enum vpvr_standard standard)
{
    if (input->frames == 0 && input->requested > input->consumed &&
        !vpvr_reader_is_pipe(input->reader) &&
        input->ring[input->consumed % RING_SIZE].standard != standard)
        restart(input);
    while (input->requested - input->consumed < RING_SIZE - 1) {
        struct slot *slot = &input->ring[input->requested++ % RING_SIZE];
        slot->standard = standard;
        slot->rewind = input->rewind_due;
        input->rewind_due = false;
        vpvr_worker_submit(input->worker);
    }
}

static void copy_audio(struct vpvr_input *input, const struct vpvr_clip_frame *from,
                       struct vpvr_signal_frame *to)
{
    const size_t first = VPVR_CLIP_MARGIN + input->audio_lead;
    const size_t count = VPVR_MIN(to->sound_count, VPVR_CLIP_AUDIO - first);
    if (to->sound_count) {
        memcpy(to->sound, from->audio + 2 * first, count * VPVR_PAIR_SIZE);
        memset(to->sound + 2 * count, 0, (to->sound_count - count) * VPVR_PAIR_SIZE);
    }
    input->audio_lead += (int64_t)to->sound_count - from->audio_count;
    if (from->last || llabs(input->audio_lead) > VPVR_CLIP_MARGIN)
        input->audio_lead = 0;
}

static bool read_file(void *opaque, struct vpvr_signal_frame *frame)
{
    struct vpvr_input *input = opaque;
    request_frames(input, frame->standard);
    vpvr_worker_wait(input->worker, input->consumed);
    const struct slot *slot = &input->ring[input->consumed++ % RING_SIZE];
    input->problem = slot->problem;
    input->played_through |= slot->frame.last;

    const AVFrame *picture = slot->frame.picture;
    if (!picture->buf[0])
        return false;
    if (slot->standard != frame->standard) {
        if (!vpvr_fit_picture(&input->refitter, input->refitted, picture, VPVR_TV_WIDTH,
                              vpvr_tv_height(frame->standard)))
            return false;
        picture = input->refitted;
    }
    frame->picture = vpvr_frame_picture(picture);
    frame->interlaced = vpvr_frame_scan(picture) != VPVR_SCAN_PROGRESSIVE;
    copy_audio(input, &slot->frame, frame);
    vpvr_input_vbi_make(&input->vbi, input->frames++, input->aspect, frame);
    if (input->line_source) {
        frame->vbi = slot->lines.lines;
        frame->vbi_count = slot->lines.count;
    }
    return true;
}

static void rewind_file(void *opaque)
{
    struct vpvr_input *input = opaque;
    if (!vpvr_reader_is_pipe(input->reader) && (input->frames || input->played_through))
        restart(input);
    input->frames = 0;
}

static bool file_is_ready(void *opaque, enum vpvr_standard standard)
{
    struct vpvr_input *input = opaque;
    request_frames(input, standard);
    return vpvr_worker_finished(input->worker, input->consumed);
}

struct vpvr_input *vpvr_input_open(const char *path, struct vpvr_error *error)
{
    struct vpvr_input *input = vpvr_alloc(sizeof *input);
    if (!path) {
        input->signal = (struct vpvr_signal){sizeof input->signal, input, read_test, rewind_test,
                                             test_is_ready};
        input->aspect = 4.0 / 3;
        return input;
    }

    input->reader = vpvr_reader_open(path, true, error);
    input->clip = input->reader ? vpvr_clip_new(input->reader, error) : NULL;
    if (!input->clip) {
        vpvr_input_close(input);
        return NULL;
    }
    input->signal =
        (struct vpvr_signal){sizeof input->signal, input, read_file, rewind_file, file_is_ready};
    input->aspect = vpvr_clip_aspect(input->clip);
    input->problem = vpvr_reader_problem(input->reader);
    for (size_t i = 0; i < RING_SIZE; i++)
        input->ring[i].frame.picture = vpvr_frame_new();
    input->refitted = vpvr_frame_new();
    input->worker = vpvr_worker_new(make_frame, input);
    return input;
}

void vpvr_input_cancel(struct vpvr_input *input)
{
    if (input->reader)
        vpvr_reader_cancel(input->reader);
}

void vpvr_input_close(struct vpvr_input *input)
{
    if (!input)
        return;
    vpvr_input_cancel(input);
    vpvr_worker_free(input->worker);
    for (size_t i = 0; i < RING_SIZE; i++)
        av_frame_free(&input->ring[i].frame.picture);
    av_frame_free(&input->refitted);
    vpvr_picture_fitter_free(&input->refitter);
    vpvr_clip_free(input->clip);
    vpvr_reader_close(input->reader);
    vpvr_test_signal_free(&input->test);
    vpvr_input_vbi_free(&input->vbi);
    free(input);
}

bool vpvr_input_set_captions(struct vpvr_input *input, const char *path, struct vpvr_error *error)
{
    return vpvr_input_vbi_set_captions(&input->vbi, path, error);
}

bool vpvr_input_set_teletext(struct vpvr_input *input, const char *path, struct vpvr_error *error)
{
    return vpvr_input_vbi_set_teletext(&input->vbi, path, error);
}

struct vpvr_input_file *vpvr_input_program_stream(struct vpvr_input *input)
{
    return input->reader ? vpvr_reader_program_stream(input->reader) : NULL;
}

void vpvr_input_set_line_source(struct vpvr_input *input, vpvr_line_source *source, void *opaque)
{
    input->line_source = source;
    input->line_opaque = opaque;
}

uint64_t vpvr_input_late_captions(const struct vpvr_input *input)
{
    return vpvr_input_vbi_late_start(&input->vbi);
}

struct vpvr_input *vpvr_input_open_test(uint32_t unit)
{
    struct vpvr_input *input = vpvr_input_open(NULL, NULL);
    input->test.unit = unit;
    return input;
}

const struct vpvr_signal *vpvr_input_signal(struct vpvr_input *input)
{
    return &input->signal;
}

uint64_t vpvr_input_frames(const struct vpvr_input *input)
{
    return input->frames;
}

bool vpvr_input_played_through(const struct vpvr_input *input)
{
    return input->played_through;
}

double vpvr_input_aspect(const struct vpvr_input *input)
{
    return input->aspect;
}

const char *vpvr_input_problem(const struct vpvr_input *input)
{
    if (!input->problem && input->vbi.problem.text[0])
        return input->vbi.problem.text;
    return input->problem;
}
