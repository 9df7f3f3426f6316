/* SPDX-License-Identifier: MIT */
/*
 * Cuts the checks into batches, runs those side by side, and passes the outcomes on in order.
 * The cuts do not depend on the number of jobs, so neither do the verdicts.
 */
#include "check/suite.h"

#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/error.h"
#include "base/files.h"
#include "base/output_file.h"
#include "check/session.h"

/* So many take little longer than the boots that would spread them. */
#define FEW_CHECKS 16

extern const uint8_t vpvr_check_agent[];
extern const uint32_t vpvr_check_agent_size;

/* A check's outcome, kept until all before it have been passed on. */
struct slot {
    bool finished;
    struct vpvr_check_outcome outcome;
    struct vpvr_string_list texts;
    struct vpvr_reports reports;
    /* Either ends the run at this check, in the place of an outcome. */
    char *hopeless;
    char *trouble;
};

struct run {
    const struct vpvr_suite *suite;
    char *directory;
    int abandon;
    pthread_mutex_t lock; /* for the rest, and for the suite's callback */
    struct slot *slots;
    size_t started, passed_on;
};

struct job {
    struct vpvr_batch batch; /* first */
    struct run *run;
};

static void pass_on(struct run *run)
{
    const struct vpvr_suite *suite = run->suite;
    while (run->slots[run->passed_on].finished && !run->slots[run->passed_on].hopeless)
        suite->finished(suite->opaque, &run->slots[run->passed_on++].outcome);
    const struct slot *waiting = &run->slots[run->passed_on];
    if (waiting->hopeless || waiting->trouble) {
        run->started = suite->count;
        eventfd_write(run->abandon, 1);
    }
}

static const char *keep(struct slot *slot, const char *text)
{
    vpvr_list_add(&slot->texts, "%s", text);
    return slot->texts.items[slot->texts.count - 1];
}

static void on_finished(struct vpvr_batch *batch, size_t index,
                        const struct vpvr_check_outcome *outcome)
{
    struct run *run = ((struct job *)batch)->run;
    pthread_mutex_lock(&run->lock);
    struct slot *slot = &run->slots[index];
    slot->outcome = *outcome;
    slot->outcome.why = keep(slot, outcome->why);
    slot->outcome.notes = keep(slot, outcome->notes);
    slot->outcome.trail = keep(slot, outcome->trail);
    slot->outcome.reports = &slot->reports;
    for (size_t i = 0; i < outcome->reports->count; i++) {
        struct vpvr_report copy = outcome->reports->items[i];
        copy.signature = vpvr_format("%s", copy.signature);
        copy.text = vpvr_format("%s", copy.text);
        vpvr_reports_add(&slot->reports, copy);
    }
    slot->finished = true;
    slot[1].hopeless = batch->hopeless;
    pass_on(run);
    pthread_mutex_unlock(&run->lock);
}

static bool install_agent(const char *directory, struct vpvr_error *error)
{
    char *path = vpvr_format("%s/" VPVR_CHECK_AGENT, directory);
    const bool written = vpvr_make_directory(directory, error) &&
                         vpvr_write_file(path, vpvr_check_agent, vpvr_check_agent_size, error);
    chmod(path, 0700);
    free(path);
    return written;
}

/* Each boot has a new directory, so that nothing which a guest leaves there is ever trusted. */
static bool boot(struct job *job, struct vpvr_error *error)
{
    char *directory = vpvr_format("%s/%zu", job->run->directory, job->batch.next);
    job->batch.directory = directory;
    const bool tested = install_agent(directory, error) && vpvr_session_run(&job->batch, error);
    vpvr_remove_tree(directory);
    free(directory);
    return tested;
}

static bool share_boot(const struct vpvr_suite *suite, const struct vpvr_check *first,
                       const struct vpvr_check *last)
{
    for (const struct vpvr_check *check = last; suite->count > FEW_CHECKS && check > first; check--)
        if (check->needs & VPVR_NEEDS_NEW_BOOT)
            return false;
    return !((first->needs ^ last->needs) & VPVR_NEEDS_OF_BOOT);
}

static bool take_batch(struct job *job)
{
    struct run *run = job->run;
    const struct vpvr_suite *suite = run->suite;
    const size_t first = run->started;
    while (run->started < suite->count &&
           share_boot(suite, suite->checks[first], suite->checks[run->started]))
        run->started++;
    job->batch = (struct vpvr_batch){suite, first, run->started, .abandon = run->abandon,
                                     .finished = on_finished};
    return first < run->started;
}

static void *work(void *opaque)
{
    struct run *run = opaque;
    struct job job = {.run = run};
    pthread_mutex_lock(&run->lock);
    while (take_batch(&job)) {
        pthread_mutex_unlock(&run->lock);
        struct vpvr_error error;
        bool tested = true;
        while (tested && !job.batch.hopeless && job.batch.next < job.batch.end)
            tested = boot(&job, &error);

        pthread_mutex_lock(&run->lock);
        if (!tested && job.batch.next < job.batch.end)
            run->slots[job.batch.next].trouble = vpvr_format("%s", error.text);
        pass_on(run);
    }
    pthread_mutex_unlock(&run->lock);
    return NULL;
}

static void run_jobs(struct run *run)
{
    pthread_t threads[VPVR_MAX_CHECK_JOBS];
    uint32_t count = 0;
    while (count + 1 < run->suite->jobs && pthread_create(&threads[count], NULL, work, run) == 0)
        count++;
    work(run);
    while (count > 0)
        pthread_join(threads[--count], NULL);
}

static bool conclude(struct run *run, struct vpvr_error *error)
{
    const struct vpvr_suite *suite = run->suite;
    const struct slot *last = &run->slots[run->passed_on];
    for (size_t i = run->passed_on; last->hopeless && i < suite->count; i++) {
        const struct vpvr_check_outcome skipped = {suite->checks[i], VPVR_CHECK_SKIPPED,
                                                   last->hopeless, "",
                                                   .reports = &(struct vpvr_reports){0}};
        suite->finished(suite->opaque, &skipped);
    }
    return last->hopeless || !last->trouble || vpvr_fail(error, "%s", last->trouble);
}

bool vpvr_suite_run(const struct vpvr_suite *suite, struct vpvr_error *error)
{
    const char *parent = getenv("TMPDIR");
    struct run run = {
        .suite = suite,
        .directory = vpvr_format("%s/vpvr-check-XXXXXX", parent && *parent ? parent : "/tmp"),
        .abandon = eventfd(0, EFD_CLOEXEC),
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .slots = vpvr_alloc((suite->count + 1) * sizeof *run.slots),
    };
    bool ok = (run.abandon >= 0 && mkdtemp(run.directory)) ||
              vpvr_fail(error, "cannot make %s: %s", run.directory, strerror(errno));
    if (ok) {
        run_jobs(&run);
        ok = conclude(&run, error);
        vpvr_remove_tree(run.directory);
    }
    for (size_t i = 0; i <= suite->count; i++) {
        vpvr_list_free(&run.slots[i].texts);
        vpvr_reports_free(&run.slots[i].reports);
        free(run.slots[i].hopeless);
        free(run.slots[i].trouble);
    }
    vpvr_close(&run.abandon);
    free(run.slots);
    free(run.directory);
    return ok;
}
