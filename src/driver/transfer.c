/* SPDX-License-Identifier: MIT */
/* DMA, one whole list at a time. */
#include "base/bytes.h"
#include "driver/driver.h"

#define ELEMENT_BYTES 0x10000u
#define DMA_TIMEOUT (300 * VPVR_MS)
#define ATTEMPTS 4
#define ERRORS (VPVR_DMA_READ_ERROR | VPVR_DMA_WRITE_ERROR | VPVR_DMA_LIST_ERROR)

static void write_list(uint8_t *element, uint32_t from, uint32_t to, uint32_t size)
{
    uint32_t done = 0;
    do {
        const uint32_t count = VPVR_MIN(size - done, ELEMENT_BYTES);
        vpvr_put_le32(element, from + done);
        vpvr_put_le32(element + 4, to + done);
        done += count;
        vpvr_put_le32(element + 8, count | (done == size ? VPVR_DMA_LAST : 0));
        element += VPVR_DMA_ELEMENT_SIZE;
    } while (done < size);
}

static bool transfer(struct vpvr_driver *driver, uint32_t direction, uint32_t host, uint32_t card,
                     uint32_t size, struct vpvr_error *error)
{
    if (!driver->bus.dma_memory)
        return vpvr_fail_as(error, UNSUPPORTED, "this bus has no memory for DMA");
    if (host > VPVR_BUS_DMA_SIZE || size > VPVR_BUS_DMA_SIZE - host)
        return vpvr_fail_as(error, ARGUMENT, "a transfer of %u bytes is too large", size);
    const bool to_host = direction == VPVR_DMA_WRITE;
    const uint32_t address = driver->bus.dma_address + host;
    write_list(driver->bus.dma_memory + VPVR_HOST_LIST, to_host ? card : address,
               to_host ? address : card, size);

    const uint32_t done = to_host ? VPVR_IRQ_DMA_TO_HOST : VPVR_IRQ_DMA_FROM_HOST;
    const uint32_t list_register = to_host ? VPVR_REG_DMA_WRITE_LIST : VPVR_REG_DMA_READ_LIST;
    uint32_t status = 0;
    for (uint32_t attempt = 0; attempt < ATTEMPTS; attempt++) {
        vpvr_driver_write(driver, VPVR_REGISTERS + list_register,
                          driver->bus.dma_address + VPVR_HOST_LIST);
        VPVR_SET_REG(driver, DMA_CONTROL, direction);
        /* DMA_STATUS decides, not the interrupt, which may have been lost. */
        vpvr_driver_wait_irq(driver, done | VPVR_IRQ_DMA_ERROR, DMA_TIMEOUT);
        status = VPVR_GET_REG(driver, DMA_STATUS);
        if ((status & (direction | ERRORS)) == direction)
            return true;
        VPVR_SET_REG(driver, DMA_CONTROL, VPVR_DMA_STOP);
        VPVR_SET_REG(driver, DMA_STATUS, VPVR_DMA_READ | VPVR_DMA_WRITE);
    }
    return vpvr_fail_as(error, CARD, "DMA %s the host failed %d times, last with status 0x%02x",
                        to_host ? "to" : "from", ATTEMPTS, status);
}

bool vpvr_driver_fetch(struct vpvr_driver *driver, uint32_t host, uint32_t card, uint32_t size,
                       struct vpvr_error *error)
{
    return transfer(driver, VPVR_DMA_WRITE, host, card, size, error);
}

bool vpvr_driver_send(struct vpvr_driver *driver, uint32_t host, uint32_t card, uint32_t size,
                      struct vpvr_error *error)
{
    return transfer(driver, VPVR_DMA_READ, host, card, size, error);
}
