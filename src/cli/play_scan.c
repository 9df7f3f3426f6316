/* SPDX-License-Identifier: MIT */
/* The reader pulls its bytes, and so does the card. So it runs on a thread, behind a socket. */
#include "cli/play_scan.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

#include "base/error.h"
#include "base/worker.h"
#include "cli/common/messages.h"
#include "cli/play_video.h"
#include "recording/reader.h"

#define MAX_WARNINGS 20

struct cli_scan {
    const char *name;
    int socket; /* -1 once the thread has ended */
    uint64_t sent;
    pthread_t thread;

    /* The thread's, while it runs. */
    struct vpvr_recording *recording;
    struct cli_video_check video;
    struct {
        uint64_t offset;
        char *text;
    } warnings[MAX_WARNINGS];
    uint64_t warning_count;
};

static void note_damage(void *opaque, uint64_t offset, const char *text)
{
    struct cli_scan *scan = opaque;
    const uint64_t index = scan->warning_count++;
    if (index < MAX_WARNINGS) {
        scan->warnings[index].offset = offset;
        scan->warnings[index].text = vpvr_format("%s", text);
    }
}

static void note_item(void *opaque, const struct vpvr_item *item)
{
    struct cli_scan *scan = opaque;
    cli_video_check_add(&scan->video, item);
}

static void *read_all(void *argument)
{
    struct cli_scan *scan = argument;
    const struct vpvr_recorded_vbi *frame;
    while (vpvr_recording_next_vbi(scan->recording, &frame, NULL) && frame)
        continue;
    vpvr_recording_close(scan->recording);
    cli_video_check_end(&scan->video);
    return NULL;
}

struct cli_scan *cli_scan_start(const char *name, struct vpvr_error *error)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) < 0) {
        vpvr_error_set(error, "cannot make a socket pair: %s", strerror(errno));
        return NULL;
    }
    struct cli_scan *scan = vpvr_alloc(sizeof *scan);
    struct vpvr_input_stream stream = {vpvr_format("%s", name), -1, .descriptor = ends[0]};
    stream.data = vpvr_buffer_extend(&stream.buffer, 0);
    scan->name = name;
    scan->socket = ends[1];
    scan->recording = vpvr_recording_adopt(&stream, note_damage, scan);
    vpvr_recording_watch(scan->recording, note_item, scan);
    const int failure = vpvr_start_thread(&scan->thread, read_all, scan);
    if (!failure)
        return scan;
    vpvr_error_set(error, "cannot start a thread: %s", strerror(failure));
    vpvr_recording_close(scan->recording);
    close(scan->socket);
    free(scan);
    return NULL;
}

void cli_scan_add(struct cli_scan *scan, const uint8_t *data, size_t size)
{
    scan->sent += size;
    for (size_t done = 0; done < size;) {
        const ssize_t count = send(scan->socket, data + done, size - done, MSG_NOSIGNAL);
        if (count < 0 && errno != EINTR)
            return; /* the reader has given up, which need not stop the playback */
        done += (size_t)VPVR_MAX(count, 0);
    }
}

static void finish(struct cli_scan *scan)
{
    if (scan->socket < 0)
        return;
    close(scan->socket);
    scan->socket = -1;
    pthread_join(scan->thread, NULL);
}

void cli_scan_report(struct cli_scan *scan, bool whole)
{
    finish(scan);
    for (size_t i = 0; i < VPVR_MIN(scan->warning_count, MAX_WARNINGS); i++)
        if (whole || scan->warnings[i].offset + VPVR_DEMUX_WINDOW < scan->sent)
            cli_say("warning: %s, offset %" PRIu64 ": %s", scan->name, scan->warnings[i].offset,
                    scan->warnings[i].text);
    if (scan->warning_count > MAX_WARNINGS)
        cli_say("warning: %s is damaged in %" PRIu64 " more places", scan->name,
                scan->warning_count - MAX_WARNINGS);
    if (scan->video.problem.text[0])
        cli_say("warning: part of %s is not shown: it has %s", scan->name,
                scan->video.problem.text);
    else if (scan->video.unknown && !scan->video.playable)
        cli_say("warning: the video of %s is not shown: it has no sequence header of MPEG-1 or "
                "MPEG-2, which are all that the chip plays",
                scan->name);
}

void cli_scan_free(struct cli_scan *scan)
{
    if (!scan)
        return;
    finish(scan);
    for (size_t i = 0; i < MAX_WARNINGS; i++)
        free(scan->warnings[i].text);
    free(scan);
}
