/* SPDX-License-Identifier: MIT */
#include <stdarg.h>
#include <stdio.h>

#include "card/state.h"

/* The chip document gives the timeout no unit. In microseconds, Linux's value is half a minute. */
#define TIMEOUT_UNIT VPVR_US

static uint32_t offset_of(enum vpvr_unit unit, uint32_t mailbox)
{
    return vpvr_unit_memory(unit) + VPVR_FIRST_MAILBOX + mailbox * VPVR_MAILBOX_SIZE;
}

void vpvr_refuse(struct vpvr_card *card, const struct vpvr_call *call, const char *format, ...)
{
    char cause[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    vpvr_log_kind(&card->log, vpvr_command_of(call->code), "%s is ignored: %s",
                  vpvr_command_of(call->code)->name, cause);
}

bool vpvr_parameter_within(struct vpvr_card *card, const struct vpvr_call *call, uint32_t index,
                           uint32_t low, uint32_t high)
{
    const uint32_t value = call->parameter[index];
    if (value >= low && value <= high)
        return true;
    int length;
    const char *name = vpvr_nth_name(vpvr_command_of(call->code)->parameters, index, &length);
    vpvr_refuse(card, call, "parameter %u (%.*s) must be from %u to %u, not %u", index, length,
                name, low, high, value);
    return false;
}

void vpvr_mailbox_remove(struct vpvr_card *card, enum vpvr_unit unit)
{
    memset(card->memory + vpvr_unit_memory(unit) + VPVR_SIGNATURE_OFFSET, 0,
           sizeof vpvr_mailbox_signature);
    for (uint32_t mailbox = 0; mailbox < VPVR_CALL_MAILBOXES; mailbox++)
        card->firmware[unit].mailbox_expiry[mailbox] = VPVR_NEVER;
}

void vpvr_mailbox_install(struct vpvr_card *card, enum vpvr_unit unit)
{
    uint8_t *memory = card->memory + vpvr_unit_memory(unit);
    /* Drivers search from 0x100 on, so erase any signature that a vendor image has there. */
    memset(memory + 0x100, 0, offset_of(VPVR_UNIT_ENCODER, VPVR_MAILBOXES) - 0x100);
    memcpy(memory + VPVR_SIGNATURE_OFFSET, vpvr_mailbox_signature, sizeof vpvr_mailbox_signature);
}

void vpvr_mailbox_post(struct vpvr_card *card, enum vpvr_unit unit, uint32_t mailbox,
                       const uint32_t *words, size_t count)
{
    uint8_t *data = card->memory + offset_of(unit, mailbox) + VPVR_MAILBOX_DATA;
    for (size_t i = 0; i < count; i++)
        vpvr_put_le32(data + 4 * i, words[i]);
}

static bool dispatch(struct vpvr_card *card, enum vpvr_unit unit, struct vpvr_call *call)
{
    if (vpvr_command_of(call->code) && vpvr_command_unit(call->code) == unit) {
        vpvr_parts.commands[call->code](card, call);
        return true;
    }
    vpvr_log(&card->log, "the %s has no command 0x%02x", vpvr_unit_name(unit), call->code);
    return false;
}

/*
 * dead-encoder and dead-decoder fire at a frame. An idle unit has none, so they also fire at a
 * call.
 */
static bool fault_kills_firmware(struct vpvr_card *card, enum vpvr_unit unit)
{
    const bool encoder = unit == VPVR_UNIT_ENCODER;
    const enum vpvr_fault_kind kind = encoder ? VPVR_FAULT_DEAD_ENCODER : VPVR_FAULT_DEAD_DECODER;
    if (!vpvr_fault_active(card, kind) || !vpvr_fault_fires(card, kind, 0))
        return false;
    vpvr_firmware_hang(card, unit);
    return true;
}

static void serve(struct vpvr_card *card, enum vpvr_unit unit, uint32_t mailbox)
{
    uint8_t *box = card->memory + offset_of(unit, mailbox);
    struct vpvr_call call = {.code = vpvr_get_le32(box + VPVR_MAILBOX_COMMAND)};
    for (size_t i = 0; i < VPVR_CALL_WORDS; i++)
        call.parameter[i] = call.result[i] = vpvr_get_le32(box + VPVR_MAILBOX_DATA + 4 * i);
    const uint64_t timeout = vpvr_get_le32(box + VPVR_MAILBOX_TIMEOUT) * TIMEOUT_UNIT;

    vpvr_trace_call(card, mailbox, &call);
    if (fault_kills_firmware(card, unit) ||
        vpvr_fault_fires(card, VPVR_FAULT_SILENT_MAILBOX, call.code))
        return;
    const bool defined = dispatch(card, unit, &call);
    vpvr_trace_result(card, &call, defined);
    vpvr_mailbox_post(card, unit, mailbox, call.result, VPVR_CALL_WORDS);
    vpvr_put_le32(box + VPVR_MAILBOX_RETURN, defined ? 0 : VPVR_UNDEFINED_COMMAND);
    box[VPVR_MAILBOX_FLAGS] |= VPVR_MAILBOX_DONE;

    if (timeout) {
        const uint64_t expiry = card->clock.now + timeout;
        card->firmware[unit].mailbox_expiry[mailbox] = expiry;
        card->clock.due[VPVR_TIMER_MAILBOX] = VPVR_MIN(card->clock.due[VPVR_TIMER_MAILBOX], expiry);
    }
}

static void flags_written(struct vpvr_card *card, enum vpvr_unit unit, uint32_t mailbox)
{
    const uint8_t flags = card->memory[offset_of(unit, mailbox) + VPVR_MAILBOX_FLAGS];
    const bool ready = (flags & (VPVR_MAILBOX_READY | VPVR_MAILBOX_DONE)) == VPVR_MAILBOX_READY;
    if (mailbox >= VPVR_CALL_MAILBOXES) {
        if (ready)
            vpvr_log(&card->log, "mailbox %u carries events; calls go in 0 to 9", mailbox);
        return;
    }
    if (!(flags & VPVR_MAILBOX_DONE))
        card->firmware[unit].mailbox_expiry[mailbox] = VPVR_NEVER;
    if (ready)
        serve(card, unit, mailbox);
}

void vpvr_mailbox_written(struct vpvr_card *card, uint32_t offset, size_t length)
{
    const enum vpvr_unit unit =
        offset < VPVR_DECODER_MEMORY ? VPVR_UNIT_ENCODER : VPVR_UNIT_DECODER;
    for (uint32_t mailbox = 0; mailbox < VPVR_MAILBOXES; mailbox++) {
        const uint32_t flags = offset_of(unit, mailbox) + VPVR_MAILBOX_FLAGS;
        if (card->firmware[unit].state == VPVR_FIRMWARE_RUNNING && flags >= offset &&
            flags - offset < length)
            flags_written(card, unit, mailbox);
    }
}

bool vpvr_mailbox_expire(struct vpvr_card *card)
{
    uint64_t *next = &card->clock.due[VPVR_TIMER_MAILBOX];
    for (enum vpvr_unit unit = 0; unit < VPVR_UNITS; unit++) {
        if (card->firmware[unit].state != VPVR_FIRMWARE_RUNNING)
            continue;
        for (uint32_t mailbox = 0; mailbox < VPVR_CALL_MAILBOXES; mailbox++) {
            uint64_t *expiry = &card->firmware[unit].mailbox_expiry[mailbox];
            if (*expiry <= card->clock.now) {
                /* The data words stay: mailboxes 8 and 9 also carry DMA status and requests. */
                memset(card->memory + offset_of(unit, mailbox), 0, VPVR_MAILBOX_DATA);
                *expiry = VPVR_NEVER;
            }
            *next = VPVR_MIN(*next, *expiry);
        }
    }
    return true;
}
