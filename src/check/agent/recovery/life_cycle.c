/* SPDX-License-Identifier: MIT */
/* Taking the driver or the card away while it is in use, and its firmware before it is. */
#include <errno.h>
#include <glob.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/mount.h>
#include <sys/syscall.h>
#include <sys/wait.h>

#include "check/agent/recovery/recovery.h"
#include "check/agent/system.h"
#include "check/agent/tv.h"

#define FIRMWARE_DIRECTORY "/lib/firmware"
#define LATE_WORK_MICROSECONDS 700000 /* longer than the driver's timer for a DMA */

static void expect_in_use(const char *module, const char *how)
{
    agent_expect(syscall(SYS_delete_module, module, O_NONBLOCK) != 0, "%s can be unloaded while %s",
                 module, how);
}

void check_unload_in_use(void)
{
    struct vpvr_buffer stream = {0};
    const int node = capture_open(NODE_MPEG);
    expect_in_use("ivtv", "a node is open");
    capture_read_mpeg(node, 2, &stream);
    expect_in_use("ivtv", "it records");
    capture_read_mpeg(node, RECOVERY_PICTURES, &stream);
    close(node);
    agent_expect_intact(&stream);
    if (agent_board() != VPVR_BOARD_PVR350)
        return;

    const int screen = tv_load_framebuffer();
    expect_in_use("ivtvfb", "the framebuffer is open");
    expect_in_use("ivtv", "ivtvfb is loaded");
    void *memory = mmap(NULL, 1, PROT_WRITE, MAP_SHARED, screen, 0);
    close(screen);
    expect_in_use("ivtvfb", "the framebuffer is mapped");
    munmap(memory, 1);
    tv_unload_framebuffer(agent_open(NODE_FRAMEBUFFER, O_RDWR));
}

/* A process that sleeps in the driver until it is killed, since no played stream has VBI left. */
static pid_t block_in_read(void)
{
    const int node = agent_open(NODE_VBI_PLAYED, O_RDONLY);
    const pid_t child = fork();
    if (child == 0) {
        for (uint8_t lines[4096]; read(node, lines, sizeof lines) > 0;)
            continue;
        pause();
        _exit(EXIT_SUCCESS);
    }
    close(node);
    return child;
}

void check_unbind_in_use(void)
{
    agent_end_boot();
    struct vpvr_buffer stream = {0};
    const int node = capture_open(NODE_MPEG);
    capture_read_mpeg(node, 2, &stream);
    pid_t reader = 0;
    if (agent_board() == VPVR_BOARD_PVR350) {
        tv_play_intact();
        reader = block_in_read();
        usleep(LATE_WORK_MICROSECONDS);
    }

    glob_t card;
    agent_expect(glob(IVTV_IN_SYSFS "/0000:*", 0, NULL, &card) == 0, "ivtv has no card");
    for (size_t i = 0; i < card.gl_pathc; i++)
        agent_expect(system_write(IVTV_IN_SYSFS "/unbind", basename(card.gl_pathv[i])),
                     "cannot unbind the card: %s", strerror(errno));
    globfree(&card);
    usleep(LATE_WORK_MICROSECONDS);
    agent_expect(!system_has("/dev/video*"), "device nodes are left after the card was unbound");

    agent_expect_known_report("a file that is open while the card is unbound uses freed memory");
    if (reader > 0 && kill(reader, SIGKILL) == 0)
        waitpid(reader, NULL, 0);
    close(node);
}

void check_missing_firmware(void)
{
    agent_allow("irmware");
    agent_allow("Failed to initialize on device");
    system_unload_ivtv();
    agent_expect(mount("none", FIRMWARE_DIRECTORY, "tmpfs", 0, NULL) == 0,
                 "cannot hide the firmware: %s", strerror(errno));
    system_load_ivtv("");
    for (int32_t tries = 0; tries < 2; tries++)
        agent_expect_errno(open(NODE_MPEG, O_RDONLY), ENXIO, "opening a card without firmware");
    if (agent_board() == VPVR_BOARD_PVR350) {
        agent_allow("ivtvfb");
        agent_expect(!system_loads("ivtvfb"), "ivtvfb loads on a card without firmware");
    }
    umount(FIRMWARE_DIRECTORY);
    system_unload_ivtv();
    system_load_ivtv("");
    recovery_expect_recording();
}
