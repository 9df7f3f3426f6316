/* SPDX-License-Identifier: MIT */
/* The board's chips through the two I2C lines, with the messages of Linux's probes. */
#include "../support/i2c_master.h"
#include "../support/test.h"

#include <stdio.h>

enum {
    IR = 0x18,
    SAA7115 = 0x21,
    MSP = 0x40,
    TDA9887 = 0x43,
    SAA7127 = 0x44,
    EEPROM = 0x50,
    TUNER = 0x61
};
enum {
    DEMODULATOR = 0x10,
    DSP = 0x12
};

static const uint8_t fitted[] = {IR, SAA7115, MSP, TDA9887, SAA7127, EEPROM, TUNER};

struct bench {
    struct i2c_master master;
    struct vpvr_pcb *pcb;
    struct vpvr_log log;
    char complaint[320];
    bool pal;
};

/* Linux often writes the same level twice, so every test does. */
static void pull(void *opaque, enum vpvr_i2c_line line, bool low)
{
    vpvr_pcb_pull(opaque, line, low);
    vpvr_pcb_pull(opaque, line, low);
}

static bool level(void *opaque, enum vpvr_i2c_line line)
{
    return vpvr_pcb_level(opaque, line);
}

static void keep_log(void *opaque, const char *text)
{
    struct bench *bench = opaque;
    snprintf(bench->complaint, sizeof bench->complaint, "%s", text);
}

static int set_up(void **state, enum vpvr_board board, enum vpvr_standard standard)
{
    struct bench *bench = calloc(1, sizeof *bench);
    require(bench);
    bench->log.write = keep_log;
    bench->log.opaque = bench;
    bench->pcb = vpvr_pcb_new(board, standard, &bench->log);
    bench->master = (struct i2c_master){pull, level, bench->pcb};
    bench->pal = standard == VPVR_STANDARD_PAL;
    *state = bench;
    return 0;
}

static int ntsc(void **state)
{
    return set_up(state, VPVR_BOARD_PVR350, VPVR_STANDARD_NTSC);
}

static int pal(void **state)
{
    return set_up(state, VPVR_BOARD_PVR350, VPVR_STANDARD_PAL);
}

/* A test fails if it leaves an unexpected line in the log. */
static int tear_down(void **state)
{
    struct bench *bench = *state;
    assert_string_equal(bench->complaint, "");
    vpvr_pcb_free(bench->pcb);
    free(bench);
    return 0;
}

static void expect_logged(struct bench *bench, const char *words)
{
    if (!strstr(bench->complaint, words))
        fail_msg("expected \"%s\" in \"%s\"", words, bench->complaint);
    bench->complaint[0] = '\0';
}

static void put(struct bench *bench, uint8_t address, uint8_t reg, uint8_t value)
{
    assert_true(i2c_write(&bench->master, address, I2C_BYTES(reg, value)));
}

static uint8_t get(struct bench *bench, uint8_t address, uint8_t reg)
{
    uint8_t value = 0;
    assert_true(i2c_ask(&bench->master, address, &reg, 1, &value, 1));
    return value;
}

static uint8_t status(struct bench *bench, uint8_t address)
{
    uint8_t value = 0;
    assert_true(i2c_read(&bench->master, address, &value, 1));
    return value;
}

static void msp_put(struct bench *bench, uint8_t bank, uint8_t reg, uint16_t value)
{
    assert_true(i2c_write(&bench->master, MSP, I2C_BYTES(bank, 0, reg, value >> 8, value & 0xff)));
}

static uint32_t msp_get(struct bench *bench, uint8_t bank, uint16_t reg)
{
    uint8_t word[2] = {0};
    assert_true(i2c_ask(&bench->master, MSP, I2C_BYTES(bank + 1, reg >> 8, reg & 0xff), word, 2));
    return (uint32_t)word[0] << 8 | word[1];
}

static void only_fitted_chips_answer(void **state)
{
    struct bench *bench = *state;
    for (uint8_t address = 0; address < 0x80; address++) {
        const bool present = memchr(fitted, address, sizeof fitted);
        uint8_t byte;
        assert_int_equal(i2c_write(&bench->master, address, NULL, 0), present);
        assert_int_equal(i2c_read(&bench->master, address, &byte, 1), present);
    }
}

