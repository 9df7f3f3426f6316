/* SPDX-License-Identifier: MIT */
#include <vpvr/playback.h>

#include <math.h>
#include <stdlib.h>

#include "base/bytes.h"
#include "chip/decoder.h"
#include "chip/scaler.h"
#include "chip/standard.h"
#include "driver/driver.h"
#include "format/mpeg/start_codes.h"

#define BLOCK_SIZE 0x10000u
/* The interrupt that we choose for VPVR_EVENT_STARTED: a bit that the chip does not use. */
#define IRQ_STARTED VPVR_BIT(23)
#define FRAME_TIMEOUT VPVR_SECOND
/* Sent after the stream: zeros that complete a truncated packet, then the program end code. */
#define ENDING_SIZE (2 * BLOCK_SIZE)

struct vpvr_playback {
    struct vpvr_driver *driver;
    enum vpvr_standard standard;
    vpvr_stream_reader *read;
    void *opaque;
    bool read_all;
    uint32_t ending_sent;
    bool started;
    uint32_t pictures;
};

struct vpvr_playback *vpvr_playback_start(struct vpvr_driver *driver, enum vpvr_standard standard,
                                          vpvr_stream_reader *read, void *opaque,
                                          struct vpvr_error *error)
{
    struct vpvr_playback *playback = vpvr_alloc(sizeof *playback);
    *playback = (struct vpvr_playback){driver, standard, read, .opaque = opaque};
    VPVR_SET_REG(driver, IRQ_STATUS, IRQ_STARTED | VPVR_IRQ_VSYNC);
    if (VPVR_SEND(driver, error, DEC_STOP_PLAYBACK, true) &&
        VPVR_SEND(driver, error, DEC_SET_STANDARD, standard == VPVR_STANDARD_PAL) &&
        VPVR_SEND(driver, error, DEC_SET_DECODER_SOURCE, VPVR_SOURCE_MPEG) &&
        VPVR_SEND(driver, error, DEC_SET_DMA_BLOCK_SIZE, BLOCK_SIZE) &&
        VPVR_SEND(driver, error, DEC_SET_PREBUFFERING, true) &&
        VPVR_SEND(driver, error, DEC_SET_EVENT_NOTIFICATION, VPVR_EVENT_STARTED, true, IRQ_STARTED,
                  VPVR_NO_MAILBOX) &&
        vpvr_playback_set_speed(playback, 1, error) &&
        VPVR_SEND(driver, error, DEC_START_PLAYBACK, 0))
        return playback;
    free(playback);
    return NULL;
}

void vpvr_playback_free(struct vpvr_playback *playback)
{
    if (playback)
        VPVR_SEND(playback->driver, NULL, DEC_STOP_PLAYBACK, false);
    free(playback);
}

static bool fill_block(struct vpvr_playback *playback, uint8_t *block, size_t *size,
                       struct vpvr_error *error)
{
    if (!playback->read_all) {
        if (!playback->read(playback->opaque, block, BLOCK_SIZE, size, error))
            return false;
        playback->read_all = *size == 0;
    }
    if (playback->read_all) {
        memset(block, 0, BLOCK_SIZE);
        *size = BLOCK_SIZE;
        playback->ending_sent += BLOCK_SIZE;
        if (playback->ending_sent == ENDING_SIZE)
            vpvr_put_be32(block + BLOCK_SIZE - 4, 0x100 | VPVR_CODE_PROGRAM_END);
    }
    return true;
}

static bool feed(struct vpvr_playback *playback, struct vpvr_error *error)
{
    struct vpvr_driver *driver = playback->driver;
    if (playback->ending_sent == ENDING_SIZE)
        return true;
    if (!driver->bus.dma_memory)
        return vpvr_fail_as(error, UNSUPPORTED, "playback needs a bus with memory for DMA");
    uint8_t *block = driver->bus.dma_memory + VPVR_HOST_TX;
    size_t size = 0;
    if (!fill_block(playback, block, &size, error))
        return false;
    const uint32_t words = vpvr_round_up(VPVR_MIN(size, BLOCK_SIZE), 4);
    vpvr_swap_words(block, block, words);

    uint32_t request[2];
    vpvr_driver_read_mailbox(driver, VPVR_UNIT_DECODER, VPVR_MAILBOX_REQUEST, request,
                             VPVR_COUNT(request));
    return vpvr_driver_send(driver, VPVR_HOST_TX, VPVR_DECODER_MEMORY + request[1], words, error) &&
           VPVR_SEND(driver, error, DEC_SCHED_DMA_FROM_HOST, 0, (uint32_t)size, VPVR_DATA_MPEG);
}

