/* SPDX-License-Identifier: MIT */
#include "check/summary.h"

#include <stdlib.h>

#include "base/error.h"
#include "check/known_faults.h"

#define KNOWN "known fault: "
#define MAX_NAMED_CHECKS 6

enum change {
    CHANGE_NEW,
    CHANGE_FIXED,
    CHANGE_NONE, /* also without a baseline */
    CHANGES
};

/* A report, or a reason for which checks failed, with all the checks that it concerns. */
struct finding {
    enum change change;
    char *text;
    char *key; /* the text without its numbers */
    const char *entry;
    struct vpvr_string_list checks;
};

struct findings {
    struct finding *items;
    size_t count;
    size_t totals[CHANGES];
};

/* Takes a text to free(). */
static void add_finding(struct findings *findings, enum change change, char *text,
                        const char *entry, const char *check)
{
    struct finding wanted = {change, text, vpvr_mask_numbers(text), entry, {0}};
    for (size_t i = 0; i < findings->count; i++) {
        struct finding *finding = &findings->items[i];
        if (finding->change == change && strcmp(finding->key, wanted.key) == 0) {
            if (!vpvr_list_has(&finding->checks, check))
                vpvr_list_add(&finding->checks, "%s", check);
            free(wanted.text);
            free(wanted.key);
            return;
        }
    }
    vpvr_list_add(&wanted.checks, "%s", check);
    findings->items = vpvr_grow(findings->items, findings->count, sizeof wanted);
    findings->items[findings->count++] = wanted;
    findings->totals[change]++;
}

static void find_reports(const struct vpvr_summary_request *request, struct findings *findings)
{
    for (size_t i = 0; i < request->results->signature_count; i++) {
        const struct vpvr_signature *signature = &request->results->signatures[i];
        const char *first = signature->checks.items[0];
        const struct vpvr_baseline_check *before =
            request->baseline ? vpvr_baseline_check(request->baseline, first) : NULL;
        const bool is_new =
            request->baseline && !vpvr_baseline_has_signature(request->baseline, signature->text) &&
            (!signature->tolerated || (before && before->own != VPVR_CHECK_SKIPPED));
        /* A tool's old findings share one entry, to keep the summary short. */
        if (signature->tolerated && !is_new) {
            add_finding(findings, CHANGE_NONE, vpvr_format(KNOWN "some of its tests fail"), first,
                        first);
            continue;
        }
        for (size_t check = 0; check < signature->checks.count; check++)
            add_finding(findings, is_new ? CHANGE_NEW : CHANGE_NONE,
                        vpvr_format("%s", signature->text), vpvr_known_fault_entry(signature->text),
                        signature->checks.items[check]);
    }
}

/* A failure needs the baseline to excuse it. A known fault is new only if it was once absent. */
static bool is_worse(const struct vpvr_result *now, const struct vpvr_baseline_check *before)
{
    switch (now->own) {
    case VPVR_CHECK_FAILED:
        return !before || before->own != VPVR_CHECK_FAILED;
    case VPVR_CHECK_KNOWN:
        return before && before->own == VPVR_CHECK_PASSED;
    case VPVR_CHECK_SKIPPED:
        return before && before->own != VPVR_CHECK_SKIPPED;
    default:
        return false;
    }
}

static bool same_reason(const char *one, const char *other)
{
    char *masked[] = {vpvr_mask_numbers(one), vpvr_mask_numbers(other)};
    const bool same = strcmp(masked[0], masked[1]) == 0;
    free(masked[0]);
    free(masked[1]);
    return same;
}

static const char *remark_on_failure(const struct vpvr_summary_request *request,
                                     const struct vpvr_result *now,
                                     const struct vpvr_baseline_check *before)
{
    if (request->baseline && (!before || before->own == VPVR_CHECK_SKIPPED))
        return " (the baseline did not run this check)";
    if (before && before->own == VPVR_CHECK_FAILED && before->why && *before->why &&
        !same_reason(before->why, now->own_why))
        return " (in the baseline it failed in another way)";
    return "";
}

static void find_own_result(const struct vpvr_summary_request *request,
                            const struct vpvr_result *now, struct findings *findings)
{
    const char *name = now->check->name;
    const struct vpvr_baseline_check *before =
        request->baseline ? vpvr_baseline_check(request->baseline, name) : NULL;
    const enum change change =
        request->baseline && is_worse(now, before) ? CHANGE_NEW : CHANGE_NONE;
    /* A crash is listed by its report, unless it is an old report that hits a new check. */
    const bool has_new_report =
        now->signatures.count &&
        !(request->baseline &&
          vpvr_baseline_has_signature(request->baseline,
                                      now->signatures.items[now->signatures.count - 1]));
    if (now->own == VPVR_CHECK_FAILED &&
        !(now->crashed && (change != CHANGE_NEW || has_new_report)))
        add_finding(findings, change,
                    vpvr_format("%s%s", now->own_why, remark_on_failure(request, now, before)),
                    vpvr_known_fault_entry(now->own_why), name);
    else if (now->own == VPVR_CHECK_KNOWN)
        add_finding(findings, change, vpvr_format(KNOWN "%s", now->own_why), name, name);
    else if (now->own == VPVR_CHECK_SKIPPED && change == CHANGE_NEW)
        add_finding(findings, change, vpvr_format("no longer runs: %s", now->own_why), NULL, name);
}

