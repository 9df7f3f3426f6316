/* SPDX-License-Identifier: MIT */
#include "check/session.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/pci_regs.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/error.h"
#include "base/files.h"
#include "base/string_list.h"
#include "card/log.h"
#include "check/coverage.h"
#include "check/fixture.h"
#include "check/kernel_reports.h"

/* For the agent to report a hung check itself, before we take the whole kernel for hung. */
#define GRACE_SECONDS 10
#define BOOT_SECONDS 600 /* until the agent speaks */
#define MAX_NOTES 0x4000
#define MAX_LOG 0x400000
/* A boot that takes longer shows a debug kernel or a busy host, and stretches every timeout. */
#define USUAL_BOOT_SECONDS 8
#define MAX_SLOWNESS 8
#define LONG_TIMEOUT_FACTOR 6
#define TRAIL_LENGTH 16

/* Every DMA is copied, and a use of freed memory or a leak shows even without KASAN. */
#define STRICT_OPTIONS "swiotlb=force slub_debug=FZPU,kmalloc-* init_on_free=1"
/* 2 MiB of bounce buffers, of which the streams that are left take all but 0.55. */
#define FEW_MAPPINGS_OPTIONS                                            \
    "swiotlb=1024,force ivtv.enc_mpg_buffers=0 ivtv.enc_yuv_buffers=0 " \
    "ivtv.enc_vbi_buffers=0 ivtv.dec_mpg_buffers=0"

struct session {
    const struct vpvr_suite *suite;
    struct vpvr_batch *batch;
    struct vpvr_fixture fixture;
    uint32_t boot_number;
    size_t next; /* the check that runs, or is to run */
    bool probed; /* ivtv began to probe, as it shows by enabling bus mastering */
    bool booted;
    bool running;
    bool hung;
    bool cancelled;
    uint64_t began; /* the wall time of the boot, and then of the check */
    uint32_t slowness;
    uint32_t explained_taints;
    bool lockdep_off;

    int agent[2]; /* our end and its end */
    int stop[2];  /* a pipe, for the job's `cancel` */
    int errors;   /* the agent's standard error, which no terminal may get */
    int timer;
    int events;
    struct vpvr_buffer inbox;

    /* Of the current check, and of the boot if it is the first. */
    struct vpvr_buffer notes;
    struct vpvr_buffer log;     /* from the agent */
    struct vpvr_buffer console; /* stands in for `log` if the agent does not live to send it */
    struct vpvr_string_list allowed;
    struct vpvr_reports reports;
    struct vpvr_buffer trail; /* the last calls */
    char *known_report;       /* see VPVR_CHECK_KNOWN_REPORT */
    bool met_known_report;
    struct vpvr_check_answer answer;
};

static void add_line(struct vpvr_buffer *lines, size_t limit, const char *text)
{
    if (lines->length < limit)
        vpvr_buffer_printf(lines, "%s\n", text);
}

static void on_card_log(void *opaque, const char *text)
{
    struct session *session = opaque;
    if (vpvr_after(text, VPVR_NOTE_PREFIX))
        return;
    for (size_t i = 0; i < session->allowed.count; i++)
        if (strstr(text, session->allowed.items[i]))
            return;
    vpvr_reports_add_card(&session->reports, text, !session->booted);
}

/* Leaves only printable ASCII, so that a guest can forge no line of TAP and steer no terminal. */
static void tame(char *text, size_t length, bool has_lines)
{
    for (size_t i = 0; i < length; i++)
        if ((text[i] < ' ' || text[i] > '~') && !(has_lines && strchr("\r\n", text[i]) && text[i]))
            text[i] = text[i] == '\t' ? ' ' : '?';
}

static void on_console(void *opaque, const char *text, size_t length)
{
    struct vpvr_buffer *console = &((struct session *)opaque)->console;
    if (console->length < MAX_LOG)
        tame(memcpy(vpvr_buffer_extend(console, length), text, length), length, true);
}

static void set_timer(const struct session *session, uint32_t seconds)
{
    timerfd_settime(session->timer, 0, &(struct itimerspec){.it_value.tv_sec = seconds}, NULL);
}

static void parse_log(struct session *session, struct vpvr_buffer *log, uint32_t taints)
{
    struct vpvr_reports *reports = &session->reports, known = {0};
    if (session->known_report) {
        vpvr_reports_add_kernel(&known, vpvr_buffer_text(log), &session->allowed, false);
        if (known.count && !session->met_known_report)
            vpvr_buffer_printf(&session->notes, "%s\n", known.items[0].signature);
        session->met_known_report |= known.count;
        vpvr_reports_free(&known);
        return;
    }
    vpvr_reports_add_kernel(reports, vpvr_buffer_text(log), &session->allowed, !session->booted);
    log->length = 0;
    for (size_t i = 0; i < reports->count; i++)
        session->explained_taints |= reports->items[i].taints;
    vpvr_reports_add_taints(reports, taints & ~session->explained_taints, !session->booted);
    session->explained_taints |= taints;
}