static void data_for_an_absent_chip_is_not_an_address(void **state)
{
    const struct i2c_master *master = &((struct bench *)*state)->master;
    i2c_start(master);
    assert_false(i2c_send(master, 0x1a << 1));
    assert_false(i2c_send(master, EEPROM << 1));
    assert_int_equal(i2c_receive(master, false), 0xff);
    i2c_stop(master);
}

static void eeprom_describes_the_board(void **state)
{
    struct bench *bench = *state;
    static const uint8_t packets[] = {
        0x84, 0x08, 0x00, 0x06, 0x04, 0xbc, 0x00, 0x00, 0x10, 0x14, 0x85, 0x84, 0x09, 0x00,
        0x04, 0x00, 0x00, 0x00, 0x00, 0x41, 0x42, 0x0f, 0x00, 0x73, 0x0a, 0x08, 0x3a, 0x72,
        0x05, 0x1b, 0x72, 0x09, 0x13, 0x72, 0x0e, 0x01, 0x72, 0x0f, 0x01, 0x79, 0x87,
    };
    enum {
        FORMAT = 25,
        TUNER_TYPE = 26,
        AUDIO_CHIP = 29,
        CHECKSUM = 40
    };
    uint8_t want[256], got[256];
    memset(want, 0xff, sizeof want);
    memcpy(want, packets, sizeof packets);
    if (bench->pal) {
        want[FORMAT] = 0x04;
        want[TUNER_TYPE] = 0x39;
        want[AUDIO_CHIP] = 0x19;
        want[CHECKSUM] = 0x8e;
    }

    assert_true(i2c_write(&bench->master, EEPROM, I2C_BYTES(0)));
    assert_true(i2c_read(&bench->master, EEPROM, got, sizeof got));
    assert_memory_equal(got, want, sizeof want);
    assert_int_equal(status(bench, EEPROM), want[0]); /* the offset wraps */
    assert_int_equal(get(bench, EEPROM, FORMAT), want[FORMAT]);
}

static void saa7115_names_itself_and_sees_a_signal(void **state)
{
    struct bench *bench = *state;
    char name[16] = "";
    for (uint8_t i = 0; i < 15; i++) {
        put(bench, SAA7115, 0x00, i);
        name[i] = "0123456789abcdef"[get(bench, SAA7115, 0x00) & 0x0f];
    }
    assert_string_equal(name, "1f7115d0e100000");

    put(bench, SAA7115, 0x1f, 0x40); /* status cannot be written */
    assert_int_equal(get(bench, SAA7115, 0x1f), bench->pal ? 0x91 : 0xb1);
    assert_int_equal(get(bench, SAA7115, 0x1e), bench->pal ? 0x82 : 0x81);
    /* Zeros would be taken for valid captions and WSS. */
    assert_int_equal(get(bench, SAA7115, 0x66) & 0xf0, 0xf0);
    assert_int_equal(get(bench, SAA7115, 0x6b) & 0xc0, 0xc0);
}

static void saa7127_is_not_an_saa7129(void **state)
{
    struct bench *bench = *state;
    assert_int_equal(get(bench, SAA7127, 0x00) & 0xe4, 0);
    assert_int_equal(get(bench, SAA7127, 0x29) & 0x3f, 0x1d);
    put(bench, SAA7127, 0x4f, 0xaa);
    assert_int_not_equal(get(bench, SAA7127, 0x4f), 0xaa);
    assert_int_equal(get(bench, SAA7127, 0x61), bench->pal ? 0x02 : 0x15);
}

