/* SPDX-License-Identifier: MIT */
/* Raw pictures on the TV output, through the display's registers. */
#include <vpvr/screen.h>

#include "base/picture.h"
#include "chip/scaler.h"
#include "chip/standard.h"
#include "driver/driver.h"
#include "dsp/hm12.h"

#define MAX_REDUCTION (1 << VPVR_MAX_DIVIDER)
#define FIELD_TIMEOUT (50 * VPVR_MS)
#define FIELDS_TO_WAIT 4

static bool has_display(const struct vpvr_driver *driver, struct vpvr_error *error)
{
    return vpvr_driver_has_decoder(driver) ||
           vpvr_fail_as(error, UNSUPPORTED, "only a PVR-350 has a TV output");
}

bool vpvr_screen_set_standard(struct vpvr_driver *driver, enum vpvr_standard standard,
                              struct vpvr_error *error)
{
    if (standard > VPVR_STANDARD_PAL)
        return vpvr_fail_as(error, ARGUMENT, "there is no standard %u", standard);
    return has_display(driver, error) && VPVR_SEND(driver, error, DEC_SET_STANDARD, standard);
}

static void write_register(void *opaque, uint32_t offset, uint32_t value)
{
    vpvr_driver_write(opaque, VPVR_REGISTERS + offset, value);
}

/* From the firmware's own table, so that the packing suits whichever card runs it. */
static void load_filter(void *opaque, enum vpvr_bank bank, uint32_t number)
{
    const struct vpvr_bank_layout *layout = &vpvr_banks[bank];
    for (uint32_t phase = 0; phase < VPVR_PHASES; phase++) {
        const uint32_t words = VPVR_DECODER_MEMORY + vpvr_filter_address(bank, number, phase);
        for (uint32_t i = 0; i < layout->words; i++)
            write_register(opaque, layout->first_register + 4 * i,
                           vpvr_driver_read(opaque, words + 4 * i));
        write_register(opaque, layout->first_register + 4 * layout->words, 0);
    }
}

bool vpvr_screen_scale(struct vpvr_driver *driver, const struct vpvr_rectangle *source,
                       const struct vpvr_rectangle *window, bool interlaced,
                       struct vpvr_error *error)
{
    if (!has_display(driver, error))
        return false;
    const enum vpvr_standard standard = vpvr_mode_standard(VPVR_GET_REG(driver, DISPLAY_MODE));
    if (!vpvr_rectangle_within(source, VPVR_TV_WIDTH, VPVR_TV_MAX_HEIGHT) || source->y % 2)
        return vpvr_fail_as(error, ARGUMENT,
                            "the source %dx%d%+d%+d must lie within %dx%d and start on an even row",
                            source->width, source->height, source->x, source->y, VPVR_TV_WIDTH,
                            VPVR_TV_MAX_HEIGHT);
    if (!vpvr_rectangle_within(window, VPVR_TV_WIDTH, vpvr_tv_height(standard)))
        return vpvr_fail_as(error, ARGUMENT,
                            "the window %dx%d%+d%+d does not lie on the %dx%d screen",
                            window->width, window->height, window->x, window->y, VPVR_TV_WIDTH,
                            vpvr_tv_height(standard));
    if (source->width > MAX_REDUCTION * window->width ||
        source->height > MAX_REDUCTION * window->height)
        return vpvr_fail_as(error, ARGUMENT,
                            "the scaler reduces to a quarter at most, not from %dx%d to %dx%d",
                            source->width, source->height, window->width, window->height);

    const struct vpvr_scaling scaling = {
        *source, *window, interlaced ? VPVR_SHOW_INTERLACED : VPVR_SHOW_PROGRESSIVE, standard};
    vpvr_scaler_set(&(struct vpvr_scaler_port){driver, write_register, load_filter}, &scaling);
    return true;
}

static bool send_picture(struct vpvr_driver *driver, const struct vpvr_picture *picture,
                         uint32_t buffer, struct vpvr_error *error)
{
    if (!driver->bus.dma_memory)
        return vpvr_fail_as(error, UNSUPPORTED, "this bus has no memory for DMA");
    uint8_t *luma = driver->bus.dma_memory + VPVR_HOST_TX;
    uint8_t *chroma = luma + VPVR_YUV_BUFFER_CHROMA;
    memset(luma, VPVR_BLACK, VPVR_YUV_BUFFER_CHROMA);
    memset(chroma, VPVR_NO_COLOUR, VPVR_YUV_BUFFER_SIZE - VPVR_YUV_BUFFER_CHROMA);
    vpvr_hm12_tile(luma, chroma, picture);
    return vpvr_driver_send(driver, VPVR_HOST_TX, VPVR_DECODER_MEMORY + buffer,
                            VPVR_YUV_BUFFER_SIZE, error);
}

static bool wait_for_frame(struct vpvr_driver *driver, struct vpvr_error *error)
{
    VPVR_SET_REG(driver, IRQ_STATUS, VPVR_IRQ_VSYNC);
    for (uint32_t field = 0; field < FIELDS_TO_WAIT; field++)
        if (vpvr_driver_wait_irq(driver, VPVR_IRQ_VSYNC, FIELD_TIMEOUT) &&
            !(VPVR_GET_REG(driver, DISPLAY_SCANLINE) & VPVR_DISPLAY_SECOND_FIELD))
            return true;
    return vpvr_fail_as(error, CARD, "the TV output gives no vsync");
}

bool vpvr_screen_show(struct vpvr_driver *driver, const struct vpvr_picture *picture,
                      struct vpvr_error *error)
{
    if (!has_display(driver, error))
        return false;
    const struct vpvr_rectangle area = {0, 0, picture->width, picture->height};
    if (picture->chroma != VPVR_CHROMA_420 ||
        !vpvr_rectangle_within(&area, VPVR_TV_WIDTH, VPVR_TV_MAX_HEIGHT))
        return vpvr_fail_as(error, ARGUMENT, "a picture must be 4:2:0 and from 1x1 to %dx%d",
                            VPVR_TV_WIDTH, VPVR_TV_MAX_HEIGHT);

    /* Two buffers take turns, so that no frame shows half of a transfer. */
    const bool first_is_shown =
        VPVR_GET_REG(driver, VIDEO_FIRST_Y) == VPVR_YUV_BUFFERS / VPVR_BUFFER_UNIT;
    const uint32_t buffer = VPVR_YUV_BUFFERS + (first_is_shown ? VPVR_YUV_BUFFER_SIZE : 0);
    if (!send_picture(driver, picture, buffer, error) || !wait_for_frame(driver, error))
        return false;
    const uint32_t luma = buffer / VPVR_BUFFER_UNIT;
    const uint32_t chroma = (buffer + VPVR_YUV_BUFFER_CHROMA) / VPVR_BUFFER_UNIT;
    VPVR_SET_REG(driver, VIDEO_FIRST_Y, luma);
    VPVR_SET_REG(driver, VIDEO_FIRST_UV, chroma);
    VPVR_SET_REG(driver, VIDEO_SECOND_Y, luma);
    VPVR_SET_REG(driver, VIDEO_SECOND_UV, chroma);
    VPVR_SET_REG(driver, VIDEO_CONTROL, VPVR_VIDEO_BLACK);
    VPVR_SET_REG(driver, DISPLAY_ENABLE, VPVR_DISPLAY_ON);
    return true;
}
