/* SPDX-License-Identifier: MIT */
#include "media/input/file.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/eventfd.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/files.h"
#include "media/ffmpeg.h"

#define BUFFER_SIZE 32768       /* larger reads, such as raw frames, go around the buffer */
#define PIPE_SIZE (1024 * 1024) /* holds a raw frame, so that the writer runs ahead */

/* False if the wait was cancelled. */
static bool wait_for_bytes(const struct vpvr_input_file *file)
{
    struct pollfd events[] = {{file->descriptor, POLLIN, 0}, {file->wake, POLLIN, 0}};
    while (poll(events, VPVR_COUNT(events), -1) < 0 && errno == EINTR)
        continue;
    return !file->cancelled;
}

static int read_bytes(void *opaque, uint8_t *data, int length)
{
    struct vpvr_input_file *file = opaque;
    while (!file->is_pipe || wait_for_bytes(file)) {
        const ssize_t count = read(file->descriptor, data, length);
        if (count > 0) {
            file->has_data = true;
            return (int)count;
        }
        if (count == 0)
            break;
        if (errno != EINTR && errno != EAGAIN) {
            file->failure = errno;
            break;
        }
    }
    return AVERROR_EOF;
}

static int64_t seek_bytes(void *opaque, int64_t offset, int whence)
{
    const struct vpvr_input_file *file = opaque;
    if (whence & AVSEEK_SIZE) {
        struct stat status;
        return fstat(file->descriptor, &status) == 0 ? status.st_size : AVERROR(errno);
    }
    const off_t position = lseek(file->descriptor, offset, whence & ~AVSEEK_FORCE);
    return position < 0 ? AVERROR(errno) : position;
}

static void make_io(struct vpvr_input_file *file)
{
    uint8_t *buffer = vpvr_ffmpeg_need(av_malloc(BUFFER_SIZE));
    file->io = vpvr_ffmpeg_need(avio_alloc_context(buffer, BUFFER_SIZE, 0, file, read_bytes, NULL,
                                                   file->seekable ? seek_bytes : NULL));
}

static void free_io(struct vpvr_input_file *file)
{
    if (file->io)
        av_freep(&file->io->buffer);
    avio_context_free(&file->io);
}

bool vpvr_input_file_open(struct vpvr_input_file *file, const char *path, struct vpvr_error *error)
{
    const bool is_stdin = strcmp(path, "-") == 0;
    const char *name = is_stdin ? "standard input" : path;
    *file = (struct vpvr_input_file){.wake = -1};
    /* Without O_NONBLOCK, a FIFO would wait here for its writer. */
    file->descriptor = is_stdin ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                : open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
    struct stat status;
    if (file->descriptor < 0 || fstat(file->descriptor, &status) != 0)
        return vpvr_fail(error, "cannot open %s: %s", name, strerror(errno));
    if (S_ISDIR(status.st_mode))
        return vpvr_fail(error, "%s is a directory, not a file", name);
    if (isatty(file->descriptor))
        return vpvr_fail(error, "%s is a terminal, not a file or a pipe", name);

    file->seekable = S_ISREG(status.st_mode) && lseek(file->descriptor, 0, SEEK_CUR) == 0;
    file->is_pipe = is_stdin || !file->seekable;
    if (file->is_pipe && (file->wake = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) < 0)
        return vpvr_fail(error, "cannot wait for %s: %s", name, strerror(errno));
    if (S_ISFIFO(status.st_mode))
        fcntl(file->descriptor, F_SETPIPE_SZ, PIPE_SIZE); /* a refusal costs only speed */
    make_io(file);
    return true;
}

void vpvr_input_file_close(struct vpvr_input_file *file)
{
    free_io(file);
    vpvr_close(&file->descriptor);
    vpvr_close(&file->wake);
}

void vpvr_input_file_restart(struct vpvr_input_file *file)
{
    free_io(file);
    file->has_data = false;
    file->failure = lseek(file->descriptor, 0, SEEK_SET) < 0 ? errno : 0;
    make_io(file);
}

void vpvr_input_file_cancel(struct vpvr_input_file *file)
{
    if (!file->is_pipe)
        return;
    const int saved = errno;
    file->cancelled = true;
    eventfd_write(file->wake, 1);
    errno = saved;
}