static void msp_names_itself_and_detects_at_once(void **state)
{
    struct bench *bench = *state;
    msp_put(bench, DSP, 0x00, 0x6512);
    assert_int_equal(msp_get(bench, DSP, 0x00), 0x6512);
    assert_true(i2c_write(&bench->master, MSP, I2C_BYTES(0x00, 0x80, 0x00)));
    assert_true(i2c_write(&bench->master, MSP, I2C_BYTES(0x00, 0x00, 0x00)));
    assert_int_equal(msp_get(bench, DSP, 0x00), 0);
    assert_int_equal(msp_get(bench, DEMODULATOR, 0x7e), 0);
    assert_int_equal(msp_get(bench, DEMODULATOR, 0x200), 0);

    assert_int_equal(msp_get(bench, DSP, 0x1e), 0x0117);
    assert_int_equal(msp_get(bench, DSP, 0x1f), bench->pal ? 0x1202 : 0x3002);
    msp_put(bench, DEMODULATOR, 0x20, 1);
    assert_int_equal(msp_get(bench, DEMODULATOR, 0x7e), bench->pal ? 0x08 : 0x20);
    assert_int_equal(msp_get(bench, DEMODULATOR, 0x200) & 0x140, 0x40);
    msp_put(bench, DEMODULATOR, 0x20, 0x40);
    assert_int_equal(msp_get(bench, DEMODULATOR, 0x7e), 0x40);
}

static void tda9887_is_not_a_tda8290(void **state)
{
    struct bench *bench = *state;
    uint8_t bytes[8];
    assert_true(i2c_write(&bench->master, TDA9887, I2C_BYTES(0x00, 0xd4, 0x70, 0x49)));
    assert_true(i2c_ask(&bench->master, TDA9887, I2C_BYTES(0), bytes, sizeof bytes));
    assert_memory_equal(bytes, bytes + 1, sizeof bytes - 1);
}

static void tuner_takes_its_pairs_in_either_order(void **state)
{
    struct bench *bench = *state;
    assert_int_equal(status(bench, TUNER), 0x42);
    assert_true(i2c_write(&bench->master, TUNER, I2C_BYTES(0x08, 0xa8, 0x88, 0x19)));
    assert_int_equal(status(bench, TUNER), 0x44);
    assert_true(
        i2c_write(&bench->master, TUNER,
                  I2C_BYTES(0x8e, 0x01, bench->pal ? 0x06 : 0x07, bench->pal ? 0xa3 : 0x10)));
    assert_int_equal(status(bench, TUNER), 0x42);
}

static void repeated_starts_pass_from_chip_to_chip(void **state)
{
    struct bench *bench = *state;
    const struct i2c_master *master = &bench->master;
    static const uint8_t writes[2][4] = {
        {SAA7115 << 1, 0x0a, 0x12, 0x34},
        {SAA7127 << 1, 0x0a, 0x56, 0x78},
    };
    for (size_t chip = 0; chip < 2; chip++) {
        i2c_start(master);
        for (size_t i = 0; i < 4; i++)
            assert_true(i2c_send(master, writes[chip][i]));
    }
    i2c_start(master);
    assert_true(i2c_send(master, EEPROM << 1 | 1));
    assert_int_equal(i2c_receive(master, false), 0x84);

    for (size_t chip = 0; chip < 2; chip++) {
        uint8_t got[2];
        assert_true(i2c_ask(master, writes[chip][0] >> 1, I2C_BYTES(0x0a), got, sizeof got));
        assert_memory_equal(got, writes[chip] + 2, sizeof got);
    }
}

static void a_byte_cut_short_is_dropped(void **state)
{
    struct bench *bench = *state;
    put(bench, SAA7115, 0x0a, 0x55);
    i2c_start(&bench->master);
    assert_true(i2c_send(&bench->master, SAA7115 << 1));
    assert_true(i2c_send(&bench->master, 0x0a));
    for (uint32_t i = 0; i < 7; i++)
        i2c_clock_bit(&bench->master, true);
    i2c_stop(&bench->master);
    expect_logged(bench, "stop came in the middle of a byte");
    assert_int_equal(get(bench, SAA7115, 0x0a), 0x55);
}

