/* SPDX-License-Identifier: MIT */
/* INTx as in VFIO: an eventfd that fires once, and stays masked until the client unmasks it. */
#ifndef VPVR_ATTACH_VFIO_USER_INTX_H
#define VPVR_ATTACH_VFIO_USER_INTX_H

#include "attach/vfio_user/wire.h"
#include "base/util.h"

/*
 * Without KVM, QEMU unmasks at every access to the card, not when the guest's handler ends. A line
 * that has stayed high therefore fires again only after this pause, in which the handler clears it.
 */
#define VPVR_INTX_REPEAT_DELAY (500 * VPVR_US)

struct vpvr_intx {
    int trigger;  /* we signal it; -1 if the client has given none */
    int resample; /* the client signals it to unmask; likewise */
    bool level;
    bool masked;
    bool signalled;     /* it has fired since the line rose */
    uint64_t repeat_at; /* 0 unless a repeat is scheduled */
};

void vpvr_intx_open(struct vpvr_intx *intx);
/* Closes the eventfds. The client may give new ones. */
void vpvr_intx_disable(struct vpvr_intx *intx);

void vpvr_intx_set_level(struct vpvr_intx *intx, bool level);

/* Unmasks if the resample eventfd has fired, and repeats the interrupt at `repeat_at`. */
void vpvr_intx_run(struct vpvr_intx *intx, uint64_t now);

/* Handlers of requests. Each returns 0 or an errno. */
int vpvr_intx_describe(struct vpvr_vfio_exchange *exchange);
int vpvr_intx_configure(struct vpvr_intx *intx, struct vpvr_vfio_exchange *exchange);

#endif
