/* SPDX-License-Identifier: MIT */
/* The board around the MPEG chip: the I2C bus and the chips on it. */
#ifndef VPVR_CARD_BOARD_BOARD_H
#define VPVR_CARD_BOARD_BOARD_H

#include <vpvr/signal.h>

#include "card/log.h"

enum vpvr_i2c_line {
    VPVR_I2C_CLOCK,
    VPVR_I2C_DATA,
};

/* The keys that wait for the receiver. Zeroed, there are none. */
struct vpvr_remote {
    uint16_t codes[64];
    uint32_t count;
    bool down; /* the last poll gave a key */
    bool toggle;
};

/* As vpvr_card_press_key(). */
bool vpvr_remote_press(struct vpvr_remote *remote, uint32_t code);

struct vpvr_card;
struct vpvr_pcb;

/* In its power-on state. The log must outlive it. */
struct vpvr_pcb *vpvr_pcb_new(enum vpvr_board board, enum vpvr_standard standard,
                              struct vpvr_log *log);
void vpvr_pcb_free(struct vpvr_pcb *pcb);

/* Subjects the I2C bus to a card's faults and trace. */
void vpvr_pcb_mount(struct vpvr_pcb *pcb, struct vpvr_card *card);

/* NULL if no chip has this address. */
const char *vpvr_pcb_chip_name(const struct vpvr_card *card, uint32_t address);

/* While the signal is lost, the digitizer finds nothing on any input. */
void vpvr_pcb_lose_signal(struct vpvr_pcb *pcb, bool lost);

/* The MPEG chip pulls a line low or lets it go. */
void vpvr_pcb_pull(struct vpvr_pcb *pcb, enum vpvr_i2c_line line, bool low);
/* True if nobody pulls the line low. */
bool vpvr_pcb_level(const struct vpvr_pcb *pcb, enum vpvr_i2c_line line);

/*
 * Turns the signal into what the digitizer and the audio chip give. The audio is changed in place;
 * changed pixels are the board's own, and last until the next call.
 */
void vpvr_pcb_condition(struct vpvr_pcb *pcb, struct vpvr_signal_frame *frame);

/* What the encoder has been told of its input. */
struct vpvr_input_format {
    enum vpvr_standard standard;
    uint32_t sample_rate;
    uint32_t field_lines[2];
};

/* At ENC_INITIALIZE_INPUT: logs how the digitizer is unfit for it, if a driver has set it up. */
void vpvr_pcb_judge_digitizer(const struct vpvr_pcb *pcb, const struct vpvr_input_format *format);

/* Whether the digitizer slices this service on this line. Until it is set up, it slices all. */
bool vpvr_pcb_slices(const struct vpvr_pcb *pcb, const struct vpvr_vbi_line *line);

/* Turns the MPEG chip's TV picture into what the TV encoder gives, in place. */
void vpvr_pcb_condition_tv(const struct vpvr_pcb *pcb, const struct vpvr_picture *picture);

struct vpvr_remote *vpvr_pcb_remote(struct vpvr_pcb *pcb);

#endif
