/* SPDX-License-Identifier: MIT */
/* Serves a card to one vfio-user client after another, with card time following the wall clock. */
#ifndef VPVR_ATTACH_VFIO_USER_SERVER_H
#define VPVR_ATTACH_VFIO_USER_SERVER_H

#include "attach/vfio_user/session.h"

#define VPVR_VFIO_WATCHES (1 + VPVR_VFIO_SESSION_WATCHES)

struct vpvr_vfio_server;

/* The listening socket must not block, and stays the caller's. */
struct vpvr_vfio_server *vpvr_vfio_server_new(const struct vpvr_vfio_settings *settings,
                                              int listener);
/* Leaves the card unplugged, and otherwise as it is. */
void vpvr_vfio_server_free(struct vpvr_vfio_server *server);

/* Fills in what to poll. Returns the longest wait in nanoseconds, or VPVR_NEVER. */
uint64_t vpvr_vfio_server_watch(const struct vpvr_vfio_server *server,
                                struct pollfd watches[VPVR_VFIO_WATCHES]);

/* Call after each poll. False if a client was dropped or accept() failed; the server goes on. */
bool vpvr_vfio_server_serve(struct vpvr_vfio_server *server,
                            const struct pollfd watches[VPVR_VFIO_WATCHES],
                            struct vpvr_error *error);

#endif
