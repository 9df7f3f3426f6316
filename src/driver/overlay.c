/* SPDX-License-Identifier: MIT */
/* OSD drawing. The host keeps the screen in full colour, so that it can choose a new palette. */
#include <vpvr/overlay.h>

#include <stdlib.h>

#include "chip/osd.h"
#include "chip/standard.h"
#include "driver/driver.h"
#include "driver/palette.h"

#define WIDTH VPVR_TV_WIDTH

/* The colour key for RGB565: the darkest blue. Opaque pixels of it are drawn black. */
#define KEY 0x0001u

_Static_assert(WIDTH *VPVR_TV_MAX_HEIGHT * 4 <= VPVR_HOST_TX_SIZE, "one DMA sends a screen");

struct vpvr_overlay {
    struct vpvr_driver *driver;
    enum vpvr_osd_format format;
    uint32_t bytes; /* of a pixel */
    int32_t height;
    uint32_t base; /* in decoder memory */
    struct vpvr_palette palette;
    uint32_t screen[WIDTH * VPVR_TV_MAX_HEIGHT]; /* 0xAARRGGBB */
};

/* For any format but the indexed one. */
static uint32_t pack(enum vpvr_osd_format format, uint32_t argb)
{
    const struct vpvr_osd_layout *layout = vpvr_osd_layout(format);
    uint32_t pixel = 0;
    for (uint32_t part = 0; part < 3; part++) {
        const uint32_t most = VPVR_BIT(layout->bits[part]) - 1;
        pixel |= (vpvr_bits(argb, 8 * part, 8) * most + 127) / 255 << layout->shift[part];
    }
    if (format != VPVR_OSD_RGB565)
        return vpvr_osd_set_alpha(layout, pixel, argb >> 24);
    return argb >> 24 < 128 ? KEY : pixel == KEY ? 0 : pixel;
}

static uint32_t address_of(const struct vpvr_overlay *overlay, int32_t x, int32_t y)
{
    return overlay->base + (y * WIDTH + x) * overlay->bytes;
}

static void send_colour(struct vpvr_overlay *overlay, uint32_t index)
{
    VPVR_SET_REG(overlay->driver, OSD_PALETTE_INDEX, index);
    VPVR_SET_REG(overlay->driver, OSD_PALETTE_COLOUR, overlay->palette.colours[index]);
}

static bool send_rows(struct vpvr_overlay *overlay, int32_t top, int32_t rows,
                      struct vpvr_error *error)
{
    if (!overlay->driver->bus.dma_memory)
        return vpvr_fail_as(error, UNSUPPORTED, "this bus has no memory for DMA");
    uint8_t *buffer = overlay->driver->bus.dma_memory + VPVR_HOST_TX;
    if (overlay->format == VPVR_OSD_INDEXED) {
        /* A new palette changes every pixel. */
        top = 0;
        rows = overlay->height;
        vpvr_palette_choose(&overlay->palette, buffer, overlay->screen, rows * WIDTH);
        for (uint32_t index = 0; index < overlay->palette.count; index++)
            send_colour(overlay, index);
    } else {
        for (int32_t i = 0; i < rows * WIDTH; i++)
            vpvr_osd_put_pixel(buffer + i * overlay->bytes, overlay->bytes,
                               pack(overlay->format, overlay->screen[top * WIDTH + i]));
    }
    return vpvr_driver_send(overlay->driver, VPVR_HOST_TX,
                            VPVR_DECODER_MEMORY + address_of(overlay, 0, top),
                            rows * WIDTH * overlay->bytes, error);
}

/* False if none of the area is on the screen. */
static bool clip(const struct vpvr_overlay *overlay, const struct vpvr_rectangle *area,
                 struct vpvr_rectangle *visible)
{
    const int64_t right = VPVR_MIN((int64_t)area->x + area->width, WIDTH);
    const int64_t bottom = VPVR_MIN((int64_t)area->y + area->height, overlay->height);
    visible->x = VPVR_MAX(area->x, 0);
    visible->y = VPVR_MAX(area->y, 0);
    visible->width = VPVR_MAX(right - visible->x, 0);
    visible->height = VPVR_MAX(bottom - visible->y, 0);
    return visible->width && visible->height;
}

bool vpvr_overlay_draw(struct vpvr_overlay *overlay, const struct vpvr_rectangle *area,
                       const uint8_t *rgba, ptrdiff_t stride, struct vpvr_error *error)
{
    struct vpvr_rectangle visible;
    if (!clip(overlay, area, &visible))
        return true;
    for (ptrdiff_t y = visible.y; y < visible.y + visible.height; y++) {
        for (ptrdiff_t x = visible.x; x < visible.x + visible.width; x++) {
            const uint8_t *pixel = rgba + (y - area->y) * stride + (x - area->x) * 4;
            overlay->screen[y * WIDTH + x] =
                (uint32_t)pixel[3] << 24 | pixel[0] << 16 | pixel[1] << 8 | pixel[2];
        }
    }
    return send_rows(overlay, visible.y, visible.height, error);
}

