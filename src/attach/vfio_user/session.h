/* SPDX-License-Identifier: MIT */
/*
 * One vfio-user client's use of a card. The client is not trusted. A session never waits, reads no
 * clock and leaves card time alone, so a test can drive it over a socket pair, step by step.
 */
#ifndef VPVR_ATTACH_VFIO_USER_SESSION_H
#define VPVR_ATTACH_VFIO_USER_SESSION_H

#include <poll.h>

#include "attach/card_memory.h"
#include "attach/vfio_user/wire.h"
#include "base/util.h"

#define VPVR_VFIO_SESSION_WATCHES 2
/* For a client to send its first message, to finish any other, and to take a reply. */
#define VPVR_VFIO_TIMEOUT (10 * VPVR_SECOND)

struct vpvr_vfio_session;

struct vpvr_vfio_settings {
    struct vpvr_card *card;
    const struct vpvr_card_memory *memory; /* optional; the client may map it */
    void (*log)(const char *text);         /* optional; messages for the user */
    bool keeps_state; /* a server does not reset the card when a client leaves */
};

static inline void vpvr_vfio_log(const struct vpvr_vfio_settings *settings, const char *text)
{
    if (settings->log)
        settings->log(text);
}

/* Plugs the card in. The socket becomes the session's. Times are nanoseconds on any one clock. */
struct vpvr_vfio_session *vpvr_vfio_session_new(const struct vpvr_vfio_settings *settings,
                                                int socket, uint64_t now);
/* Unplugs the card, and releases the client's mappings and descriptors. */
void vpvr_vfio_session_free(struct vpvr_vfio_session *session);

/* Fills in what to poll, the socket first. Returns when a step is due anyway, or VPVR_NEVER. */
uint64_t vpvr_vfio_session_watch(const struct vpvr_vfio_session *session,
                                 struct pollfd watches[VPVR_VFIO_SESSION_WATCHES]);

/*
 * Serves at most one request, and then returns DONE. After CLOSED or BROKEN, free the session. The
 * error completes the sentence "the client ...".
 */
enum vpvr_vfio_progress vpvr_vfio_session_step(struct vpvr_vfio_session *session, uint64_t now,
                                               struct vpvr_error *error);

/* Whether the client has agreed on a version. Until then it cannot touch the card. */
bool vpvr_vfio_session_negotiated(const struct vpvr_vfio_session *session);

#endif
