/* SPDX-License-Identifier: MIT */
/*
 * Carries one standard stream to or from a port of the guest. Each has a thread, because the
 * user's descriptors may block and their flags are shared with other processes.
 */
#ifndef VPVR_VM_RELAY_H
#define VPVR_VM_RELAY_H

#include <pthread.h>
#include <stdbool.h>

#include "vm/guest/protocol.h"

struct vpvr_relay {
    int port;
    int file;
    int done; /* an eventfd; an output adds 1 when all of it has been delivered */

    /* The relay's own. */
    pthread_t thread;
    bool running;
    int failure;
    struct vpvr_chunk chunk;
};

/* Each sets errno on failure. */
bool vpvr_relay_start_input(struct vpvr_relay *relay);
bool vpvr_relay_start_output(struct vpvr_relay *relay);

/* Stops it wherever it is. Returns the errno with which the file refused output, or 0. */
int vpvr_relay_stop(struct vpvr_relay *relay);

#endif
