/* SPDX-License-Identifier: MIT */
/* The OSD's registers: their first values, their meaning, and the values that are mistakes. */
#include "base/error.h"
#include "card/osd/state.h"
#include "chip/standard.h"

/* OSD_LEFT_SHIFT reads as a negative number of 11 bits. */
#define LEAST_SHIFT_VALUE 0x770u
#define SHIFT_MODULUS 0x800u
#define LAST_TINT_REGISTER 0x2a54u

struct vpvr_osd *vpvr_osd_new(void)
{
    return vpvr_alloc(sizeof(struct vpvr_osd));
}

void vpvr_osd_boot(struct vpvr_card *card)
{
    struct vpvr_osd *osd = card->osd;
    *osd = (struct vpvr_osd){
        .standard = vpvr_selected_standard(card),
        .stride = VPVR_TV_WIDTH,
    };
    for (uint32_t grey = 0; grey < VPVR_OSD_COLOURS; grey++)
        osd->palette[grey] = VPVR_OSD_OPAQUE << 24 | grey * 0x010101;

    VPVR_REG(card, DISPLAY_MODE) &= ~VPVR_OSD_SWITCH;
    VPVR_REG(card, OSD_LEFT_SHIFT) = 0;
    VPVR_REG(card, OSD_FIELD_OFFSETS) = vpvr_top_field_offsets(osd->standard);
    VPVR_REG(card, OSD_MODE) =
        VPVR_OSD_FIXED_BITS | VPVR_OSD_GLOBAL_ALPHA | 1 << VPVR_OSD_DEPTH_SHIFT | VPVR_OSD_INDEXED;
    VPVR_REG(card, OSD_TOP_LEFT) = 0;
    VPVR_REG(card, OSD_BOTTOM_RIGHT) = vpvr_halves(VPVR_TV_WIDTH, vpvr_tv_height(osd->standard));
    VPVR_REG(card, OSD_INDEX) = 0;
    VPVR_REG(card, OSD_STRIDE) = VPVR_TV_WIDTH / 4;
    VPVR_REG(card, OSD_LINES) = VPVR_TV_MAX_HEIGHT;
    VPVR_REG(card, OSD_KEY) = 0;
    VPVR_REG(card, OSD_ALPHA) = VPVR_OSD_OPAQUE;
    VPVR_REG(card, OSD_FILTER) = 0;
}

void vpvr_osd_set_standard(struct vpvr_card *card, enum vpvr_standard standard)
{
    const int32_t old_height = vpvr_tv_height(card->osd->standard);
    const int32_t height = vpvr_tv_height(standard);
    const uint32_t corner = VPVR_REG(card, OSD_BOTTOM_RIGHT);
    if (vpvr_half(corner, 1) >= VPVR_MIN(old_height, height) && vpvr_half(corner, 1) <= old_height)
        VPVR_REG(card, OSD_BOTTOM_RIGHT) = vpvr_halves(vpvr_half(corner, 0), height);
    VPVR_REG(card, OSD_FIELD_OFFSETS) = vpvr_top_field_offsets(standard);
    card->osd->standard = standard;
}

uint32_t vpvr_osd_step(const struct vpvr_card *card)
{
    return VPVR_BIT((VPVR_REG(card, OSD_MODE) & VPVR_OSD_DEPTH_MASK) >> VPVR_OSD_DEPTH_SHIFT) / 2;
}

enum vpvr_osd_format vpvr_osd_format(const struct vpvr_card *card)
{
    return vpvr_osd_step(card) == 1 ? VPVR_OSD_INDEXED
                                    : VPVR_REG(card, OSD_MODE) & VPVR_OSD_FORMAT_MASK;
}

bool vpvr_osd_mode_is_defined(const struct vpvr_card *card)
{
    return vpvr_osd_step(card) && vpvr_osd_format(card) <= VPVR_OSD_ARGB8888;
}

