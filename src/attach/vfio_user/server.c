/* SPDX-License-Identifier: MIT */
#include "attach/vfio_user/server.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <unistd.h>

#include "attach/pacer.h"
#include "base/clock.h"
#include "base/error.h"

/* The delay after accept() fails, as with EMFILE; without it the loop would spin. */
#define ACCEPT_RETRY VPVR_SECOND

enum watch {
    WATCH_LISTENER,
    WATCH_CLIENT,
};

struct vpvr_vfio_server {
    struct vpvr_vfio_settings settings;
    int listener;
    uint64_t accept_after;
    struct vpvr_vfio_session *session; /* NULL between clients */
    struct vpvr_pacer pacer;
    bool logged_busy; /* a refused client has been logged in this session */
};

struct vpvr_vfio_server *vpvr_vfio_server_new(const struct vpvr_vfio_settings *settings,
                                              int listener)
{
    struct vpvr_vfio_server *server = vpvr_alloc(sizeof *server);
    server->settings = *settings;
    server->listener = listener;
    return server;
}

void vpvr_vfio_server_free(struct vpvr_vfio_server *server)
{
    if (server)
        vpvr_vfio_session_free(server->session);
    free(server);
}

uint64_t vpvr_vfio_server_watch(const struct vpvr_vfio_server *server,
                                struct pollfd watches[VPVR_VFIO_WATCHES])
{
    const uint64_t now = vpvr_wall_time();
    const bool backing_off = now < server->accept_after;
    uint64_t delay = backing_off ? server->accept_after - now : VPVR_NEVER;
    for (size_t i = 0; i < VPVR_VFIO_WATCHES; i++)
        watches[i] =
            (struct pollfd){i == WATCH_LISTENER && !backing_off ? server->listener : -1, POLLIN, 0};
    if (!server->session)
        return delay;
    const uint64_t due = vpvr_vfio_session_watch(server->session, &watches[WATCH_CLIENT]);
    if (due != VPVR_NEVER)
        delay = VPVR_MIN(delay, due > now ? due - now : 0);
    const uint64_t card_delay = vpvr_pacer_delay(&server->pacer);
    return VPVR_MIN(delay, card_delay);
}

/* A reset alone would leave one guest's pictures in memory for the next. */
static void wipe_card(const struct vpvr_vfio_settings *settings)
{
    if (settings->memory)
        madvise(settings->memory->bytes, VPVR_MEMORY_SIZE, MADV_REMOVE);
    vpvr_card_reset(settings->card);
}

static bool serve_client(struct vpvr_vfio_server *server, struct vpvr_error *error)
{
    struct vpvr_error cause;
    vpvr_pacer_run(&server->pacer);
    const enum vpvr_vfio_progress progress =
        vpvr_vfio_session_step(server->session, vpvr_wall_time(), &cause);
    if (progress != VPVR_VFIO_CLOSED && progress != VPVR_VFIO_BROKEN)
        return true;
    const bool negotiated = vpvr_vfio_session_negotiated(server->session);
    vpvr_vfio_session_free(server->session);
    server->session = NULL;
    if (negotiated && !server->settings.keeps_state)
        wipe_card(&server->settings);
    if (progress == VPVR_VFIO_BROKEN)
        return vpvr_fail(error, "dropped a client that %s", cause.text);
    if (negotiated)
        vpvr_vfio_log(&server->settings, "the client has gone");
    return true;
}

static bool accept_client(struct vpvr_vfio_server *server, struct vpvr_error *error)
{
    const int client = accept4(server->listener, NULL, NULL, SOCK_CLOEXEC);
    if (client < 0) {
        if (errno == EAGAIN || errno == ECONNABORTED)
            return true;
        vpvr_error_set(error, "cannot accept a client: %s", strerror(errno));
        server->accept_after = vpvr_wall_time() + ACCEPT_RETRY;
        return false;
    }
    if (server->session) {
        if (!server->logged_busy)
            vpvr_vfio_log(&server->settings,
                          "turned a second client away; the card serves one at a time");
        server->logged_busy = true;
        close(client);
        return true;
    }
    server->session = vpvr_vfio_session_new(&server->settings, client, vpvr_wall_time());
    server->logged_busy = false;
    vpvr_pacer_start(&server->pacer, server->settings.card);
    return true;
}

bool vpvr_vfio_server_serve(struct vpvr_vfio_server *server,
                            const struct pollfd watches[VPVR_VFIO_WATCHES],
                            struct vpvr_error *error)
{
    if (server->session && !serve_client(server, error))
        return false;
    /* If the client has hung up, its last messages are served before the next is accepted. */
    const bool draining = server->session && watches[WATCH_CLIENT].revents & POLLHUP;
    return !watches[WATCH_LISTENER].revents || draining || accept_client(server, error);
}
