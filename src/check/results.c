/* SPDX-License-Identifier: MIT */
#include "check/results.h"

#include <stdlib.h>

#include "base/buffer.h"
#include "base/error.h"

const struct vpvr_result *vpvr_results_find(const struct vpvr_results *results, const char *check)
{
    for (size_t i = 0; i < results->count; i++)
        if (strcmp(results->items[i].check->name, check) == 0)
            return &results->items[i];
    return NULL;
}

struct vpvr_signature *vpvr_results_signature(const struct vpvr_results *results, const char *text)
{
    for (size_t i = 0; i < results->signature_count; i++)
        if (strcmp(results->signatures[i].text, text) == 0)
            return &results->signatures[i];
    return NULL;
}

/* True if no check has met it before. */
static bool note_report(struct vpvr_results *results, const struct vpvr_report *report,
                        const char *check)
{
    struct vpvr_signature *signature = vpvr_results_signature(results, report->signature);
    const bool first = !signature;
    if (first) {
        results->signatures =
            vpvr_grow(results->signatures, results->signature_count, sizeof *signature);
        signature = &results->signatures[results->signature_count++];
        signature->text = vpvr_format("%s", report->signature);
        signature->tolerated = report->tolerated;
    }
    if (!vpvr_list_has(&signature->checks, check))
        vpvr_list_add(&signature->checks, "%s", check);
    return first;
}

const struct vpvr_result *vpvr_results_add(struct vpvr_results *results,
                                           const struct vpvr_check_outcome *outcome)
{
    struct vpvr_result result = {
        .check = outcome->check,
        .own = outcome->result,
        .own_why = vpvr_format("%s", outcome->why),
        .crashed = outcome->crashed,
        .lockdep_off = outcome->lockdep_off,
        .seconds = outcome->seconds,
    };
    vpvr_make_one_line(result.own_why);
    const char *fault = NULL; /* the first report that fails it */
    struct vpvr_buffer details = {0};
    vpvr_buffer_printf(&details, "%s", outcome->notes);
    for (size_t i = 0; i < outcome->reports->count; i++) {
        const struct vpvr_report *report = &outcome->reports->items[i];
        if (note_report(results, report, report->at_boot ? VPVR_BOOT_CHECK : result.check->name)) {
            vpvr_list_add(&result.signatures, "%s", report->signature);
            vpvr_buffer_printf(&details, "%s", report->text);
            fault = fault || report->tolerated ? fault : report->signature;
        } else if (result.own == VPVR_CHECK_FAILED && !report->at_boot) {
            vpvr_buffer_printf(&details, "also met, and shown above: %s\n", report->signature);
        }
    }
    if ((fault || result.own == VPVR_CHECK_FAILED) && outcome->trail && *outcome->trail)
        vpvr_buffer_printf(&details, "The last calls:\n%s", outcome->trail);
    vpvr_buffer_text(&details);
    result.details = (char *)details.data;

    const bool tolerates = !fault && result.signatures.count && result.own == VPVR_CHECK_PASSED;
    result.shown = fault ? VPVR_CHECK_FAILED : tolerates ? VPVR_CHECK_KNOWN : result.own;
    if (result.shown == result.own)
        result.why = vpvr_format("%s", result.own_why);
    else if (fault)
        result.why = vpvr_format("a fault was reported: %s", fault);
    else
        result.why = vpvr_format("%zu findings, which count only against a baseline",
                                 result.signatures.count);
    results->totals[result.shown]++;
    results->items = vpvr_grow(results->items, results->count, sizeof result);
    results->items[results->count] = result;
    return &results->items[results->count++];
}

void vpvr_results_free(struct vpvr_results *results)
{
    for (size_t i = 0; i < results->count; i++) {
        free(results->items[i].own_why);
        free(results->items[i].why);
        free(results->items[i].details);
        vpvr_list_free(&results->items[i].signatures);
    }
    for (size_t i = 0; i < results->signature_count; i++) {
        free(results->signatures[i].text);
        vpvr_list_free(&results->signatures[i].checks);
    }
    free(results->items);
    free(results->signatures);
}