static uint32_t shift_value(const struct vpvr_card *card)
{
    return vpvr_bits(VPVR_REG(card, OSD_LEFT_SHIFT), 0, 12);
}

int32_t vpvr_osd_left_shift(const struct vpvr_card *card)
{
    const uint32_t value = shift_value(card);
    return value >= LEAST_SHIFT_VALUE && value < SHIFT_MODULUS ? SHIFT_MODULUS - value : 0;
}

int32_t vpvr_osd_field_drop(const struct vpvr_card *card, uint32_t field)
{
    const uint32_t usual = vpvr_top_field_offsets(vpvr_selected_standard(card));
    const bool misaligned = field && VPVR_REG(card, DISPLAY_ALIGNMENT) & VPVR_DISPLAY_MISALIGNED;
    return 2 * (vpvr_half(VPVR_REG(card, OSD_FIELD_OFFSETS), field) - vpvr_half(usual, field) +
                misaligned);
}

/* The messages hold no varying numbers, so the log shows each once. */
void vpvr_osd_check(struct vpvr_card *card)
{
    if (!(VPVR_REG(card, DISPLAY_MODE) & VPVR_OSD_SWITCH))
        return;
    if (!vpvr_osd_mode_is_defined(card))
        vpvr_log(&card->log, "the OSD is not drawn: OSD_MODE (0x2A00) needs a colour mode from 0 "
                             "to 4 in bits 0-2 and a depth from 1 to 3 in bits 4-5");
    if ((VPVR_REG(card, OSD_MODE) & VPVR_OSD_FIXED_MASK) != VPVR_OSD_FIXED_BITS)
        vpvr_log(&card->log, "OSD_MODE (0x2A00) must keep bit 11 set and 0x001B in bits 16-31");
    if (shift_value(card) && !vpvr_osd_left_shift(card))
        vpvr_log(&card->log, "a real card's OSD would be corrupt: OSD_LEFT_SHIFT (0x28A4) must be "
                             "0 or from 0x770 to 0x7FF");

    const uint32_t corner = VPVR_REG(card, OSD_BOTTOM_RIGHT);
    const uint32_t display = VPVR_REG(card, DISPLAY_SIZE);
    if (vpvr_half(corner, 0) > vpvr_half(display, 0) ||
        vpvr_half(corner, 1) > vpvr_half(display, 1))
        vpvr_log(&card->log, "a real card's OSD would be corrupt: OSD_BOTTOM_RIGHT (0x2A08) lies "
                             "beyond the display's size (0x28A0)");
}

void vpvr_osd_written(struct vpvr_card *card, uint32_t offset)
{
    struct vpvr_osd *osd = card->osd;
    switch (offset) {
    case VPVR_REG_OSD_PALETTE_COLOUR:
        osd->palette[VPVR_REG(card, OSD_PALETTE_INDEX) % VPVR_OSD_COLOURS] =
            VPVR_REG(card, OSD_PALETTE_COLOUR);
        break;
    case VPVR_REG_OSD_INDEX:
        osd->x = 0;
        break;
    case VPVR_REG_OSD_STRIDE:
        osd->stride = 0;
        break;
    case VPVR_REG_DISPLAY_MODE:
    case VPVR_REG_DISPLAY_SIZE:
    case VPVR_REG_OSD_LEFT_SHIFT:
    case VPVR_REG_OSD_MODE:
    case VPVR_REG_OSD_BOTTOM_RIGHT:
        vpvr_osd_check(card);
        break;
    case VPVR_REG_OSD_STABILITY:
        if (VPVR_REG(card, OSD_STABILITY))
            vpvr_note(&card->log, "OSD_STABILITY (0x288C) would unsettle a real card's OSD");
        break;
    default:
        if (offset >= VPVR_REG_OSD_UNKNOWN_2A40 && offset <= LAST_TINT_REGISTER)
            vpvr_note(&card->log, "0x2A40 to 0x2A54 would change the brightness and tint of a real "
                                  "card's OSD");
    }
}