/* Passes on the current check's outcome. False if the kernel is not fit for the next one. */
static bool finish_check(struct session *session, enum vpvr_check_result result, const char *why,
                         bool crashed)
{
    const struct vpvr_suite *suite = session->suite;
    if (session->met_known_report) {
        result = VPVR_CHECK_KNOWN;
        why = session->known_report;
        crashed = false;
    }
    const struct vpvr_check_outcome outcome = {
        .check = suite->checks[session->next],
        .result = result,
        .why = why,
        .notes = vpvr_buffer_text(&session->notes),
        .trail = vpvr_buffer_text(&session->trail),
        .reports = &session->reports,
        .crashed = crashed,
        .lockdep_off = session->lockdep_off,
        .seconds = session->running ? (double)(vpvr_wall_time() - session->began) / VPVR_SECOND : 0,
    };
    session->batch->finished(session->batch, session->next++, &outcome);

    /* A check that fails has not put back what it changed. */
    bool fit = result != VPVR_CHECK_FAILED;
    for (size_t i = 0; i < session->reports.count; i++) {
        const struct vpvr_report *report = &session->reports.items[i];
        fit &= !report->corrupts || report->at_boot; /* a new boot would only repeat it */
        session->lockdep_off |= report->stops_lockdep;
    }
    session->running = false;
    session->notes.length = session->trail.length = 0;
    session->met_known_report = false;
    vpvr_list_free(&session->allowed);
    vpvr_reports_free(&session->reports);
    return fit;
}

static uint32_t begin_check(struct session *session)
{
    const struct vpvr_suite *suite = session->suite;
    /* A guest must not be able to put its time limit off. */
    if (session->running || session->next == session->batch->end || session->batch->hopeless)
        return 0;
    session->running = true;
    uint32_t timeout =
        suite->timeout ? suite->timeout : VPVR_USUAL_CHECK_TIMEOUT * session->slowness;
    if (suite->checks[session->next]->needs & VPVR_NEEDS_LONG)
        timeout *= LONG_TIMEOUT_FACTOR;
    session->began = vpvr_wall_time();
    set_timer(session, timeout + GRACE_SECONDS * session->slowness);
    return timeout;
}

static bool end_check(struct session *session, enum vpvr_check_result result, const char *why)
{
    vpvr_fixture_reset(&session->fixture);
    if (!session->running)
        return false;
    const bool is_boot = strcmp(session->suite->checks[session->next]->name, VPVR_BOOT_CHECK) == 0;
    if (is_boot && result == VPVR_CHECK_FAILED)
        session->batch->hopeless = vpvr_format("%s", why);
    return finish_check(session, result, why, false);
}

static void add_to_trail(struct vpvr_buffer *trail, const char *call)
{
    vpvr_buffer_printf(trail, "  %s\n", call);
    const uint8_t *start = trail->data + trail->length;
    for (uint32_t lines = 0; start && lines <= TRAIL_LENGTH; lines++)
        start = memrchr(trail->data, '\n', (size_t)(start - trail->data));
    if (start)
        vpvr_buffer_consume(trail, (size_t)(start + 1 - trail->data));
}

static void add_finding(struct vpvr_reports *reports, const char *text)
{
    const int length = (int)strcspn(text, "\n");
    vpvr_reports_add(reports, (struct vpvr_report){.signature = vpvr_format("%.*s", length, text),
                                                   .text = vpvr_format("%s\n", text + length),
                                                   .tolerated = true});
}

