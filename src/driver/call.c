/* SPDX-License-Identifier: MIT */
/* Mailbox calls. */
#include <stdio.h>

#include "driver/driver.h"

#define CALL_TIMEOUT VPVR_SECOND
#define POLL_INTERVAL (100 * VPVR_US)
#define MAILBOX_TIMEOUT 0x02000000u
/* Mailboxes 8 and 9 also carry DMA status and requests, so calls avoid them. */
#define USABLE_MAILBOXES VPVR_MAILBOX_DMA_STATUS

static uint32_t mailbox_at(const struct vpvr_driver *driver, enum vpvr_unit unit, uint32_t mailbox)
{
    return driver->mailboxes[unit] + mailbox * VPVR_MAILBOX_SIZE;
}

void vpvr_driver_read_mailbox(struct vpvr_driver *driver, enum vpvr_unit unit, uint32_t mailbox,
                              uint32_t *words, size_t count)
{
    const uint32_t data = mailbox_at(driver, unit, mailbox) + VPVR_MAILBOX_DATA;
    for (uint32_t i = 0; i < count; i++)
        words[i] = vpvr_driver_read(driver, data + 4 * i);
}

static int32_t find_free(struct vpvr_driver *driver, enum vpvr_unit unit)
{
    for (int32_t mailbox = 0; mailbox < USABLE_MAILBOXES; mailbox++) {
        const uint32_t flags = vpvr_driver_read(driver, mailbox_at(driver, unit, mailbox));
        if (!(flags & VPVR_MAILBOX_IN_USE) || flags & VPVR_MAILBOX_DONE)
            return mailbox;
    }
    return -1;
}

static bool completes(struct vpvr_driver *driver, uint32_t box)
{
    for (uint64_t waited = 0; waited < CALL_TIMEOUT; waited += POLL_INTERVAL) {
        if (vpvr_driver_read(driver, box + VPVR_MAILBOX_FLAGS) & VPVR_MAILBOX_DONE)
            return true;
        vpvr_driver_sleep(driver, POLL_INTERVAL);
    }
    return false;
}

static enum vpvr_answer fail_call(struct vpvr_error *error, enum vpvr_error_kind kind,
                                  uint32_t code, const char *cause)
{
    const struct vpvr_command *command = vpvr_command_of(code);
    char number[24];
    snprintf(number, sizeof number, "command 0x%02x", code);
    vpvr_error_set_kind(error, kind, 0, "%s failed: the %s %s", command ? command->name : number,
                        vpvr_unit_name(vpvr_command_unit(code)), cause);
    return VPVR_ANSWER_NONE;
}

enum vpvr_answer vpvr_driver_ask(struct vpvr_driver *driver, uint32_t command,
                                 const uint32_t *parameters, size_t count, uint32_t *results,
                                 struct vpvr_error *error)
{
    const enum vpvr_unit unit = vpvr_command_unit(command);
    if (count > VPVR_CALL_WORDS)
        return fail_call(error, VPVR_ERROR_ARGUMENT, command, "takes at most 16 parameters");
    if (!driver->mailboxes[unit])
        return fail_call(error, VPVR_ERROR_UNSUPPORTED, command,
                         "is only on the CX23415 of a PVR-350");
    const int32_t mailbox = find_free(driver, unit);
    if (mailbox < 0)
        return fail_call(error, VPVR_ERROR_CARD, command, "has no free mailbox");

    const uint32_t box = mailbox_at(driver, unit, mailbox);
    vpvr_driver_write(driver, box + VPVR_MAILBOX_FLAGS, VPVR_MAILBOX_IN_USE);
    vpvr_driver_write(driver, box + VPVR_MAILBOX_COMMAND, command);
    vpvr_driver_write(driver, box + VPVR_MAILBOX_TIMEOUT, MAILBOX_TIMEOUT);
    for (uint32_t i = 0; i < VPVR_CALL_WORDS; i++)
        vpvr_driver_write(driver, box + VPVR_MAILBOX_DATA + 4 * i, i < count ? parameters[i] : 0);
    vpvr_driver_write(driver, box + VPVR_MAILBOX_FLAGS, VPVR_MAILBOX_IN_USE | VPVR_MAILBOX_READY);

    const bool answered = completes(driver, box);
    const uint32_t status = vpvr_driver_read(driver, box + VPVR_MAILBOX_RETURN);
    if (results)
        vpvr_driver_read_mailbox(driver, unit, mailbox, results, VPVR_CALL_WORDS);
    vpvr_driver_write(driver, box + VPVR_MAILBOX_FLAGS, 0);
    if (!answered)
        return fail_call(error, VPVR_ERROR_CARD, command,
                         "does not answer; its firmware is not running");
    if (status != VPVR_UNDEFINED_COMMAND)
        return VPVR_ANSWER_DONE;
    fail_call(error, VPVR_ERROR_UNSUPPORTED, command, "says that the command is undefined");
    return VPVR_ANSWER_UNDEFINED;
}

bool vpvr_driver_call(struct vpvr_driver *driver, uint32_t command, const uint32_t *parameters,
                      size_t count, uint32_t *results, struct vpvr_error *error)
{
    return vpvr_driver_ask(driver, command, parameters, count, results, error) == VPVR_ANSWER_DONE;
}
