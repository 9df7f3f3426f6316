/* SPDX-License-Identifier: MIT */
/* What the decoder's firmware does to the display, all of it by setting registers. */
#include "card/display/state.h"
#include "card/osd/osd.h"

#define GOOD_ALIGNMENT 0x010u

static void write_register(void *opaque, uint32_t offset, uint32_t value)
{
    struct vpvr_card *card = opaque;
    card->registers[offset / 4] = value;
    vpvr_display_written(card, offset);
}

static void load_filter(void *opaque, enum vpvr_bank bank, uint32_t number)
{
    struct vpvr_card *card = opaque;
    vpvr_filter_design(bank, number, &card->display->banks[bank]);
    card->display->plan_is_current = false;
}

static void set_scaler(struct vpvr_card *card)
{
    const struct vpvr_display *display = card->display;
    const struct vpvr_shown_picture *shown = &display->shown;
    const enum vpvr_standard standard = vpvr_selected_standard(card);
    const struct vpvr_rectangle screen = {0, 0, VPVR_TV_WIDTH, vpvr_tv_height(standard)};
    const struct vpvr_rectangle picture = {0, 0, (int32_t)shown->width, (int32_t)shown->height};
    const struct vpvr_scaling scaling = {
        .source = picture.width ? picture : screen,
        .window = display->window.width ? display->window : screen,
        .lines = shown->lines,
        .standard = standard,
    };
    vpvr_scaler_set(&(struct vpvr_scaler_port){card, write_register, load_filter}, &scaling);
}

static void set_buffer(struct vpvr_card *card, uint32_t offset)
{
    VPVR_REG(card, VIDEO_FIRST_Y) = VPVR_REG(card, VIDEO_SECOND_Y) = offset / VPVR_BUFFER_UNIT;
    VPVR_REG(card, VIDEO_FIRST_UV) = VPVR_REG(card, VIDEO_SECOND_UV) =
        (offset + VPVR_YUV_BUFFER_CHROMA) / VPVR_BUFFER_UNIT;
}

static void set_timing(struct vpvr_card *card, enum vpvr_standard standard)
{
    const int32_t height = vpvr_tv_height(standard);
    VPVR_REG(card, DISPLAY_MODE) &= ~VPVR_DISPLAY_PAL;
    VPVR_REG(card, DISPLAY_MODE) |= standard == VPVR_STANDARD_PAL ? VPVR_DISPLAY_PAL : 0;
    VPVR_REG(card, DISPLAY_POSITION) = vpvr_centred_position(standard);
    VPVR_REG(card, DISPLAY_SIZE) = vpvr_halves(VPVR_TV_WIDTH, height);
    if (!vpvr_rectangle_within(&card->display->window, VPVR_TV_WIDTH, height))
        card->display->window = (struct vpvr_rectangle){0};
    set_scaler(card);
}

void vpvr_display_boot(struct vpvr_card *card)
{
    struct vpvr_display *display = card->display;
    display->hung = false;
    display->shown = (struct vpvr_shown_picture){0};
    display->window = (struct vpvr_rectangle){0};
    VPVR_REG(card, DISPLAY_ENABLE) = VPVR_DISPLAY_ON;
    VPVR_REG(card, DISPLAY_MODE) = 0;
    VPVR_REG(card, DISPLAY_ALIGNMENT) = GOOD_ALIGNMENT;
    VPVR_REG(card, DISPLAY_BREAK) = 0;
    VPVR_REG(card, VIDEO_SURROUND) = VPVR_VIDEO_BLACK;
    VPVR_REG(card, VIDEO_CONTROL) = VPVR_VIDEO_OFF | VPVR_VIDEO_BLACK;
    set_buffer(card, VPVR_YUV_BUFFERS);
    set_timing(card, card->standard);
    vpvr_osd_boot(card);
}

void vpvr_display_set_standard(struct vpvr_card *card, enum vpvr_standard standard)
{
    set_timing(card, standard);
    vpvr_osd_set_standard(card, standard);
}

void vpvr_display_show(struct vpvr_card *card, const struct vpvr_shown_picture *picture)
{
    struct vpvr_shown_picture *shown = &card->display->shown;
    const bool reshaped = picture->first || picture->width != shown->width ||
                          picture->height != shown->height || picture->lines != shown->lines;
    *shown = *picture;
    set_buffer(card, picture->offset);
    if (reshaped)
        set_scaler(card);
}

void vpvr_display_blank(struct vpvr_card *card, bool blank)
{
    uint32_t *control = &VPVR_REG(card, VIDEO_CONTROL);
    if (blank)
        *control = (*control & ~VPVR_VIDEO_COLOUR) | VPVR_VIDEO_OFF | VPVR_VIDEO_BLACK;
    else
        *control &= ~VPVR_VIDEO_OFF;
}

void vpvr_osd_set_framebuffer_window(struct vpvr_card *card, struct vpvr_call *call)
{
    const uint32_t height = vpvr_tv_height(vpvr_selected_standard(card));
    const uint32_t *given = call->parameter;
    if (!vpvr_parameter_within(card, call, 0, 1, VPVR_TV_WIDTH) ||
        !vpvr_parameter_within(card, call, 1, 1, height) ||
        !vpvr_parameter_within(card, call, 2, 0, VPVR_TV_WIDTH - given[0]) ||
        !vpvr_parameter_within(card, call, 3, 0, height - given[1]))
        return;
    const struct vpvr_rectangle window = {(int32_t)given[2], (int32_t)given[3], (int32_t)given[0],
                                          (int32_t)given[1]};
    const bool whole_screen = given[0] == VPVR_TV_WIDTH && given[1] == height;
    card->display->window = whole_screen ? (struct vpvr_rectangle){0} : window;
    set_scaler(card);
}
