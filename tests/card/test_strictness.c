/* SPDX-License-Identifier: MIT */
/* Where Linux's drivers take care, the card acts on a lack of it, or logs that. */
#include <stdio.h>

#include "../support/bench.h"
#include "../support/i2c_master.h"

#include "card/board/tv_encoder.h"
#include "card/state.h"

enum {
    SAA7115 = 0x21,
    MSP = 0x40,
    SAA7127 = 0x44,
    CX25843 = 0x44,
    TUNER = 0x61,
};

static void pull(void *opaque, enum vpvr_i2c_line line, bool low)
{
    vpvr_pcb_pull(((struct bench *)opaque)->card->pcb, line, low);
}

static bool level(void *opaque, enum vpvr_i2c_line line)
{
    return vpvr_pcb_level(((struct bench *)opaque)->card->pcb, line);
}

#define MASTER (&(struct i2c_master){pull, level, bench})
#define SEND(address, ...) assert_true(i2c_write(MASTER, address, I2C_BYTES(__VA_ARGS__)))
#define CX(reg, ...) SEND(CX25843, (reg) >> 8, (reg) % 256, __VA_ARGS__)
#define DSP(reg, value) SEND(MSP, 0x12, 0, reg, (value) >> 8, (value) % 256)

static int pvr150(void **state)
{
    *state = bench_new(VPVR_BOARD_PVR150, VPVR_STANDARD_NTSC);
    return 0;
}

static uint8_t cx_get(struct bench *bench, uint16_t reg)
{
    uint8_t value = 0;
    assert_true(i2c_ask(MASTER, CX25843, I2C_BYTES(reg >> 8, reg & 0xff), &value, 1));
    return value;
}

static bool is_audible(struct bench *bench)
{
    int16_t pair[] = {1000, 1000};
    struct vpvr_signal_frame frame = {.sound = pair, .sound_count = 1};
    vpvr_pcb_condition(bench->card->pcb, &frame);
    return pair[0];
}

static void msp_reset(struct bench *bench)
{
    SEND(MSP, 0x00, 0x80, 0x00);
    SEND(MSP, 0x00, 0x00, 0x00);
}

static void msp_detect(struct bench *bench)
{
    uint8_t result[2];
    SEND(MSP, 0x10, 0, 0x20, 0, 1);
    assert_true(i2c_ask(MASTER, MSP, I2C_BYTES(0x11, 0, 0x7e), result, sizeof result));
}

static void msp_loses_its_volume_at_a_reset(void **state)
{
    struct bench *bench = *state;
    msp_reset(bench);
    DSP(0x13, 0);
    assert_true(is_audible(bench));
    msp_reset(bench); /* a setup that was given up is no mistake */
    assert_string_equal(bench->log, "");

    DSP(0x0d, 0x1900);
    DSP(0x0e, 0x3000);
    msp_detect(bench);
    DSP(0x13, 0);
    assert_false(is_audible(bench));
    msp_reset(bench);
    assert_null(strstr(bench->log, "prescale"));
    assert_logged(bench, "a reset cleared the volume");

    SEND(MSP, 0x10, 0, 0x20, 0, 0x40);
    DSP(0x07, 0x7201);
    DSP(0x13, 0);
    assert_true(is_audible(bench));
    msp_reset(bench);
    assert_non_null(strstr(bench->log, "the SCART prescale"));
    assert_logged(bench, "the FM prescale");
}

static void cx25843_wakes_with_any_volume(void **state)
{
    struct bench *bench = *state;
    assert_false(vpvr_card_add_fault(bench->card, "wake-volume=256", NULL));
    assert_true(vpvr_card_add_fault(bench->card, "wake-volume", NULL));
    assert_true(vpvr_card_add_fault(bench->card, "wake-volume=255@2", NULL));
    assert_int_equal(cx_get(bench, 0x8d4), 36);
    cx_get(bench, 0x101);
    assert_int_equal(cx_get(bench, 0x8d4), 0);
    cx_get(bench, 0x101);
    assert_int_equal(cx_get(bench, 0x8d4), 255);
    assert_false(is_audible(bench));
}

static void cx25843_is_silent_in_soft_reset(void **state)
{
    struct bench *bench = *state;
    CX(0x810, 1);
    assert_false(is_audible(bench));
    CX(0x810, 0);
    assert_true(is_audible(bench));
}