static void wrong_messages_are_explained(void **state)
{
    struct bench *bench = *state;
    const struct {
        uint8_t address;
        bool acknowledged;
        const uint8_t *data;
        size_t length;
        const char *complaint;
    } cases[] = {
        {EEPROM, false, I2C_BYTES(0x00, 0x11), "write-protected"},
        {MSP, false, I2C_BYTES(0x14), "not 0x14"},
        {MSP, false, I2C_BYTES(0x13, 0, 0, 0), "only 3 bytes"},
        {MSP, true, I2C_BYTES(0x12, 0, 0, 0x11), "needs 5 bytes, but had 4"},
        {MSP, true, I2C_BYTES(0x12, 0x01, 0, 0x11, 0), "no register 0x0100"},
        {TDA9887, false, I2C_BYTES(0, 1, 2, 3, 4), "register 3"},
        {TUNER, true, I2C_BYTES(0x88), "half a pair"},
    };
    for (size_t i = 0; i < VPVR_COUNT(cases); i++) {
        assert_int_equal(
            i2c_write(&bench->master, cases[i].address, cases[i].data, cases[i].length),
            cases[i].acknowledged);
        expect_logged(bench, cases[i].complaint);
    }
    assert_int_equal(get(bench, EEPROM, 0), 0x84);
    assert_int_equal(msp_get(bench, DSP, 0x07), 0x7200);
    put(bench, TDA9887, 2, 0x44);
    tuner_takes_its_pairs_in_either_order(state);
}

/* Noise alone seldom spells an address, so each burst begins inside a message to a chip. */
static void make_noise(struct bench *bench, uint64_t *seed)
{
    const uint8_t address = fitted[random_between(seed, 0, sizeof fitted - 1)];
    i2c_start(&bench->master);
    assert_true(i2c_send(&bench->master, (uint8_t)(address << 1 | random_between(seed, 0, 1))));
    for (uint32_t bits = random_between(seed, 0, 60); bits; bits--)
        i2c_clock_bit(&bench->master, random_between(seed, 0, 1));
    for (uint32_t edges = random_between(seed, 0, 100); edges; edges--) {
        const bool clock = random_between(seed, 0, 3);
        pull(bench->pcb, clock ? VPVR_I2C_CLOCK : VPVR_I2C_DATA, random_between(seed, 0, 1));
    }
}

static void the_bus_recovers_from_noise(void **state)
{
    struct bench *bench = *state;
    uint64_t seed = 350;
    bench->log.write = NULL;
    for (uint32_t burst = 0; burst < 3000; burst++) {
        make_noise(bench, &seed);
        i2c_recover(&bench->master);
        assert_int_equal(get(bench, EEPROM, 5), 0xbc);
    }
    bench->log.write = keep_log;
    /* Back to the tuner, and to a station. */
    assert_true(i2c_write(&bench->master, TUNER, I2C_BYTES(0x07, 0x10, 0x8e, 0x01)));
    put(bench, TDA9887, 2, 0x44);
    put(bench, SAA7115, 0x02, 0xc4);
    put(bench, SAA7115, 0x09, 0x40);
    only_fitted_chips_answer(state);
    eeprom_describes_the_board(state);
    saa7115_names_itself_and_sees_a_signal(state);
    msp_names_itself_and_detects_at_once(state);
}

#define ON(standard, test)                                        \
    {                                                             \
#test " (" #standard ")", test, standard, tear_down, NULL \
    }
#define ON_BOTH(test) ON(ntsc, test), ON(pal, test)

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_BOTH(only_fitted_chips_answer),
        ON_BOTH(eeprom_describes_the_board),
        ON_BOTH(saa7115_names_itself_and_sees_a_signal),
        ON_BOTH(saa7127_is_not_an_saa7129),
        ON_BOTH(msp_names_itself_and_detects_at_once),
        ON_BOTH(tda9887_is_not_a_tda8290),
        ON_BOTH(tuner_takes_its_pairs_in_either_order),
        ON(ntsc, data_for_an_absent_chip_is_not_an_address),
        ON(ntsc, repeated_starts_pass_from_chip_to_chip),
        ON(ntsc, a_byte_cut_short_is_dropped),
        ON(ntsc, wrong_messages_are_explained),
        ON(ntsc, the_bus_recovers_from_noise),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
