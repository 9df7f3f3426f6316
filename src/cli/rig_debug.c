#include "cli/rig_debug.h"

#include <errno.h>
#include <stdlib.h>

#include "base/error.h"
#include "card/fault.h"
#include "card/trace.h"

#define USUAL_KINDS (~(uint32_t)VPVR_TRACE_I2C_LINE)

static void add_faults(const struct cli_rig *rig)
{
    for (const char *const *spec = rig->given.faults; *spec; spec++) {
        struct vpvr_error error;
        if (!vpvr_card_add_fault(rig->card, *spec, &error))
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
    struct cli_rig *rig = opaque;
    if (!rig->trace.failure &&
        (fprintf(rig->trace.file, "%s\n", line) < 0 || fflush(rig->trace.file) != 0))
        rig->trace.failure = errno;
}

/* Written in place and line by line, so that it can be followed and survives any end. */
static bool open_trace(struct cli_rig *rig, struct vpvr_error *error)
{
    const char *path = cli_rig_trace_path(rig);
    if (!cli_rig_spare_inputs(rig, path, error) || !cli_rig_check_tv(rig, path, error))
        return false;
    rig->trace.file = path ? fopen(path, "we") : stderr;
    return rig->trace.file || vpvr_fail(error, "cannot write %s: %s", path, strerror(errno));
}

bool cli_rig_debug_open(struct cli_rig *rig, struct vpvr_error *error)
{
    add_faults(rig);
    const char *list = rig->given.trace_kinds;
    if (list && !rig->given.trace)
        cli_wrong_usage("--trace-kinds needs --trace FILE");
    if (!rig->given.trace)
        return true;
    const uint32_t kinds = list ? parse_kinds(list) : USUAL_KINDS;
    if (!open_trace(rig, error))
        return false;
    vpvr_card_set_trace(rig->card, kinds, write_line, rig);
    return true;
}

bool cli_rig_debug_close(struct cli_rig *rig, struct vpvr_error *error)
{
    if (rig->given.faults[0] && !vpvr_card_clear_faults(rig->card) && !rig->abandoned)
        cli_say("warning: no fault fired; its occasion never came");
    vpvr_card_set_trace(rig->card, 0, NULL, NULL);
    const char *path = cli_rig_trace_path(rig);
    if (path && fclose(rig->trace.file) != 0 && !rig->trace.failure)
        rig->trace.failure = errno;
    return !rig->trace.failure ||
           vpvr_fail(error, "cannot write the trace to %s: %s", path ? path : "standard error",
                     strerror(rig->trace.failure));
}