static bool find_state(struct vpvr_playback *playback, enum vpvr_playback_state *state,
                       struct vpvr_error *error)
{
    uint32_t timing[VPVR_CALL_WORDS], transfer[VPVR_CALL_WORDS];
    if (!vpvr_driver_call(playback->driver, VPVR_DEC_GET_TIMING_INFO, NULL, 0, timing, error) ||
        !vpvr_driver_call(playback->driver, VPVR_DEC_GET_XFER_INFO, NULL, 0, transfer, error))
        return false;
    playback->pictures = timing[0];
    const bool empty = playback->ending_sent == ENDING_SIZE && transfer[3] == 0;
    *state = empty               ? VPVR_PLAYBACK_ENDED
             : playback->started ? VPVR_PLAYBACK_PLAYING
                                 : VPVR_PLAYBACK_WAITING;
    return true;
}

bool vpvr_playback_next_frame(struct vpvr_playback *playback, enum vpvr_playback_state *state,
                              struct vpvr_error *error)
{
    struct vpvr_driver *driver = playback->driver;
    for (;;) {
        const uint32_t raised = vpvr_driver_wait_irq(
            driver, VPVR_IRQ_DATA_REQUEST | VPVR_IRQ_VSYNC | IRQ_STARTED, FRAME_TIMEOUT);
        if (!raised)
            return vpvr_fail_as(error, CARD, "the display has stopped: no vsync came for a second");
        playback->started |= (raised & IRQ_STARTED) != 0;
        const bool frame_starts =
            raised & VPVR_IRQ_VSYNC &&
            !(VPVR_GET_REG(driver, DISPLAY_SCANLINE) & VPVR_DISPLAY_SECOND_FIELD);
        if (raised & VPVR_IRQ_DATA_REQUEST && !feed(playback, error))
            return false;
        if (frame_starts)
            return find_state(playback, state, error);
    }
}

uint32_t vpvr_playback_pictures(const struct vpvr_playback *playback)
{
    return playback->pictures;
}

bool vpvr_playback_set_window(struct vpvr_playback *playback, const struct vpvr_rectangle *window,
                              struct vpvr_error *error)
{
    const int32_t height = vpvr_tv_height(playback->standard);
    if (!vpvr_rectangle_within(window, VPVR_TV_WIDTH, height) || window->width < 2 ||
        window->height < 2)
        return vpvr_fail_as(
            error, ARGUMENT, "the window %dx%d+%d+%d must be at least 2x2 and lie within %dx%d",
            window->width, window->height, window->x, window->y, VPVR_TV_WIDTH, height);
    return VPVR_SEND(playback->driver, error, OSD_SET_FRAMEBUFFER_WINDOW, window->width,
                     window->height, window->x, window->y);
}

bool vpvr_playback_set_speed(struct vpvr_playback *playback, double speed, struct vpvr_error *error)
{
    const double divisor = speed > 0 ? round(1 / speed) : 0;
    uint32_t code;
    if (speed == 1.5 || speed == 2)
        code = VPVR_SPEED_FAST | VPVR_SPEED_KEEP_B_FRAMES | (uint32_t)speed;
    else if (divisor >= 1 && divisor <= UINT8_MAX && fabs(speed * divisor - 1) <= 0.011)
        code = divisor == 1 ? 0 : (uint32_t)divisor;
    else
        return vpvr_fail_as(error, ARGUMENT,
                            "the speed must be 1, 1.5, 2 or 1/n (0.5, 0.333, 0.25...), not %g",
                            speed);
    return VPVR_SEND(playback->driver, error, DEC_SET_PLAYBACK_SPEED, code, false,
                     VPVR_ALL_PICTURES);
}

bool vpvr_playback_pause(struct vpvr_playback *playback, struct vpvr_error *error)
{
    return VPVR_SEND(playback->driver, error, DEC_PAUSE_PLAYBACK, false);
}

bool vpvr_playback_step(struct vpvr_playback *playback, struct vpvr_error *error)
{
    return VPVR_SEND(playback->driver, error, DEC_STEP_VIDEO, VPVR_STEP_FRAME);
}
