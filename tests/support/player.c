/* SPDX-License-Identifier: MIT */
#include "player.h"

#include <stdio.h>

#include "base/picture.h"
#include "chip/standard.h"
#include "media/input/test_signal.h"

static int32_t number_in(const struct vpvr_picture *picture, int32_t field)
{
    const struct vpvr_picture lines = vpvr_picture_field(picture, field);
    return vpvr_test_signal_number(lines.plane[0], lines.stride[0], lines.width, lines.height);
}

static void note_frame(void *opaque, const struct vpvr_tv_frame *frame)
{
    struct player *player = opaque;
    require(player->frames < PLAYER_FRAMES);
    player->top[player->frames] = number_in(&frame->picture, 0);
    player->bottom[player->frames++] = number_in(&frame->picture, 1);
    vpvr_buffer_append(&player->audio, frame->sound, frame->sound_count * VPVR_PAIR_SIZE);

    /* Only the moving ball makes neighbouring lines differ over a long stretch. */
    size_t combed = 0;
    for (int32_t row = 1; row + 1 < frame->picture.height; row++) {
        const uint8_t *line = vpvr_picture_row(&frame->picture, 0, row);
        const ptrdiff_t stride = frame->picture.stride[0];
        for (int32_t x = 0; x < frame->picture.width; x++)
            combed += line[x] - line[x - stride] > 60 && line[x] - line[x + stride] > 60;
    }
    player->fields_alike = combed < 20;
}

int player_set_up(void **state)
{
    struct player *player = *state = vpvr_alloc(sizeof *player);
    player->bench = bench_new(VPVR_BOARD_PVR350, VPVR_STANDARD_NTSC);
    CALL(player->bench, ENC_SET_GOP_CLOSURE, 1);
    return 0;
}

int player_tear_down(void **state)
{
    struct player *player = *state;
    bench_free(player->bench);
    vpvr_buffer_free(&player->stream);
    vpvr_buffer_free(&player->audio);
    free(player);
    return 0;
}

void player_record(struct player *player, uint32_t gops)
{
    struct bench *bench = player->bench;
    CALL(bench, ENC_INITIALIZE_INPUT, 0);
    CALL(bench, ENC_START_CAPTURE, 0);
    fetch_mpeg(bench, gops * 500 - 200, &player->stream);
    CALL(bench, ENC_STOP_CAPTURE, 0, 0);
    assert_true(fetch_mpeg(bench, 2000, &player->stream));
}

static void feed(struct player *player)
{
    struct bench *bench = player->bench;
    const uint32_t offset = mailbox_word(bench, VPVR_UNIT_DECODER, 9, 1);
    const uint32_t wanted = mailbox_word(bench, VPVR_UNIT_DECODER, 9, 2);
    const uint32_t size = VPVR_MIN(wanted, player->stream.length - player->sent);
    uint8_t *block = bench->ram + VPVR_HOST_TX;
    memcpy(block, player->stream.data + player->sent, size);
    vpvr_swap_words(block, block, wanted);
    assert_true(vpvr_driver_send(bench->driver, VPVR_HOST_TX, 0x01000000 + offset, wanted, NULL));
    CALL(bench, DEC_SCHED_DMA_FROM_HOST, 0, size, 0);
    player->sent += size;
}

static void run_to_frame_start(struct player *player)
{
    struct bench *bench = player->bench;
    for (uint32_t raised = 0; !(raised & VPVR_IRQ_VSYNC) || GET(bench, DISPLAY_SCANLINE) & 1;) {
        const uint32_t request = player->sent < player->stream.length ? VPVR_IRQ_DATA_REQUEST : 0;
        raised = vpvr_driver_wait_irq(bench->driver, request | VPVR_IRQ_VSYNC, VPVR_SECOND);
        assert_true(raised);
        if (raised & VPVR_IRQ_DATA_REQUEST)
            feed(player);
    }
}

void watch(struct player *player, size_t frames)
{
    struct vpvr_card *card = player->bench->card;
    SET(player->bench, IRQ_STATUS, VPVR_IRQ_VSYNC);
    player->frames = player->audio.length = 0;
    run_to_frame_start(player);
    vpvr_card_set_tv(card, &(struct vpvr_tv){sizeof(struct vpvr_tv), player, note_frame, NULL});
    while (player->frames < frames)
        run_to_frame_start(player);
    vpvr_card_set_tv(card, NULL);
}

const char *watched(const struct player *player)
{
    static char text[8 * PLAYER_FRAMES];
    char *end = text;
    *end = '\0';
    for (size_t i = 0; i < player->frames; i++)
        end += player->top[i] < 0 ? sprintf(end, " -") : sprintf(end, " %d", player->top[i]);
    return text + (end > text);
}
