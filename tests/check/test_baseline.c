/* SPDX-License-Identifier: MIT */
/* Runs are written as TAP, read back as baselines, and compared with other runs. */
#include "support/test.h"

#include <unistd.h>

#include "base/error.h"
#include "base/files.h"
#include "check/summary.h"
#include "check/tap.h"

#define CHECKS 3
#define VSYNC "UBSAN: array-index-out-of-bounds of yuv_frame_info in ivtv_irq_handler"
#define LOCK_CYCLE "lockdep: possible circular locking dependency detected in ivtv_s_std_dec"

static void add(struct vpvr_results *results, const char *name, enum vpvr_check_result own,
                const char *signature)
{
    struct vpvr_reports reports = {0};
    if (signature)
        vpvr_reports_add(&reports, (struct vpvr_report){.signature = vpvr_format("%s", signature),
                                                        .text = vpvr_format("kernel: text\n")});
    const struct vpvr_check_outcome outcome = {
        .check = vpvr_find_check(name),
        .result = own,
        .why = own == VPVR_CHECK_PASSED ? "" : "a reason\nok 9 - forged",
        .notes = "signature: b\nown result: failed\npvr150: x\rok 9 - forged\n",
        .reports = &reports,
    };
    vpvr_results_add(results, &outcome);
    vpvr_reports_free(&reports);
}

/*
 * One word for each of three checks: Passed, Failed, Known fault, Skipped or '-' for not run,
 * and then perhaps the one-letter signature of a report that it meets.
 */
static struct vpvr_results run_of(const char *words)
{
    static const char *const names[CHECKS] = {"probe", "mpeg", "yuv"};
    static const char letters[] = "PFKS";
    struct vpvr_results results = {.board = "pvr350"};
    for (size_t i = 0; i < CHECKS; i++, words += strcspn(words, " ") + 1) {
        const char signature[] = {words[1], '\0'};
        if (*words != '-')
            add(&results, names[i], (enum vpvr_check_result)(strchr(letters, *words) - letters),
                words[1] > ' ' ? signature : NULL);
    }
    return results;
}

static struct vpvr_baseline saved(const struct vpvr_results *results)
{
    FILE *file = tmpfile();
    require(file);
    vpvr_tap_begin(file, results->count, results->board, "6.1");
    for (size_t i = 0; i < results->count; i++)
        vpvr_tap_result(file, i + 1, &results->items[i]);
    struct vpvr_buffer text = {0};
    vpvr_summarize(&(struct vpvr_summary_request){results, NULL, false, "vpvr check"}, &text);
    vpvr_tap_comment(file, "# ", vpvr_buffer_text(&text));
    char *path = vpvr_format("/proc/self/fd/%d", fileno(file));
    struct vpvr_baseline baseline = {0};
    assert_true(vpvr_baseline_read(&baseline, path, NULL));
    assert_int_equal(baseline.count, results->count);
    assert_string_equal(baseline.board, "pvr350");
    free(path);
    fclose(file);
    vpvr_buffer_free(&text);
    return baseline;
}

static void expect(const struct vpvr_baseline *baseline, const struct vpvr_results *now,
                   bool partial, const char *totals)
{
    struct vpvr_buffer text = {0};
    const bool passed =
        vpvr_summarize(&(struct vpvr_summary_request){now, baseline, partial, "vpvr check"}, &text);
    if (!strstr(vpvr_buffer_text(&text), totals))
        fail_msg("no '%s' in:\n%s", totals, vpvr_buffer_text(&text));
    assert_int_equal(passed, *totals == '0');
    vpvr_buffer_free(&text);
}

