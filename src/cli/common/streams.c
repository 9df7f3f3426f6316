/* SPDX-License-Identifier: MIT */
#include "cli/common/streams.h"

#include <errno.h>
#include <stdio.h>
#include <unistd.h>

#include "base/files.h"

static struct stream {
    int descriptor;
    int failure;
} output = {STDOUT_FILENO, 0}, errors = {STDERR_FILENO, 0};

static ssize_t write_stream(void *opaque, const char *data, size_t length)
{
    struct stream *stream = opaque;
    if (vpvr_write_all(stream->descriptor, data, length))
        return (ssize_t)length;
    stream->failure = errno;
    return 0;
}

static FILE *reopen(FILE *old, struct stream *stream, int buffering)
{
    FILE *file = fopencookie(stream, "w", (cookie_io_functions_t){.write = write_stream});
    if (!file)
        return old;
    setvbuf(file, NULL, buffering, BUFSIZ);
    return file;
}

void cli_streams_open(void)
{
    stdout = reopen(stdout, &output, isatty(STDOUT_FILENO) ? _IOLBF : _IOFBF);
    stderr = reopen(stderr, &errors, _IONBF);
}

int cli_streams_flush(void)
{
    fflush(stdout);
    return output.failure;
}
