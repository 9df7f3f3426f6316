/* SPDX-License-Identifier: MIT */
#include "vm/qemu/route.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/pci_regs.h>
#include <stdio.h>
#include <unistd.h>

#include "attach/vfio_user/listener.h"
#include "base/error.h"
#include "base/files.h"
#include "card/state.h"
#include "chip/memory_map.h"
#include "vm/qemu/version.h"

#define FIRST_WITH_VFIO_USER VPVR_QEMU_VERSION(10, 1)
/* QEMU 10 refuses a memory backend of less than a page, and 8 and 9 have not been tried. */
#define FIRST_WITHOUT_SMALL_VIEWS VPVR_QEMU_VERSION(8, 0)
/* QEMU's own limit for a reply, five seconds, is too short for a busy host. */
#define REPLY_LIMIT_MS 600000

_Static_assert(VPVR_GUEST_OSD_VIEW <= VPVR_DECODER_MEMORY + VPVR_OSD_BASE &&
                   VPVR_DECODER_MEMORY + VPVR_OSD_BASE + VPVR_OSD_SIZE <=
                       VPVR_GUEST_OSD_VIEW + VPVR_GUEST_OSD_VIEW_SIZE,
               "the view holds the framebuffer");
_Static_assert(VPVR_GUEST_I2C_VIEW == VPVR_REGISTERS + VPVR_REG_I2C_GET_CLOCK &&
                   VPVR_REG_I2C_GET_DATA == VPVR_REG_I2C_GET_CLOCK + 4,
               "the view holds the levels");

/* On microvm, the four PCI interrupt lines arrive at these pins of the I/O APIC. */
#define FIRST_PCI_PIN 16
#define PCI_PINS 4

/* Lists the pages that must trap in the first `size` bytes. False if they are too many. */
static bool list_traps(struct vpvr_route *route, const struct vpvr_card *card, uint32_t size)
{
    vpvr_list_free(&route->traps); /* the units of a board are alike */
    for (uint32_t page = 0; page < size; page += VPVR_TRAP_SIZE)
        if (vpvr_card_traps(card, page))
            vpvr_list_add(&route->traps, "%u", page);
    return route->traps.count <= VPVR_PROXY_MAX_TRAPS;
}

static uint32_t slot_of(const struct vpvr_vm_job *job, uint32_t unit)
{
    return job->units[1].card ? VPVR_SLOT_FIRST_UNIT + unit : VPVR_SLOT_CARD;
}

/* Offers a part of a file to the guest as RAM; guest/card.c does the rest. */
static void add_view(struct vpvr_qemu_line *line, uint32_t slot, int file, uint32_t offset,
                     uint32_t size)
{
    char start[32] = ""; /* QEMU 7.2 lacks this property */
    if (offset)
        snprintf(start, sizeof start, ",offset=%u", offset);
    vpvr_qemu_option(line, "-object",
                     "memory-backend-file,id=view%u,share=on,size=%u%s,mem-path=/proc/self/fd/%d",
                     slot, size, start, vpvr_qemu_lend(line, file));
    vpvr_qemu_option(line, "-device", "ivshmem-plain,memdev=view%u,addr=%x", slot, slot);
}

static void open_proxy(struct vpvr_route *route, const struct vpvr_vm_job *job, uint32_t unit,
                       struct vpvr_qemu_line *line)
{
    struct vpvr_card *card = job->units[unit].card;
    const uint32_t slot = slot_of(job, unit);
    const uint32_t pin = vpvr_card_config_read(card, PCI_INTERRUPT_PIN, 1) - 1;
    struct vpvr_proxy_settings settings = {
        .qtest_socket = -1,
        .ioapic_pin = FIRST_PCI_PIN + (slot + pin) % PCI_PINS,
        .line_owner = route->units[0].proxy,
        .memory = job->units[unit].memory,
    };
    vpvr_qemu_option(line, "-device", "x-pci-proxy-dev,id=card%u,addr=%x,fd=%d", unit, slot,
                     vpvr_qemu_connect(line, &settings.device_socket));
    if (!settings.line_owner) {
        vpvr_qemu_option(line, "-chardev", "socket,id=irq,fd=%d",
                         vpvr_qemu_connect(line, &settings.qtest_socket));
        vpvr_qemu_option(line, "-object", "qtest,id=qtest,chardev=irq,log=none");
    }
    if (settings.memory) {
        /* A chip without a decoder has only the first half. */
        uint32_t size = VPVR_MEMORY_SIZE;
        while (!list_traps(route, card, size))
            size /= 2;
        add_view(line, VPVR_SLOT_CARD_MEMORY + unit, settings.memory->descriptor, 0, size);
        settings.trap_windows = (uint32_t)route->traps.count;
    }
    route->units[unit].proxy = vpvr_proxy_new(card, &settings);
}

