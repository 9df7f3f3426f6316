/* SPDX-License-Identifier: MIT */
/* The OSD's commands, which are another way to read and write its registers. */
#include "card/osd/state.h"

#define LAST_ALPHA_CONTENT_INDEX 15

static void set_flag(uint32_t *word, uint32_t flag, bool on)
{
    *word = on ? *word | flag : *word & ~flag;
}

static bool mode_has(const struct vpvr_card *card, uint32_t flag)
{
    return VPVR_REG(card, OSD_MODE) & flag;
}

/* Refuses the call unless these parameters fit in half a register each. */
static bool are_coordinates(struct vpvr_card *card, const struct vpvr_call *call, uint32_t first,
                            uint32_t count)
{
    for (uint32_t i = first; i < first + count; i++)
        if (!vpvr_parameter_within(card, call, i, 0, UINT16_MAX))
            return false;
    return true;
}

static uint32_t pixel_bytes(const struct vpvr_card *card)
{
    return VPVR_MAX(vpvr_osd_step(card), 1);
}

static uint32_t words_for(const struct vpvr_card *card, uint32_t pixels)
{
    return (pixels * pixel_bytes(card) + 3) / 4;
}

static uint32_t buffer_address(const struct vpvr_card *card)
{
    return VPVR_OSD_BASE + VPVR_REG(card, OSD_INDEX) - card->osd->x * pixel_bytes(card);
}

static void show_from(struct vpvr_card *card, uint32_t address, uint32_t x)
{
    card->osd->x = x;
    VPVR_REG(card, OSD_INDEX) = address - VPVR_OSD_BASE + x * pixel_bytes(card);
}

void vpvr_osd_get_framebuffer(struct vpvr_card *card, struct vpvr_call *call)
{
    (void)card;
    call->result[0] = VPVR_OSD_BASE;
    call->result[1] = VPVR_OSD_SIZE;
}

void vpvr_osd_get_pixel_format(struct vpvr_card *card, struct vpvr_call *call)
{
    call->result[0] = vpvr_osd_format(card);
}

void vpvr_osd_set_pixel_format(struct vpvr_card *card, struct vpvr_call *call)
{
    if (!vpvr_parameter_within(card, call, 0, 0, VPVR_OSD_ARGB8888))
        return;
    const uint32_t address = buffer_address(card);
    const uint32_t depth = vpvr_osd_layout(call->parameter[0])->bytes / 2 + 1;
    VPVR_REG(card, OSD_MODE) &= ~(VPVR_OSD_FORMAT_MASK | VPVR_OSD_DEPTH_MASK);
    VPVR_REG(card, OSD_MODE) |= depth << VPVR_OSD_DEPTH_SHIFT | call->parameter[0];
    show_from(card, address, card->osd->x);
    if (card->osd->stride)
        VPVR_REG(card, OSD_STRIDE) = words_for(card, card->osd->stride);
}

void vpvr_osd_get_state(struct vpvr_card *card, struct vpvr_call *call)
{
    const bool on = VPVR_REG(card, DISPLAY_MODE) & VPVR_OSD_SWITCH;
    call->result[0] = on | mode_has(card, VPVR_OSD_GLOBAL_ALPHA) << 1 |
                      mode_has(card, VPVR_OSD_LOCAL_ALPHA) << 2 | vpvr_osd_format(card) << 3;
}

void vpvr_osd_set_state(struct vpvr_card *card, struct vpvr_call *call)
{
    set_flag(&VPVR_REG(card, DISPLAY_MODE), VPVR_OSD_SWITCH, call->parameter[0]);
    vpvr_osd_check(card);
}

void vpvr_osd_get_osd_coords(struct vpvr_card *card, struct vpvr_call *call)
{
    call->result[0] = buffer_address(card);
    call->result[1] = (VPVR_REG(card, OSD_STRIDE) & VPVR_OSD_MAX_STRIDE) * 4 / pixel_bytes(card);
    call->result[2] = vpvr_half(VPVR_REG(card, OSD_LINES), 0);
    call->result[3] = card->osd->x;
    call->result[4] = vpvr_half(VPVR_REG(card, OSD_LINES), 1);
}

