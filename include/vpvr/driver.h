/* SPDX-License-Identifier: MIT */
/* The host's side of the chip. It sees only a bus, behind which is a card of any kind. */
#ifndef VPVR_DRIVER_H
#define VPVR_DRIVER_H

#include <vpvr/common.h>

#define VPVR_BUS_DMA_SIZE (4u << 20)

struct vpvr_bus {
    size_t size;
    void *opaque;
    uint32_t pci_device; /* 0x0803 for a CX23415, 0x0016 for a CX23416 */

    /* BAR0, as little-endian bytes. The driver keeps to whole aligned words. */
    void (*read)(void *opaque, uint32_t offset, void *data, size_t length);
    void (*write)(void *opaque, uint32_t offset, const void *data, size_t length);

    /*
     * Lets up to so many nanoseconds pass, and returns how many did. With `until_interrupt` it
     * may return as soon as the interrupt line is high.
     */
    uint64_t (*wait)(void *opaque, uint64_t duration, bool until_interrupt);

    /* VPVR_BUS_DMA_SIZE bytes that the card can reach. Without them only mailbox calls work. */
    uint8_t *dma_memory;
    uint32_t dma_address;
};

/* Images for a real card. Those left NULL are our stand-ins, which only a virtual card runs. */
struct vpvr_driver_settings {
    size_t size;
    const uint8_t *encoder_firmware;
    size_t encoder_firmware_size;
    const uint8_t *decoder_firmware;
    size_t decoder_firmware_size;
};

struct vpvr_driver;

/* Stops the chip, uploads its firmware and starts it. The settings may be NULL. */
VPVR_API struct vpvr_driver *vpvr_driver_open(const struct vpvr_bus *bus,
                                              const struct vpvr_driver_settings *settings,
                                              struct vpvr_error *error);
/* Masks the interrupts and leaves the firmware running. */
VPVR_API void vpvr_driver_close(struct vpvr_driver *driver);

/* A word at an offset in BAR0. */
VPVR_API uint32_t vpvr_driver_read(struct vpvr_driver *driver, uint32_t offset);
VPVR_API void vpvr_driver_write(struct vpvr_driver *driver, uint32_t offset, uint32_t value);

/* A mailbox call with up to 16 parameters. `results` takes 16 words, and may be NULL. */
VPVR_API bool vpvr_driver_call(struct vpvr_driver *driver, uint32_t command,
                               const uint32_t *parameters, size_t count, uint32_t *results,
                               struct vpvr_error *error);

#endif
