/* The board around the MPEG chip: the I2C bus and the chips on it. */
#ifndef VPVR_CARD_BOARD_H
#define VPVR_CARD_BOARD_H

#include <vpvr/common.h>

#include "card/log.h"

enum vpvr_i2c_line {
    VPVR_I2C_CLOCK,
    VPVR_I2C_DATA,
};

struct vpvr_pcb;

/* In its power-on state. The log must outlive it. */
struct vpvr_pcb *vpvr_pcb_new(enum vpvr_board board, enum vpvr_standard standard,
                              struct vpvr_log *log);
void vpvr_pcb_free(struct vpvr_pcb *pcb);

/* The MPEG chip pulls a line low or lets it go. */
void vpvr_pcb_pull(struct vpvr_pcb *pcb, enum vpvr_i2c_line line, bool low);
/* True if nobody pulls the line low. */
bool vpvr_pcb_level(const struct vpvr_pcb *pcb, enum vpvr_i2c_line line);

#endif
