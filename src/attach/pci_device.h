/* SPDX-License-Identifier: MIT */
/* A card in this machine, reached through sysfs: accesses, but no DMA and no interrupt. */
#ifndef VPVR_ATTACH_PCI_DEVICE_H
#define VPVR_ATTACH_PCI_DEVICE_H

#include <vpvr/driver.h>

struct vpvr_pci_device;

/* Whether it reads 0000:03:05.0 or 03:05.0. */
bool vpvr_is_pci_address(const char *address);

/* Refuses a device that is no CX2341x, or that a driver holds. */
struct vpvr_pci_device *vpvr_pci_device_open(const char *address, struct vpvr_error *error);
void vpvr_pci_device_close(struct vpvr_pci_device *device);

const struct vpvr_bus *vpvr_pci_device_bus(const struct vpvr_pci_device *device);

#endif