static void take_message(struct session *session, const struct vpvr_check_message *message)
{
    struct vpvr_check_answer *answer = &session->answer;
    memset(answer, 0, VPVR_CHECK_ANSWER_SIZE(0));
    switch (message->kind) {
    case VPVR_CHECK_NOTE:
        add_line(&session->notes, MAX_NOTES, message->text);
        return;
    case VPVR_CHECK_TRAIL:
        add_to_trail(&session->trail, message->text);
        return;
    case VPVR_CHECK_REPORT:
        add_finding(&session->reports, message->text);
        return;
    case VPVR_CHECK_LOG:
        add_line(&session->log, MAX_LOG, message->text);
        return;
    case VPVR_CHECK_TAINTS:
        parse_log(session, &session->log, message->number);
        session->console.length = 0;
        return;
    case VPVR_CHECK_BOOTED:
        session->booted = true;
        answer->number = session->slowness = (uint32_t)VPVR_MIN(
            1 + (vpvr_wall_time() - session->began) / (USUAL_BOOT_SECONDS * VPVR_SECOND),
            MAX_SLOWNESS);
        break;
    case VPVR_CHECK_BEGIN:
        answer->number = begin_check(session);
        break;
    case VPVR_CHECK_END:
        answer->number =
            end_check(session, VPVR_MIN(message->number, VPVR_CHECK_SKIPPED), message->text);
        break;
    case VPVR_CHECK_ALLOW:
        vpvr_list_add(&session->allowed, "%s", message->text);
        break;
    case VPVR_CHECK_KNOWN_REPORT:
        free(session->known_report);
        session->known_report = vpvr_format("%s", message->text);
        break;
    case VPVR_CHECK_SAVE_COVERAGE:
        answer->failed = !vpvr_coverage_save(session->suite->coverage, session->boot_number,
                                             session->batch->directory, message, &answer->error);
        break;
    default:
        vpvr_fixture_serve(&session->fixture, session->batch->directory, message, answer);
    }
    /* An agent waits for each answer, so there is room unless it has gone wrong. */
    send(session->agent[0], answer, VPVR_CHECK_ANSWER_SIZE(answer->tv.frames),
         MSG_NOSIGNAL | MSG_DONTWAIT);
}

/* The second signal ends the run at once. */
static void stop_guest(const struct session *session)
{
    const uint8_t signals[] = {SIGKILL, SIGKILL};
    vpvr_write_all(session->stop[1], signals, sizeof signals);
}

static void on_event(void *opaque)
{
    struct session *session = opaque;
    uint64_t expiries;
    struct epoll_event event;
    while (epoll_wait(session->events, &event, 1, 0) == 1) {
        if (event.data.fd == session->agent[0]) {
            vpvr_read_some(session->agent[0], &session->inbox);
            continue;
        }
        session->hung |= read(session->timer, &expiries, sizeof expiries) > 0;
        session->cancelled |= event.data.fd != session->timer;
        epoll_ctl(session->events, EPOLL_CTL_DEL, event.data.fd, NULL);
        stop_guest(session);
    }
    for (struct vpvr_check_message message; session->inbox.length >= sizeof message;) {
        memcpy(&message, session->inbox.data, sizeof message);
        vpvr_buffer_consume(&session->inbox, sizeof message);
        message.text[sizeof message.text - 1] = '\0';
        tame(message.text, strlen(message.text),
             message.kind == VPVR_CHECK_LOG || message.kind == VPVR_CHECK_REPORT);
        take_message(session, &message);
    }
}

static bool watch(const struct session *session, int descriptor)
{
    struct epoll_event event = {.events = EPOLLIN, .data.fd = descriptor};
    return epoll_ctl(session->events, EPOLL_CTL_ADD, descriptor, &event) == 0;
}

static bool connect_session(struct session *session, struct vpvr_error *error)
{
    session->timer = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC | TFD_NONBLOCK);
    session->events = epoll_create1(EPOLL_CLOEXEC);
    session->errors = open("/dev/null", O_WRONLY | O_CLOEXEC);
    set_timer(session, BOOT_SECONDS);
    return (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, session->agent) == 0 &&
            pipe2(session->stop, O_CLOEXEC) == 0 && watch(session, session->agent[0]) &&
            watch(session, session->timer) && watch(session, session->suite->cancel) &&
            watch(session, session->batch->abandon)) ||
           vpvr_fail(error, "cannot connect to the guest: %s", strerror(errno));
}

