/* SPDX-License-Identifier: MIT */
/* The firmware's commands, and the mailboxes that carry them. */
#ifndef VPVR_CHIP_COMMANDS_H
#define VPVR_CHIP_COMMANDS_H

#include "chip/basis.h"
#include "chip/memory_map.h"

enum vpvr_command_code {
#define COMMAND(name, code, handler, parameters, results, basis, effect) VPVR_##name = (code),
#include "chip/commands.def"
#undef COMMAND
    VPVR_COMMAND_CODES = 256
};

struct vpvr_command {
    const char *name;       /* without CX2341X_ */
    const char *parameters; /* their names, separated by spaces */
    const char *results;
    const char *effect;
    enum vpvr_basis basis;
};

/* NULL for an undefined code. */
const struct vpvr_command *vpvr_command_of(uint32_t code);
/* In any case, with or without CX2341X_. Negative if there is none. */
int32_t vpvr_command_named(const char *name);

/* One of a command's parameter or result names, for "%.*s". Its length is 0 past the last. */
const char *vpvr_nth_name(const char *names, uint32_t index, int *length);

static inline enum vpvr_unit vpvr_command_unit(uint32_t code)
{
    return code >= 0x80 ? VPVR_UNIT_ENCODER : VPVR_UNIT_DECODER;
}

#define VPVR_MAILBOXES 20
#define VPVR_CALL_MAILBOXES 10 /* the others carry events */
#define VPVR_MAILBOX_DMA_STATUS 8
#define VPVR_MAILBOX_REQUEST 9
#define VPVR_NO_MAILBOX UINT32_MAX /* for SET_EVENT_NOTIFICATION */
#define VPVR_CALL_WORDS 16

/* Byte offsets in a mailbox. */
enum {
    VPVR_MAILBOX_FLAGS = 0,
    VPVR_MAILBOX_COMMAND = 4,
    VPVR_MAILBOX_RETURN = 8,
    VPVR_MAILBOX_TIMEOUT = 12,
    VPVR_MAILBOX_DATA = 16,
    VPVR_MAILBOX_SIZE = VPVR_MAILBOX_DATA + 4 * VPVR_CALL_WORDS,
};

enum {
    VPVR_MAILBOX_IN_USE = 1,
    VPVR_MAILBOX_READY = 2,
    VPVR_MAILBOX_DONE = 4,
};

#define VPVR_UNDEFINED_COMMAND UINT32_MAX

/* Precedes the mailboxes, at a multiple of 256 bytes. Drivers search for it. */
extern const uint8_t vpvr_mailbox_signature[16];

#endif