static void cx25843_takes_firmware_only_while_stopped(void **state)
{
    struct bench *bench = *state;
    CX(0x802, 1);
    assert_logged(bench, "firmware is lost");
    assert_int_equal(cx_get(bench, 0x800), 0);
    CX(0x803, 0x0b);
    CX(0x802, 1);
    assert_int_equal(cx_get(bench, 0x800), 1);
    CX(0x803, 0x1b);
    assert_logged(bench, "before the download was ended");
}

static void expect_remark(struct bench *bench, const char *text)
{
    CALL(bench, ENC_INITIALIZE_INPUT, 0);
    if (text)
        assert_logged(bench, text);
    assert_string_equal(bench->log, "");
}

static void cx25843_must_suit_the_encoder(void **state)
{
    struct bench *bench = *state;
    expect_remark(bench, NULL);
    CX(0x115, 0x80);
    CALL(bench, ENC_SET_NUM_VSYNC_LINES, 0x140, 0x140);
    expect_remark(bench, "firmware was never loaded");
    CX(0x803, 0x0b);
    CX(0x802, 1);
    CX(0x108, 0x0f, 0x04, 0x06, 0x10);
    CX(0x110, 0xee, 0x39, 0xbb, 0x01);
    expect_remark(bench, "set for 32000 Hz, and the encoder for 48000 Hz");
    CX(0x8d0, 0x12, 0x10, 0x01, 0x01);
    CX(0x108, 0x0f, 0x04, 0x0a, 0x18);
    CX(0x110, 0xe5, 0xd6, 0x98, 0x00);
    expect_remark(bench, NULL);
}

static void saa7115_must_suit_the_encoder(void **state)
{
    struct bench *bench = *state;
    expect_remark(bench, NULL);
    SEND(SAA7115, 0x87, 1);
    SEND(SAA7115, 0x08, 0x28);
    expect_remark(bench, "50 fields a second, and the encoder for 60");
    SEND(SAA7115, 0x08, 0x68);
    CALL(bench, ENC_SET_NUM_VSYNC_LINES, 0xf1, 0x140);
    expect_remark(bench, "with 0xf1, not 0x140");
    CALL(bench, ENC_SET_NUM_VSYNC_LINES, 0xf1, 0xf1);
    const uint32_t clock = (uint32_t)((UINT64_C(44100) << 31) / 32110000);
    SEND(SAA7115, 0x34, clock & 0xff, clock >> 8 & 0xff, clock >> 16);
    expect_remark(bench, "set for 44100 Hz");

    /* A fault may have swallowed the driver's setting. */
    SEND(SAA7115, 0x36, 0x20);
    assert_true(vpvr_card_add_fault(bench->card, "i2c-silent=saa7115", NULL));
    assert_false(i2c_write(MASTER, SAA7115, I2C_BYTES(0x36, 0x30)));
    expect_remark(bench, NULL);
}

static void yuv_height_switches_the_standard(void **state)
{
    struct bench *bench = *state;
    CALL(bench, DEC_SET_DECODER_SOURCE, 0, 720, 576);
    assert_int_equal(vpvr_selected_standard(bench->card), VPVR_STANDARD_NTSC);
    CALL(bench, DEC_SET_DECODER_SOURCE, 2, 720, 576);
    assert_int_equal(vpvr_selected_standard(bench->card), VPVR_STANDARD_PAL);
    CALL(bench, DEC_SET_DECODER_SOURCE, 2, 352, 288);
    assert_int_equal(vpvr_selected_standard(bench->card), VPVR_STANDARD_NTSC);
}

static void a_finished_dma_must_not_be_written_as_busy(void **state)
{
    struct bench *bench = *state;
    assert_true(vpvr_card_add_fault(bench->card, "dma-hang", NULL));
    SET(bench, DMA_CONTROL, 1);
    wait_ms(bench, 1);
    SET(bench, DMA_STATUS, GET(bench, DMA_STATUS) & 3);
    assert_string_equal(bench->log, "");
    SET(bench, DMA_STATUS, 0);
    assert_logged(bench, "DMA to the host had finished");
}

static void a_held_request_comes_when_the_fault_ends(void **state)
{
    struct bench *bench = *state;
    assert_true(vpvr_card_add_fault(bench->card, "held-request", NULL));
    CALL(bench, DEC_SET_DECODER_SOURCE, 2, 720, 480);
    CALL(bench, DEC_START_PLAYBACK, 0);
    wait_ms(bench, 100);
    assert_false(GET(bench, IRQ_STATUS) & VPVR_IRQ_DATA_REQUEST);
    vpvr_card_clear_faults(bench->card);
    wait_ms(bench, 40);
    assert_true(GET(bench, IRQ_STATUS) & VPVR_IRQ_DATA_REQUEST);
}

