/* SPDX-License-Identifier: MIT */
/* Times HM12 and the blitter beside libyuv. Prints lines of NAME OURS_SECONDS PEER_SECONDS. */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include <libyuv/planar_functions.h>
#include <vpvr/slot.h>

#include "base/picture.h"
#include "chip/memory_map.h"
#include "chip/osd.h"
#include "driver/driver.h"
#include "dsp/hm12.h"

#define WIDTH VPVR_HM12_WIDTH
#define HEIGHT 576
#define PIXELS ((size_t)WIDTH * HEIGHT)
#define ROUNDS 100
#define CALLS 10

/* In decoder memory. */
#define BLIT_FROM 0x200000
#define BLIT_TO 0x400000

struct work {
    uint8_t *from, *to;
    struct vpvr_picture picture;
    struct vpvr_driver *driver;
    struct vpvr_error error;
};

static _Noreturn void give_up(const char *why)
{
    (void)fprintf(stderr, "bench-kernels: %s\n", why);
    exit(1);
}

static double cpu_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / VPVR_SECOND;
}

static double time_one(void (*job)(struct work *), struct work *work)
{
    job(work); /* fills the caches */
    const double start = cpu_seconds();
    for (int32_t i = 0; i < CALLS; i++)
        job(work);
    return (cpu_seconds() - start) / CALLS;
}

/* The two take turns, so that both meet the same machine. Each one's best round counts. */
static void race(const char *name, void (*ours)(struct work *), void (*peer)(struct work *),
                 struct work *work)
{
    double our_best = time_one(ours, work), peer_best = time_one(peer, work);
    for (int32_t round = 1; round < ROUNDS; round++) {
        const double our_time = time_one(ours, work), peer_time = time_one(peer, work);
        our_best = VPVR_MIN(our_best, our_time);
        peer_best = VPVR_MIN(peer_best, peer_time);
    }
    printf("%s %.9f %.9f\n", name, our_best, peer_best);
}

static void our_untile(struct work *work)
{
    vpvr_hm12_untile(&work->picture, work->from, work->from + PIXELS);
}

static void peer_untile(struct work *work)
{
    const struct vpvr_picture *to = &work->picture;
    DetilePlane(work->from, WIDTH, to->plane[0], to->stride[0], WIDTH, HEIGHT, VPVR_HM12_TILE);
    DetileSplitUVPlane(work->from + PIXELS, WIDTH, to->plane[1], to->stride[1], to->plane[2],
                       to->stride[2], WIDTH, HEIGHT / 2, VPVR_HM12_TILE);
}

/* The whole command, through the mailbox. */
static void our_blend(struct work *work)
{
    if (!VPVR_SEND(work->driver, &work->error, OSD_BLT_COPY, VPVR_BLIT_SOURCE,
                   VPVR_BLIT_SOURCE_ALPHA, VPVR_BLIT_SOURCE_ALPHA, WIDTH, HEIGHT, UINT32_MAX,
                   BLIT_TO, WIDTH, WIDTH, BLIT_FROM))
        give_up(work->error.text);
}

static void peer_blend(struct work *work)
{
    ARGBBlend(work->from, 4 * WIDTH, work->to, 4 * WIDTH, work->to, 4 * WIDTH, WIDTH, HEIGHT);
}

static uint8_t *noise_frame(uint32_t seed)
{
    uint8_t *bytes = aligned_alloc(64, 4 * PIXELS);
    if (!bytes)
        vpvr_out_of_memory();
    for (size_t i = 0; i < 4 * PIXELS; i++) {
        seed = seed * 1664525 + 1013904223;
        bytes[i] = seed >> 24;
    }
    return bytes;
}

/* A refused blit would be very fast. */
static void refuse_log(void *opaque, const char *text)
{
    (void)opaque;
    give_up(text);
}

static void race_blitter(struct work *work)
{
    const struct vpvr_card_settings settings = {sizeof settings, VPVR_BOARD_PVR350,
                                                VPVR_STANDARD_PAL, refuse_log, NULL};
    struct vpvr_card *card = vpvr_card_new(&settings, &work->error);
    if (!card)
        give_up(work->error.text);
    struct vpvr_slot *slot = vpvr_slot_new(card);
    work->driver = vpvr_driver_open(vpvr_slot_bus(slot), NULL, &work->error);
    if (!work->driver ||
        !VPVR_SEND(work->driver, &work->error, OSD_SET_PIXEL_FORMAT, VPVR_OSD_ARGB8888))
        give_up(work->error.text);
    vpvr_card_write(card, VPVR_DECODER_MEMORY + BLIT_FROM, work->from, 4 * PIXELS);
    vpvr_card_write(card, VPVR_DECODER_MEMORY + BLIT_TO, work->to, 4 * PIXELS);

    race("blit", our_blend, peer_blend, work);

    vpvr_driver_close(work->driver);
    vpvr_slot_free(slot);
    vpvr_card_free(card);
}

int main(void)
{
    struct work work = {.from = noise_frame(1), .to = noise_frame(2)};
    if (!vpvr_cpu_check_environment(&work.error))
        give_up(work.error.text);
    vpvr_picture_alloc(&work.picture, WIDTH, HEIGHT, VPVR_CHROMA_420);

    race("hm12", our_untile, peer_untile, &work);
    race_blitter(&work);

    vpvr_picture_free(&work.picture);
    free(work.from);
    free(work.to);
    return 0;
}
