/* SPDX-License-Identifier: MIT */
/* PCI configuration space. */
#ifndef VPVR_CARD_PCI_H
#define VPVR_CARD_PCI_H

#include <vpvr/card.h>

#define VPVR_CONFIG_SIZE 256

void vpvr_pci_reset(struct vpvr_card *card);
bool vpvr_pci_is_bus_master(const struct vpvr_card *card);
bool vpvr_pci_may_interrupt(const struct vpvr_card *card);

#endif
