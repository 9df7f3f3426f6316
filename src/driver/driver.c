/* SPDX-License-Identifier: MIT */
/* The handle, plain accesses and interrupts. */
#include "driver/driver.h"

#include <stdlib.h>

#include "base/bytes.h"

struct vpvr_driver *vpvr_driver_open(const struct vpvr_bus *bus,
                                     const struct vpvr_driver_settings *given,
                                     struct vpvr_error *error)
{
    struct vpvr_driver_settings settings;
    vpvr_copy_sized(&settings, sizeof settings, given);
    struct vpvr_driver *driver = vpvr_alloc(sizeof *driver);
    vpvr_copy_sized(&driver->bus, sizeof driver->bus, bus);

    const uint32_t device = driver->bus.pci_device;
    if (!driver->bus.read || !driver->bus.write || !driver->bus.wait)
        vpvr_fail_as(error, ARGUMENT,
                     "the bus needs its size and its read, write and wait functions");
    else if (device != VPVR_PCI_CX23415 && device != VPVR_PCI_CX23416)
        vpvr_fail_as(error, UNSUPPORTED, "PCI device 0x%04x is neither a CX23415 nor a CX23416",
                     device);
    else if (vpvr_driver_boot(driver, &settings, error))
        return driver;
    free(driver);
    return NULL;
}

void vpvr_driver_close(struct vpvr_driver *driver)
{
    if (driver)
        VPVR_SET_REG(driver, IRQ_MASK, UINT32_MAX);
    free(driver);
}

uint32_t vpvr_driver_read(struct vpvr_driver *driver, uint32_t offset)
{
    uint8_t bytes[4];
    driver->bus.read(driver->bus.opaque, offset, bytes, sizeof bytes);
    return vpvr_get_le32(bytes);
}

void vpvr_driver_write(struct vpvr_driver *driver, uint32_t offset, uint32_t value)
{
    uint8_t bytes[4];
    vpvr_put_le32(bytes, value);
    driver->bus.write(driver->bus.opaque, offset, bytes, sizeof bytes);
}

void vpvr_driver_sleep(struct vpvr_driver *driver, uint64_t duration)
{
    driver->bus.wait(driver->bus.opaque, duration, false);
}

uint32_t vpvr_driver_wait_irq(struct vpvr_driver *driver, uint32_t interrupts, uint64_t timeout)
{
    VPVR_SET_REG(driver, IRQ_MASK, ~interrupts);
    uint32_t raised;
    while (!(raised = VPVR_GET_REG(driver, IRQ_STATUS) & interrupts) && timeout) {
        const uint64_t waited = driver->bus.wait(driver->bus.opaque, timeout, true);
        /* Count at least 1 us, so that a stuck interrupt line cannot make this loop endless. */
        timeout -= VPVR_MIN(VPVR_MAX(waited, VPVR_US), timeout);
    }
    VPVR_SET_REG(driver, IRQ_STATUS, raised);
    VPVR_SET_REG(driver, IRQ_MASK, UINT32_MAX);
    return raised;
}
