/* SPDX-License-Identifier: MIT */
/*
 * vpvr_card_try_advance() must not wait for the decoder's thread. The linker wraps the worker, so
 * that here a job begins only between two calls, and a wait for one shows on any machine.
 */
#include "../support/player.h"

#include "base/worker.h"

#define FAST 0x80000000u

static struct {
    bool on;
    struct vpvr_worker *worker;
    uint32_t jobs; /* submitted, and not yet let through */
    uint32_t waits;
} held;

void real_submit(struct vpvr_worker *worker) __asm__("__real_vpvr_worker_submit");
void real_wait(struct vpvr_worker *worker, uint64_t job) __asm__("__real_vpvr_worker_wait");
void held_submit(struct vpvr_worker *worker) __asm__("__wrap_vpvr_worker_submit");
void counted_wait(struct vpvr_worker *worker, uint64_t job) __asm__("__wrap_vpvr_worker_wait");
void real_free(struct vpvr_worker *worker) __asm__("__real_vpvr_worker_free");
void counted_free(struct vpvr_worker *worker) __asm__("__wrap_vpvr_worker_free");

static void let_jobs_through(void)
{
    for (; held.jobs; held.jobs--)
        real_submit(held.worker);
}

void held_submit(struct vpvr_worker *worker)
{
    held.worker = worker;
    held.jobs++;
    if (!held.on)
        let_jobs_through();
}

void counted_wait(struct vpvr_worker *worker, uint64_t job)
{
    if (held.on && !vpvr_worker_finished(worker, job)) {
        held.waits++;
        let_jobs_through();
    }
    real_wait(worker, job);
}

/* Freeing a worker waits for the job that it runs. */
void counted_free(struct vpvr_worker *worker)
{
    held.waits += held.jobs != 0;
    held.jobs = 0;
    real_free(worker);
}

struct scene {
    uint32_t skip, speed, reverse, mask, steps, stop_pts;
};

/* Gives the decoder the whole stream at once, and returns the picture count of each field. */
static void play(struct player *player, const struct scene *scene, bool may_wait,
                 uint32_t counts[static 12])
{
    struct bench *bench = player->bench;
    CALL(bench, DEC_SET_PLAYBACK_SPEED, scene->speed, scene->reverse, scene->mask);
    watch(player, 0);
    CALL(bench, DEC_START_PLAYBACK, scene->skip);
    for (uint32_t i = 0; i < scene->steps; i++)
        CALL(bench, DEC_STEP_VIDEO, 0);
    if (scene->stop_pts)
        CALL(bench, DEC_STOP_PLAYBACK, 0, scene->stop_pts);
    uint8_t *window = bench->ram + VPVR_HOST_TX;
    for (size_t at = 0, size; at < player->stream.length; at += size) {
        size = VPVR_MIN(player->stream.length - at, 0x10000);
        vpvr_swap_words(window, player->stream.data + at, size);
        const uint32_t offset = mailbox_word(bench, VPVR_UNIT_DECODER, 9, 1);
        assert_true(vpvr_driver_send(bench->driver, VPVR_HOST_TX, 0x01000000 + offset, size, NULL));
        CALL(bench, DEC_SCHED_DMA_FROM_HOST, 0, size, 0);
    }

    for (size_t field = 0; field < 12; field++) {
        const uint64_t until = vpvr_card_now(bench->card) + 1001 * VPVR_MS / 60;
        held.on = !may_wait;
        while (held.on && !vpvr_card_try_advance(bench->card, until))
            let_jobs_through();
        held.on = false;
        let_jobs_through();
        vpvr_card_advance(bench->card, until);
        counts[field] = CALL(bench, DEC_GET_TIMING_INFO, 0)[0];
    }
    CALL(bench, DEC_STOP_PLAYBACK, 1);
}

static void playback_never_waits_and_shows_the_same(void **state)
{
    static const struct scene scenes[] = {
        {.mask = 7},
        {.mask = 7, .skip = 20},
        {.mask = 7, .skip = 55},
        {.mask = 7, .speed = FAST | 2},
        {.mask = 7, .reverse = 1},
        {.mask = 1, .steps = 3},
        {.mask = 7, .stop_pts = 1},
    };
    struct player *player = *state;
    CALL(player->bench, ENC_SET_FRAME_SIZE, 64, 64);
    CALL(player->bench, ENC_SET_BIT_RATE, 0, 500000, 800000 / 400);
    player_record(player, 4);
    player->sent = player->stream.length;
    for (size_t i = 0; i < VPVR_COUNT(scenes); i++) {
        uint32_t waiting[12], trying[12];
        play(player, &scenes[i], true, waiting);
        play(player, &scenes[i], false, trying);
        assert_int_equal(held.waits, 0);
        assert_true(waiting[11] > 0);
        assert_memory_equal(waiting, trying, sizeof waiting);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        player_test(playback_never_waits_and_shows_the_same),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
