/* SPDX-License-Identifier: MIT */
#include "media/input/file.h"

#include <errno.h>
#include <fcntl.h>
#include <libavformat/avio.h>
#include <poll.h>
#include <sys/eventfd.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/files.h"
#include "media/ffmpeg.h"

#define BUFFER_SIZE 32768             /* larger reads, such as raw frames, go around the buffer */
#define PIPE_SIZE (1024 * 1024)       /* holds a raw frame, so that the writer runs ahead */
#define MAX_SPOOL (INT64_C(64) << 20) /* before a second reader has come */

/* False if the wait was cancelled. */
static bool wait_for_bytes(const struct vpvr_input_file *file)
{
    struct pollfd events[] = {{file->descriptor, POLLIN, 0}, {file->wake, POLLIN, 0}};
    while (poll(events, VPVR_COUNT(events), -1) < 0 && errno == EINTR)
        continue;
    return !file->cancelled;
}

static int read_descriptor(struct vpvr_input_file *file, uint8_t *data, int length)
{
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

static int read_and_keep(struct vpvr_input_file *file, uint8_t *data, int length)
{
    int count = file->spool.complete ? AVERROR_EOF : read_descriptor(file, data, length);
    if (count > 0 && pwrite(file->spool.descriptor, data, count, file->spool.length) != count) {
        file->failure = ENOMEM;
        count = AVERROR_EOF;
    }
    file->spool.length += VPVR_MAX(count, 0);
    file->spool.complete = count <= 0;
    return count;
}

static int read_bytes(void *opaque, uint8_t *data, int length)
{
    struct vpvr_input_file *file = opaque;
    if (file->spool.descriptor < 0)
        return read_descriptor(file, data, length);
    const int count = file->spool.taken < file->spool.length
                          ? (int)pread(file->spool.descriptor, data, length, file->spool.taken)
                          : read_and_keep(file, data, length);
    file->spool.taken += VPVR_MAX(count, 0);
    if (!file->spool.in_use && file->spool.length > MAX_SPOOL)
        vpvr_input_file_end_spool(file);
    return count;
}

int64_t vpvr_input_file_spool(struct vpvr_input_file *file, int64_t from, int64_t to)
{
    if (file->spool.descriptor < 0)
        return -1;
    file->spool.in_use = true;
    const int64_t needless = VPVR_MIN(from, file->spool.taken) / PIPE_SIZE * PIPE_SIZE;
    if (needless > file->spool.freed)
        fallocate(file->spool.descriptor, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, 0, needless);
    file->spool.freed = needless;
    uint8_t data[BUFFER_SIZE];
    while (file->spool.length < to && !file->spool.complete)
        read_and_keep(file, data, sizeof data);
    return file->spool.length;
}

void vpvr_input_file_end_spool(struct vpvr_input_file *file)
{
    vpvr_close(&file->spool.descriptor);
}

char *vpvr_input_file_second_name(const struct vpvr_input_file *file)
{
    const int descriptor = file->seekable ? file->descriptor : file->spool.descriptor;
    return descriptor < 0 ? NULL : vpvr_format("/proc/self/fd/%d", descriptor);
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
    *file = (struct vpvr_input_file){.wake = -1, .spool.descriptor = -1};
    /* Without O_NONBLOCK, a FIFO would wait here for its writer. */
    file->descriptor = is_stdin ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                : open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
    struct stat status;
    if (file->descriptor < 0 || fstat(file->descriptor, &status) != 0)
        return vpvr_fail_errno(error, errno, "cannot open %s: %s", name, strerror(errno));
    if (S_ISDIR(status.st_mode))
        return vpvr_fail_as(error, ARGUMENT, "%s is a directory, not a file", name);
    if (isatty(file->descriptor))
        return vpvr_fail_as(error, ARGUMENT, "%s is a terminal, not a file or a pipe", name);

    file->seekable = S_ISREG(status.st_mode) && lseek(file->descriptor, 0, SEEK_CUR) == 0;
    file->is_pipe = is_stdin || !file->seekable;
    if (file->is_pipe && (file->wake = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) < 0)
        return vpvr_fail_errno(error, errno, "cannot wait for %s: %s", name, strerror(errno));
    if (S_ISFIFO(status.st_mode))
        fcntl(file->descriptor, F_SETPIPE_SZ, PIPE_SIZE); /* a refusal costs only speed */
    if (!file->seekable)
        file->spool.descriptor = memfd_create("vpvr-input", MFD_CLOEXEC);
    make_io(file);
    return true;
}

void vpvr_input_file_close(struct vpvr_input_file *file)
{
    free_io(file);
    vpvr_close(&file->descriptor);
    vpvr_close(&file->wake);
    vpvr_input_file_end_spool(file);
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
