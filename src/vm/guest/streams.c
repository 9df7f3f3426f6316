/* SPDX-License-Identifier: MIT */
/*
 * Carries the standard streams between ports and pipes. The command gets pipes because a port
 * has no end of file and cannot be opened twice, as /dev/stdout would need.
 */
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <poll.h>
#include <pthread.h>
#include <stdio.h>
#include <unistd.h>

#include "vm/guest/guest.h"

#define PORT_TRIES 3000

static struct stream {
    int port;
    int pipe;
    pthread_t thread;
} streams[3];

/* Readable once nothing more will be written to the pipes. A small kernel may lack eventfd. */
static int finished[2];

static int find_port(enum vpvr_port port)
{
    char pattern[32];
    snprintf(pattern, sizeof pattern, "/dev/vport*p%d", port + 1);
    glob_t found;
    if (glob(pattern, 0, NULL, &found) != 0)
        return -1;
    const int descriptor = open(found.gl_pathv[0], O_RDWR | O_CLOEXEC);
    globfree(&found);
    return descriptor;
}

/* A port appears some time after its driver, and reads as ended until the host's side is known. */
int vpvr_guest_open_port(enum vpvr_port port)
{
    struct pollfd state = {.fd = -1};
    for (int tries = 0; tries < PORT_TRIES; tries++) {
        if (state.fd < 0)
            state.fd = find_port(port);
        if (state.fd >= 0 && poll(&state, 1, 0) == 0)
            return state.fd;
        vpvr_guest_pause();
    }
    errno = ENODEV;
    vpvr_guest_die("cannot open a virtio serial port");
}

bool vpvr_guest_read_port(int port, void *data, size_t length)
{
    for (size_t done = 0; done < length;) {
        const ssize_t count = TEMP_FAILURE_RETRY(read(port, (char *)data + done, length - done));
        if (count <= 0)
            return false;
        done += (size_t)count;
    }
    return true;
}

static void *carry_input(void *opaque)
{
    const struct stream *stream = opaque;
    struct vpvr_chunk chunk;
    while (vpvr_guest_read_port(stream->port, &chunk.length, sizeof chunk.length) &&
           chunk.length > 0 && chunk.length <= sizeof chunk.data &&
           vpvr_guest_read_port(stream->port, chunk.data, chunk.length) &&
           vpvr_guest_write(stream->pipe, chunk.data, chunk.length))
        continue;
    close(stream->pipe);
    return NULL;
}

/* Waits for output. Returns 0 at its end, or when the host wants no more. */
static uint32_t next_output(const struct stream *stream, struct vpvr_chunk *chunk)
{
    struct pollfd watches[] = {
        {stream->port, POLLIN, 0},
        {finished[0], POLLIN, 0},
        {stream->pipe, POLLIN, 0}, /* last, so that it shows all that came before the finish */
    };
    TEMP_FAILURE_RETRY(poll(watches, VPVR_COUNT(watches), -1));
    if (watches[0].revents || !watches[2].revents)
        return 0;
    const ssize_t count = read(stream->pipe, chunk->data, sizeof chunk->data);
    return count > 0 ? (uint32_t)count : 0;
}

static void *carry_output(void *opaque)
{
    const struct stream *stream = opaque;
    struct vpvr_chunk chunk;
    do
        chunk.length = next_output(stream, &chunk);
    while (vpvr_guest_write(stream->port, &chunk, sizeof chunk.length + chunk.length) &&
           chunk.length > 0);
    close(stream->pipe);
    return NULL;
}

static void make_pipe(int ends[2])
{
    if (pipe2(ends, O_CLOEXEC) != 0)
        vpvr_guest_die("cannot make a pipe");
}

void vpvr_guest_start_streams(int command_ends[3])
{
    make_pipe(finished);
    for (enum vpvr_port port = VPVR_PORT_INPUT; port <= VPVR_PORT_ERRORS; port++) {
        const bool is_input = port == VPVR_PORT_INPUT;
        struct stream *stream = &streams[port];
        int ends[2];
        make_pipe(ends);
        stream->port = vpvr_guest_open_port(port);
        stream->pipe = ends[is_input];
        command_ends[port] = ends[!is_input];
        errno =
            pthread_create(&stream->thread, NULL, is_input ? carry_input : carry_output, stream);
        if (errno)
            vpvr_guest_die("cannot start a thread");
    }
}

void vpvr_guest_finish_streams(void)
{
    vpvr_guest_write(finished[1], "", 1);
    pthread_join(streams[VPVR_PORT_OUTPUT].thread, NULL);
    pthread_join(streams[VPVR_PORT_ERRORS].thread, NULL);
}
