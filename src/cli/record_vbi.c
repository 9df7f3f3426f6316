/* SPDX-License-Identifier: MIT */
/*
 * FFmpeg reads the pictures and the recording reader the lines, each with a clock of its own. The
 * two may part at a join or a hole, so they are tied again wherever both have the same PTS.
 */
#include "cli/record_vbi.h"

#include <stdlib.h>
#include <unistd.h>

#include "base/error.h"
#include "chip/standard.h"
#include "cli/common/messages.h"
#include "format/vbi/scc.h"
#include "media/input/file.h"
#include "media/input/input.h"
#include "recording/reader.h"

#define QUEUE_SIZE 512
#define FRAMES_AHEAD 16 /* of the picture's place in the file: more than Linux lets them lag */
#define MAX_LATENESS 3  /* frames */
#define PIPE_LEAD (INT64_C(2) << 20)
#define MAX_PIPE_LEAD (INT64_C(16) << 20)
#define TWO_PACKS 4096
#define NEVER (INT64_C(86400) * VPVR_PTS_RATE)
#define STAMPS 1024 /* more than the reader holds back */

struct waiting_frame {
    struct vpvr_vbi_frame vbi;
    int64_t time;
    uint64_t pts, offset;
};

struct cli_carrier {
    struct vpvr_input_file *file;
    char *path;
    const char *name;
    enum vpvr_standard standard;
    int64_t ticks; /* of a frame */
    bool has_room, carries, warned;
    bool found[2]; /* lines of each standard */
    struct vpvr_error failure;

    struct vpvr_recording *recording; /* NULL at the end of what there is to read */
    uint64_t start;                   /* its first byte, or without it the next to read */
    struct {
        uint64_t offset, pts;
    } stamps[STAMPS]; /* of the last VBI packets */
    size_t stamp_count;

    struct waiting_frame queue[QUEUE_SIZE];
    size_t first, count;
    bool begun;
    uint64_t positions[FRAMES_AHEAD]; /* of the last pictures */
    int64_t origin;                   /* added to the reader's times */
    int64_t lead;                     /* of the reader's clock over the signal's */
};

static struct waiting_frame *waiting(struct cli_carrier *carrier, size_t index)
{
    return &carrier->queue[(carrier->first + index) % QUEUE_SIZE];
}

static void drop_first(struct cli_carrier *carrier)
{
    carrier->first++;
    carrier->count--;
}

static void note_stamp(void *opaque, const struct vpvr_item *item)
{
    struct cli_carrier *carrier = opaque;
    if (item->kind != VPVR_ITEM_PACKET || item->stream != VPVR_CODE_PRIVATE_1)
        return;
    const size_t slot = carrier->stamp_count++ % STAMPS;
    carrier->stamps[slot].offset = vpvr_recording_source(carrier->recording)->offset;
    carrier->stamps[slot].pts = item->pts;
}

static uint64_t stamp_at(const struct cli_carrier *carrier, uint64_t offset)
{
    for (size_t back = 1; back <= VPVR_MIN(carrier->stamp_count, STAMPS); back++)
        if (carrier->stamps[(carrier->stamp_count - back) % STAMPS].offset == offset)
            return carrier->stamps[(carrier->stamp_count - back) % STAMPS].pts;
    return VPVR_NO_PTS;
}

static void start_reading(struct cli_carrier *carrier, uint64_t start)
{
    vpvr_recording_close(carrier->recording);
    carrier->recording = NULL;
    carrier->start = start;
    carrier->stamp_count = 0;
    struct vpvr_input_stream stream;
    if (!vpvr_input_stream_open(&stream, carrier->path, &carrier->failure))
        return;
    lseek(stream.descriptor, (off_t)start, SEEK_SET);
    carrier->recording = vpvr_recording_adopt(&stream, NULL, NULL);
    vpvr_recording_watch(carrier->recording, note_stamp, carrier);
}

static uint64_t read_so_far(const struct cli_carrier *carrier)
{
    return carrier->start +
           (carrier->recording ? vpvr_recording_source(carrier->recording)->stream.offset : 0);
}

