#include "vm/check/suite.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/epoll.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include "attach/pacer.h"
#include "base/error.h"
#include "base/output_file.h"
#include "vm/check/fixture.h"
#include "vm/files.h"
#include "vm/string_list.h"

#define AGENT "agent"
/* For the agent to report a hung check itself, before we take the whole kernel for hung. */
#define GRACE_SECONDS 10
#define MAX_DETAILS 0x4000
/* A driver that takes the kernel down while it probes would do so in every boot. */
#define DRIVER_IN_REPORT "ivtv"

extern const uint8_t vpvr_check_agent[];
extern const uint32_t vpvr_check_agent_size;

/* One boot. */
struct session {
    const struct vpvr_suite *suite;
    const char *folder;
    struct vpvr_fixture fixture;
    size_t next; /* the check that runs, or is to run */
    bool running;
    bool hung;
    bool cancelled;
    uint64_t began;

    int agent[2]; /* our end and its end */
    int stop[2];  /* a pipe, for the job's `cancel` */
    int timer;
    int events;
    struct vpvr_buffer inbox;

    struct vpvr_buffer details;
    struct vpvr_buffer console;
    struct vpvr_string_list allowed;
    struct vpvr_error remark; /* the card's first that was not allowed */
};

static void add_details(struct session *session, const char *prefix, const char *text)
{
    char *line = vpvr_format("%s%s\n", prefix, text);
    if (session->details.length < MAX_DETAILS)
        vpvr_buffer_append(&session->details, line, strlen(line));
    free(line);
}

static void hear_card(void *opaque, const char *text)
{
    struct session *session = opaque;
    for (size_t i = 0; i < session->allowed.count; i++)
        if (strstr(text, session->allowed.items[i]))
            return;
    add_details(session, "card: ", text);
    if (!session->remark.text[0])
        vpvr_error_set(&session->remark, "the card saw a mistake: %s", text);
}

static void hear_console(void *opaque, const char *text, size_t length)
{
    struct vpvr_buffer *console = &((struct session *)opaque)->console;
    vpvr_buffer_append(console, text, length);
    vpvr_buffer_consume(console, console->length - VPVR_MIN(console->length, MAX_DETAILS));
}

static void set_timer(const struct session *session, uint32_t seconds)
{
    timerfd_settime(session->timer, 0, &(struct itimerspec){.it_value.tv_sec = seconds}, NULL);
}

static void report(struct session *session, enum vpvr_check_result result, const char *why)
{
    const struct vpvr_suite *suite = session->suite;
    const bool remarked = result != VPVR_CHECK_FAILED && session->remark.text[0];
    const struct vpvr_check_report report = {
        .check = suite->checks[session->next++],
        .result = remarked ? VPVR_CHECK_FAILED : result,
        .why = remarked ? session->remark.text : why,
        .details = vpvr_buffer_text(&session->details),
        .seconds = session->running ? (double)(vpvr_wall_time() - session->began) / VPVR_SECOND : 0,
    };
    suite->report(suite->opaque, &report);
    session->running = false;
    session->details.length = 0;
    session->remark.text[0] = '\0';
    vpvr_list_free(&session->allowed);
}

static void take_message(struct session *session, const struct vpvr_check_message *message)
{
    struct vpvr_check_answer answer;
    switch (message->kind) {
    case VPVR_CHECK_BEGIN:
        session->running = session->next < session->suite->count;
        session->began = vpvr_wall_time();
        session->console.length = 0;
        set_timer(session, session->suite->time_limit + GRACE_SECONDS);
        break;
    case VPVR_CHECK_NOTE:
        add_details(session, "", message->text);
        break;
    case VPVR_CHECK_ALLOW:
        vpvr_list_add(&session->allowed, "%s", message->text);
        break;
    case VPVR_CHECK_END:
        vpvr_fixture_tidy(&session->fixture);
        if (session->running)
            report(session, VPVR_MIN(message->number, VPVR_CHECK_SKIPPED), message->text);
        break;
    default:
        vpvr_fixture_serve(&session->fixture, session->folder, message, &answer);
        send(session->agent[0], &answer, sizeof answer, MSG_NOSIGNAL);
    }
}

/* The second signal ends the run at once. */
static void stop_guest(const struct session *session)
{
    const uint8_t signals[] = {SIGKILL, SIGKILL};
    vpvr_write_all(session->stop[1], signals, sizeof signals);
}

static void attend(void *opaque)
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
    return (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, session->agent) == 0 &&
            pipe2(session->stop, O_CLOEXEC) == 0 && watch(session, session->agent[0]) &&
            watch(session, session->timer) && watch(session, session->suite->cancel)) ||
           vpvr_fail(error, "cannot connect to the guest: %s", strerror(errno));
}

