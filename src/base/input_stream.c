/* SPDX-License-Identifier: MIT */
#include "base/input_stream.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/error.h"

/* Large enough to make moving the window's remainder cheap, small enough to stay in the cache. */
#define READ_AHEAD (384u << 10)

bool vpvr_input_stream_open(struct vpvr_input_stream *stream, const char *path,
                            struct vpvr_error *error)
{
    const bool standard_input = strcmp(path, "-") == 0;
    *stream = (struct vpvr_input_stream){
        .name = vpvr_format("%s", standard_input ? "standard input" : path),
        .length = -1,
    };
    stream->descriptor =
        standard_input ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 3) : open(path, O_RDONLY | O_CLOEXEC);
    struct stat status;
    const bool opened = stream->descriptor >= 0 && fstat(stream->descriptor, &status) == 0;
    if (!opened || S_ISDIR(status.st_mode)) {
        vpvr_fail_errno(error, opened ? EISDIR : errno, "cannot read %s: %s", stream->name,
                        strerror(opened ? EISDIR : errno));
        vpvr_input_stream_close(stream);
        return false;
    }
    if (S_ISREG(status.st_mode))
        stream->length = status.st_size;
    stream->data = vpvr_buffer_extend(&stream->buffer, 0);
    return true;
}

void vpvr_input_stream_close(struct vpvr_input_stream *stream)
{
    if (stream->descriptor >= 0)
        close(stream->descriptor);
    vpvr_buffer_free(&stream->buffer);
    free(stream->name);
    *stream = (struct vpvr_input_stream){.descriptor = -1};
}

static atomic_bool stopping;

void vpvr_input_streams_stop(void)
{
    stopping = true;
}

static ssize_t read_some(int descriptor, uint8_t *to, size_t size)
{
    for (;;) {
        const ssize_t count = read(descriptor, to, size);
        if (count >= 0 || (errno != EINTR && errno != EAGAIN))
            return count;
        if (stopping)
            return 0;
        if (errno == EAGAIN)
            poll(&(struct pollfd){descriptor, POLLIN, 0}, 1, -1);
    }
}

bool vpvr_input_stream_fill(struct vpvr_input_stream *stream, size_t size, struct vpvr_error *error)
{
    if (stream->size >= size || stream->at_end)
        return true;
    struct vpvr_buffer *buffer = &stream->buffer;
    vpvr_buffer_consume(buffer, buffer->length - stream->size);

    int failure = 0;
    while (stream->size < size && !stream->at_end) {
        /* It grows with what arrives, since `size` may be only an upper limit. */
        const size_t room = VPVR_MAX(VPVR_MIN(size, 2 * stream->size), READ_AHEAD);
        buffer->length = stream->size;
        vpvr_buffer_extend(buffer, room - stream->size);
        stream->data = buffer->data;
        const ssize_t count =
            read_some(stream->descriptor, buffer->data + stream->size, room - stream->size);
        failure = count < 0 ? errno : 0;
        stream->at_end = count <= 0;
        stream->size += (size_t)VPVR_MAX(count, 0);
    }
    buffer->length = stream->size;
    return !failure ||
           vpvr_fail_errno(error, failure, "cannot read %s: %s", stream->name, strerror(failure));
}
