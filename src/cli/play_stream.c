/* SPDX-License-Identifier: MIT */
#include "cli/play_stream.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include "base/error.h"
#include "cli/common/interrupt.h"
#include "cli/play_video.h"

#define FIRST_PROBE_SIZE (VPVR_PROBE_SIZE / 32)
#define POLL_MS 50

/* MPEG-1's pel_aspect_ratio codes for 16:9. */
#define MPEG1_WIDE_PAL 3
#define MPEG1_WIDE_NTSC 6

static bool wait_for_bytes(const struct cli_stream *stream)
{
    struct pollfd event = {stream->descriptor, POLLIN, 0};
    while (poll(&event, 1, POLL_MS) <= 0)
        if (cli_interrupted() || (stream->keep_waiting && !stream->keep_waiting(stream->opaque)))
            return false;
    return true;
}

/* Reads until `*size` is `capacity` or the stream ends, so a pipe plays exactly as a file does. */
static bool fill(struct cli_stream *stream, uint8_t *data, size_t capacity, size_t *size,
                 struct vpvr_error *error)
{
    while (*size < capacity && !stream->ended) {
        const bool ready = wait_for_bytes(stream);
        const ssize_t count = ready ? read(stream->descriptor, data + *size, capacity - *size) : 0;
        if (count < 0 && errno != EINTR && errno != EAGAIN)
            return vpvr_fail(error, "cannot read %s: %s", stream->name, strerror(errno));
        *size += VPVR_MAX(count, 0);
        stream->ended = count == 0;
        stream->at_real_end = stream->ended && ready;
    }
    return true;
}

/* Reads no further than it must, so that a live source starts soon. */
static bool probe_start(struct cli_stream *stream, struct vpvr_error *error)
{
    struct vpvr_buffer *start = &stream->start;
    for (size_t wanted = FIRST_PROBE_SIZE; wanted <= VPVR_PROBE_SIZE; wanted *= 2) {
        size_t size = start->length;
        vpvr_buffer_extend(start, wanted - size);
        if (!fill(stream, start->data, wanted, &size, error))
            return false;
        start->length = size;
        stream->probe = vpvr_probe_stream(start->data, size);
        if (stream->ended || (stream->probe.has_video && stream->probe.has_mpeg_audio))
            break;
    }
    return true;
}

static struct cli_video_check check_first_video(const struct vpvr_buffer *start)
{
    struct cli_video_check check = {0};
    struct vpvr_item item;
    for (size_t at = 0; at < start->length; at += item.length) {
        item = vpvr_demux(start->data + at, start->length - at, true);
        cli_video_check_add(&check, &item);
    }
    cli_video_check_end(&check);
    return check;
}

static bool check_playable(const struct cli_stream *stream, struct vpvr_error *error)
{
    const struct vpvr_probe *probe = &stream->probe;
    if (!stream->start.length)
        return vpvr_fail(error, "%s is empty", stream->name);
    if (!probe->has_packs)
        return vpvr_fail(error,
                         "%s is not an MPEG program stream, which is all that the chip plays; "
                         "make one with 'vpvr record FILE -o FILE.mpg'",
                         stream->name);
    const struct cli_video_check video = check_first_video(&stream->start);
    if (video.problem.text[0] && !video.playable)
        return vpvr_fail(error, "%s has %s; convert it with 'vpvr record FILE -o FILE.mpg'",
                         stream->name, video.problem.text);
    if (!probe->has_video && !probe->has_mpeg_audio)
        return vpvr_fail(error, "%s has no MPEG video or MPEG audio%s", stream->name,
                         probe->has_private_stream
                             ? ", only a private stream such as AC-3, which the chip cannot play"
                             : "");
    return true;
}

bool cli_stream_open(struct cli_stream *stream, const char *path, struct vpvr_error *error)
{
    const bool is_stdin = strcmp(path, "-") == 0;
    *stream = (struct cli_stream){
        .name = is_stdin ? "standard input" : path,
        .descriptor = is_stdin ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                               : open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY),
    };
    if (stream->descriptor < 0)
        return vpvr_fail(error, "cannot open %s: %s", stream->name, strerror(errno));
    if (isatty(stream->descriptor))
        vpvr_error_set(error, "%s is a terminal, not a file or a pipe", stream->name);
    else if (probe_start(stream, error) && check_playable(stream, error))
        stream->scan = cli_scan_start(stream->name, error);
    if (stream->scan)
        return true;
    cli_stream_close(stream);
    return false;
}

void cli_stream_close(struct cli_stream *stream)
{
    close(stream->descriptor);
    vpvr_buffer_free(&stream->start);
    cli_scan_free(stream->scan);
}

void cli_stream_warn(struct cli_stream *stream)
{
    cli_scan_report(stream->scan, stream->at_real_end && stream->replayed == stream->start.length);
}

bool cli_stream_read(void *opaque, uint8_t *data, size_t capacity, size_t *size,
                     struct vpvr_error *error)
{
    struct cli_stream *stream = opaque;
    *size = VPVR_MIN(capacity, stream->start.length - stream->replayed);
    memcpy(data, stream->start.data + stream->replayed, *size);
    stream->replayed += *size;
    if (!fill(stream, data, capacity, size, error))
        return false;
    cli_scan_add(stream->scan, data, *size);
    return true;
}

double cli_stream_aspect(const struct cli_stream *stream)
{
    const struct vpvr_sequence *video = &stream->probe.sequence;
    const uint32_t code = stream->probe.has_video ? video->aspect_code : VPVR_ASPECT_4_3;
    if (code == VPVR_ASPECT_SQUARE)
        return (double)video->width / video->height;
    if (!video->mpeg2)
        return code == MPEG1_WIDE_PAL || code == MPEG1_WIDE_NTSC ? 16.0 / 9 : 4.0 / 3;
    return code == VPVR_ASPECT_16_9 ? 16.0 / 9 : code == VPVR_ASPECT_221_100 ? 2.21 : 4.0 / 3;
}
