/* SPDX-License-Identifier: MIT */
/* What the parts of the driver library share. */
#ifndef VPVR_DRIVER_DRIVER_H
#define VPVR_DRIVER_DRIVER_H

#include <vpvr/driver.h>

#include "base/error.h"
#include "chip/commands.h"
#include "chip/registers.h"

/* Regions of the bus's DMA memory. */
#define VPVR_HOST_LIST 0x000000u
#define VPVR_HOST_RX 0x100000u /* data from the card */
#define VPVR_HOST_TX 0x200000u /* data for the card */
#define VPVR_HOST_RX_SIZE (VPVR_HOST_TX - VPVR_HOST_RX)
#define VPVR_HOST_TX_SIZE (VPVR_BUS_DMA_SIZE - VPVR_HOST_TX)

struct vpvr_driver {
    struct vpvr_bus bus;
    uint32_t mailboxes[VPVR_UNITS]; /* offsets in BAR0; 0 for a unit that the chip lacks */
};

static inline bool vpvr_driver_has_decoder(const struct vpvr_driver *driver)
{
    return driver->bus.pci_device == VPVR_PCI_CX23415;
}

#define VPVR_GET_REG(driver, name) vpvr_driver_read(driver, VPVR_REGISTERS + VPVR_REG_##name)
#define VPVR_SET_REG(driver, name, value) \
    vpvr_driver_write(driver, VPVR_REGISTERS + VPVR_REG_##name, value)

/* A call whose results do not matter: VPVR_SEND(driver, error, ENC_MUTE_AUDIO, 1). */
#define VPVR_SEND(driver, error, name, ...)                                \
    vpvr_driver_call(driver, VPVR_##name, (const uint32_t[]){__VA_ARGS__}, \
                     VPVR_COUNT(((const uint32_t[]){__VA_ARGS__})), NULL, error)

enum vpvr_answer {
    VPVR_ANSWER_NONE,
    VPVR_ANSWER_UNDEFINED,
    VPVR_ANSWER_DONE,
};

/* Like vpvr_driver_call(), but tells an undefined command, which has results, from no answer. */
enum vpvr_answer vpvr_driver_ask(struct vpvr_driver *driver, uint32_t command,
                                 const uint32_t *parameters, size_t count, uint32_t *results,
                                 struct vpvr_error *error);

void vpvr_driver_sleep(struct vpvr_driver *driver, uint64_t duration);

/* Waits for any of these interrupts. Clears and returns those that were raised; 0 on timeout. */
uint32_t vpvr_driver_wait_irq(struct vpvr_driver *driver, uint32_t interrupts, uint64_t timeout);

/* The first data words of a mailbox that the card writes to. */
void vpvr_driver_read_mailbox(struct vpvr_driver *driver, enum vpvr_unit unit, uint32_t mailbox,
                              uint32_t *words, size_t count);

bool vpvr_driver_boot(struct vpvr_driver *driver, const struct vpvr_driver_settings *settings,
                      struct vpvr_error *error);

/* DMA between an offset in BAR0 and one in the bus's DMA memory, tried again after errors. */
bool vpvr_driver_fetch(struct vpvr_driver *driver, uint32_t host, uint32_t card, uint32_t size,
                       struct vpvr_error *error);
bool vpvr_driver_send(struct vpvr_driver *driver, uint32_t host, uint32_t card, uint32_t size,
                      struct vpvr_error *error);

#endif
