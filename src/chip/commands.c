/* SPDX-License-Identifier: MIT */
#include "chip/commands.h"

#include <strings.h>

const uint8_t vpvr_mailbox_signature[16] = {0x78, 0x56, 0x34, 0x12, 0x12, 0x78, 0x56, 0x34,
                                            0x34, 0x12, 0x78, 0x56, 0x56, 0x34, 0x12, 0x78};

static const struct vpvr_command commands[VPVR_COMMAND_CODES] = {
#define DOC VPVR_BY_DOCUMENT
#define LINUX VPVR_BY_LINUX
#define OURS VPVR_BY_CHOICE
#define COMMAND(name, code, handler, parameters, results, basis, effect) \
    [code] = {#name, parameters, results, effect, basis},
#include "chip/commands.def"
};

const struct vpvr_command *vpvr_command_of(uint32_t code)
{
    return code < VPVR_COMMAND_CODES && commands[code].name ? &commands[code] : NULL;
}

int32_t vpvr_command_named(const char *name)
{
    static const char prefix[] = "CX2341X_";
    if (strncasecmp(name, prefix, strlen(prefix)) == 0)
        name += strlen(prefix);
    for (int32_t code = 0; code < VPVR_COMMAND_CODES; code++)
        if (commands[code].name && strcasecmp(commands[code].name, name) == 0)
            return code;
    return -1;
}

const char *vpvr_nth_name(const char *names, uint32_t index, int *length)
{
    for (; index > 0; index--) {
        names += strcspn(names, " ");
        names += *names == ' ';
    }
    *length = (int)strcspn(names, " ");
    return names;
}
