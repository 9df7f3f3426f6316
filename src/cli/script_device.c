/* SPDX-License-Identifier: MIT */
/* Runs a script on a PCI card in this machine. */
#include <stdlib.h>

#include "attach/pci_device.h"
#include "base/error.h"
#include "cli/script.h"
#include "format/firmware.h"

#define FIRMWARE_DIRECTORY "/lib/firmware"

static bool read_firmware(enum vpvr_firmware_kind kind, struct vpvr_buffer *image,
                          struct vpvr_error *error)
{
    char *path = vpvr_format(FIRMWARE_DIRECTORY "/%s", vpvr_firmware_name(kind));
    const bool read = cli_script_read_file(path, VPVR_UNIT_MEMORY_SIZE, image, error);
    free(path);
    return read || vpvr_fail(error, "%s; a real card needs its vendor's firmware", error->text);
}

static struct vpvr_driver *boot(const struct vpvr_bus *bus, struct vpvr_error *error)
{
    struct vpvr_buffer encoder = {0}, decoder = {0};
    const bool read = read_firmware(VPVR_FIRMWARE_ENCODER, &encoder, error) &&
                      (bus->pci_device != VPVR_PCI_CX23415 ||
                       read_firmware(VPVR_FIRMWARE_DECODER, &decoder, error));
    const struct vpvr_driver_settings settings = {sizeof settings, encoder.data, encoder.length,
                                                  decoder.data, decoder.length};
    struct vpvr_driver *driver = read ? vpvr_driver_open(bus, &settings, error) : NULL;
    vpvr_buffer_free(&encoder);
    vpvr_buffer_free(&decoder);
    return driver;
}

bool cli_script_run_on_device(const struct cli_script *script, const char *address)
{
    struct vpvr_error error;
    struct cli_host host = {0};
    struct vpvr_pci_device *device = vpvr_pci_device_open(address, &error);
    host.driver = device ? boot(vpvr_pci_device_bus(device), &error) : NULL;
    if (!host.driver)
        cli_report(&error);
    const bool all_ok = host.driver && cli_script_run(script, &host);
    vpvr_driver_close(host.driver);
    vpvr_pci_device_close(device);
    return all_ok;
}
