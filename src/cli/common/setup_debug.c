/* SPDX-License-Identifier: MIT */
#include "cli/common/setup_private.h"

#include <errno.h>

#include "base/error.h"
#include "card/fault.h"
#include "card/trace.h"

#define DEFAULT_KINDS (~(uint32_t)VPVR_TRACE_I2C_LINE)

static void add_faults(const struct cli_setup *setup)
{
    for (const char *const *spec = setup->given.faults; *spec; spec++) {
        struct vpvr_error error;
        if (!vpvr_card_add_fault(setup->card, *spec, &error))
            cli_wrong_usage("--fault: %s", error.text);
    }
}

static uint32_t parse_kinds(const char *list)
{
    char choices[64] = "";
    for (size_t i = 0, length = 0; i < VPVR_TRACE_KINDS; i++, length = strlen(choices))
        snprintf(choices + length, sizeof choices - length, "%s%s", i ? "|" : "",
                 vpvr_trace_names[i]);
    uint32_t kinds = 0;
    do {
        const int length = (int)strcspn(list, ",");
        char name[32];
        snprintf(name, sizeof name, "%.*s", length, list);
        kinds |= VPVR_BIT(cli_choice("--trace-kinds", name, choices));
        list += length;
    } while (*list++);
    return kinds;
}

static void write_line(void *opaque, const char *line)
{
    struct cli_setup *setup = opaque;
    if (!setup->trace.failure &&
        (fprintf(setup->trace.file, "%s\n", line) < 0 || fflush(setup->trace.file) != 0))
        setup->trace.failure = errno;
}

/* Written in place and line by line, so that it can be followed and survives any end. */
static bool open_trace(struct cli_setup *setup, struct vpvr_error *error)
{
    const char *path = cli_setup_trace_path(setup);
    if (!cli_setup_protect_inputs(setup, path, error) || !cli_setup_check_tv(setup, path, error))
        return false;
    setup->trace.file = path ? fopen(path, "we") : stderr;
    return setup->trace.file || vpvr_fail(error, "cannot write %s: %s", path, strerror(errno));
}

bool cli_setup_debug_open(struct cli_setup *setup, struct vpvr_error *error)
{
    add_faults(setup);
    const char *list = setup->given.trace_kinds;
    if (list && !setup->given.trace)
        cli_wrong_usage("--trace-kinds needs --trace FILE");
    if (!setup->given.trace)
        return true;
    const uint32_t kinds = list ? parse_kinds(list) : DEFAULT_KINDS;
    if (!open_trace(setup, error))
        return false;
    vpvr_card_set_trace(setup->card, kinds, write_line, setup);
    return true;
}

bool cli_setup_debug_close(struct cli_setup *setup, struct vpvr_error *error)
{
    if (setup->given.faults[0] && !vpvr_card_clear_faults(setup->card) && !setup->abandoned)
        cli_say("warning: no fault fired; its occasion never came");
    vpvr_card_set_trace(setup->card, 0, NULL, NULL);
    const char *path = cli_setup_trace_path(setup);
    if (path && fclose(setup->trace.file) != 0 && !setup->trace.failure)
        setup->trace.failure = errno;
    return !setup->trace.failure ||
           vpvr_fail(error, "cannot write the trace to %s: %s", path ? path : "standard error",
                     strerror(setup->trace.failure));
}
