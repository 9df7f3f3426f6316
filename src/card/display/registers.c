/* SPDX-License-Identifier: MIT */
/* Writes to the display's registers: the filter banks, and the values that are mistakes. */
#include "card/display/state.h"

#define FIRST_REGISTER 0x2800u
#define LAST_REGISTER 0x29fcu
#define ALIGNMENT_BITS 0x111u
#define UNDEFINED_DIVIDER 3u
#define H_LEVELS VPVR_BIT(8)
#define V_LEVELS VPVR_BIT(0)
#define SETTLING_FIELDS 3

static void check_alignment(struct vpvr_card *card)
{
    const uint32_t bits = VPVR_REG(card, DISPLAY_ALIGNMENT) & ALIGNMENT_BITS;
    if (bits != 0x000 && bits != 0x011 && bits != 0x100 && bits != 0x111)
        return;
    vpvr_log(&card->log,
             "the decoder hangs until its firmware is reloaded: DISPLAY_ALIGNMENT (0x2888) must "
             "not be 0x%03x",
             bits);
    card->display->hung = true;
    vpvr_firmware_hang(card, VPVR_UNIT_DECODER);
}

void vpvr_display_written(struct vpvr_card *card, uint32_t offset)
{
    struct vpvr_display *display = card->display;
    if (offset < FIRST_REGISTER || offset > LAST_REGISTER)
        return;
    display->plan_is_current = false;
    display->quiet_fields = 0;

    for (enum vpvr_bank bank = 0; bank < VPVR_BANKS; bank++) {
        const struct vpvr_bank_layout *layout = &vpvr_banks[bank];
        if (offset == layout->first_register + 4 * layout->words)
            vpvr_filter_unpack(bank, &card->registers[layout->first_register / 4],
                               &display->banks[bank]);
    }
    if (offset == VPVR_REG_DISPLAY_ALIGNMENT)
        check_alignment(card);
    if (offset == VPVR_REG_DISPLAY_BREAK && VPVR_REG(card, DISPLAY_BREAK) & VPVR_DISPLAY_BROKEN)
        vpvr_log(&card->log,
                 "the TV output is black until bit 0 of DISPLAY_BREAK (0x28FC) is clear");
    if (VPVR_REG(card, H_DIVIDERS) & H_LEVELS)
        vpvr_note(&card->log,
                  "bit 8 of H_DIVIDERS (0x2874) would change a real card's output levels");
    if (VPVR_REG(card, V_OPTIONS) & V_LEVELS)
        vpvr_note(&card->log,
                  "bit 0 of V_OPTIONS (0x2970) would change a real card's output levels");
}

const struct vpvr_video_plan *vpvr_display_plan(struct vpvr_card *card)
{
    struct vpvr_display *display = card->display;
    if (!display->plan_is_current)
        vpvr_video_plan(card, display->banks, &display->plan);
    display->plan_is_current = true;
    return &display->plan;
}

static void check_scaler(struct vpvr_card *card, const char *name, uint32_t dividers,
                         uint32_t uv_bit, enum vpvr_bank luma_bank)
{
    if (vpvr_bits(dividers, 0, 2) == UNDEFINED_DIVIDER ||
        vpvr_bits(dividers, uv_bit, 2) == UNDEFINED_DIVIDER)
        vpvr_log(&card->log, "a %s divider is 3, which is undefined; it is taken as 2", name);
    for (enum vpvr_bank bank = luma_bank; bank < luma_bank + VPVR_VIDEO_PLANES; bank++)
        if (!vpvr_filter_is_valid(&card->display->banks[bank]))
            vpvr_log(&card->log,
                     "the %s filter loaded at 0x%04X makes no sense in this card's packing, so "
                     "a built-in one is used",
                     name, vpvr_banks[bank].first_register);
}

static void check_field(struct vpvr_card *card, const struct vpvr_geometry *geometry,
                        uint32_t field)
{
    const int32_t lines = vpvr_tv_height(vpvr_selected_standard(card)) / 2;
    if (geometry->lines[field][VPVR_LUMA].axis.window.end > lines)
        vpvr_log(&card->log, "a real card's video would be corrupt: VIDEO_FIELD_OFFSETS (0x289C) "
                             "and the height in V_SIZES_Y (0x2918) put it past the bottom edge");
    for (enum vpvr_video_plane plane = 0; plane < VPVR_VIDEO_PLANES; plane++)
        if (!vpvr_geometry_buffer(card, geometry, field, plane))
            vpvr_log(&card->log, "the video is not drawn: its buffers (0x82C to 0x838), with the "
                                 "line index, skip and height, reach outside decoder memory");
}

/*
 * A driver writes registers one at a time, so they are checked only after a field with no writes.
 * The messages hold no varying numbers, so the log shows each once.
 */
void vpvr_display_check(struct vpvr_card *card)
{
    const uint32_t quiet_fields = card->display->quiet_fields++;
    if (!quiet_fields || !(VPVR_REG(card, DISPLAY_ENABLE) & VPVR_DISPLAY_ON) ||
        VPVR_REG(card, VIDEO_CONTROL) & VPVR_VIDEO_OFF)
        return;
    const struct vpvr_geometry *geometry = &vpvr_display_plan(card)->geometry;
    if (geometry->has_zero) {
        vpvr_log(&card->log, "the video is not drawn: a size (0x2834, 0x2838, 0x2918, 0x291C), "
                             "master value (0x2854, 0x2930) or line skip (0x2950 to 0x295C) is 0");
        return;
    }
    if (geometry->columns[VPVR_LUMA].window.end > VPVR_TV_WIDTH)
        vpvr_log(&card->log, "a real card's video would be corrupt: VIDEO_LEFT (0x2890) and the "
                             "width in H_SIZES_Y (0x2834) put it past the right edge");
    check_field(card, geometry, 0);
    check_field(card, geometry, 1);
    check_scaler(card, "horizontal", VPVR_REG(card, H_DIVIDERS), VPVR_H_DIVIDER_UV, VPVR_BANK_H_Y);
    check_scaler(card, "vertical", VPVR_REG(card, V_DIVIDERS), VPVR_V_DIVIDER_UV, VPVR_BANK_V_Y);
    /* A guest that has not served its interrupt may have stalled between two of its writes. */
    if (card->irq_level)
        card->display->quiet_fields = 1;
    else if (quiet_fields >= SETTLING_FIELDS)
        vpvr_display_check_derived(card);
}
