/* SPDX-License-Identifier: MIT */
/* The chips that a board can carry: the state and the model of each. */
#ifndef VPVR_CARD_BOARD_CHIPS_H
#define VPVR_CARD_BOARD_CHIPS_H

#include "card/board/i2c.h"
#include "card/board/path.h"
#include "card/board/tv_encoder.h"

/* What Hauppauge's EEPROM says of a board. Chips and tuners go by Hauppauge's numbers. */
struct vpvr_eeprom_fields {
    uint32_t product;
    char revision[5];
    uint32_t serial;
    uint8_t tuner[2];      /* by enum vpvr_standard */
    uint8_t audio_chip[2]; /* likewise */
    uint8_t video_chip;
    bool radio;
    bool ir_receiver;
    bool ir_transmitter;
};

struct vpvr_chip_setup {
    enum vpvr_standard standard;
    const struct vpvr_eeprom_fields *eeprom;
    /* What the chips are wired to. */
    const struct vpvr_tuner *tuner;
    const struct vpvr_tda9887 *demodulator;
    struct vpvr_remote *remote;
    const bool *signal_lost;
    const struct vpvr_i2c_bus *bus;
};

struct vpvr_chip_model {
    /* The chip's state is zeroed before. */
    void (*power_on)(void *chip, const struct vpvr_chip_setup *setup);
    struct vpvr_i2c_ops i2c;
};

/* In most chips a message's first byte picks a register, and each access steps to the next. */
struct vpvr_subaddress {
    uint8_t next;
    bool expected;
};

/* The `start` operation of a chip whose state begins with its struct vpvr_subaddress. */
static inline void vpvr_subaddress_start(void *chip)
{
    ((struct vpvr_subaddress *)chip)->expected = true;
}

/* True if the byte was the subaddress, and so is not data. */
static inline bool vpvr_subaddress_take(struct vpvr_subaddress *subaddress, uint8_t byte)
{
    if (!subaddress->expected)
        return false;
    *subaddress = (struct vpvr_subaddress){.next = byte};
    return true;
}

static inline int32_t vpvr_signed_byte(uint8_t byte)
{
    return (byte ^ 0x80) - 0x80;
}

/* Both digitizers have a register for each line, with field 1's service in bits 7:4. */
static inline uint32_t vpvr_line_service(uint8_t services, const struct vpvr_vbi_line *line)
{
    return line->field ? services & 0x0f : services >> 4;
}

/* How a driver has set a digitizer up. */
struct vpvr_digitizer_setup {
    const char *name;
    bool driven; /* false while its output is as at power-on, as when a driver ignores the bus */
    uint32_t sample_rate;    /* of its audio clock; 0 if that was never set */
    uint32_t field_lines[2]; /* the range that ENC_SET_NUM_VSYNC_LINES must give for it */
    uint32_t field_rate;     /* 50 or 60; 0 if it is not judged */
    bool lacks_firmware;
};

struct vpvr_eeprom {
    struct vpvr_subaddress subaddress;
    uint8_t bytes[256];
};

struct vpvr_saa7115 {
    struct vpvr_subaddress subaddress;
    enum vpvr_standard signal;
    const struct vpvr_tuner *tuner;
    const bool *signal_lost;
    bool slicer_set;
    bool output_set;
    uint8_t registers[256];
    struct vpvr_latched_line {
        bool fresh;
        uint8_t data[2];
    } captions[2], wss;
};

struct vpvr_picture_path vpvr_saa7115_picture(const struct vpvr_saa7115 *chip);
struct vpvr_digitizer_setup vpvr_saa7115_setup(const struct vpvr_saa7115 *chip);
bool vpvr_saa7115_slices(const struct vpvr_saa7115 *chip, const struct vpvr_vbi_line *line);
/* Keeps a frame's captions and WSS for the driver to read. */
void vpvr_saa7115_latch(struct vpvr_saa7115 *chip, const struct vpvr_signal_frame *frame);

struct vpvr_saa7127 {
    struct vpvr_subaddress subaddress;
    uint8_t registers[256];
    struct vpvr_sent_captions sent[2];
};

struct vpvr_tv_encoder vpvr_saa7127_state(const struct vpvr_saa7127 *chip);
void vpvr_saa7127_output(const struct vpvr_saa7127 *chip, const struct vpvr_picture *picture);

