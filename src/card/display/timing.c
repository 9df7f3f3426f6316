/* SPDX-License-Identifier: MIT */
/* The raster: fields, their audio, the scanline counter and the vsync interrupt. */
#include <stdlib.h>

#include "base/error.h"
#include "base/picture.h"
#include "card/display/state.h"

static uint64_t frame_start(const struct vpvr_display *display)
{
    return display->epoch + vpvr_ticks_to_ns(display->ticks);
}

static uint64_t frame_duration(const struct vpvr_display *display)
{
    const uint64_t end = display->ticks + vpvr_frame_ticks(display->frame.standard);
    return vpvr_ticks_to_ns(end) - vpvr_ticks_to_ns(display->ticks);
}

static void schedule_field(struct vpvr_card *card, const struct vpvr_display *display)
{
    const uint64_t frame = frame_duration(display);
    card->clock.due[VPVR_TIMER_FIELD] = frame_start(display) + (display->field ? frame : frame / 2);
}

static void start_frame(struct vpvr_display *display, enum vpvr_standard standard)
{
    const uint64_t end = display->ticks + vpvr_frame_ticks(standard);
    display->frame.standard = standard;
    display->frame.sound_count = vpvr_ticks_to_audio(end) - vpvr_ticks_to_audio(display->ticks);
    display->first_field_drawn = false;
}

struct vpvr_display *vpvr_display_new(struct vpvr_card *card)
{
    struct vpvr_display *display = vpvr_alloc(sizeof *display);
    VPVR_REG(card, DISPLAY_MODE) = card->standard == VPVR_STANDARD_PAL ? VPVR_DISPLAY_PAL : 0;
    display->epoch = card->clock.now;
    display->frame.sound = display->audio;
    display->snapshot.sound = display->audio;
    start_frame(display, card->standard);
    schedule_field(card, display);
    return display;
}

void vpvr_display_free(struct vpvr_display *display)
{
    if (!display)
        return;
    vpvr_picture_free(&display->frame.picture);
    vpvr_picture_free(&display->snapshot.picture);
    free(display);
}

enum vpvr_standard vpvr_display_standard(const struct vpvr_card *card)
{
    return card->display->frame.standard;
}

uint32_t vpvr_display_scanline(const struct vpvr_card *card)
{
    const struct vpvr_display *display = card->display;
    const uint64_t elapsed = card->clock.now - VPVR_MIN(card->clock.now, frame_start(display));
    const uint32_t lines = vpvr_tv_lines(display->frame.standard);
    const uint64_t line = 1 + elapsed * lines / frame_duration(display);
    return vpvr_halves(display->field, (uint32_t)VPVR_MIN(line, lines));
}

static bool must_wait(const struct vpvr_card *card)
{
    const struct vpvr_tv *tv = &card->tv;
    return (card->decoder && !vpvr_parts.decoder_ready(card)) ||
           (card->display->field && tv->show && tv->ready && !tv->ready(tv->opaque));
}

/* A field is drawn as it ends, so what a driver sets on its vsync interrupt holds for all of it. */
static void end_field(struct vpvr_card *card)
{
    struct vpvr_display *display = card->display;
    vpvr_display_check(card);
    if (!card->tv.show)
        return;
    /* The first field is drawn late if the TV was connected in the middle of the frame. */
    if (!display->first_field_drawn)
        vpvr_display_draw_field(card, &display->frame, 0);
    display->first_field_drawn = true;
    if (display->field == 0)
        return;
    vpvr_display_draw_field(card, &display->frame, 1);
    vpvr_display_finish_frame(card, &display->frame);
    card->tv.show(card->tv.opaque, &display->frame);
}

static void start_field(struct vpvr_card *card)
{
    struct vpvr_display *display = card->display;
    const size_t half = display->frame.sound_count / 2;
    const size_t count = display->field ? display->frame.sound_count - half : half;
    int16_t *audio = display->audio + (display->field ? 2 * half : 0);
    if (card->decoder)
        vpvr_parts.decoder_field(card, display->field, audio, count);
    if (!card->decoder || VPVR_REG(card, AUDIO_OUT_CONTROL) == VPVR_AUDIO_OUT_STOP)
        memset(audio, 0, count * VPVR_PAIR_SIZE);
}

bool vpvr_display_next_field(struct vpvr_card *card)
{
    struct vpvr_display *display = card->display;
    if (!card->clock.may_wait && must_wait(card))
        return false;
    end_field(card);
    display->field ^= 1;
    if (display->field == 0) {
        display->ticks += vpvr_frame_ticks(display->frame.standard);
        start_frame(display, vpvr_selected_standard(card));
    }
    schedule_field(card, display);
    start_field(card);
    vpvr_irq_raise(card, VPVR_IRQ_VSYNC);
    return true;
}

const struct vpvr_tv_frame *vpvr_card_snapshot(struct vpvr_card *card)
{
    if (!card->display)
        return NULL;
    struct vpvr_tv_frame *frame = &card->display->snapshot;
    frame->standard = vpvr_selected_standard(card);
    vpvr_display_draw_field(card, frame, 0);
    vpvr_display_draw_field(card, frame, 1);
    vpvr_display_finish_frame(card, frame);
    return frame;
}