/* Queues the next frame, unless it has no line for this output. */
static void read_frame(struct cli_carrier *carrier)
{
    const struct vpvr_recorded_vbi *frame;
    /* A read that fails here does so for the pictures too, and is told there. */
    if (!vpvr_recording_next_vbi(carrier->recording, &frame, NULL) || !frame) {
        carrier->start = read_so_far(carrier);
        vpvr_recording_close(carrier->recording);
        carrier->recording = NULL;
        return;
    }
    if (carrier->count == QUEUE_SIZE)
        drop_first(carrier);
    struct waiting_frame *to = waiting(carrier, carrier->count);
    to->time = carrier->origin + (int64_t)frame->time;
    to->pts = stamp_at(carrier, frame->offset);
    to->offset = carrier->start + frame->offset;
    to->vbi.count = 0;
    for (size_t i = 0; i < VPVR_MIN(frame->count, VPVR_ITV0_LINES); i++) {
        const enum vpvr_standard standard =
            frame->lines[i].service == VPVR_VBI_CAPTION ? VPVR_STANDARD_NTSC : VPVR_STANDARD_PAL;
        carrier->found[standard] = true;
        if (standard == carrier->standard)
            to->vbi.lines[to->vbi.count++] = frame->lines[i];
    }
    carrier->count += to->vbi.count > 0;
}

/* A pipe's spool ends where the pipe has been read to, so its reader may have to start again. */
static void follow_pipe(struct cli_carrier *carrier, uint64_t position)
{
    const int64_t from = (int64_t)read_so_far(carrier);
    const bool is_due =
        from < (int64_t)position + (carrier->recording ? MAX_PIPE_LEAD : PIPE_LEAD / 2);
    const int64_t length = vpvr_input_file_spool(carrier->file, from,
                                                 carrier->carries && is_due ? from + PIPE_LEAD : 0);
    if (!carrier->recording && length > from) {
        start_reading(carrier, (uint64_t)from);
        carrier->start = carrier->recording ? carrier->start : (uint64_t)length;
        carrier->origin += NEVER; /* its clock is a new one, so its frames wait until it is tied */
    }
}

static bool has_read_enough(struct cli_carrier *carrier, uint64_t position, int64_t now)
{
    if (carrier->count < FRAMES_AHEAD ||
        waiting(carrier, carrier->count - FRAMES_AHEAD)->offset < position)
        return false;
    return carrier->count == QUEUE_SIZE ||
           waiting(carrier, carrier->count - 1)->time > now + carrier->lead;
}

/* Whether a frame's PTS fits its time as that of another does, and so is neither bad nor shared. */
static bool is_confirmed(struct cli_carrier *carrier, size_t index)
{
    const struct waiting_frame *frame = waiting(carrier, index);
    for (size_t i = index + 1; i < VPVR_MIN(carrier->count, index + FRAMES_AHEAD); i++) {
        const struct waiting_frame *other = waiting(carrier, i);
        const int64_t step = vpvr_time_difference(other->pts, frame->pts, 32);
        if (other->pts != VPVR_NO_PTS && step > 0 &&
            llabs(other->time - frame->time - step) < carrier->ticks / 2)
            return true;
    }
    return false;
}

static void tie_clocks(struct cli_carrier *carrier, const struct vpvr_input_place *place)
{
    /* Joined recordings have the same stamps, so the frame must also be near in the file. */
    uint64_t *earlier = &carrier->positions[place->frame % FRAMES_AHEAD];
    const uint64_t near = 2 * place->position - VPVR_MIN(*earlier, place->position) + TWO_PACKS;
    *earlier = place->position;
    size_t ahead = 0;
    for (size_t i = 0; i < carrier->count && ahead < FRAMES_AHEAD; i++) {
        const struct waiting_frame *frame = waiting(carrier, i);
        const int64_t after = vpvr_time_difference(frame->pts, (uint64_t)place->pts, 32);
        ahead += frame->offset > place->position;
        if (frame->pts != VPVR_NO_PTS && frame->offset < near &&
            llabs(after) <= carrier->ticks / 2 && is_confirmed(carrier, i)) {
            carrier->lead = frame->time - after - place->time;
            return;
        }
    }
}

static bool is_idle(const struct vpvr_vbi_frame *frame)
{
    for (const struct vpvr_vbi_line *line = frame->lines; line < frame->lines + frame->count;
         line++)
        if (line->service == VPVR_VBI_TELETEXT ||
            (line->service == VPVR_VBI_CAPTION &&
             (line->data[0] != VPVR_CAPTION_IDLE || line->data[1] != VPVR_CAPTION_IDLE)))
            return false;
    return true;
}

static int32_t row_of(const struct vpvr_vbi_line *line)
{
    return line->field * VPVR_ITV0_FIELD_LINES + line->line - VPVR_ITV0_FIRST_LINE;
}

/*
 * DVB sends a frame in several packets, and need not number its teletext lines, so those move down
 * to free ones. False, with nothing added, if the lines that are there leave no room.
 */