#define VPVR_MSP_REGISTERS 256

struct vpvr_msp34xx {
    enum vpvr_standard standard;
    const struct vpvr_tuner *tuner;
    uint8_t message[5]; /* subaddress, register and value */
    uint8_t message_length;
    uint16_t answer; /* to the last read request */
    bool low_byte_next;
    uint16_t demodulator[VPVR_MSP_REGISTERS];
    uint16_t dsp[VPVR_MSP_REGISTERS];
    uint16_t heard_volume; /* outlasts a reset, until the driver has set the chip up again */
    uint32_t lost;         /* a bit for each DSP register that a reset cleared and audio needs */
    bool standard_known;   /* since the reset, the driver has chosen one or read the result */
};

struct vpvr_audio_path vpvr_msp34xx_audio(const struct vpvr_msp34xx *chip);

struct vpvr_cx25843 {
    enum vpvr_standard signal;
    const struct vpvr_tuner *tuner;
    const bool *signal_lost;
    uint16_t address;
    uint8_t address_bytes; /* received in this message */
    const struct vpvr_i2c_bus *bus;
    bool slicer_set;
    bool output_set;
    bool has_firmware;
    uint8_t registers[0x1000];
};

struct vpvr_picture_path vpvr_cx25843_picture(const struct vpvr_cx25843 *chip);
/* `serial` is the WM8775's gain, from the line inputs to this chip's digital audio input. */
struct vpvr_audio_path vpvr_cx25843_audio(const struct vpvr_cx25843 *chip,
                                          struct vpvr_audio_path serial);
struct vpvr_digitizer_setup vpvr_cx25843_setup(const struct vpvr_cx25843 *chip);
bool vpvr_cx25843_slices(const struct vpvr_cx25843 *chip, const struct vpvr_vbi_line *line);

struct vpvr_wm8775 {
    uint8_t reg;
    bool in_pair;
    uint8_t gain[2];
    uint8_t inputs;
};

/* `radio` is whether there is audio on its fourth input. */
struct vpvr_audio_path vpvr_wm8775_audio(const struct vpvr_wm8775 *chip, bool radio);

struct vpvr_tuner {
    const struct vpvr_tda9887 *demodulator;
    uint16_t divider;
    uint8_t control;
    uint8_t band;
    uint8_t first_of_pair;
    bool in_pair;
};

/* Whether it is tuned to a station. */
bool vpvr_tuner_has_tv(const struct vpvr_tuner *chip);
bool vpvr_tuner_has_radio(const struct vpvr_tuner *chip);

bool vpvr_is_radio_station(int32_t kilohertz);

struct vpvr_tea5767 {
    uint8_t bytes[5];
    uint8_t position; /* in the message */
};

bool vpvr_tea5767_has_audio(const struct vpvr_tea5767 *chip);

struct vpvr_tda9887 {
    struct vpvr_subaddress subaddress;
    const struct vpvr_tuner *tuner;
    uint8_t registers[3];
};

/* The intermediate frequency at which it expects the picture, in kHz. */
int32_t vpvr_tda9887_picture_carrier(const struct vpvr_tda9887 *chip);

struct vpvr_ir_receiver {
    struct vpvr_remote *remote;
    uint8_t report_offset;
    uint8_t answer[6];
    uint8_t position;
};

struct vpvr_ir_transmitter {
    struct vpvr_subaddress subaddress;
    uint8_t block[96];
    uint8_t status;
    uint8_t position; /* in the answer */
};

extern const struct vpvr_chip_model vpvr_eeprom_model;
extern const struct vpvr_chip_model vpvr_saa7115_model;
extern const struct vpvr_chip_model vpvr_saa7127_model;
extern const struct vpvr_chip_model vpvr_msp34xx_model;
extern const struct vpvr_chip_model vpvr_tuner_model;
extern const struct vpvr_chip_model vpvr_tda9887_model;
extern const struct vpvr_chip_model vpvr_tea5767_model;
extern const struct vpvr_chip_model vpvr_cx25843_model;
extern const struct vpvr_chip_model vpvr_wm8775_model;
extern const struct vpvr_chip_model vpvr_ir_receiver_model;
extern const struct vpvr_chip_model vpvr_ir_transmitter_model;

#endif
