/* SPDX-License-Identifier: MIT */
/* What the boards do to the signal, set up through I2C with the values that Linux writes. */
#include "../support/i2c_master.h"
#include "../support/test.h"

#include "base/picture.h"

enum {
    IR = 0x18,
    WM8775 = 0x1b,
    SAA7115 = 0x21,
    MSP = 0x40,
    TDA9887 = 0x43,
    SAA7127 = 0x44,
    CX25843 = 0x44,
    TUNER = 0x61,
    ZILOG_TRANSMITTER = 0x70,
    ZILOG_RECEIVER = 0x71,
};

enum {
    Y = 100,
    CB = 168,
    CR = 108,
    LEFT = 10000,
    RIGHT = -30000,
};

static const struct vpvr_vbi_line lines[] = {
    {VPVR_VBI_CAPTION, 0, 21, {0x94, 0x2c}},
    {VPVR_VBI_WSS, 0, 23, {0x08, 0x06}},
    {VPVR_VBI_CAPTION, 1, 21, {0x15, 0x2f}},
};

struct bench {
    struct i2c_master master;
    struct vpvr_pcb *pcb;
    enum vpvr_board board;
    struct vpvr_log log;
    int complaints;
    struct vpvr_picture source;
    int16_t audio[2];
    struct vpvr_signal_frame frame;
};

static void pull(void *opaque, enum vpvr_i2c_line line, bool low)
{
    vpvr_pcb_pull(opaque, line, low);
}

static bool level(void *opaque, enum vpvr_i2c_line line)
{
    return vpvr_pcb_level(opaque, line);
}

static void keep_log(void *opaque, const char *text)
{
    (void)text;
    ((struct bench *)opaque)->complaints++;
}

static int set_up(void **state, enum vpvr_board board, enum vpvr_standard standard)
{
    struct bench *bench = calloc(1, sizeof *bench);
    require(bench);
    bench->log.write = keep_log;
    bench->log.opaque = bench;
    bench->board = board;
    bench->pcb = vpvr_pcb_new(board, standard, &bench->log);
    bench->master = (struct i2c_master){pull, level, bench->pcb};
    vpvr_picture_alloc(&bench->source, 720, 16, VPVR_CHROMA_420);
    vpvr_picture_fill(&bench->source, Y, CB, CR);
    *state = bench;
    return 0;
}

static int pvr350(void **state)
{
    return set_up(state, VPVR_BOARD_PVR350, VPVR_STANDARD_NTSC);
}

static int pvr250_pal(void **state)
{
    return set_up(state, VPVR_BOARD_PVR250, VPVR_STANDARD_PAL);
}

static int pvr150(void **state)
{
    return set_up(state, VPVR_BOARD_PVR150, VPVR_STANDARD_NTSC);
}

static int pvr150_pal(void **state)
{
    return set_up(state, VPVR_BOARD_PVR150, VPVR_STANDARD_PAL);
}

static void assert_plain(const struct vpvr_picture *picture, int y, int cb, int cr)
{
    const int values[] = {y, cb, cr};
    for (int32_t plane = 0; plane < 3; plane++) {
        for (int32_t row = 0; row < vpvr_plane_height(picture, plane); row++) {
            for (int32_t x = 0; x < vpvr_plane_width(picture, plane); x++)
                assert_int_equal(vpvr_picture_row(picture, plane, row)[x], values[plane]);
        }
    }
}

static int tear_down(void **state)
{
    struct bench *bench = *state;
    assert_int_equal(bench->complaints, 0);
    assert_plain(&bench->source, Y, CB, CR);
    vpvr_picture_free(&bench->source);
    vpvr_pcb_free(bench->pcb);
    free(bench);
    return 0;
}

#define SEND(address, ...) assert_true(i2c_write(&bench->master, address, I2C_BYTES(__VA_ARGS__)))
#define CX(reg, ...) SEND(CX25843, (reg) >> 8, (reg) % 256, __VA_ARGS__)
#define DSP(reg, value) SEND(MSP, 0x12, 0, reg, (value) >> 8, (value) % 256)

static uint8_t get(struct bench *bench, uint16_t reg)
{
    uint8_t value = 0;
    if (bench->board == VPVR_BOARD_PVR150)
        assert_true(i2c_ask(&bench->master, CX25843, I2C_BYTES(reg >> 8, reg & 0xff), &value, 1));
    else
        assert_true(i2c_ask(&bench->master, SAA7115, I2C_BYTES((uint8_t)reg), &value, 1));
    return value;
}