static void open_vfio_user(struct vpvr_unit_route *route, const struct vpvr_vm_job *job,
                           uint32_t unit, struct vpvr_qemu_line *line)
{
    const struct vpvr_vfio_settings settings = {
        .card = job->units[unit].card,
        .memory = job->units[unit].memory,
        .keeps_state = true, /* for a screenshot */
    };
    /* QEMU takes no connected descriptor, only a path. */
    int handle;
    route->listener = vpvr_listen_unnamed(&handle);
    vpvr_qemu_give(line, handle);
    vpvr_qemu_option(line, "-device",
                     "{\"driver\":\"vfio-user-pci\",\"id\":\"card%u\",\"addr\":\"%x\","
                     "\"x-msg-timeout\":%d,"
                     "\"socket\":{\"type\":\"unix\",\"path\":\"/proc/self/fd/%d\"}}",
                     unit, slot_of(job, unit), REPLY_LIMIT_MS, handle);

    /* Without KVM, QEMU drops its mappings at the first interrupt. The OSD would feel it most. */
    if (settings.memory && !vpvr_card_traps(settings.card, VPVR_GUEST_OSD_VIEW))
        add_view(line, VPVR_SLOT_CARD_MEMORY + unit, settings.memory->descriptor,
                 VPVR_GUEST_OSD_VIEW, VPVR_GUEST_OSD_VIEW_SIZE);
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
    const uint32_t version = vpvr_qemu_version(job->machine->qemu);
    for (uint32_t unit = 0; unit < VPVR_MAX_UNITS && job->units[unit].card; unit++) {
        if (version >= FIRST_WITH_VFIO_USER)
            open_vfio_user(&route->units[unit], job, unit, line);
        else
            open_proxy(route, job, unit, line);
        /* The card does not see reads of this view, so it could not trace them. */
        const struct vpvr_vm_unit *own = &job->units[unit];
        if (version < FIRST_WITHOUT_SMALL_VIEWS && own->memory &&
            !(own->card->trace.kinds & VPVR_TRACE_I2C_LINE))
            add_view(line, VPVR_SLOT_I2C_LEVELS + unit, own->memory->i2c_descriptor, 0,
                     VPVR_GUEST_I2C_VIEW_SIZE);
    }
}

void vpvr_route_close(struct vpvr_route *route)
{
    /* The first proxy goes last, since it has the other's interrupt line. */
    for (size_t i = VPVR_MAX_UNITS; i-- > 0;) {
        struct vpvr_unit_route *unit = &route->units[i];
        if (unit->server)
            vpvr_close(&unit->listener);
        vpvr_vfio_server_free(unit->server);
        vpvr_proxy_free(unit->proxy);
    }
    vpvr_list_free(&route->traps);
}

uint64_t vpvr_route_watch(const struct vpvr_route *route, struct pollfd watches[VPVR_ROUTE_WATCHES])
{
    for (size_t i = 0; i < VPVR_ROUTE_WATCHES; i++)
        watches[i] = (struct pollfd){.fd = -1};
    uint64_t shortest = VPVR_NEVER;
    for (size_t i = 0; i < VPVR_MAX_UNITS; i++) {
        const struct vpvr_unit_route *unit = &route->units[i];
        struct pollfd *own = &watches[i * VPVR_UNIT_WATCHES];
        const uint64_t delay = unit->server  ? vpvr_vfio_server_watch(unit->server, own)
                               : unit->proxy ? vpvr_proxy_watch(unit->proxy, own)
                                             : VPVR_NEVER;
        shortest = VPVR_MIN(shortest, delay);
    }
    return shortest;
}

bool vpvr_route_serve(struct vpvr_route *route, const struct pollfd watches[VPVR_ROUTE_WATCHES],
                      struct vpvr_error *error)
{
    for (size_t i = 0; i < VPVR_MAX_UNITS; i++) {
        const struct vpvr_unit_route *unit = &route->units[i];
        const struct pollfd *own = &watches[i * VPVR_UNIT_WATCHES];
        if ((unit->server && !vpvr_vfio_server_serve(unit->server, own, error)) ||
            (unit->proxy && !vpvr_proxy_serve(unit->proxy, own, error)))
            return false;
    }
    return true;
}
