/* SPDX-License-Identifier: MIT */
/* The results of a run. A report that several checks meet fails only the first of them. */
#ifndef VPVR_CHECK_RESULTS_H
#define VPVR_CHECK_RESULTS_H

#include "check/catalogue.h"
#include "check/protocol.h"
#include "check/report.h"

/* How one check ended. */
struct vpvr_check_outcome {
    const struct vpvr_check *check;
    enum vpvr_check_result result; /* its own verdict, whatever was reported meanwhile */
    const char *why;               /* one line; empty for a pass */
    const char *notes;             /* whole lines */
    const char *trail;             /* optional: its last calls, to show if it fails */
    const struct vpvr_reports *reports;
    bool crashed;     /* then its failure and the last report are one fault */
    bool lockdep_off; /* after an earlier check's report */
    double seconds;
};

struct vpvr_result {
    const struct vpvr_check *check;
    enum vpvr_check_result own;
    enum vpvr_check_result shown; /* a failure too if it was the first to meet a report */
    char *own_why;
    char *why;
    char *details;                      /* whole lines: its notes, and those reports */
    struct vpvr_string_list signatures; /* of those reports */
    bool crashed;
    bool lockdep_off;
    double seconds;
};

/* A distinct report. */
struct vpvr_signature {
    char *text;
    struct vpvr_string_list checks; /* that met it */
    bool tolerated;
};

/* Start from all zeros, and name the board. */
struct vpvr_results {
    const char *board;
    struct vpvr_result *items;
    size_t count;
    uint32_t totals[VPVR_CHECK_SKIPPED + 1]; /* by `shown` */
    struct vpvr_signature *signatures;
    size_t signature_count;
};

/* The returned result lasts until the next call. */
const struct vpvr_result *vpvr_results_add(struct vpvr_results *results,
                                           const struct vpvr_check_outcome *outcome);
void vpvr_results_free(struct vpvr_results *results);

/* Each is NULL if the run has none. */
const struct vpvr_result *vpvr_results_find(const struct vpvr_results *results, const char *check);
struct vpvr_signature *vpvr_results_signature(const struct vpvr_results *results, const char *text);

#endif
