/* SPDX-License-Identifier: MIT */
/* The card's state, shared by the core and the parts. */
#ifndef VPVR_CARD_STATE_H
#define VPVR_CARD_STATE_H

#include <vpvr/card.h>

#include "base/bytes.h"
#include "card/clock.h"
#include "card/dma.h"
#include "card/fault.h"
#include "card/firmware.h"
#include "card/irq.h"
#include "card/log.h"
#include "card/mailbox.h"
#include "card/parts.h"
#include "card/pci.h"
#include "card/trace.h"
#include "chip/display.h"

struct vpvr_card {
    enum vpvr_board board;
    enum vpvr_standard standard;
    struct vpvr_host host;
    struct vpvr_signal signal;
    struct vpvr_tv tv;
    struct vpvr_log log;
    struct vpvr_trace trace;
    struct vpvr_faults faults;
    bool has_failed; /* a fault has fired, so a setting that the driver made may have been lost */

    uint8_t *memory; /* may be mapped into the guest, so it can change at any moment */
    uint8_t *own_memory;
    uint8_t *i2c_levels; /* optional: a copy of I2C_GET_CLOCK and I2C_GET_DATA, for the guest */
    uint32_t registers[VPVR_REGISTERS_SIZE / 4];
    uint8_t config[VPVR_CONFIG_SIZE];
    bool irq_level;
    bool busy; /* an entry point is running; blocks re-entry by a DMA aimed at the card */

    struct vpvr_clock clock;
    struct vpvr_dma dma;
    struct vpvr_firmware firmware[VPVR_UNITS];
    struct vpvr_pcb *pcb;
    struct vpvr_encoder *encoder; /* while its firmware runs */
    struct vpvr_decoder *decoder; /* likewise */
    struct vpvr_display *display; /* on a CX23415 */
    struct vpvr_osd *osd;         /* likewise */
};

/* A register, to read or assign with no side effect. */
#define VPVR_REG(card, name) ((card)->registers[VPVR_REG_##name / 4])

static inline bool vpvr_is_cx23415(const struct vpvr_card *card)
{
    return card->board == VPVR_BOARD_PVR350;
}

/* The standard that DISPLAY_MODE selects. The TV output takes it up at its next frame. */
static inline enum vpvr_standard vpvr_selected_standard(const struct vpvr_card *card)
{
    return vpvr_mode_standard(VPVR_REG(card, DISPLAY_MODE));
}

/* Card memory at an offset in BAR0, or NULL unless all of the range is memory. */
static inline uint8_t *vpvr_memory_at(const struct vpvr_card *card, uint64_t offset,
                                      uint64_t length)
{
    const uint32_t size = vpvr_is_cx23415(card) ? VPVR_MEMORY_SIZE : VPVR_UNIT_MEMORY_SIZE;
    return offset <= size && length <= size - offset ? card->memory + offset : NULL;
}

#endif
