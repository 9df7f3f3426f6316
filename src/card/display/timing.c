/* The raster: fields, the scanline counter and the vsync interrupt. */
#include <stdlib.h>

#include "base/error.h"
#include "card/display/display.h"
#include "card/state.h"
#include "chip/standard.h"

#define MODE_PAL VPVR_BIT(2)

struct vpvr_display {
    enum vpvr_standard standard; /* of the frame being scanned */
    uint64_t epoch;              /* card time of the first frame */
    uint64_t ticks;              /* from there to the frame being scanned */
    uint32_t field;
};

static uint64_t frame_start(const struct vpvr_display *display)
{
    return display->epoch + vpvr_ticks_to_ns(display->ticks);
}

static void schedule_field(struct vpvr_card *card, const struct vpvr_display *display)
{
    const uint64_t frame = vpvr_ticks_to_ns(vpvr_frame_ticks(display->standard));
    card->clock.due[VPVR_TIMER_FIELD] = frame_start(display) + (display->field ? frame : frame / 2);
}

struct vpvr_display *vpvr_display_new(struct vpvr_card *card)
{
    struct vpvr_display *display = vpvr_alloc(sizeof *display);
    display->epoch = card->clock.now;
    schedule_field(card, display);
    return display;
}

void vpvr_display_free(struct vpvr_display *display)
{
    free(display);
}

uint32_t vpvr_display_read(struct vpvr_card *card, uint32_t offset)
{
    const struct vpvr_display *display = card->display;
    if (offset != VPVR_REG_DISPLAY_SCANLINE)
        return card->registers[offset / 4];
    const uint64_t frame = vpvr_ticks_to_ns(vpvr_frame_ticks(display->standard));
    const uint64_t elapsed = card->clock.now - VPVR_MIN(card->clock.now, frame_start(display));
    const uint32_t lines = vpvr_tv_lines(display->standard);
    return (uint32_t)VPVR_MIN(1 + elapsed * lines / frame, lines) << 16 | display->field;
}

void vpvr_display_written(struct vpvr_card *card, uint32_t offset)
{
    (void)card;
    (void)offset;
}

void vpvr_display_set_standard(struct vpvr_card *card, enum vpvr_standard standard)
{
    VPVR_REG(card, DISPLAY_MODE) &= ~MODE_PAL;
    VPVR_REG(card, DISPLAY_MODE) |= standard == VPVR_STANDARD_PAL ? MODE_PAL : 0;
}

bool vpvr_display_next_field(struct vpvr_card *card)
{
    struct vpvr_display *display = card->display;
    display->field ^= 1;
    if (display->field == 0) {
        display->ticks += vpvr_frame_ticks(display->standard);
        display->standard =
            VPVR_REG(card, DISPLAY_MODE) & MODE_PAL ? VPVR_STANDARD_PAL : VPVR_STANDARD_NTSC;
    }
    schedule_field(card, display);
    vpvr_irq_raise(card, VPVR_IRQ_VSYNC);
    return true;
}
