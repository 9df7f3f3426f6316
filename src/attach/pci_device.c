/* SPDX-License-Identifier: MIT */
#include "attach/pci_device.h"

#include <ctype.h>
#include <endian.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/pci_regs.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

#include <vpvr/card.h>

#include "base/bytes.h"
#include "base/error.h"
#include "base/files.h"
#include "chip/memory_map.h"

#define SHORT_FORM "xx:xx.x"
#define DOMAIN_FORM "xxxx:"

struct vpvr_pci_device {
    struct vpvr_bus bus;
    const char *address;
    int directory;
    int config;
    bool enabled;
    uint16_t command; /* PCI_COMMAND, to restore at the close */
    void *bar;
};

static bool has_form(const char *text, const char *form)
{
    for (; *form; form++, text++)
        if (*form == 'x' ? !isxdigit((unsigned char)*text) : *text != *form)
            return false;
    return !*text;
}

bool vpvr_is_pci_address(const char *address)
{
    return has_form(address, SHORT_FORM) || has_form(address, DOMAIN_FORM SHORT_FORM);
}

static volatile uint32_t *word_at(void *opaque, uint64_t offset)
{
    const struct vpvr_pci_device *device = opaque;
    return offset % 4 || offset >= VPVR_BAR_SIZE ? NULL
                                                 : (volatile uint32_t *)device->bar + offset / 4;
}

static void bus_read(void *opaque, uint32_t offset, void *data, size_t length)
{
    for (size_t i = 0; i + 4 <= length; i += 4) {
        const volatile uint32_t *word = word_at(opaque, offset + i);
        vpvr_put_le32((uint8_t *)data + i, word ? le32toh(*word) : UINT32_MAX);
    }
}

static void bus_write(void *opaque, uint32_t offset, const void *data, size_t length)
{
    for (size_t i = 0; i + 4 <= length; i += 4) {
        volatile uint32_t *word = word_at(opaque, offset + i);
        if (word)
            *word = htole32(vpvr_get_le32((const uint8_t *)data + i));
    }
}

static uint64_t bus_wait(void *opaque, uint64_t duration, bool until_interrupt)
{
    (void)opaque;
    (void)until_interrupt;
    struct timespec left = {(time_t)(duration / VPVR_SECOND), (long)(duration % VPVR_SECOND)};
    while (nanosleep(&left, &left) != 0 && errno == EINTR)
        continue;
    return duration;
}

static bool cannot(const struct vpvr_pci_device *device, const char *what, struct vpvr_error *error)
{
    return vpvr_fail(error, "cannot %s PCI device %s: %s%s", what, device->address, strerror(errno),
                     errno == EACCES || errno == EPERM ? " (it needs root)" : "");
}

static bool identify(struct vpvr_pci_device *device, struct vpvr_error *error)
{
    uint8_t identity[4];
    int config = openat(device->directory, "config", O_RDONLY | O_CLOEXEC);
    const bool known = config >= 0 && read(config, identity, sizeof identity) == sizeof identity;
    vpvr_close(&config);
    if (!known)
        return cannot(device, "read", error);
    const uint32_t vendor = vpvr_get_le32(identity) & 0xffff;
    const uint32_t chip = device->bus.pci_device = vpvr_get_le32(identity) >> 16;
    if (vendor != VPVR_PCI_VENDOR || (chip != VPVR_PCI_CX23415 && chip != VPVR_PCI_CX23416))
        return vpvr_fail(error, "PCI device %s is %04x:%04x, which is no CX23415 or CX23416",
                         device->address, vendor, chip);

    char link[PATH_MAX] = "";
    if (readlinkat(device->directory, "driver", link, sizeof link - 1) < 0)
        return true;
    const char *driver = strrchr(link, '/') ? strrchr(link, '/') + 1 : link;
    return vpvr_fail(error, "the driver %s holds PCI device %s; unload it first, with rmmod %s",
                     driver, device->address, driver);
}

static bool set_enabled(const struct vpvr_pci_device *device, bool enabled)
{
    int file = openat(device->directory, "enable", O_WRONLY | O_CLOEXEC);
    const bool set = file >= 0 && write(file, enabled ? "1" : "0", 1) == 1;
    vpvr_close(&file);
    return set;
}

static bool set_command(const struct vpvr_pci_device *device, uint16_t command)
{
    const uint16_t bytes = htole16(command);
    return pwrite(device->config, &bytes, sizeof bytes, PCI_COMMAND) == sizeof bytes;
}

/*
 * Turns off bus mastering and INTx, so that no script can DMA into this machine's memory or raise
 * an interrupt that has no handler.
 */
static bool enable_and_map(struct vpvr_pci_device *device, struct vpvr_error *error)
{
    uint16_t bytes;
    device->enabled = set_enabled(device, true);
    device->config = device->enabled ? openat(device->directory, "config", O_RDWR | O_CLOEXEC) : -1;
    if (device->config < 0 ||
        pread(device->config, &bytes, sizeof bytes, PCI_COMMAND) != sizeof bytes)
        return cannot(device, "enable", error);
    device->command = le16toh(bytes);
    if (!set_command(device, (device->command | PCI_COMMAND_INTX_DISABLE) & ~PCI_COMMAND_MASTER))
        return cannot(device, "enable", error);

    const int resource = openat(device->directory, "resource0", O_RDWR | O_CLOEXEC);
    if (resource < 0)
        return cannot(device, "map", error);
    device->bar = mmap(NULL, VPVR_BAR_SIZE, PROT_READ | PROT_WRITE, MAP_SHARED, resource, 0);
    const bool mapped = device->bar != MAP_FAILED || cannot(device, "map", error);
    close(resource);
    return mapped;
}

struct vpvr_pci_device *vpvr_pci_device_open(const char *address, struct vpvr_error *error)
{
    struct vpvr_pci_device *device = vpvr_alloc(sizeof *device);
    *device = (struct vpvr_pci_device){
        .bus = {sizeof device->bus, device, .read = bus_read, .write = bus_write, .wait = bus_wait},
        .address = address,
        .config = -1,
        .bar = MAP_FAILED,
    };
    char *path = vpvr_format("/sys/bus/pci/devices/%s%s",
                             has_form(address, SHORT_FORM) ? "0000:" : "", address);
    for (char *letter = path; *letter; letter++)
        *letter = (char)tolower((unsigned char)*letter);
    device->directory = open(path, O_PATH | O_DIRECTORY | O_CLOEXEC);
    const bool opened = device->directory >= 0
                            ? identify(device, error) && enable_and_map(device, error)
                            : vpvr_fail(error, "there is no PCI device %s; see lspci -D", address);
    free(path);
    if (opened)
        return device;
    vpvr_pci_device_close(device);
    return NULL;
}

void vpvr_pci_device_close(struct vpvr_pci_device *device)
{
    if (!device)
        return;
    if (device->bar != MAP_FAILED)
        munmap(device->bar, VPVR_BAR_SIZE);
    if (device->command)
        set_command(device, device->command);
    vpvr_close(&device->config);
    if (device->enabled)
        set_enabled(device, false);
    vpvr_close(&device->directory);
    free(device);
}

const struct vpvr_bus *vpvr_pci_device_bus(const struct vpvr_pci_device *device)
{
    return &device->bus;
}