static const struct vpvr_picture *pass_frame(struct bench *bench)
{
    bench->audio[0] = LEFT;
    bench->audio[1] = RIGHT;
    bench->frame = (struct vpvr_signal_frame){
        .sound = bench->audio,
        .sound_count = 1,
        .picture = bench->source,
        .vbi = lines,
        .vbi_count = VPVR_COUNT(lines),
    };
    vpvr_pcb_condition(bench->pcb, &bench->frame);
    return &bench->frame.picture;
}

#define assert_picture(y, cb, cr) assert_plain(pass_frame(bench), y, cb, cr)
#define assert_audio(left, right)                 \
    do {                                          \
        pass_frame(bench);                        \
        assert_int_equal(bench->audio[0], left);  \
        assert_int_equal(bench->audio[1], right); \
    } while (0)

static void at_power_on_the_signal_passes_uncopied(void **state)
{
    struct bench *bench = *state;
    assert_memory_equal(pass_frame(bench)->plane, bench->source.plane, sizeof bench->source.plane);
    assert_audio(LEFT, RIGHT);
    assert_int_equal(bench->frame.vbi_count, VPVR_COUNT(lines));
    for (size_t i = 0; i < VPVR_COUNT(lines); i++)
        assert_true(vpvr_pcb_slices(bench->pcb, &lines[i]));
}

static void between_stations_there_is_noise(void **state)
{
    struct bench *bench = *state;
    uint8_t first[720];
    SEND(TUNER, 0x09, 0x1c, 0x8e, 0x01);
    memcpy(first, pass_frame(bench)->plane[0], sizeof first);
    assert_memory_not_equal(first, first + 1, sizeof first - 1);
    assert_memory_not_equal(first, pass_frame(bench)->plane[0], sizeof first);
    assert_audio(0, 0);
    assert_int_equal(bench->frame.vbi_count, 0);
    if (bench->board == VPVR_BOARD_PVR150)
        assert_int_equal(get(bench, 0x40e) | get(bench, 0x804), 0);
    else
        assert_int_equal(get(bench, 0x1f) & 0x40, 0x40);

    /* 67.25 MHz, as Linux tunes it for PAL on any board. */
    SEND(TDA9887, 0, 0x14, 0x70, 0x49);
    SEND(TUNER, 0x06, 0xa3, 0x8e, 0x01);
    at_power_on_the_signal_passes_uncopied(state);

    void *twin = NULL;
    set_up(&twin, bench->board, VPVR_STANDARD_NTSC);
    bench = twin;
    SEND(TUNER, 0x09, 0x1c, 0x8e, 0x01);
    assert_memory_equal(first, pass_frame(bench)->plane[0], sizeof first);
    tear_down(&twin);
}

static void saa7115_controls_and_inputs(void **state)
{
    struct bench *bench = *state;
    SEND(SAA7115, 0x0a, 0x90, 0x20, 0x60, 0x40); /* and a quarter turn of hue */
    assert_picture(130, 158, 188);
    SEND(SAA7115, 0x0a, 0x00, 0x7f, 0x40, 0x00);
    assert_picture(1, CB, CR);
    SEND(SAA7115, 0x0a, 0x80, 0x40);

    SEND(SAA7115, 0x02, 0xc6);
    assert_picture(Y, 128, 128);
    SEND(SAA7115, 0x09, 0xc0);
    assert_picture(Y, CB, CR);
    SEND(SAA7115, 0x02, 0xc5);
    assert_picture(Y, 128, 128);
    SEND(SAA7115, 0x02, 0xc2);
    assert_picture(16, 128, 128);
    SEND(SAA7115, 0x02, 0xc7);
    assert_picture(Y, CB, CR);
    SEND(SAA7115, 0x87, 0x00);
    assert_picture(16, 128, 128);
}

static void cx25843_controls_and_inputs(void **state)
{
    struct bench *bench = *state;
    CX(0x414, 0x10, 0x40);
    CX(0x420, 0xc0, 0xc0, 0x40);
    assert_picture(130, 158, 188);
    CX(0x414, 0x00, 0x80);
    CX(0x420, 0x80, 0x80, 0x00);

    CX(0x103, 0xd0);
    assert_picture(Y, 128, 128);
    CX(0x401, 0x02);
    assert_picture(Y, CB, CR);
    CX(0x103, 0xd1); /* the other socket's chroma */
    assert_picture(Y, 128, 128);
    CX(0x103, 0xf7);
    assert_picture(16, 128, 128);
    CX(0x103, 0xe1);
    assert_picture(Y, CB, CR);
    CX(0x115, 0x80);
    assert_picture(16, 128, 128);
}