static void run_guest(struct session *session, struct vpvr_vm_outcome *outcome)
{
    const struct vpvr_suite *suite = session->suite;
    struct vpvr_string_list command = {0};
    vpvr_list_add(&command, "./" VPVR_CHECK_AGENT);
    vpvr_list_add(&command, "%u", suite->board);
    vpvr_list_add(&command, "%u", suite->standard);
    vpvr_list_add(&command, "%u", suite->seed);
    vpvr_list_add(&command, "%d", suite->coverage != NULL);
    uint32_t needs = 0;
    for (size_t i = session->next; i < session->batch->end; i++) {
        vpvr_list_add(&command, "%s", suite->checks[i]->name);
        needs |= suite->checks[i]->needs;
    }
    struct vpvr_vm_machine machine = *suite->machine;
    char *options = vpvr_format("%s%s %s", needs & VPVR_NEEDS_STRICT ? STRICT_OPTIONS : "",
                                needs & VPVR_NEEDS_FEW_MAPPINGS ? FEW_MAPPINGS_OPTIONS : "",
                                machine.append ? machine.append : "");
    machine.append = options;
    machine.cpus = VPVR_MAX(machine.cpus, needs & VPVR_NEEDS_SMP ? 2 : 1);
    struct vpvr_vm_job job = {
        .machine = &machine,
        .fbcon = needs & VPVR_NEEDS_FBCON,
        .quiet_console = true,
        .command = command.items,
        .directory = session->batch->directory,
        .stdio = {session->agent[1], session->agent[1], session->errors},
        .cancel = session->stop[0],
        .kernel_log = on_console,
        .on_event = on_event,
        .event_source = &session->events,
        .opaque = session,
    };
    for (size_t i = 0; i < VPVR_MAX_UNITS && session->fixture.units[i].card; i++) {
        struct vpvr_card *card = session->fixture.units[i].card;
        job.units[i] = (struct vpvr_vm_unit){card, vpvr_card_memory_share(card)};
    }
    session->began = vpvr_wall_time();
    vpvr_vm_run(&job, outcome);
    on_event(session);
    session->probed = vpvr_card_config_read(job.units[0].card, PCI_COMMAND, 2) & PCI_COMMAND_MASTER;
    vpvr_fixture_close(&session->fixture);
    for (size_t i = 0; i < VPVR_MAX_UNITS; i++)
        vpvr_card_memory_free(job.units[i].memory);
    vpvr_list_free(&command);
    free(options);
}

/* Blames the check that was running, or the next one, for the end of its guest. */
static bool conclude(struct session *session, size_t first, struct vpvr_vm_outcome *outcome,
                     struct vpvr_error *error)
{
    const bool crashed = outcome->end == VPVR_VM_CRASHED;
    tame(outcome->error.text, strlen(outcome->error.text), false);
    if (session->cancelled)
        return vpvr_fail(error, "interrupted");
    if (session->next == session->batch->end || session->batch->hopeless ||
        (session->next > first && !session->running && !crashed))
        return true;
    /* A kernel that dies before it gets to the driver cannot be tested. */
    const bool in_driver =
        session->booted || session->probed || (crashed && strstr(outcome->crash_report, "ivtv"));
    const bool hung = session->hung || outcome->end == VPVR_VM_BOOT_HUNG;
    if (!in_driver || !(crashed || hung))
        return outcome->end == VPVR_VM_EXITED
                   ? vpvr_fail(error, "the agent in the guest ended with status %d",
                               outcome->status)
                   : vpvr_fail(error, "%s", outcome->error.text);

    parse_log(session, &session->console, 0);
    const size_t reports = session->reports.count;
    if (!session->booted)
        session->batch->hopeless =
            vpvr_format("the driver %s as it loads", crashed ? "crashes the kernel" : "hangs");
    finish_check(session, VPVR_CHECK_FAILED,
                 crashed ? outcome->error.text : "the guest's kernel hung", crashed && reports);
    return true;
}

bool vpvr_session_run(struct vpvr_batch *batch, struct vpvr_error *error)
{
    const struct vpvr_suite *suite = batch->suite;
    struct session *session = vpvr_alloc(sizeof *session);
    *session = (struct session){suite,
                                batch,
                                .boot_number = (uint32_t)batch->next + 1,
                                .next = batch->next,
                                .agent = {-1, -1},
                                .stop = {-1, -1}};
    const struct vpvr_card_settings settings = {sizeof settings, suite->board, suite->standard,
                                                on_card_log, session};
    bool ok = connect_session(session, error);
    if (ok) {
        vpvr_fixture_open(&session->fixture, settings);
        struct vpvr_vm_outcome outcome;
        run_guest(session, &outcome);
        ok = conclude(session, batch->next, &outcome, error);
    }
    batch->next = session->next;
    int *const descriptors[] = {&session->agent[0], &session->agent[1], &session->stop[0],
                                &session->stop[1],  &session->timer,    &session->events,
                                &session->errors};
    for (size_t i = 0; i < VPVR_COUNT(descriptors); i++)
        vpvr_close(descriptors[i]);
    vpvr_buffer_free(&session->inbox);
    vpvr_buffer_free(&session->notes);
    vpvr_buffer_free(&session->log);
    vpvr_buffer_free(&session->trail);
    free(session->known_report);
    vpvr_reports_free(&session->reports);
    vpvr_buffer_free(&session->console);
    vpvr_list_free(&session->allowed);
    free(session);
    return ok;
}