static bool append(struct vpvr_vbi_frame *to, const struct vpvr_vbi_frame *from)
{
    size_t count = to->count;
    for (size_t i = 0; i < from->count; i++) {
        struct vpvr_vbi_line line = from->lines[i];
        const int32_t free_row = count ? row_of(&to->lines[count - 1]) + 1 : 0;
        if (line.service == VPVR_VBI_TELETEXT && row_of(&line) < free_row) {
            line.field = (uint8_t)(free_row / VPVR_ITV0_FIELD_LINES);
            line.line = (uint8_t)(free_row % VPVR_ITV0_FIELD_LINES + VPVR_ITV0_FIRST_LINE);
        }
        if (row_of(&line) >= free_row && row_of(&line) < VPVR_ITV0_LINES)
            to->lines[count++] = line;
        else if (to->count)
            return false;
    }
    to->count = count;
    return true;
}

static void give_lines(void *opaque, const struct vpvr_input_place *place,
                       struct vpvr_vbi_frame *lines)
{
    struct cli_carrier *carrier = opaque;
    if (place->frame == 0 && carrier->begun) {
        start_reading(carrier, 0);
        carrier->count = 0;
        carrier->lead = 0;
    }
    carrier->begun = true;
    const int64_t now = (int64_t)place->frame * carrier->ticks;
    follow_pipe(carrier, place->position);
    while (carrier->recording && !has_read_enough(carrier, place->position, now)) {
        read_frame(carrier);
        if (carrier->recording)
            follow_pipe(carrier, place->position);
    }
    if (llabs(now - place->time) <= carrier->ticks / 2)
        tie_clocks(carrier, place);

    /* A lost pair spoils a caption, so where two frames want one place, the second is late. */
    lines->count = 0;
    for (; carrier->count; drop_first(carrier)) {
        const struct waiting_frame *frame = waiting(carrier, 0);
        const int64_t lateness = now + carrier->lead - frame->time;
        const int64_t patience = is_idle(&frame->vbi) ? 0 : MAX_LATENESS * carrier->ticks;
        if (lateness < -carrier->ticks / 2 ||
            (lateness <= carrier->ticks / 2 + patience && !append(lines, &frame->vbi)))
            break;
    }
}

static void warn_of_losses(struct cli_carrier *carrier)
{
    const bool is_pal = carrier->standard == VPVR_STANDARD_PAL;
    const char *const contents[] = {
        [VPVR_STANDARD_NTSC] = "captions", [VPVR_STANDARD_PAL] = "teletext, WSS and VPS"};
    const enum vpvr_standard other = is_pal ? VPVR_STANDARD_NTSC : VPVR_STANDARD_PAL;
    const enum vpvr_standard lost = carrier->found[other] ? other : carrier->standard;
    if (carrier->warned || !carrier->found[lost] || (lost != other && carrier->carries))
        return;
    carrier->warned = true;
    cli_say("warning: the %s of %s are left out: %s", contents[lost], carrier->name,
            !carrier->has_room ? "only --stream-type ps carries them"
            : lost != other    ? "they start too late in a pipe; give a file"
            : is_pal           ? "they need --standard ntsc"
                               : "they need --standard pal");
}

struct cli_carrier *cli_carrier_open(struct cli_setup *setup, bool has_room)
{
    struct vpvr_input_file *file = vpvr_input_program_stream(setup->input);
    char *path = file ? vpvr_input_file_second_name(file) : NULL;
    if (!path)
        return NULL;
    struct cli_carrier *carrier = vpvr_alloc(sizeof *carrier);
    carrier->file = file;
    carrier->path = path;
    carrier->name = strcmp(setup->given.input, "-") == 0 ? "standard input" : setup->given.input;
    carrier->standard = setup->standard;
    carrier->ticks = vpvr_frame_ticks(setup->standard);
    carrier->has_room = has_room;
    start_reading(carrier, 0);
    while (carrier->recording && !carrier->count)
        read_frame(carrier);
    carrier->carries = has_room && carrier->count;
    warn_of_losses(carrier);

    /* Of a pipe only the start was seen, and so that none of it is left out unsaid, it is read on.
     */
    if (carrier->carries || (!file->seekable && !carrier->warned))
        vpvr_input_set_line_source(setup->input, give_lines, carrier);
    if (carrier->carries && !file->seekable) {
        start_reading(carrier, 0); /* this time with a lead */
        carrier->count = 0;
    }
    return carrier;
}

bool cli_carrier_carries(const struct cli_carrier *carrier)
{
    return carrier && carrier->carries;
}

void cli_carrier_close(struct cli_carrier *carrier)
{
    if (!carrier)
        return;
    warn_of_losses(carrier);
    if (carrier->failure.text[0])
        cli_say("warning: any VBI data of %s are left out: %s", carrier->name,
                carrier->failure.text);
    vpvr_recording_close(carrier->recording);
    free(carrier->path);
    free(carrier);
}