static void saa7127_keeps_its_vbi_data(void **state)
{
    struct bench *bench = *state;
    SEND(SAA7127, 0x6f, 0x51); /* only the first field's captions are on */
    SEND(SAA7127, 0x67, 0x94, 0x2c, 0x15, 0x2f);
    SEND(SAA7127, 0x67, 0x80, 0x80);
    SEND(SAA7127, 0x26, 0x07, 0x86);
    SEND(SAA7127, 0x54, 0x80, 1, 2, 3, 4, 5);
    SEND(SAA7127, 0x61, 0x02);
    struct vpvr_tv_encoder tv;
    assert_true(vpvr_read_tv_encoder(bench->card, &tv));
    assert_true(tv.captions_on[0] && !tv.captions_on[1] && tv.wss_on && tv.vps_on);
    assert_int_equal(tv.sent[0].count, 1);
    assert_int_equal(tv.sent[0].pairs[0], 0x2c94);
    assert_int_equal(tv.sent[1].count, 0);
    assert_int_equal(tv.wss, 0x0607);
    assert_memory_equal(tv.vps, "\1\2\3\4\5", sizeof tv.vps);
    assert_int_equal(tv.standard, VPVR_STANDARD_PAL);
    assert_logged(bench, "note: SAA7127");
}

#define pvr150_test(function) cmocka_unit_test_setup_teardown(function, pvr150, bench_tear_down)

static void show_video(struct bench *bench)
{
    CALL(bench, DEC_SET_DECODER_SOURCE, 2, 720, 480);
    CALL(bench, DEC_START_PLAYBACK, 0);
}

static void each_derived_scaler_value_is_checked(void **state)
{
    static const uint32_t derived[] = {0x283c, 0x2844, 0x285c, 0x2864, 0x2920, 0x2924,
                                       0x2928, 0x292c, 0x2938, 0x2940, 0x2948};
    static const uint32_t windows[][2] = {{720, 480}, {500, 300}, {200, 130}};
    (void)state;
    for (size_t w = 0; w < VPVR_COUNT(windows); w++) {
        struct bench *bench = bench_new(VPVR_BOARD_PVR350, VPVR_STANDARD_NTSC);
        show_video(bench);
        for (size_t i = 0; i < VPVR_COUNT(derived); i++) {
            CALL(bench, OSD_SET_FRAMEBUFFER_WINDOW, windows[w][0], windows[w][1], 0, 0);
            wait_ms(bench, 100);
            assert_string_equal(bench->log, "");
            /* Each is logged once, and a wrong value can show in one that follows from it. */
            bench->card->log.count = 0;
            poke(bench, VPVR_REGISTERS + derived[i], peek(bench, VPVR_REGISTERS + derived[i]) + 8);
            wait_ms(bench, 100);
            char text[32];
            snprintf(text, sizeof text, "(0x%04X) must be", derived[i]);
            assert_logged(bench, text);
        }
        bench_free(bench);
    }
}

static void settings_with_no_effect_here_give_a_note(void **state)
{
    struct bench *bench = *state;
    static const uint32_t writes[][2] = {{0x2874, 0x100}, {0x2970, 1}, {0x288c, 5}, {0x2a54, 1}};
    for (size_t i = 0; i < VPVR_COUNT(writes); i++) {
        poke(bench, VPVR_REGISTERS + writes[i][0], writes[i][1]);
        assert_logged(bench, "note: ");
    }
    CALL(bench, OSD_SET_ALPHA_CONTENT_INDEX, 3);
    assert_logged(bench, "note: a real card would act on the alpha content index");
    CALL(bench, ENC_MISC, 3, 0);
    CALL(bench, ENC_MISC, 4, 1);
    CALL(bench, ENC_MISC, 8, 0);
    DSP(0x02, 0);
    assert_string_equal(bench->log, "");
    CALL(bench, ENC_MISC, 8, 1);
    assert_logged(bench, "note: a real card would act on ENC_MISC 8");
    DSP(0x02, 0x2000);
    assert_logged(bench, "note: MSP34xx");
    SEND(SAA7127, 0x26, 0x08, 0x80);
    assert_logged(bench, "note: SAA7127");
}

/* The log shows a note once, so forget it, to see the next setting give the same one. */
static void assert_noted(struct bench *bench, const char *text)
{
    assert_logged(bench, text);
    bench->card->log.count = 0;
}