static void test_what_is_new(void **state)
{
    (void)state;
    static const struct {
        const char *before, *now;
        bool partial;
        const char *totals;
    } cases[] = {
        {"P P P", "P P P", false, "0 new, 0 fixed, 0 unchanged"},
        {"Pa F K", "Pa F K", false, "0 new, 0 fixed, 3 unchanged"},
        {"Pa F P", "P P P", false, "0 new, 2 fixed, 0 unchanged"},
        {"P P K", "P P P", false, "0 new, 1 fixed, 0 unchanged"},
        {"P P P", "P F P", false, "1 new, 0 fixed"},
        {"P P P", "P K P", false, "1 new, 0 fixed"},
        {"P K P", "P F P", false, "1 new, 0 fixed"},
        {"P F P", "P K P", false, "0 new, 1 fixed"},
        {"P F P", "P S P", false, "1 new, 0 fixed"},
        {"P S P", "P S P", false, "0 new, 0 fixed"},
        {"P P P", "P - P", false, "1 new, 0 fixed"},
        {"P P P", "P - P", true, "0 new, 0 fixed"},
        {"P - P", "P F P", false, "1 new, 0 fixed"},
        {"P - P", "P K P", false, "0 new, 0 fixed"},
        /* An old report may move to another check, but hides no failure or other report. */
        {"Pa Pa P", "- Pa -", true, "0 new, 0 fixed, 1 unchanged"},
        {"Pa P P", "- P -", true, "0 new, 0 fixed, 0 unchanged"},
        {"Pa P P", "Fa P P", false, "1 new, 0 fixed, 1 unchanged"},
        {"Pa P P", "Ka P P", false, "1 new, 0 fixed, 1 unchanged"},
        {"Ka P P", "Ka P P", false, "0 new, 0 fixed, 2 unchanged"},
        {"Pa P P", "Pb P P", false, "1 new, 1 fixed"},
        {"Fa P P", "Fb Pa P", false, "1 new, 0 fixed, 2 unchanged"},
    };
    for (size_t i = 0; i < VPVR_COUNT(cases); i++) {
        struct vpvr_results before = run_of(cases[i].before), now = run_of(cases[i].now);
        struct vpvr_baseline baseline = saved(&before);
        expect(&baseline, &now, cases[i].partial, cases[i].totals);
        vpvr_baseline_free(&baseline);
        vpvr_results_free(&before);
        vpvr_results_free(&now);
    }
}

static void test_a_report_fails_only_the_first_check(void **state)
{
    (void)state;
    struct vpvr_results results = run_of("P Pa Pa");
    assert_int_equal(results.items[1].shown, VPVR_CHECK_FAILED);
    assert_int_equal(results.items[2].shown, VPVR_CHECK_PASSED);
    assert_null(strstr(results.items[2].details, "kernel: text"));
    assert_int_equal(results.signatures[0].checks.count, 2);
    vpvr_results_free(&results);
}

static struct vpvr_results compliance_run(const char *signature)
{
    struct vpvr_reports reports = {0};
    vpvr_reports_add(&reports, (struct vpvr_report){.signature = vpvr_format("%s", signature),
                                                    .text = vpvr_format("a cause\n"),
                                                    .tolerated = true});
    struct vpvr_results results = {.board = "pvr350"};
    vpvr_results_add(&results,
                     &(struct vpvr_check_outcome){.check = vpvr_find_check("v4l2-compliance"),
                                                  .why = "",
                                                  .notes = "",
                                                  .reports = &reports});
    vpvr_reports_free(&reports);
    return results;
}

static void test_a_tools_finding_counts_only_against_a_run_of_that_tool(void **state)
{
    (void)state;
    struct vpvr_results a = compliance_run("a"), b = compliance_run("b"), none = run_of("P - -");
    assert_int_equal(a.items[0].shown, VPVR_CHECK_KNOWN);
    struct vpvr_baseline with = saved(&a), without = saved(&none);
    expect(&with, &a, false, "0 new, 0 fixed, 1 unchanged");
    expect(&with, &b, false, "1 new, 1 fixed, 0 unchanged");
    expect(&without, &b, true, "0 new, 0 fixed, 1 unchanged");
    vpvr_baseline_free(&with);
    vpvr_baseline_free(&without);
    vpvr_results_free(&a);
    vpvr_results_free(&b);
    vpvr_results_free(&none);
}

/* The file is what the first release printed for Linux 7.3.4 with kernel-debug.config. */
static void test_version_1(void **state)
{
    (void)state;
    struct vpvr_baseline baseline = {0};
    assert_true(vpvr_baseline_read(&baseline, getenv("VERSION_1_TAP"), NULL));
    struct vpvr_results now = {.board = "pvr350"};
    add(&now, "boot", VPVR_CHECK_PASSED, NULL);
    add(&now, "probe", VPVR_CHECK_PASSED, VSYNC);
    add(&now, "read-blocks", VPVR_CHECK_FAILED, NULL);
    add(&now, "vbi-leftover", VPVR_CHECK_KNOWN, NULL);
    add(&now, "dead-encoder", VPVR_CHECK_PASSED, LOCK_CYCLE);
    expect(&baseline, &now, true, "0 new, 0 fixed, 4 unchanged");
    /* Then it failed only for the old report. */
    add(&now, "fb-load-headless", VPVR_CHECK_FAILED, NULL);
    expect(&baseline, &now, false, "1 new, 0 fixed, 4 unchanged");
    vpvr_results_free(&now);
    vpvr_baseline_free(&baseline);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_what_is_new),
        cmocka_unit_test(test_a_report_fails_only_the_first_check),
        cmocka_unit_test(test_a_tools_finding_counts_only_against_a_run_of_that_tool),
        cmocka_unit_test(test_version_1),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
