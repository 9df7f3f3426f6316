/* SPDX-License-Identifier: MIT */
/* The PVR-500, whose two units share the driver, the bus and an interrupt line. */
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "check/agent/capturing.h"
#include "check/agent/system.h"
#include "media/input/test_signal.h"

#define SECOND_MPEG "/dev/video1"
#define SECOND_YUV "/dev/video33"
#define ROUNDS 12
#define PICTURES_A_ROUND 4

struct recording {
    int node;
    struct vpvr_buffer stream;
};

/* The first open of a unit loads its firmware, for which a running capture might not wait. */
static void open_both(struct recording units[2])
{
    units[0] = (struct recording){.node = capture_open(NODE_MPEG)};
    units[1] = (struct recording){.node = capture_open(SECOND_MPEG)};
}

static void record_both(struct recording units[2], uint32_t rounds)
{
    for (uint32_t i = 0; i < 2 * rounds; i++)
        capture_read_mpeg(units[i % 2].node, PICTURES_A_ROUND, &units[i % 2].stream);
}

static void expect_both_intact(struct recording units[2])
{
    close(units[0].node);
    close(units[1].node);
    for (uint32_t unit = 0; unit < 2; unit++) {
        agent_trail("judging the recording of unit #%u", unit + 1);
        agent_expect_intact_from(unit, &units[unit].stream);
        vpvr_buffer_free(&units[unit].stream);
    }
}

void check_dual_probe(void)
{
    const int first = capture_open(NODE_MPEG), second = capture_open(SECOND_MPEG);
    struct v4l2_capability found = {0};
    agent_ioctl(second, VIDIOC_QUERYCAP, &found);
    agent_expect(strcmp((const char *)found.card, "WinTV PVR 500 (unit #2)") == 0,
                 SECOND_MPEG " is a \"%s\"", (const char *)found.card);
    agent_expect(!(found.capabilities & V4L2_CAP_RADIO) && !system_has("/dev/radio1"),
                 "unit #2 offers the radio that only its EEPROM has");

    const uint32_t frequency = capture_tune(second, NO_TV_STATION);
    const int raw[] = {capture_open(NODE_YUV), capture_open(SECOND_YUV)};
    agent_expect(capture_is_noise(capture_read_picture(raw[1])),
                 "between stations, unit #2 shows no noise");
    close(raw[1]);
    const int32_t number = capture_expect_signal(capture_read_picture(raw[0]),
                                                 "on unit #1, with unit #2 between stations");
    agent_expect(number < VPVR_TEST_UNIT_FRAMES, "unit #1 shows the signal of unit #2");
    capture_tune(second, frequency);
    close(first);
}

void check_dual_record(void)
{
    struct recording units[2];
    open_both(units);
    record_both(units, ROUNDS);
    expect_both_intact(units);
}

void check_dual_fault(void)
{
    static const char *const faults[] = {"dma-hang@2", "dma-write-error@2,times=4"};
    agent_allow("DMA TIMEOUT");
    agent_allow("MPEG data is lost");
    for (uint32_t failing = 0; failing < 2; failing++) {
        struct recording units[2];
        open_both(units);
        agent_add_unit_fault(failing, faults[failing]);
        record_both(units, ROUNDS / 2);
        close(units[0].node);
        close(units[1].node);
        agent_expect(agent_end_faults(), "the driver never did what the fault was waiting for");
        agent_trail("judging unit #%u, after %s on the other", 2 - failing, faults[failing]);
        agent_expect_intact_from(!failing, &units[!failing].stream);
    }

    /* New firmware for one unit, in the midst of the other's recording. */
    struct recording units[2];
    open_both(units);
    close(units[1].node);
    capture_read_mpeg(units[0].node, PICTURES_A_ROUND, &units[0].stream);
    agent_allow("has died");
    agent_add_unit_fault(1, "dead-encoder");
    const pid_t restarter = fork();
    if (restarter == 0) {
        close(capture_open(SECOND_MPEG));
        _exit(0);
    }
    while (waitpid(restarter, NULL, WNOHANG) == 0)
        capture_read_mpeg(units[0].node, 1, &units[0].stream);
    agent_expect(agent_end_faults() && agent_kernel_said("Firmware restart okay"),
                 "opening unit #2 does not restart its dead firmware");
    units[1].node = capture_open(SECOND_MPEG);
    record_both(units, ROUNDS / 4);
    expect_both_intact(units);
}

/* Unit #1 must go on when the other's handler is taken off their line. */
void check_dual_irq(void)
{
    agent_expect(strstr(system_read("/proc/interrupts"), "ivtv0, ivtv1"),
                 "/proc/interrupts does not show both units on one line");
    struct recording units[2];
    open_both(units);
    record_both(units, ROUNDS / 4);
    close(units[1].node);

    agent_end_boot();
    agent_expect(system_write(IVTV_IN_SYSFS "/unbind", SECOND_UNIT), "cannot unbind unit #2");
    capture_read_mpeg(units[0].node, ROUNDS * PICTURES_A_ROUND / 2, &units[0].stream);
    units[1].node = -1;
    expect_both_intact(units);
}
