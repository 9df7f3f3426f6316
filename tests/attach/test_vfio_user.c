/* SPDX-License-Identifier: MIT */
/*
 * A session on a stepped clock: interrupts, timeouts and random requests. tests/cli/test_serve.py
 * covers the whole protocol.
 */
#include <dirent.h>
#include <linux/vfio.h>
#include <sys/eventfd.h>
#include <sys/socket.h>
#include <unistd.h>

#include "../support/test.h"
#include "attach/vfio_user/intx.h"
#include "attach/vfio_user/session.h"
#include "base/error.h"
#include "chip/memory_map.h"
#include "chip/registers.h"

#define CAUSE VPVR_IRQ_CAPTURE
#define UNMASK (VFIO_IRQ_SET_DATA_NONE | VFIO_IRQ_SET_ACTION_UNMASK)
#define MASK (VFIO_IRQ_SET_DATA_NONE | VFIO_IRQ_SET_ACTION_MASK)

struct link {
    struct vpvr_card *card;
    struct vpvr_vfio_session *session;
    int socket;
    int trigger;
    uint64_t now;
    struct vpvr_error error;
    size_t descriptors_before;
};

static size_t count_descriptors(void)
{
    DIR *directory = opendir("/proc/self/fd");
    require(directory);
    size_t count = 0;
    while (readdir(directory))
        count++;
    closedir(directory);
    return count;
}

static enum vpvr_vfio_progress step(struct link *link)
{
    return vpvr_vfio_session_step(link->session, link->now, &link->error);
}

static uint64_t next_due(const struct link *link)
{
    struct pollfd watches[VPVR_VFIO_SESSION_WATCHES];
    return vpvr_vfio_session_watch(link->session, watches);
}

static void post(struct link *link, uint16_t command, void *payload, size_t length, int descriptor)
{
    struct vpvr_vfio_header header = {.command = command, .size = sizeof header + length};
    _Alignas(struct cmsghdr) uint8_t control[CMSG_SPACE(sizeof descriptor)] = {0};
    const struct cmsghdr rights = {CMSG_LEN(sizeof descriptor), SOL_SOCKET, SCM_RIGHTS};
    memcpy(control, &rights, sizeof rights);
    memcpy(control + CMSG_LEN(0), &descriptor, sizeof descriptor);
    const struct msghdr message = {
        .msg_iov = (struct iovec[]){{&header, sizeof header}, {payload, length}},
        .msg_iovlen = 2,
        .msg_control = control,
        .msg_controllen = descriptor < 0 ? 0 : sizeof control,
    };
    assert_int_equal(sendmsg(link->socket, &message, 0), header.size);
}

/* Returns the reply's errno. */
static uint32_t ask(struct link *link, uint16_t command, void *payload, size_t length,
                    int descriptor)
{
    post(link, command, payload, length, descriptor);
    assert_int_equal(step(link), VPVR_VFIO_DONE);
    struct vpvr_vfio_header reply[256];
    const ssize_t size = recv(link->socket, reply, sizeof reply, MSG_DONTWAIT);
    require(size >= (ssize_t)sizeof reply[0]);
    assert_int_equal(reply[0].size, size);
    assert_int_equal(reply[0].command, command);
    return reply[0].error;
}

static void set_irq(struct link *link, uint32_t flags, int descriptor)
{
    struct vfio_irq_set set = {.argsz = sizeof set, .flags = flags, .count = 1};
    assert_int_equal(ask(link, VPVR_VFIO_SET_IRQS, &set, sizeof set, descriptor), 0);
}

static void put(struct link *link, uint32_t offset, uint32_t value)
{
    uint32_t write[] = {VPVR_REGISTERS + offset, 0, VFIO_PCI_BAR0_REGION_INDEX, 4, value};
    assert_int_equal(ask(link, VPVR_VFIO_REGION_WRITE, write, sizeof write, -1), 0);
}

static uint64_t fired(const struct link *link)
{
    eventfd_t count;
    return eventfd_read(link->trigger, &count) == 0 ? count : 0;
}

static void negotiate(struct link *link)
{
    struct vpvr_vfio_version version = {0, 1};
    assert_int_equal(ask(link, VPVR_VFIO_VERSION, &version, sizeof version, -1), 0);
}

static void raise_interrupt(struct link *link)
{
    negotiate(link);
    set_irq(link, VFIO_IRQ_SET_DATA_EVENTFD | VFIO_IRQ_SET_ACTION_TRIGGER, link->trigger);
    put(link, VPVR_REG_IRQ_MASK, ~CAUSE);
    assert_int_equal(fired(link), 0);
    put(link, VPVR_REG_IRQ_FORCE, CAUSE);
    assert_int_equal(fired(link), 1);
}

static int set_up(void **state)
{
    struct link *link = *state = vpvr_alloc(sizeof *link);
    int ends[2];
    link->descriptors_before = count_descriptors();
    link->card = vpvr_card_new(
        &(struct vpvr_card_settings){.size = sizeof(struct vpvr_card_settings)}, &link->error);
    require(link->card && socketpair(AF_UNIX, SOCK_STREAM, 0, ends) == 0);
    link->socket = ends[0];
    link->trigger = eventfd(0, EFD_NONBLOCK);
    link->session =
        vpvr_vfio_session_new(&(struct vpvr_vfio_settings){.card = link->card}, ends[1], link->now);
    return 0;
}