void vpvr_osd_set_osd_coords(struct vpvr_card *card, struct vpvr_call *call)
{
    if (!vpvr_parameter_within(card, call, 0, 0, VPVR_UNIT_MEMORY_SIZE - 1) ||
        !vpvr_parameter_within(card, call, 1, 1, VPVR_OSD_MAX_STRIDE) ||
        !are_coordinates(card, call, 2, 3))
        return;
    show_from(card, call->parameter[0], call->parameter[3]);
    card->osd->stride = call->parameter[1];
    VPVR_REG(card, OSD_STRIDE) = words_for(card, call->parameter[1]);
    VPVR_REG(card, OSD_LINES) = vpvr_halves(call->parameter[2], call->parameter[4]);
}

void vpvr_osd_set_blend_coords(struct vpvr_card *card, struct vpvr_call *call)
{
    if (!are_coordinates(card, call, 0, 2))
        return;
    show_from(card, buffer_address(card), call->parameter[0]);
    VPVR_REG(card, OSD_LINES) =
        vpvr_halves(vpvr_half(VPVR_REG(card, OSD_LINES), 0), call->parameter[1]);
}

void vpvr_osd_get_screen_coords(struct vpvr_card *card, struct vpvr_call *call)
{
    call->result[0] = vpvr_half(VPVR_REG(card, OSD_TOP_LEFT), 0);
    call->result[1] = vpvr_half(VPVR_REG(card, OSD_TOP_LEFT), 1);
    call->result[2] = vpvr_half(VPVR_REG(card, OSD_BOTTOM_RIGHT), 0);
    call->result[3] = vpvr_half(VPVR_REG(card, OSD_BOTTOM_RIGHT), 1);
}

void vpvr_osd_set_screen_coords(struct vpvr_card *card, struct vpvr_call *call)
{
    if (!are_coordinates(card, call, 0, 4))
        return;
    VPVR_REG(card, OSD_TOP_LEFT) = vpvr_halves(call->parameter[0], call->parameter[1]);
    VPVR_REG(card, OSD_BOTTOM_RIGHT) = vpvr_halves(call->parameter[2], call->parameter[3]);
    vpvr_osd_check(card);
}

void vpvr_osd_get_global_alpha(struct vpvr_card *card, struct vpvr_call *call)
{
    call->result[0] = mode_has(card, VPVR_OSD_GLOBAL_ALPHA);
    call->result[1] = (uint8_t)VPVR_REG(card, OSD_ALPHA);
}

void vpvr_osd_set_global_alpha(struct vpvr_card *card, struct vpvr_call *call)
{
    set_flag(&VPVR_REG(card, OSD_MODE), VPVR_OSD_GLOBAL_ALPHA, call->parameter[0]);
    VPVR_REG(card, OSD_ALPHA) = (uint8_t)call->parameter[1];
    set_flag(&VPVR_REG(card, OSD_MODE), VPVR_OSD_LOCAL_ALPHA, !call->parameter[2]);
}

void vpvr_osd_get_flicker_state(struct vpvr_card *card, struct vpvr_call *call)
{
    call->result[0] = VPVR_REG(card, OSD_FILTER) & VPVR_OSD_FILTER_ON;
}

void vpvr_osd_set_flicker_state(struct vpvr_card *card, struct vpvr_call *call)
{
    set_flag(&VPVR_REG(card, OSD_FILTER), VPVR_OSD_FILTER_ON, call->parameter[0]);
}

void vpvr_osd_set_chroma_key(struct vpvr_card *card, struct vpvr_call *call)
{
    set_flag(&VPVR_REG(card, OSD_MODE), VPVR_OSD_KEYED, call->parameter[0]);
    VPVR_REG(card, OSD_KEY) = call->parameter[1];
}

void vpvr_osd_get_alpha_content_index(struct vpvr_card *card, struct vpvr_call *call)
{
    call->result[0] = card->osd->alpha_content_index;
}

void vpvr_osd_set_alpha_content_index(struct vpvr_card *card, struct vpvr_call *call)
{
    if (!vpvr_parameter_within(card, call, 0, 0, LAST_ALPHA_CONTENT_INDEX))
        return;
    card->osd->alpha_content_index = call->parameter[0];
    if (call->parameter[0])
        vpvr_note(&card->log,
                  "a real card would act on the alpha content index; this one does not");
}
