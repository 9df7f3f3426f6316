/* SPDX-License-Identifier: MIT */
#include "vm/qemu/route.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

#include "attach/vfio_user/listener.h"
#include "base/error.h"
#include "base/files.h"
#include "chip/memory_map.h"
#include "vm/qemu/version.h"

#define FIRST_WITH_VFIO_USER VPVR_QEMU_VERSION(10, 1)
/* QEMU's own limit for a reply, five seconds, is too short for a busy host. */
#define REPLY_LIMIT_MS 600000

_Static_assert(VPVR_GUEST_OSD_VIEW <= VPVR_DECODER_MEMORY + VPVR_OSD_BASE &&
                   VPVR_DECODER_MEMORY + VPVR_OSD_BASE + VPVR_OSD_SIZE <=
                       VPVR_GUEST_OSD_VIEW + VPVR_GUEST_OSD_VIEW_SIZE,
               "the view holds the framebuffer");

/* On microvm, the four PCI interrupt lines arrive at these pins of the I/O APIC. */
#define FIRST_PCI_PIN 16
#define PCI_PINS 4

/* Lists the pages that must trap in the first `size` bytes. False if they are too many. */
static bool list_traps(struct vpvr_route *route, const struct vpvr_card *card, uint32_t size)
{
    for (uint32_t page = 0; page < size; page += VPVR_TRAP_SIZE)
        if (vpvr_card_traps(card, page))
            vpvr_list_add(&route->traps, "%u", page);
    if (route->traps.count <= VPVR_PROXY_MAX_TRAPS)
        return true;
    vpvr_list_free(&route->traps);
    return false;
}

/* Offers card memory to the guest as RAM; guest/card.c does the rest. */
static void add_view(const struct vpvr_vm_job *job, struct vpvr_qemu_line *line, uint32_t offset,
                     uint32_t size)
{
    char start[32] = ""; /* QEMU 7.2 lacks this property */
    if (offset)
        snprintf(start, sizeof start, ",offset=%u", offset);
    vpvr_qemu_option(
        line, "-object",
        "memory-backend-file,id=card-memory,share=on,size=%u%s,mem-path=/proc/self/fd/%d", size,
        start, vpvr_qemu_lend(line, job->memory->descriptor));
    vpvr_qemu_option(line, "-device", "ivshmem-plain,memdev=card-memory,addr=%x",
                     VPVR_SLOT_CARD_MEMORY);
}

static void open_proxy(struct vpvr_route *route, const struct vpvr_vm_job *job,
                       struct vpvr_qemu_line *line)
{
    struct vpvr_proxy_settings settings = {
        .ioapic_pin = FIRST_PCI_PIN + VPVR_SLOT_CARD % PCI_PINS,
        .memory = job->memory,
    };
    vpvr_qemu_option(line, "-device", "x-pci-proxy-dev,id=card,addr=%x,fd=%d", VPVR_SLOT_CARD,
                     vpvr_qemu_connect(line, &settings.device_socket));
    vpvr_qemu_option(line, "-chardev", "socket,id=irq,fd=%d",
                     vpvr_qemu_connect(line, &settings.qtest_socket));
    vpvr_qemu_option(line, "-object", "qtest,id=qtest,chardev=irq,log=none");
    if (job->memory) {
        /* A chip without a decoder has only the first half. */
        uint32_t size = VPVR_MEMORY_SIZE;
        while (!list_traps(route, job->card, size))
            size /= 2;
        add_view(job, line, 0, size);
    }
    settings.trap_windows = (uint32_t)route->traps.count;
    route->proxy = vpvr_proxy_new(job->card, &settings);
}

static void open_vfio_user(struct vpvr_route *route, const struct vpvr_vm_job *job,
                           struct vpvr_qemu_line *line)
{
    /* QEMU takes no connected descriptor, only a path. */
    int handle;
    route->listener = vpvr_listen_unnamed(&handle);
    vpvr_qemu_give(line, handle);
    vpvr_qemu_option(line, "-device",
                     "{\"driver\":\"vfio-user-pci\",\"id\":\"card\",\"addr\":\"%x\","
                     "\"x-msg-timeout\":%d,"
                     "\"socket\":{\"type\":\"unix\",\"path\":\"/proc/self/fd/%d\"}}",
                     VPVR_SLOT_CARD, REPLY_LIMIT_MS, handle);
    /* Without KVM, QEMU drops its mappings at the first interrupt. The OSD would feel it most. */
    if (job->memory && !vpvr_card_traps(job->card, VPVR_GUEST_OSD_VIEW))
        add_view(job, line, VPVR_GUEST_OSD_VIEW, VPVR_GUEST_OSD_VIEW_SIZE);
    const struct vpvr_vfio_settings settings = {
        .card = job->card, .memory = job->memory, .keeps_state = true, /* for a screenshot */
    };
    route->server = vpvr_vfio_server_new(&settings, route->listener);
}

bool vpvr_vm_kvm_usable(const char *qemu, struct vpvr_error *error)
{
    const int kvm = open("/dev/kvm", O_RDWR | O_CLOEXEC);
    if (kvm < 0)
        return vpvr_fail(error, "cannot open /dev/kvm: %s", strerror(errno));
    close(kvm);
    return vpvr_qemu_version(qemu) >= FIRST_WITH_VFIO_USER ||
           vpvr_fail(error, "before QEMU 10.1, the card's interrupt goes to an emulated I/O APIC");
}

void vpvr_route_open(struct vpvr_route *route, const struct vpvr_vm_job *job,
                     struct vpvr_qemu_line *line)
{
    /* On q35 without KVM, the proxy device crashes QEMU 10.0. */
    vpvr_qemu_option(line, "-machine", "microvm,pcie=on,rtc=on");
    if (vpvr_qemu_version(job->machine->qemu) >= FIRST_WITH_VFIO_USER)
        open_vfio_user(route, job, line);
    else
        open_proxy(route, job, line);
}

void vpvr_route_close(struct vpvr_route *route)
{
    if (route->server)
        vpvr_close(&route->listener);
    vpvr_vfio_server_free(route->server);
    vpvr_proxy_free(route->proxy);
    vpvr_list_free(&route->traps);
}

uint64_t vpvr_route_watch(const struct vpvr_route *route, struct pollfd watches[VPVR_ROUTE_WATCHES])
{
    if (route->server)
        return vpvr_vfio_server_watch(route->server, watches);
    for (size_t i = VPVR_PROXY_WATCHES; i < VPVR_ROUTE_WATCHES; i++)
        watches[i] = (struct pollfd){.fd = -1};
    return vpvr_proxy_watch(route->proxy, watches);
}

bool vpvr_route_serve(struct vpvr_route *route, const struct pollfd watches[VPVR_ROUTE_WATCHES],
                      struct vpvr_error *error)
{
    return route->server ? vpvr_vfio_server_serve(route->server, watches, error)
                         : vpvr_proxy_serve(route->proxy, watches, error);
}
