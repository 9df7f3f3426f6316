#include "vm/route.h"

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
static void add_card_memory(struct vpvr_route *route, const struct vpvr_vm_job *job,
                            struct vpvr_qemu_line *line)
{
    /* A chip without a decoder has only the first half. */
    uint32_t size = VPVR_MEMORY_SIZE;
    while (!list_traps(route, job->card, size))
        size /= 2;
    vpvr_qemu_option(
        line, "-object",
        "memory-backend-file,id=card-memory,share=on,size=%u,mem-path=/proc/self/fd/%d", size,
        vpvr_qemu_lend(line, job->memory->descriptor));
    vpvr_qemu_option(line, "-device", "ivshmem-plain,memdev=card-memory,addr=%x",
                     VPVR_SLOT_CARD_MEMORY);
}

void vpvr_route_open(struct vpvr_route *route, const struct vpvr_vm_job *job,
                     struct vpvr_qemu_line *line)
{
    struct vpvr_proxy_settings settings = {
        .ioapic_pin = FIRST_PCI_PIN + VPVR_SLOT_CARD % PCI_PINS,
        .memory = job->memory,
    };
    /* On q35 without KVM, the proxy device crashes QEMU 10.0. */
    vpvr_qemu_option(line, "-machine", "microvm,pcie=on,rtc=on");
    vpvr_qemu_option(line, "-device", "x-pci-proxy-dev,id=card,addr=%x,fd=%d", VPVR_SLOT_CARD,
                     vpvr_qemu_connect(line, &settings.device_socket));
    vpvr_qemu_option(line, "-chardev", "socket,id=irq,fd=%d",
                     vpvr_qemu_connect(line, &settings.qtest_socket));
    vpvr_qemu_option(line, "-object", "qtest,id=qtest,chardev=irq,log=none");
    if (job->memory)
        add_card_memory(route, job, line);
    settings.trap_windows = (uint32_t)route->traps.count;
    route->proxy = vpvr_proxy_new(job->card, &settings);
}

void vpvr_route_close(struct vpvr_route *route)
{
    vpvr_proxy_free(route->proxy);
    vpvr_list_free(&route->traps);
}

uint64_t vpvr_route_watch(const struct vpvr_route *route, struct pollfd watches[VPVR_ROUTE_WATCHES])
{
    return vpvr_proxy_watch(route->proxy, watches);
}

bool vpvr_route_serve(struct vpvr_route *route, const struct pollfd watches[VPVR_ROUTE_WATCHES],
                      struct vpvr_error *error)
{
    return vpvr_proxy_serve(route->proxy, watches, error);
}
