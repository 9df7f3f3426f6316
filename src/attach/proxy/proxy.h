/* SPDX-License-Identifier: MIT */
/*
 * Serves a card to QEMU's x-pci-proxy-dev. That device's own interrupt needs KVM, so the line
 * is driven through a qtest connection instead.
 */
#ifndef VPVR_ATTACH_PROXY_PROXY_H
#define VPVR_ATTACH_PROXY_PROXY_H

#include <poll.h>

#include "attach/card_memory.h"

#define VPVR_PROXY_WATCHES 2
#define VPVR_PROXY_MAX_TRAPS 5 /* BAR1 to BAR5 */
#define VPVR_TRAP_SIZE 0x1000u

struct vpvr_proxy;

struct vpvr_proxy_settings {
    int device_socket; /* both become the proxy's */
    int qtest_socket;
    uint32_t ioapic_pin;
    /* QEMU has one qtest: a second card, with -1 for that socket, shares this proxy's line. */
    struct vpvr_proxy *line_owner;
    const struct vpvr_card_memory *memory; /* optional */
    /*
     * x-pci-proxy-dev cannot map memory, so each access costs a message. For speed, a guest may
     * place another device that maps card memory over BAR0. It then places these extra BARs, of
     * VPVR_TRAP_SIZE bytes each, over the pages whose accesses the card must still see. They are
     * BAR1 and up: QEMU sees their sizes, but the guest reads them as absent.
     */
    uint32_t trap_windows;
};

/* Plugs the card in. From now on its time follows the wall clock. */
struct vpvr_proxy *vpvr_proxy_new(struct vpvr_card *card,
                                  const struct vpvr_proxy_settings *settings);
void vpvr_proxy_free(struct vpvr_proxy *proxy);

/* Fills in what to poll. Returns the longest wait in nanoseconds, or VPVR_NEVER. */
uint64_t vpvr_proxy_watch(const struct vpvr_proxy *proxy,
                          struct pollfd watches[VPVR_PROXY_WATCHES]);

/* Call after each poll. Fails if QEMU breaks the protocol; its going away is no failure. */
bool vpvr_proxy_serve(struct vpvr_proxy *proxy, const struct pollfd watches[VPVR_PROXY_WATCHES],
                      struct vpvr_error *error);

#endif
