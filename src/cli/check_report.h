/* The results of `vpvr check`, as TAP and as JUnit XML. */
#ifndef VPVR_CLI_CHECK_REPORT_H
#define VPVR_CLI_CHECK_REPORT_H

#include "vm/check/suite.h"

/* Start from all zeros, and name the board. */
struct cli_check_report {
    const char *board;
    uint32_t count;
    uint32_t results[VPVR_CHECK_SKIPPED + 1];
    double seconds;
    struct vpvr_buffer cases; /* XML */
};

/* For vpvr_suite.report. Prints the check's TAP lines at once. */
void cli_check_report_add(void *opaque, const struct vpvr_check_report *check);

/* `trouble` is why the suite could not go on, or NULL. */
bool cli_check_report_save(struct cli_check_report *report, const char *path, const char *trouble,
                           struct vpvr_error *error);

#endif
