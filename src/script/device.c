/* SPDX-License-Identifier: MIT */
#include <stdlib.h>

#include "base/error.h"
#include "base/input_stream.h"
#include "chip/memory_map.h"
#include "format/firmware.h"
#include "script/script.h"

static bool read_firmware(enum vpvr_firmware_kind kind, struct vpvr_input_stream *image,
                          struct vpvr_error *error)
{
    char *path = vpvr_format("/lib/firmware/%s", vpvr_firmware_name(kind));
    const bool read = vpvr_input_stream_open(image, path, error) &&
                      vpvr_input_stream_fill(image, VPVR_UNIT_MEMORY_SIZE + 1, error);
    free(path);
    return read || vpvr_fail(error, "%s; a real card needs its vendor's firmware", error->text);
}

struct vpvr_driver *vpvr_script_boot_device(const struct vpvr_bus *bus, struct vpvr_error *error)
{
    struct vpvr_input_stream encoder = {.descriptor = -1}, decoder = {.descriptor = -1};
    const bool read = read_firmware(VPVR_FIRMWARE_ENCODER, &encoder, error) &&
                      (bus->pci_device != VPVR_PCI_CX23415 ||
                       read_firmware(VPVR_FIRMWARE_DECODER, &decoder, error));
    const struct vpvr_driver_settings settings = {sizeof settings, encoder.data, encoder.size,
                                                  decoder.data, decoder.size};
    struct vpvr_driver *driver = read ? vpvr_driver_open(bus, &settings, error) : NULL;
    vpvr_input_stream_close(&encoder);
    vpvr_input_stream_close(&decoder);
    return driver;
}