static void msp_volume_balance_and_sources(void **state)
{
    struct bench *bench = *state;
    DSP(0x07, 0x5e01); /* -20 dB */
    assert_audio(1000, -3000);
    DSP(0x07, 0x7801); /* +6 dB */
    assert_audio(19953, INT16_MIN);
    DSP(0x07, 0x0001);
    assert_audio(0, 0);
    DSP(0x07, 0x7201);
    DSP(0x01, 0x8000);
    assert_audio(LEFT, 0);
    SEND(MSP, 0x00, 0x80, 0x00);
    assert_audio(LEFT, RIGHT);

    DSP(0x0a, 0x0220);
    DSP(0x13, 0x0200); /* the radio, but the tuner is on TV */
    assert_audio(0, 0);
    SEND(TUNER, 0x08, 0xa8, 0x88, 0x19);
    assert_audio(LEFT, RIGHT);
    DSP(0x13, 0x0320);
    assert_audio(0, 0);
    DSP(0x13, 0x0300);
    assert_audio(LEFT, RIGHT);
}

static void cx25843_and_wm8775_audio(void **state)
{
    struct bench *bench = *state;
    CX(0x803, 0x00);
    assert_audio(0, 0);
    CX(0x8d0, 0x12, 0x10, 0x01, 0x01);
    assert_audio(LEFT, RIGHT);
    SEND(WM8775, 21 << 1, 0x08);
    assert_audio(0, 0);
    SEND(WM8775, 21 << 1, 0x44);
    assert_audio(LEFT, 0);
    SEND(WM8775, 21 << 1, 0x04);
    SEND(WM8775, 14 << 1 | 1, 0xcf - 40);
    assert_audio(1000, RIGHT);
    CX(0x8d4, 36 + 40);
    assert_audio(100, -3000);
    CX(0x8d4, 228);
    assert_audio(0, 0);
}

static void cx25843_counts_its_firmware(void **state)
{
    struct bench *bench = *state;
    assert_int_equal(get(bench, 0x101) << 8 | get(bench, 0x100), 0x8433);
    CX(0x800, 0, 0);
    CX(0x803, 0x0b);
    CX(0x000, 0x20);
    for (int i = 0; i < 100; i++)
        CX(0x802, 1, 2, 3);
    CX(0x000, 0x00);
    assert_int_equal(get(bench, 0x801) << 8 | get(bench, 0x800), 300);

    assert_false(i2c_write(&bench->master, CX25843, I2C_BYTES(0x10, 0x00, 1)));
    assert_false(i2c_write(&bench->master, WM8775, I2C_BYTES(24 << 1, 0)));
    assert_int_equal(bench->complaints, 2);
    bench->complaints = 0;
}

static void only_the_chosen_lines_are_sliced(void **state)
{
    struct bench *bench = *state;
    if (bench->board == VPVR_BOARD_PVR150) {
        CX(0x404, 0x32);
        CX(0x424 + 21 - 10, 0x60);
    } else {
        SEND(SAA7115, 0x41 + 21 - 2, 0x4f);
    }
    assert_true(vpvr_pcb_slices(bench->pcb, &lines[0]));
    assert_false(vpvr_pcb_slices(bench->pcb, &lines[1]));
    assert_false(vpvr_pcb_slices(bench->pcb, &lines[2]));
    assert_false(vpvr_pcb_slices(bench->pcb, &(struct vpvr_vbi_line){VPVR_VBI_VPS, 0, 21, {0}}));
}

static void saa7115_gives_each_caption_once(void **state)
{
    struct bench *bench = *state;
    pass_frame(bench);
    assert_int_equal(get(bench, 0x66) | get(bench, 0x6b), 0);
    assert_int_equal(get(bench, 0x69), 0x94);
    assert_int_equal(get(bench, 0x6a), 0x2c);
    assert_int_equal(get(bench, 0x66), 0x30);
    assert_int_equal(get(bench, 0x67), 0x15);
    assert_int_equal(get(bench, 0x6c), 0x08);
    assert_int_equal(get(bench, 0x6d), 0x06);
    assert_int_equal(get(bench, 0x6b), 0xc0);
}