static void find_what_is_gone(const struct vpvr_summary_request *request,
                              const struct vpvr_baseline_check *before, struct findings *findings)
{
    const struct vpvr_result *now = vpvr_results_find(request->results, before->name);
    if (!now && !request->partial && before->own != VPVR_CHECK_SKIPPED)
        add_finding(findings, CHANGE_NEW, vpvr_format("no longer runs: there is no such check"),
                    NULL, before->name);
    /* A check that did not get to its end may have missed the old report for that reason. */
    if (!now || now->own == VPVR_CHECK_SKIPPED || now->own == VPVR_CHECK_FAILED)
        return;
    for (size_t i = 0; i < before->signatures.count; i++)
        if (!vpvr_results_signature(request->results, before->signatures.items[i]) &&
            !now->lockdep_off)
            add_finding(findings, CHANGE_FIXED, vpvr_format("%s", before->signatures.items[i]),
                        NULL, before->name);
    const bool listed = before->signatures.count && before->why && strstr(before->why, "crashed");
    if (before->why && !listed && before->own != now->own &&
        (before->own == VPVR_CHECK_FAILED || before->own == VPVR_CHECK_KNOWN))
        add_finding(findings, CHANGE_FIXED,
                    vpvr_format("%s", *before->why ? before->why : "a failure"), NULL,
                    before->name);
}

static void put_checks(struct vpvr_buffer *text, const struct vpvr_string_list *checks)
{
    const size_t named = VPVR_MIN(checks->count, MAX_NAMED_CHECKS);
    for (size_t i = 0; i < named; i++)
        vpvr_buffer_printf(text, "%s%s", i ? ", " : "", checks->items[i]);
    if (named < checks->count)
        vpvr_buffer_printf(text, " and %zu more", checks->count - named);
}

static void put_finding(const struct vpvr_summary_request *request, const struct finding *finding,
                        struct vpvr_buffer *text)
{
    const char *first = finding->checks.items[0];
    const bool brief = request->baseline && finding->change != CHANGE_NEW;
    vpvr_buffer_printf(text, "* %s%s", finding->text, brief ? " (" : "\n    met by ");
    put_checks(text, &finding->checks);
    if (finding->entry && !brief)
        vpvr_buffer_printf(text, "; see " VPVR_KNOWN_FAULTS_PAGE "#%s", finding->entry);
    vpvr_buffer_printf(text, "%s\n", brief ? ")" : "");
    if (!brief && vpvr_find_check(first))
        vpvr_buffer_printf(text, "    again: %s --only %s\n", request->command, first);
}

static bool is_known(const struct finding *finding)
{
    return vpvr_after(finding->text, KNOWN) && finding->change == CHANGE_NONE;
}

/* They are many and fail nothing, so each gets one line, and they share their command. */
static void put_known_faults(const struct vpvr_summary_request *request,
                             const struct findings *findings, struct vpvr_buffer *text)
{
    bool first = true;
    for (size_t i = 0; i < findings->count; i++) {
        const struct finding *finding = &findings->items[i];
        if (!is_known(finding))
            continue;
        if (first)
            vpvr_buffer_printf(text,
                               "Known faults; see " VPVR_KNOWN_FAULTS_PAGE "#NAME, and again: %s "
                               "--only NAME\n",
                               request->command);
        first = false;
        vpvr_buffer_printf(text, "- %s: %s\n", finding->checks.items[0],
                           vpvr_after(finding->text, KNOWN));
    }
}

static void put_lockdep_gap(const struct vpvr_results *results, struct vpvr_buffer *text)
{
    struct vpvr_string_list checks = {0};
    for (size_t i = 0; i < results->count; i++)
        if (results->items[i].lockdep_off)
            vpvr_list_add(&checks, "%s", results->items[i].check->name);
    if (checks.count) {
        vpvr_buffer_printf(text, "Run without lockdep, which a report had switched off: ");
        put_checks(text, &checks);
        vpvr_buffer_printf(text, "\n");
    }
    vpvr_list_free(&checks);
}

static void put_summary(const struct vpvr_summary_request *request, const struct findings *findings,
                        struct vpvr_buffer *text)
{
    static const char *const headings[CHANGES] = {"New", "Fixed", "Unchanged"};
    const uint32_t *totals = request->results->totals;
    vpvr_buffer_printf(text, "%s: %u passed, %u failed, %u known faults, %u skipped\n",
                       request->results->board, totals[VPVR_CHECK_PASSED],
                       totals[VPVR_CHECK_FAILED], totals[VPVR_CHECK_KNOWN],
                       totals[VPVR_CHECK_SKIPPED]);
    for (enum change change = 0; change < CHANGES; change++) {
        if (request->baseline && findings->totals[change])
            vpvr_buffer_printf(text, "%s:\n", headings[change]);
        for (size_t i = 0; i < findings->count; i++)
            if (findings->items[i].change == change && !is_known(&findings->items[i]))
                put_finding(request, &findings->items[i], text);
    }
    put_known_faults(request, findings, text);
    put_lockdep_gap(request->results, text);
    if (request->baseline)
        vpvr_buffer_printf(text, "Against the baseline: %zu new, %zu fixed, %zu unchanged\n",
                           findings->totals[CHANGE_NEW], findings->totals[CHANGE_FIXED],
                           findings->totals[CHANGE_NONE]);
}

bool vpvr_summarize(const struct vpvr_summary_request *request, struct vpvr_buffer *text)
{
    struct findings findings = {0};
    find_reports(request, &findings);
    for (size_t i = 0; i < request->results->count; i++)
        find_own_result(request, &request->results->items[i], &findings);
    for (size_t i = 0; request->baseline && i < request->baseline->count; i++)
        find_what_is_gone(request, &request->baseline->checks[i], &findings);
    put_summary(request, &findings, text);

    for (size_t i = 0; i < findings.count; i++) {
        free(findings.items[i].text);
        free(findings.items[i].key);
        vpvr_list_free(&findings.items[i].checks);
    }
    free(findings.items);
    return request->baseline ? !findings.totals[CHANGE_NEW]
                             : !request->results->totals[VPVR_CHECK_FAILED];
}
