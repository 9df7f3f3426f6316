/* SPDX-License-Identifier: MIT */
/* The way by which the card gets into QEMU, chosen by QEMU's version. It also sets the machine. */
#ifndef VPVR_VM_QEMU_ROUTE_H
#define VPVR_VM_QEMU_ROUTE_H

#include "attach/proxy/proxy.h"
#include "attach/vfio_user/server.h"
#include "vm/qemu/command_line.h"

#define VPVR_UNIT_WATCHES VPVR_MAX(VPVR_PROXY_WATCHES, VPVR_VFIO_WATCHES)
#define VPVR_ROUTE_WATCHES (VPVR_MAX_UNITS * VPVR_UNIT_WATCHES)

/* Start from all zeros. */
struct vpvr_route {
    struct vpvr_unit_route {
        struct vpvr_proxy *proxy; /* one of these two, if there is such a unit */
        struct vpvr_vfio_server *server;
        int listener; /* the server's */
    } units[VPVR_MAX_UNITS];
    struct vpvr_string_list traps; /* for VPVR_GUEST_TRAPS */
};

/* Plugs the card in and adds QEMU's options. A failure is noted in `line`. */
void vpvr_route_open(struct vpvr_route *route, const struct vpvr_vm_job *job,
                     struct vpvr_qemu_line *line);
void vpvr_route_close(struct vpvr_route *route);

/* As vpvr_proxy_watch() and vpvr_proxy_serve(). */
uint64_t vpvr_route_watch(const struct vpvr_route *route,
                          struct pollfd watches[VPVR_ROUTE_WATCHES]);
bool vpvr_route_serve(struct vpvr_route *route, const struct pollfd watches[VPVR_ROUTE_WATCHES],
                      struct vpvr_error *error);

#endif
