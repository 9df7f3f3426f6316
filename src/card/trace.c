/* SPDX-License-Identifier: MIT */
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

#include "card/state.h"

/* Counts and sizes read best in decimal; masks and addresses, mostly larger, in hexadecimal. */
#define LARGEST_DECIMAL 9999

const char *const vpvr_trace_names[VPVR_TRACE_KINDS] = {"reg", "call",  "dma",     "irq",
                                                        "i2c", "fault", "i2c-line"};

struct line {
    char text[1024];
    size_t length;
};

void vpvr_card_set_trace(struct vpvr_card *card, uint32_t kinds,
                         void (*write)(void *opaque, const char *line), void *opaque)
{
    card->trace = (struct vpvr_trace){write ? kinds : 0, write, opaque};
}

static VPVR_PRINTF(2, 0) void add_list(struct line *line, const char *format, va_list arguments)
{
    const size_t room = sizeof line->text - line->length;
    const int length = vsnprintf(line->text + line->length, room, format, arguments);
    line->length += VPVR_MIN((size_t)length, room - 1);
}

static VPVR_PRINTF(2, 3) void add(struct line *line, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    add_list(line, format, arguments);
    va_end(arguments);
}

/* False if this kind is off. */
static bool begin(const struct vpvr_card *card, enum vpvr_trace_kind kind, struct line *line)
{
    if (!(card->trace.kinds & kind))
        return false;
    line->length = 0;
    add(line, "%4" PRIu64 ".%06" PRIu64 " %-5s ", card->clock.now / VPVR_SECOND,
        card->clock.now % VPVR_SECOND / VPVR_US, vpvr_trace_names[__builtin_ctz(kind)]);
    return true;
}

static void finish(const struct vpvr_card *card, const struct line *line)
{
    card->trace.write(card->trace.opaque, line->text);
}

void vpvr_trace(const struct vpvr_card *card, enum vpvr_trace_kind kind, const char *format, ...)
{
    struct line line;
    if (!begin(card, kind, &line))
        return;
    va_list arguments;
    va_start(arguments, format);
    add_list(&line, format, arguments);
    va_end(arguments);
    finish(card, &line);
}

void vpvr_trace_register(const struct vpvr_card *card, const char *verb, uint32_t offset,
                         uint32_t value)
{
    const bool i2c = offset >= VPVR_REG_I2C_SET_CLOCK && offset <= VPVR_REG_I2C_GET_DATA;
    struct line line;
    if (!begin(card, i2c ? VPVR_TRACE_I2C_LINE : VPVR_TRACE_REGISTER, &line))
        return;
    const struct vpvr_register *row = vpvr_register_at(offset);
    if (row)
        add(&line, "%s %s 0x%08x", verb, row->name, value);
    else
        add(&line, "%s 0x%08x 0x%08x", verb, VPVR_REGISTERS + offset, value);
    finish(card, &line);
}

void vpvr_trace_interrupts(const struct vpvr_card *card, const char *verb, uint32_t bits)
{
    struct line line;
    if (!bits || !begin(card, VPVR_TRACE_IRQ, &line))
        return;
    add(&line, "%s", verb);
    for (uint32_t bit = VPVR_IRQ_BITS; bit-- > 0;) {
        if (!(bits & VPVR_BIT(bit)))
            continue;
        if (vpvr_irq_name(bit))
            add(&line, " %s", vpvr_irq_name(bit));
        else
            add(&line, " %u", bit);
        if (VPVR_REG(card, IRQ_MASK) & VPVR_BIT(bit))
            add(&line, "(masked)");
    }
    finish(card, &line);
}

/* Prints name=value for each named word. With `extras`, also unnamed words that are not 0. */
static void add_words(struct line *line, const char *names, const uint32_t *words, bool extras)
{
    for (uint32_t i = 0; i < VPVR_CALL_WORDS; i++) {
        int length;
        const char *name = vpvr_nth_name(names, i, &length);
        if (length)
            add(line, " %.*s=", length, name);
        else if (extras && words[i])
            add(line, " [%u]=", i);
        else
            continue;
        add(line, words[i] > LARGEST_DECIMAL ? "0x%x" : "%u", words[i]);
    }
}

static void add_command(struct line *line, uint32_t code)
{
    if (vpvr_command_of(code))
        add(line, "%s", vpvr_command_of(code)->name);
    else
        add(line, "0x%02x", code);
}

void vpvr_trace_call(const struct vpvr_card *card, uint32_t mailbox, const struct vpvr_call *call)
{
    struct line line;
    if (!begin(card, VPVR_TRACE_CALL, &line))
        return;
    const struct vpvr_command *command = vpvr_command_of(call->code);
    add_command(&line, call->code);
    add_words(&line, command ? command->parameters : "", call->parameter, true);
    add(&line, " (mailbox %u)", mailbox);
    finish(card, &line);
}

void vpvr_trace_result(const struct vpvr_card *card, const struct vpvr_call *call, bool defined)
{
    struct line line;
    if (!begin(card, VPVR_TRACE_CALL, &line))
        return;
    const char *results = defined ? vpvr_command_of(call->code)->results : "";
    if (defined && !*results)
        return;
    add_command(&line, call->code);
    add(&line, defined ? " ->" : " -> undefined");
    add_words(&line, results, call->result, false);
    finish(card, &line);
}
