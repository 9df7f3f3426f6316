#include <stdio.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/output_file.h"
#include "cli/check_report.h"
#include "cli/commands.h"
#include "cli/guest.h"
#include "cli/rig.h"

#define USUAL_TIME_LIMIT 90
#define LONGEST_TIME_LIMIT 86400

struct check_command {
    struct {
        const char *board, *only, *junit, *list, *timeout;
    } given;
    struct cli_guest guest;
    struct vpvr_suite suite;
    struct cli_check_report report;
};

static void parse(struct check_command *job, int argc, char **argv)
{
    const struct cli_option options[] = {
        {"board", CLI_BOARDS, "the card (default: pvr350)", &job->given.board, 0},
        {"only", "NAME,...", "run just these checks", &job->given.only, 0},
        {"junit", "FILE", "also write the results as JUnit XML", &job->given.junit, 0},
        {"timeout", "SECONDS", "after which one check counts as hung (default: 90)",
         &job->given.timeout, 0},
        {"list", NULL, "name the checks, and run none", &job->given.list, 0},
        {0},
    };
    const struct cli_syntax syntax = {
        .command = "check",
        .usage = "[OPTION...]",
        .about = "Boots a kernel with the card and tests its ivtv driver. The results are TAP.\n"
                 "The status is 0 if all pass, 1 if one fails, and 125 if it could not test.",
        .example = "vpvr check --kernel ~/linux --only read-blocks",
        .options = options,
        .guest_options = cli_guest_options(&job->guest),
    };
    cli_parse(&syntax, argc, argv);
    cli_guest_parse(&job->guest);
    static const char *const board_names[] = {"pvr350", "pvr250", "pvr150"};
    if (job->given.board)
        job->suite.board = cli_choice("--board", job->given.board, CLI_BOARDS);
    job->report.board = board_names[job->suite.board];
    job->suite.time_limit = job->given.timeout
                                ? cli_number("--timeout", job->given.timeout, 1, LONGEST_TIME_LIMIT)
                                : USUAL_TIME_LIMIT;
    if (job->given.junit && strcmp(job->given.junit, "-") == 0)
        cli_wrong_usage("--junit needs a file: standard output has the TAP");
}

static bool names(const char *word, size_t length, const struct vpvr_check *check)
{
    return strlen(check->name) == length && strncmp(word, check->name, length) == 0;
}

static bool fits_board(const struct check_command *job, const struct vpvr_check *check)
{
    return !check->needs_tv_out || job->suite.board == VPVR_BOARD_PVR350;
}

/* Whether --only names this check. With NULL, it makes sure that each name is of use. */
static bool is_named(const struct check_command *job, const struct vpvr_check *wanted)
{
    for (const char *word = job->given.only;; word++) {
        const size_t length = strcspn(word, ",");
        const struct vpvr_check *check = vpvr_checks;
        while (check->name && !names(word, length, check))
            check++;
        if (!check->name)
            cli_wrong_usage("there is no check '%.*s'; see 'vpvr check --list'", (int)length, word);
        if (!fits_board(job, check))
            cli_wrong_usage("the check %s needs the pvr350's TV output", check->name);
        word += length;
        if (check == wanted || !*word)
            return check == wanted;
    }
}

static const struct vpvr_check **choose(struct check_command *job)
{
    size_t total = 0;
    while (vpvr_checks[total].name)
        total++;
    if (job->given.only)
        is_named(job, NULL);
    const struct vpvr_check **chosen = vpvr_alloc(total * sizeof(const struct vpvr_check *));
    for (const struct vpvr_check *check = vpvr_checks; check->name; check++)
        if (job->given.only ? is_named(job, check) : fits_board(job, check))
            chosen[job->suite.count++] = check;
    return chosen;
}

static bool run(struct check_command *job, struct vpvr_error *error)
{
    if (!cli_guest_spare_inputs(&job->guest, job->given.junit, error) ||
        !cli_guest_open(&job->guest, error))
        return false;
    job->suite.machine = &job->guest.machine;
    job->suite.cancel = job->guest.cancel;
    job->suite.report = cli_check_report_add;
    job->suite.opaque = &job->report;
    printf("TAP version 13\n1..%zu\n", job->suite.count);
    fflush(stdout);
    if (!vpvr_suite_run(&job->suite, error)) {
        printf("Bail out! %s\n", error->text);
        return false;
    }
    const uint32_t *results = job->report.results;
    printf("# %s: %u passed, %u failed, %u known faults, %u skipped\n", job->report.board,
           results[VPVR_CHECK_PASSED], results[VPVR_CHECK_FAILED], results[VPVR_CHECK_KNOWN],
           results[VPVR_CHECK_SKIPPED]);
    return true;
}

static int run_and_save(struct check_command *job)
{
    struct vpvr_error error, saving;
    const bool tested = run(job, &error);
    cli_guest_close(&job->guest);
    const bool spared = cli_guest_spare_inputs(&job->guest, job->given.junit, NULL);
    const bool saved =
        !job->given.junit || !spared ||
        cli_check_report_save(&job->report, job->given.junit, tested ? NULL : error.text, &saving);
    vpvr_buffer_free(&job->report.cases);
    if (!tested || !saved)
        return cli_guest_fail(tested ? &saving : &error);
    return job->report.results[VPVR_CHECK_FAILED] ? CLI_FAILED : CLI_DONE;
}

int cli_check(int argc, char **argv)
{
    struct check_command job = {0};
    cli_fill_closed_streams();
    parse(&job, argc, argv);
    const struct vpvr_check **chosen = choose(&job);
    job.suite.checks = chosen;
    for (size_t i = 0; job.given.list && i < job.suite.count; i++)
        printf("%-22s %s\n", chosen[i]->name, chosen[i]->about);
    const int status = job.given.list ? CLI_DONE : run_and_save(&job);
    free((void *)chosen);
    return status;
}
