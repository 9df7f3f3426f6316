/* SPDX-License-Identifier: MIT */
#include "vm/relay.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "base/files.h"
#include "base/worker.h"

/* An input that cannot be read, such as a terminal from the background, counts as ended. */
static uint32_t read_input(struct vpvr_relay *relay)
{
    for (;;) {
        const ssize_t count = read(relay->file, relay->chunk.data, sizeof relay->chunk.data);
        if (count >= 0)
            return (uint32_t)count;
        if (errno != EAGAIN && errno != EINTR)
            return 0;
        poll(&(struct pollfd){relay->file, POLLIN, 0}, 1, -1);
    }
}

static void *carry_input(void *opaque)
{
    struct vpvr_relay *relay = opaque;
    struct vpvr_chunk *chunk = &relay->chunk;
    do
        chunk->length = read_input(relay);
    while (vpvr_write_all(relay->port, chunk, sizeof chunk->length + chunk->length) &&
           chunk->length > 0);
    return NULL;
}

static bool receive(int port, void *data, size_t length)
{
    for (size_t done = 0; done < length;) {
        const ssize_t count = TEMP_FAILURE_RETRY(read(port, (uint8_t *)data + done, length - done));
        if (count <= 0)
            return false;
        done += (size_t)count;
    }
    return true;
}

static void *carry_output(void *opaque)
{
    struct vpvr_relay *relay = opaque;
    struct vpvr_chunk *chunk = &relay->chunk;
    while (receive(relay->port, &chunk->length, sizeof chunk->length) && chunk->length > 0 &&
           chunk->length <= sizeof chunk->data &&
           receive(relay->port, chunk->data, chunk->length)) {
        if (!relay->failure && !vpvr_write_all(relay->file, chunk->data, chunk->length)) {
            /* The guest then closes the command's pipe. */
            relay->failure = errno;
            vpvr_write_all(relay->port, "", 1);
        }
    }
    eventfd_write(relay->done, 1);
    return NULL;
}

/* With all signals blocked, SIGPIPE and SIGTTIN become errors of the call that causes them. */
static bool start(struct vpvr_relay *relay, void *(*carry)(void *))
{
    errno = vpvr_start_thread(&relay->thread, carry, relay);
    relay->running = errno == 0;
    return relay->running;
}

bool vpvr_relay_start_input(struct vpvr_relay *relay)
{
    return start(relay, carry_input);
}

bool vpvr_relay_start_output(struct vpvr_relay *relay)
{
    return start(relay, carry_output);
}

int vpvr_relay_stop(struct vpvr_relay *relay)
{
    if (relay->running) {
        pthread_cancel(relay->thread);
        pthread_join(relay->thread, NULL);
        relay->running = false;
    }
    return relay->failure;
}