/* Adds the colour to the palette if need be. False if there is no room. */
static bool find_index(struct vpvr_overlay *overlay, uint32_t argb, uint32_t *index)
{
    struct vpvr_palette *palette = &overlay->palette;
    const uint32_t colour = argb >> 24 ? argb : 0;
    for (*index = 0; *index < palette->count; ++*index)
        if (palette->colours[*index] == colour)
            return true;
    if (palette->count == VPVR_OSD_COLOURS)
        return false;
    palette->colours[palette->count++] = colour;
    send_colour(overlay, *index);
    return true;
}

bool vpvr_overlay_fill(struct vpvr_overlay *overlay, const struct vpvr_rectangle *area,
                       uint32_t argb, struct vpvr_error *error)
{
    struct vpvr_rectangle visible;
    if (!clip(overlay, area, &visible))
        return true;
    for (int32_t y = visible.y; y < visible.y + visible.height; y++)
        for (int32_t x = visible.x; x < visible.x + visible.width; x++)
            overlay->screen[y * WIDTH + x] = argb;

    uint32_t pixel;
    if (overlay->format != VPVR_OSD_INDEXED)
        pixel = pack(overlay->format, argb);
    else if (!find_index(overlay, argb, &pixel))
        return send_rows(overlay, visible.y, visible.height, error);
    return VPVR_SEND(overlay->driver, error, OSD_BLT_FILL, VPVR_BLIT_SOURCE, VPVR_BLIT_SOURCE_ALPHA,
                     VPVR_BLIT_NO_ALPHA, visible.width, visible.height, UINT32_MAX,
                     address_of(overlay, visible.x, visible.y), WIDTH * overlay->bytes / 4, pixel);
}

bool vpvr_overlay_set_alpha(struct vpvr_overlay *overlay, uint8_t alpha, struct vpvr_error *error)
{
    return VPVR_SEND(overlay->driver, error, OSD_SET_GLOBAL_ALPHA, 1, alpha, 0);
}

static bool set_up(struct vpvr_overlay *overlay, struct vpvr_error *error)
{
    struct vpvr_driver *driver = overlay->driver;
    uint32_t memory[VPVR_CALL_WORDS];
    if (!vpvr_driver_call(driver, VPVR_OSD_GET_FRAMEBUFFER, NULL, 0, memory, error))
        return false;
    overlay->base = memory[0];
    VPVR_SET_REG(driver, OSD_MODE, VPVR_GET_REG(driver, OSD_MODE) & ~VPVR_OSD_AYUV);

    const struct vpvr_rectangle screen = {0, 0, WIDTH, overlay->height};
    return VPVR_SEND(driver, error, OSD_SET_STATE, 0) &&
           VPVR_SEND(driver, error, OSD_SET_PIXEL_FORMAT, overlay->format) &&
           VPVR_SEND(driver, error, OSD_SET_OSD_COORDS, overlay->base, WIDTH, screen.height, 0,
                     0) &&
           VPVR_SEND(driver, error, OSD_SET_SCREEN_COORDS, 0, 0, WIDTH, screen.height) &&
           VPVR_SEND(driver, error, OSD_SET_CHROMA_KEY, overlay->format == VPVR_OSD_RGB565, KEY) &&
           VPVR_SEND(driver, error, OSD_SET_FLICKER_STATE, 0) &&
           vpvr_overlay_set_alpha(overlay, VPVR_OSD_OPAQUE, error) &&
           vpvr_overlay_fill(overlay, &screen, 0, error) &&
           VPVR_SEND(driver, error, OSD_SET_STATE, 1);
}

struct vpvr_overlay *vpvr_overlay_open(struct vpvr_driver *driver, enum vpvr_standard standard,
                                       enum vpvr_osd_format format, struct vpvr_error *error)
{
    if (!vpvr_driver_has_decoder(driver)) {
        vpvr_fail_as(error, UNSUPPORTED, "only a PVR-350 has an OSD");
        return NULL;
    }
    if (standard > VPVR_STANDARD_PAL || format > VPVR_OSD_ARGB8888) {
        vpvr_fail_as(error, ARGUMENT, "there is no standard %u or no OSD format %u", standard,
                     format);
        return NULL;
    }
    struct vpvr_overlay *overlay = vpvr_alloc(sizeof *overlay);
    overlay->driver = driver;
    overlay->format = format;
    overlay->bytes = vpvr_osd_layout(format)->bytes;
    overlay->height = vpvr_tv_height(standard);
    if (set_up(overlay, error))
        return overlay;
    free(overlay);
    return NULL;
}

void vpvr_overlay_close(struct vpvr_overlay *overlay)
{
    if (!overlay)
        return;
    VPVR_SEND(overlay->driver, NULL, OSD_SET_STATE, 0);
    free(overlay);
}
