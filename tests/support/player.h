/* SPDX-License-Identifier: MIT */
/* Feeds a stream to a bench's decoder as Linux does, and notes what the TV shows. */
#ifndef TESTS_SUPPORT_PLAYER_H
#define TESTS_SUPPORT_PLAYER_H

#include "bench.h"

#define PLAYER_FRAMES 512

struct player {
    struct bench *bench;
    struct vpvr_buffer stream;
    size_t sent;
    /* Since the last watch(): the test signal's number in each field (-1 for none), and audio. */
    int32_t top[PLAYER_FRAMES];
    int32_t bottom[PLAYER_FRAMES];
    size_t frames;
    struct vpvr_buffer audio;
    bool fields_alike; /* in the last frame */
};

/* A cmocka test whose *state is a player with an NTSC PVR-350 and no stream. */
#define player_test(function) \
    cmocka_unit_test_setup_teardown(function, player_set_up, player_tear_down)
int player_set_up(void **state);
int player_tear_down(void **state);

/* Makes the stream by recording so many GOPs of the test signal, with the encoder as it is set. */
void player_record(struct player *player, uint32_t gops);

/* Serves data requests for so many TV frames. The first one noted is the next to start. */
void watch(struct player *player, size_t frames);

/* The top fields' numbers, such as "0 1 1 2", with "-" for none. */
const char *watched(const struct player *player);

#endif
