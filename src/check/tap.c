/* SPDX-License-Identifier: MIT */
#include "check/tap.h"

#include <stdlib.h>

#include "base/error.h"

#define DETAIL "#   "

const char *const vpvr_tap_result_names[] = {
    [VPVR_CHECK_PASSED] = "passed",
    [VPVR_CHECK_FAILED] = "failed",
    [VPVR_CHECK_KNOWN] = "known fault",
    [VPVR_CHECK_SKIPPED] = "skipped",
};

void vpvr_tap_comment(FILE *out, const char *prefix, const char *text)
{
    while (*text) {
        const size_t length = strcspn(text, "\n");
        char *line = vpvr_format("%s%.*s", prefix, (int)length, text);
        vpvr_make_one_line(line);
        if (length)
            fprintf(out, "%s\n", line);
        free(line);
        text += length + (text[length] == '\n');
    }
    fflush(out);
}

void vpvr_tap_begin(FILE *out, size_t count, const char *board, const char *release)
{
    fprintf(out, "TAP version 13\n1..%zu\n", count);
    char *title = vpvr_format("%s on Linux %s", board, release);
    vpvr_tap_comment(out, "# ", title);
    free(title);
}

void vpvr_tap_result(FILE *out, size_t number, const struct vpvr_result *result)
{
    const enum vpvr_check_result shown = result->shown;
    fprintf(out, "%s %zu - %s",
            shown == VPVR_CHECK_FAILED || shown == VPVR_CHECK_KNOWN ? "not ok" : "ok", number,
            result->check->name);
    if (shown == VPVR_CHECK_KNOWN || shown == VPVR_CHECK_SKIPPED)
        fprintf(out, " # %s %s", shown == VPVR_CHECK_KNOWN ? "TODO known fault:" : "SKIP",
                result->why);
    fputc('\n', out);
    if (shown == VPVR_CHECK_FAILED) {
        vpvr_tap_comment(out, DETAIL VPVR_TAP_ABOUT, result->check->about);
        vpvr_tap_comment(out, DETAIL, result->why);
    }
    for (size_t i = 0; i < result->signatures.count; i++)
        vpvr_tap_comment(out, "# " VPVR_TAP_SIGNATURE, result->signatures.items[i]);
    if (shown != result->own)
        fprintf(out, "# " VPVR_TAP_OWN_RESULT "%s%s%s\n", vpvr_tap_result_names[result->own],
                *result->own_why ? ": " : "", result->own_why);
    vpvr_tap_comment(out, DETAIL, result->details);
}

void vpvr_tap_bail_out(FILE *out, const char *why)
{
    vpvr_tap_comment(out, "Bail out! ", why);
}
