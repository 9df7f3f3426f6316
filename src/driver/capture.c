/* SPDX-License-Identifier: MIT */
#include <stdlib.h>

#include "base/bytes.h"
#include "driver/capture_plan.h"
#include "driver/driver.h"
#include "driver/vbi.h"

#define PAUSE 0
#define RESUME 1
/* Longer than any gap between buffers, even with frames being dropped. */
#define DATA_TIMEOUT (20 * VPVR_SECOND)

struct vpvr_capture {
    struct vpvr_driver *driver;
    struct vpvr_capture_settings settings;
    enum vpvr_stream stream;
    bool running;
    uint64_t idle_time;
    struct vpvr_embedder vbi;
};

struct vpvr_capture *vpvr_capture_new(struct vpvr_driver *driver, enum vpvr_standard standard)
{
    struct vpvr_capture *capture = vpvr_alloc(sizeof *capture);
    capture->driver = driver;
    capture->settings.standard = standard;
    return capture;
}

static uint32_t type_of(enum vpvr_stream stream)
{
    return stream == VPVR_STREAM_MPEG ? VPVR_CAPTURE_TYPE_MPEG : VPVR_CAPTURE_TYPE_RAW;
}

static uint32_t subtype_of(enum vpvr_stream stream)
{
    return stream == VPVR_STREAM_YUV ? VPVR_RAW_YUV : VPVR_RAW_PCM;
}

static bool stop(struct vpvr_capture *capture, uint32_t when, struct vpvr_error *error)
{
    return VPVR_SEND(capture->driver, error, ENC_STOP_CAPTURE, when, type_of(capture->stream),
                     subtype_of(capture->stream));
}

void vpvr_capture_free(struct vpvr_capture *capture)
{
    if (!capture)
        return;
    if (capture->running)
        stop(capture, VPVR_STOP_AT_ONCE, NULL);
    vpvr_embedder_stop(&capture->vbi, capture->driver, NULL);
    vpvr_embedder_free(&capture->vbi);
    free(capture);
}

void vpvr_capture_set(struct vpvr_capture *capture, enum vpvr_capture_setting setting,
                      uint32_t value)
{
    if (setting >= VPVR_CAPTURE_SETTING_COUNT) {
        capture->settings.unknown = true;
        return;
    }
    capture->settings.given[setting] = true;
    capture->settings.value[setting] = value;
}

bool vpvr_capture_plan_of(const struct vpvr_capture *capture, struct vpvr_capture_plan *plan,
                          struct vpvr_error *error)
{
    return vpvr_capture_plan_make(plan, &capture->settings, error);
}

bool vpvr_capture_check(const struct vpvr_capture *capture, struct vpvr_error *error)
{
    struct vpvr_capture_plan plan;
    return vpvr_capture_plan_of(capture, &plan, error);
}

bool vpvr_capture_start(struct vpvr_capture *capture, struct vpvr_error *error)
{
    struct vpvr_driver *driver = capture->driver;
    struct vpvr_capture_plan plan;
    if (capture->running)
        return vpvr_fail_as(error, ARGUMENT, "the capture is already running");
    if (!vpvr_capture_plan_make(&plan, &capture->settings, error))
        return false;
    capture->stream = plan.stream;
    capture->idle_time = 0;
    capture->running =
        vpvr_capture_plan_send(&plan, driver, error) &&
        VPVR_SEND(driver, error, ENC_INITIALIZE_INPUT, 0) &&
        VPVR_SEND(driver, error, ENC_PAUSE_ENCODER, RESUME) &&
        (!plan.vbi || vpvr_embedder_start(&capture->vbi, driver, plan.video.standard, error)) &&
        VPVR_SEND(driver, error, ENC_START_CAPTURE, type_of(plan.stream), subtype_of(plan.stream));
    return capture->running;
}

static bool fetch(struct vpvr_capture *capture, const uint8_t **data, size_t *size,
                  struct vpvr_error *error)
{
    struct vpvr_driver *driver = capture->driver;
    uint32_t request[5];
    vpvr_driver_read_mailbox(driver, VPVR_UNIT_ENCODER, VPVR_MAILBOX_REQUEST, request,
                             VPVR_COUNT(request));
    const enum vpvr_stream stream = request[0];
    const uint32_t header = stream == VPVR_STREAM_PCM ? VPVR_RAW_HEADER_SIZE : 0;
    const uint32_t length = request[2] - header;
    const uint32_t chroma_length = stream == VPVR_STREAM_YUV ? request[4] : 0;
    if (stream != capture->stream || (uint64_t)length + chroma_length > VPVR_HOST_RX_SIZE)
        return vpvr_fail_as(error, CARD,
                            "the card announces %u bytes of stream %u, which we did not ask for",
                            request[2], stream);

    const bool in_decoder = stream == VPVR_STREAM_PCM && vpvr_driver_has_decoder(driver);
    const uint32_t from = request[1] + header + (in_decoder ? VPVR_DECODER_MEMORY : 0);
    const uint32_t whole_words = vpvr_round_up(length, 4);
    if (!vpvr_driver_fetch(driver, VPVR_HOST_RX, from, whole_words, error) ||
        (chroma_length &&
         !vpvr_driver_fetch(driver, VPVR_HOST_RX + length, request[3], chroma_length, error)))
        return false;
    uint8_t *buffer = driver->bus.dma_memory + VPVR_HOST_RX;
    if (stream == VPVR_STREAM_MPEG)
        vpvr_swap_words(buffer, buffer, whole_words);
    *data = buffer;
    *size = length + chroma_length;
    return true;
}

bool vpvr_capture_read(struct vpvr_capture *capture, uint64_t timeout, const uint8_t **data,
                       size_t *size, struct vpvr_error *error)
{
    *data = NULL;
    *size = 0;
    if (!capture->running)
        return true;
    const uint32_t awaited = VPVR_IRQ_CAPTURE | VPVR_IRQ_END_OF_STREAM |
                             (capture->vbi.running ? VPVR_IRQ_VBI_CAPTURE : 0);
    const uint32_t raised = vpvr_driver_wait_irq(capture->driver, awaited, timeout);
    capture->running = !(raised & VPVR_IRQ_END_OF_STREAM);
    capture->idle_time = raised ? 0 : capture->idle_time + VPVR_MIN(timeout, DATA_TIMEOUT);
    if (capture->idle_time >= DATA_TIMEOUT)
        return vpvr_fail_as(error, CARD, "the encoder has stopped delivering data");
    if ((raised & VPVR_IRQ_VBI_CAPTURE &&
         !vpvr_embedder_fetch(&capture->vbi, capture->driver, error)) ||
        (raised & VPVR_IRQ_CAPTURE && !fetch(capture, data, size, error)))
        return false;
    if (capture->vbi.running)
        vpvr_embed(&capture->vbi, data, size, !capture->running);
    return capture->running || vpvr_embedder_stop(&capture->vbi, capture->driver, error);
}

bool vpvr_capture_finish(struct vpvr_capture *capture, struct vpvr_error *error)
{
    /* A paused encoder ends its GOP at once, so no more frames are captured. */
    return VPVR_SEND(capture->driver, error, ENC_PAUSE_ENCODER, PAUSE) &&
           stop(capture, VPVR_STOP_AT_GOP_END, error);
}

bool vpvr_capture_ended(const struct vpvr_capture *capture)
{
    return !capture->running;
}