static int tear_down(void **state)
{
    struct link *link = *state;
    vpvr_vfio_session_free(link->session);
    vpvr_card_free(link->card);
    close(link->socket);
    close(link->trigger);
    assert_int_equal(count_descriptors(), link->descriptors_before);
    free(link);
    return 0;
}

static void a_high_line_repeats_only_after_a_pause(void **state)
{
    struct link *link = *state;
    raise_interrupt(link);
    assert_true(next_due(link) == VPVR_NEVER);
    for (int i = 0; i < 100; i++)
        set_irq(link, UNMASK, -1);
    assert_int_equal(fired(link), 0);
    link->now = next_due(link);
    assert_int_equal(link->now, VPVR_INTX_REPEAT_DELAY);
    step(link);
    assert_int_equal(fired(link), 1);

    set_irq(link, UNMASK, -1);
    put(link, VPVR_REG_IRQ_STATUS, CAUSE);
    assert_true(next_due(link) == VPVR_NEVER);
    put(link, VPVR_REG_IRQ_FORCE, CAUSE);
    assert_int_equal(fired(link), 1);
}

static void a_masked_interrupt_waits(void **state)
{
    struct link *link = *state;
    raise_interrupt(link);
    put(link, VPVR_REG_IRQ_STATUS, CAUSE);
    set_irq(link, UNMASK, -1);
    set_irq(link, MASK, -1);
    put(link, VPVR_REG_IRQ_FORCE, CAUSE);
    assert_int_equal(fired(link), 0);
    set_irq(link, UNMASK, -1);
    assert_int_equal(fired(link), 1);
}

static void the_resample_eventfd_unmasks(void **state)
{
    struct link *link = *state;
    const int resample = eventfd(0, 0);
    raise_interrupt(link);
    set_irq(link, VFIO_IRQ_SET_DATA_EVENTFD | VFIO_IRQ_SET_ACTION_UNMASK, resample);
    eventfd_write(resample, 1);
    step(link);
    assert_int_equal(fired(link), 1);
    put(link, VPVR_REG_IRQ_STATUS, CAUSE);
    eventfd_write(resample, 1);
    step(link);
    assert_int_equal(fired(link), 0);
    put(link, VPVR_REG_IRQ_FORCE, CAUSE);
    assert_int_equal(fired(link), 1);
    close(resample);
}

static void expect_timeout(struct link *link, const char *words)
{
    const uint64_t limit = link->now + VPVR_VFIO_TIMEOUT;
    assert_int_equal(step(link), VPVR_VFIO_WAITING);
    assert_int_equal(next_due(link), limit);
    link->now = limit - 1;
    assert_int_equal(step(link), VPVR_VFIO_WAITING);
    link->now = limit;
    assert_int_equal(step(link), VPVR_VFIO_BROKEN);
    assert_non_null(strstr(link->error.text, words));
}

static void a_silent_newcomer_is_dropped(void **state)
{
    expect_timeout(*state, "send a message");
}

static void an_idle_client_stays_but_half_a_message_is_dropped(void **state)
{
    struct link *link = *state;
    negotiate(link);
    link->now += 100 * VPVR_VFIO_TIMEOUT;
    assert_int_equal(step(link), VPVR_VFIO_WAITING);
    assert_int_equal(send(link->socket, "half", 4, 0), 4);
    expect_timeout(link, "send a message");
}

static void a_client_that_never_reads_is_dropped(void **state)
{
    struct link *link = *state;
    negotiate(link);
    do
        post(link, VPVR_VFIO_REGION_READ, &(struct vpvr_vfio_access){.count = VPVR_VFIO_MAX_DATA},
             sizeof(struct vpvr_vfio_access), -1);
    while (step(link) == VPVR_VFIO_DONE);
    expect_timeout(link, "read a reply");
}

static void random_requests_are_all_answered(void **state)
{
    static const uint32_t likely[] = {0, 0, 0, 0, 1, 3, 4, 7, 32, 33, 36, 0x800, UINT32_MAX};
    struct link *link = *state;
    uint64_t seed = 1;
    size_t granted = 0;
    negotiate(link);
    for (int i = 0; i < 20000; i++) {
        uint32_t words[8];
        for (size_t j = 0; j < VPVR_COUNT(words); j++)
            words[j] = likely[random_between(&seed, 0, VPVR_COUNT(likely) - 1)];
        const uint16_t command = (uint16_t)random_between(&seed, 0, VPVR_VFIO_RESET - 1);
        const size_t length = sizeof words[0] * random_between(&seed, 3, VPVR_COUNT(words));
        granted += ask(link, command, words, length, i % 3 ? -1 : link->trigger) == 0;
    }
    assert_in_range(granted, 100, 10000);
}

int main(void)
{
#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)
    const struct CMUnitTest tests[] = {
        TEST(a_high_line_repeats_only_after_a_pause),
        TEST(a_masked_interrupt_waits),
        TEST(the_resample_eventfd_unmasks),
        TEST(a_silent_newcomer_is_dropped),
        TEST(an_idle_client_stays_but_half_a_message_is_dropped),
        TEST(a_client_that_never_reads_is_dropped),
        TEST(random_requests_are_all_answered),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
