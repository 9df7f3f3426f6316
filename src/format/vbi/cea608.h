/* SPDX-License-Identifier: MIT */
/* The byte pairs of line 21, as CEA-608 defines them. */
#ifndef VPVR_FORMAT_VBI_CEA608_H
#define VPVR_FORMAT_VBI_CEA608_H

#include <vpvr/common.h>

#define VPVR_CC_PARITY 0x80
#define VPVR_CC_DATA 0x7f
#define VPVR_CC_FIRST_CODE 0x10 /* a pair that starts with 0x10 to 0x1f is a control code */
#define VPVR_CC_FIRST_CHARACTER 0x20
#define VPVR_CC_BLOCK 0x7f          /* stands for a damaged character */
#define VPVR_CC_SECOND_CHANNEL 0x08 /* in a control pair's first byte */

/* A control code's first byte, in a field's first channel. */
enum {
    VPVR_CC_MID_ROW_OR_SPECIAL = 0x11,
    VPVR_CC_EXTENDED_SPANISH_FRENCH = 0x12,
    VPVR_CC_EXTENDED_PORTUGUESE_GERMAN = 0x13,
    VPVR_CC_COMMAND = 0x14,
    VPVR_CC_COMMAND_FIELD_2 = 0x15,
    VPVR_CC_TAB_OR_ATTRIBUTE = 0x17,
};

/* The second byte after VPVR_CC_COMMAND. */
enum vpvr_cc_command {
    VPVR_CC_RESUME_LOADING = 0x20,
    VPVR_CC_BACKSPACE = 0x21,
    VPVR_CC_DELETE_TO_END = 0x24,
    VPVR_CC_ROLL_UP_2 = 0x25,
    VPVR_CC_ROLL_UP_3 = 0x26,
    VPVR_CC_ROLL_UP_4 = 0x27,
    VPVR_CC_RESUME_PAINTING = 0x29,
    VPVR_CC_RESTART_TEXT = 0x2a,
    VPVR_CC_RESUME_TEXT = 0x2b,
    VPVR_CC_ERASE_DISPLAY = 0x2c,
    VPVR_CC_CARRIAGE_RETURN = 0x2d,
    VPVR_CC_ERASE_HIDDEN = 0x2e,
    VPVR_CC_END_OF_CAPTION = 0x2f,
};

static inline bool vpvr_cc_has_parity(uint8_t byte)
{
    return __builtin_parity(byte);
}

static inline bool vpvr_cc_is_idle(const uint8_t pair[2])
{
    return !((pair[0] | pair[1]) & VPVR_CC_DATA);
}

static inline bool vpvr_cc_is_control(const uint8_t pair[2])
{
    const uint8_t first = pair[0] & VPVR_CC_DATA;
    return first >= VPVR_CC_FIRST_CODE && first < VPVR_CC_FIRST_CHARACTER;
}

/* These two take a control code without its parity and channel bits. */
static inline bool vpvr_cc_is_special_character(uint8_t first, uint8_t second)
{
    return first == VPVR_CC_MID_ROW_OR_SPECIAL && second >= 0x30 && second <= 0x3f;
}

static inline bool vpvr_cc_is_extended_character(uint8_t first, uint8_t second)
{
    return (first == VPVR_CC_EXTENDED_SPANISH_FRENCH ||
            first == VPVR_CC_EXTENDED_PORTUGUESE_GERMAN) &&
           second >= 0x20 && second <= 0x3f;
}

/* In any channel. */
static inline bool vpvr_cc_is_command(const uint8_t pair[2], enum vpvr_cc_command command)
{
    const uint8_t first = pair[0] & VPVR_CC_DATA & ~VPVR_CC_SECOND_CHANNEL;
    return (first == VPVR_CC_COMMAND || first == VPVR_CC_COMMAND_FIELD_2) &&
           (pair[1] & VPVR_CC_DATA) == command;
}

#endif