static void each_setting_of_tone_and_vbi_output_gives_a_note(void **state)
{
    struct bench *bench = *state;
    for (uint8_t reg = 0x02; reg <= 0x04; reg++) { /* bass, treble, loudness */
        DSP(reg, 0);
        assert_string_equal(bench->log, "");
        DSP(reg, 0x2000);
        assert_noted(bench, "note: MSP34xx");
    }
    static const uint8_t switches[] = {0x27, 0x54}; /* WSS and VPS */
    for (size_t i = 0; i < VPVR_COUNT(switches); i++) {
        SEND(SAA7127, switches[i], 0x80);
        assert_noted(bench, "note: SAA7127");
        SEND(SAA7127, switches[i], 0);
    }
    SEND(SAA7127, 0x6f, 0xd1);
    SEND(SAA7127, 0x67, 0x80, 0x80, 0x80, 0x80); /* fillers */
    assert_string_equal(bench->log, "");
    SEND(SAA7127, 0x69, 0x15, 0x2f);
    assert_noted(bench, "note: SAA7127");
}

static void cx25843_notes_bass_and_treble(void **state)
{
    struct bench *bench = *state;
    for (uint16_t reg = 0x8d9; reg <= 0x8db; reg += 2) {
        CX(reg, 24); /* flat */
        assert_string_equal(bench->log, "");
        CX(reg, 25);
        assert_noted(bench, "note: CX25843: a real chip would apply bass and treble");
    }
}

static void misaligned_fields_move_the_osd_too(void **state)
{
    struct bench *bench = *state;
    CALL(bench, OSD_SET_PIXEL_FORMAT, 4);
    CALL(bench, OSD_BLT_FILL, 10, 1, 0, 720, 100, UINT32_MAX, 0x510000, 720, UINT32_MAX);
    CALL(bench, OSD_SET_STATE, 1);
    SET(bench, DISPLAY_ALIGNMENT, 1);
    const struct vpvr_picture *tv = &vpvr_card_snapshot(bench->card)->picture;
    static const uint8_t luma[][2] = {{0, 235}, {1, 16}, {3, 235}, {100, 16}, {101, 235}};
    for (size_t i = 0; i < VPVR_COUNT(luma); i++)
        assert_int_equal(tv->plane[0][luma[i][0] * tv->stride[0]], luma[i][1]);
}

static uint8_t tuner_status(struct bench *bench)
{
    uint8_t status = 0;
    assert_true(i2c_read(MASTER, TUNER, &status, 1));
    return status;
}

static void tuner_keeps_its_band_over_the_auxiliary_byte(void **state)
{
    (void)state;
    struct bench *bench = bench_new(VPVR_BOARD_PVR350, VPVR_STANDARD_PAL);
    SEND(TUNER, 0x08, 0xa8, 0x88, 0x19); /* 100.1 MHz, as Linux tunes an FM1216ME */
    SEND(TUNER, 0x08, 0xa8, 0x98, 0x20);
    assert_int_equal(tuner_status(bench), 0x44);
    SEND(TUNER, 0x1b, 0x6f, 0x8e, 0x02); /* 400 MHz */
    assert_int_equal(tuner_status(bench), 0x42);
    SEND(TUNER, 0x8e, 0x04);
    assert_int_equal(tuner_status(bench), 0x40);
    bench_free(bench);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_derived_scaler_value_is_checked),
        bench_test(settings_with_no_effect_here_give_a_note),
        bench_test(each_setting_of_tone_and_vbi_output_gives_a_note),
        pvr150_test(cx25843_notes_bass_and_treble),
        bench_test(misaligned_fields_move_the_osd_too),
        cmocka_unit_test(tuner_keeps_its_band_over_the_auxiliary_byte),
        bench_test(msp_loses_its_volume_at_a_reset),
        pvr150_test(cx25843_wakes_with_any_volume),
        pvr150_test(cx25843_is_silent_in_soft_reset),
        pvr150_test(cx25843_takes_firmware_only_while_stopped),
        pvr150_test(cx25843_must_suit_the_encoder),
        bench_test(saa7115_must_suit_the_encoder),
        bench_test(yuv_height_switches_the_standard),
        bench_test(a_finished_dma_must_not_be_written_as_busy),
        bench_test(a_held_request_comes_when_the_fault_ends),
        bench_test(saa7127_keeps_its_vbi_data),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