static void run_guest(struct session *session, struct vpvr_vm_outcome *outcome)
{
    const struct vpvr_suite *suite = session->suite;
    struct vpvr_string_list command = {0};
    vpvr_list_add(&command, "./" AGENT);
    vpvr_list_add(&command, "%u", suite->board);
    vpvr_list_add(&command, "%u", suite->time_limit);
    bool fbcon = false;
    for (size_t i = session->next; i < suite->count; i++) {
        vpvr_list_add(&command, "%s", suite->checks[i]->name);
        fbcon |= suite->checks[i]->needs_fbcon;
    }
    struct vpvr_card_memory *memory = vpvr_card_memory_share(session->fixture.card);
    const struct vpvr_vm_job job = {
        .card = session->fixture.card,
        .memory = memory,
        .machine = suite->machine,
        .fbcon = fbcon,
        .quiet_console = true,
        .command = command.items,
        .folder = session->folder,
        .stdio = {session->agent[1], session->agent[1], STDERR_FILENO},
        .cancel = session->stop[0],
        .kernel_log = hear_console,
        .attend = attend,
        .attention = &session->events,
        .opaque = session,
    };
    vpvr_vm_run(&job, outcome);
    attend(session);
    vpvr_fixture_close(&session->fixture);
    vpvr_card_memory_free(memory);
    vpvr_list_free(&command);
}

/* Blames the check that was running, or the next one, for the end of its guest. */
static bool conclude(struct session *session, size_t first, struct vpvr_vm_outcome *outcome,
                     struct vpvr_error *error)
{
    const struct vpvr_suite *suite = session->suite;
    const bool crashed = outcome->end == VPVR_VM_CRASHED;
    const bool booted = session->running || session->next > first;
    if (session->cancelled)
        return vpvr_fail(error, "interrupted");
    if (session->next == suite->count || (booted && !session->running && !crashed))
        return true;
    if (!session->hung && !(crashed && (booted || strstr(outcome->crash_report, DRIVER_IN_REPORT))))
        return outcome->end == VPVR_VM_EXITED
                   ? vpvr_fail(error, "the agent in the guest ended with status %d",
                               outcome->status)
                   : vpvr_fail(error, "%s", outcome->error.text);

    add_details(session, "", crashed ? outcome->crash_report : vpvr_buffer_text(&session->console));
    if (!crashed)
        vpvr_error_set(&outcome->error, "the guest's kernel hung");
    report(session, VPVR_CHECK_FAILED, outcome->error.text);
    while (!booted && session->next < suite->count)
        report(session, VPVR_CHECK_SKIPPED, "the driver crashes the kernel as it loads");
    return true;
}

static bool boot(const struct vpvr_suite *suite, const char *folder, size_t *next,
                 struct vpvr_error *error)
{
    struct session *session = vpvr_alloc(sizeof *session);
    *session = (struct session){suite, folder, .next = *next, .agent = {-1, -1}, .stop = {-1, -1}};
    const struct vpvr_card_settings settings = {sizeof settings, suite->board, VPVR_STANDARD_NTSC,
                                                hear_card, session};
    bool well =
        connect_session(session, error) && vpvr_fixture_open(&session->fixture, &settings, error);
    if (well) {
        struct vpvr_vm_outcome outcome;
        run_guest(session, &outcome);
        well = conclude(session, *next, &outcome, error);
    }
    *next = session->next;
    int *const descriptors[] = {&session->agent[0], &session->agent[1], &session->stop[0],
                                &session->stop[1],  &session->timer,    &session->events};
    for (size_t i = 0; i < VPVR_COUNT(descriptors); i++)
        vpvr_close(descriptors[i]);
    vpvr_buffer_free(&session->inbox);
    vpvr_buffer_free(&session->details);
    vpvr_buffer_free(&session->console);
    vpvr_list_free(&session->allowed);
    free(session);
    return well;
}

static bool install_agent(const char *folder, struct vpvr_error *error)
{
    char *path = vpvr_format("%s/" AGENT, folder);
    const bool written = vpvr_write_file(path, vpvr_check_agent, vpvr_check_agent_size, error);
    chmod(path, 0700);
    free(path);
    return written;
}

bool vpvr_suite_run(const struct vpvr_suite *suite, struct vpvr_error *error)
{
    const char *parent = getenv("TMPDIR");
    char *folder = vpvr_format("%s/vpvr-check-XXXXXX", parent && *parent ? parent : "/tmp");
    const bool made = mkdtemp(folder) != NULL;
    bool well = made ? install_agent(folder, error)
                     : vpvr_fail(error, "cannot make %s: %s", folder, strerror(errno));
    for (size_t next = 0; well && next < suite->count;)
        well = boot(suite, folder, &next, error);
    if (made)
        vpvr_remove_tree(folder);
    free(folder);
    return well;
}
