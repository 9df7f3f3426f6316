/* SPDX-License-Identifier: MIT */
/* Register space as the host sees it. Offsets are aligned and inside it. */
#ifndef VPVR_CARD_REGISTER_FILE_H
#define VPVR_CARD_REGISTER_FILE_H

#include <vpvr/card.h>

void vpvr_registers_reset(struct vpvr_card *card);
uint32_t vpvr_register_read(struct vpvr_card *card, uint32_t offset);
void vpvr_register_write(struct vpvr_card *card, uint32_t offset, uint32_t value);

#endif