static void saa7127_bars_and_output_switch(void **state)
{
    struct bench *bench = *state;
    struct vpvr_picture tv = {0};
    vpvr_picture_alloc(&tv, 720, 4, VPVR_CHROMA_422);
    vpvr_picture_fill(&tv, Y, CB, CR);
    vpvr_pcb_condition_tv(bench->pcb, &tv);
    assert_plain(&tv, Y, CB, CR);
    SEND(SAA7127, 0x3a, 0x93);
    vpvr_pcb_condition_tv(bench->pcb, &tv);
    assert_int_equal(vpvr_picture_row(&tv, 0, 3)[0], 235);
    assert_int_equal(vpvr_picture_row(&tv, 1, 3)[300], 240); /* blue */
    SEND(SAA7127, 0x61, 0xd5);
    vpvr_pcb_condition_tv(bench->pcb, &tv);
    assert_plain(&tv, 16, 128, 128);
    vpvr_picture_free(&tv);
}

static uint32_t poll_key(struct bench *bench)
{
    const bool zilog = bench->board == VPVR_BOARD_PVR150;
    uint8_t answer[6];
    if (zilog)
        SEND(ZILOG_RECEIVER, 0);
    assert_true(i2c_read(&bench->master, zilog ? ZILOG_RECEIVER : IR, answer, zilog ? 6 : 3));
    const uint8_t *report = answer + (zilog ? 3 : 0);
    assert_int_equal(answer[0] & 0x80, report[0] & 0x80);
    return (uint32_t)report[0] << 8 | report[1];
}

static void keys_queue_toggle_and_release(void **state)
{
    struct bench *bench = *state;
    struct vpvr_remote *remote = vpvr_pcb_remote(bench->pcb);
    assert_false(vpvr_remote_press(remote, 0x1e80));
    assert_false(vpvr_remote_press(remote, 0x2000));
    assert_int_equal(poll_key(bench), 0);
    assert_true(vpvr_remote_press(remote, 0x1e25));
    for (int i = 1; i < 64; i++)
        assert_true(vpvr_remote_press(remote, 0x0341));
    assert_false(vpvr_remote_press(remote, 0x1e25));

    assert_int_equal(poll_key(bench), 0xfe94);
    for (int i = 1; i < 64; i++) {
        assert_int_equal(poll_key(bench), 0);
        assert_int_equal(poll_key(bench), i % 2 ? 0x8304 : 0xa304);
    }
    assert_int_equal(poll_key(bench), 0);
    assert_int_equal(poll_key(bench), 0);
}

static uint8_t command_transmitter(struct bench *bench, uint8_t command)
{
    uint8_t status = 0;
    SEND(ZILOG_TRANSMITTER, 0, command);
    assert_true(i2c_read(&bench->master, ZILOG_TRANSMITTER, &status, 1));
    return status;
}

static void the_transmitter_checks_its_block(void **state)
{
    struct bench *bench = *state;
    SEND(ZILOG_TRANSMITTER, 1, 0x60, 0x12);
    assert_int_equal(command_transmitter(bench, 0x40), 0);
    SEND(ZILOG_TRANSMITTER, 95, 0x60, 0x12);
    assert_int_equal(command_transmitter(bench, 0x40), 0xa0);
    assert_int_equal(command_transmitter(bench, 0x80), 0x80);
    assert_int_equal(bench->complaints, 1);
    bench->complaints = 0;
}

/* clang-format off */
#define ON(board, test) {#test " (" #board ")", test, board, tear_down, NULL}
/* clang-format on */
#define ON_ALL(test) ON(pvr350, test), ON(pvr250_pal, test), ON(pvr150, test), ON(pvr150_pal, test)

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_ALL(at_power_on_the_signal_passes_uncopied),
        ON_ALL(between_stations_there_is_noise),
        ON_ALL(only_the_chosen_lines_are_sliced),
        ON_ALL(keys_queue_toggle_and_release),
        ON(pvr350, saa7115_controls_and_inputs),
        ON(pvr350, msp_volume_balance_and_sources),
        ON(pvr350, saa7115_gives_each_caption_once),
        ON(pvr350, saa7127_bars_and_output_switch),
        ON(pvr150, cx25843_controls_and_inputs),
        ON(pvr150, cx25843_and_wm8775_audio),
        ON(pvr150, cx25843_counts_its_firmware),
        ON(pvr150, the_transmitter_checks_its_block),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
