/* SPDX-License-Identifier: MIT */
/* Checks that unload the driver and load it again. */
#include <errno.h>
#include <glob.h>
#include <sys/syscall.h>

#include "check/agent/recovery.h"

#define MODULE_USERS "/sys/module/ivtv/refcnt"
#define MODULE_HELPER "/proc/sys/kernel/modprobe"
#define TEXT_SIZE 256

static void write_text(const char *path, const char *text)
{
    const int file = agent_open(path, O_WRONLY);
    agent_expect(write(file, text, strlen(text)) > 0, "cannot write to %s: %s", path,
                 strerror(errno));
    close(file);
}

static bool exists(const char *pattern)
{
    glob_t found;
    if (glob(pattern, 0, NULL, &found) != 0)
        return false;
    globfree(&found);
    return true;
}

/* The chips' modules are all loaded, and starting modprobe for each would take seconds. */
static void suspend_module_helper(char saved[TEXT_SIZE])
{
    const int file = open(MODULE_HELPER, O_RDONLY | O_CLOEXEC);
    const ssize_t length = file < 0 ? 0 : read(file, saved, TEXT_SIZE - 1);
    saved[VPVR_MAX(length, 0)] = '\0';
    if (file >= 0)
        close(file);
    if (*saved)
        write_text(MODULE_HELPER, "\n");
}

static void resume_module_helper(const char *saved)
{
    if (*saved)
        write_text(MODULE_HELPER, saved);
}

static bool has_digitizer(void)
{
    return exists("/sys/bus/i2c/drivers/saa7115/*-0021") ||
           exists("/sys/bus/i2c/drivers/cx25840/*-0044");
}

/* Binding the card anew would be quicker, but the driver would then give its nodes new numbers. */
static void reload_module(void)
{
    if (!exists(MODULE_USERS))
        agent_skip("ivtv is built in, or the kernel cannot unload modules");
    agent_expect(syscall(SYS_delete_module, "ivtv", O_NONBLOCK) == 0, "cannot unload ivtv: %s",
                 strerror(errno));
    agent_expect(!exists("/dev/video*") && !exists("/dev/vbi*") && !has_digitizer(),
                 "device nodes or I2C chips are left after the module has gone");
    char helper[TEXT_SIZE];
    suspend_module_helper(helper);
    agent_run("modprobe ivtv");
    resume_module_helper(helper);
}

/* With chips that were never set up, the stream may show anything. */
static void expect_some_recording(void)
{
    struct vpvr_buffer stream = recovery_record(RECOVERY_PICTURES);
    const struct vpvr_mpeg_stats stats = agent_analyze_mpeg(&stream);
    agent_expect(stats.pictures && !stats.damage,
                 "the stream has %u pictures and is broken in %u places", stats.pictures,
                 stats.damage);
    vpvr_buffer_free(&stream);
}

static void probe_without_fault(void)
{
    reload_module();
    agent_expect(has_digitizer(), "a new probe of a sound board does not find the digitizer");
}

void check_i2c_silent(void)
{
    /* The PVR-150's digitizer is not probed for, and Linux would retry its writes at length. */
    const bool pvr150 = agent_board() == VPVR_BOARD_PVR150;
    agent_add_fault(pvr150 ? "i2c-silent=tda9887" : "i2c-silent=saa7115");
    reload_module();
    expect_some_recording();
    recovery_expect_fired();
    agent_expect(
        !exists(pvr150 ? "/sys/bus/i2c/drivers/*/*-0043" : "/sys/bus/i2c/drivers/*/*-0021"),
        "a driver took a chip that never answered");
    probe_without_fault();
}

void check_corrupt_eeprom(void)
{
    /* The driver takes any nameless CX23416 for a PVR-150, and so looks for the wrong chips. */
    const bool mistaken = agent_board() == VPVR_BOARD_PVR250;
    if (mistaken) {
        agent_allow("Unable to detect h/w");
        agent_allow("I2C: cannot write");
    }
    agent_allow("Corrupt or not a Hauppauge eeprom");
    agent_allow("Invalid EEPROM");
    agent_allow("tuner type not set");
    agent_add_fault("corrupt-eeprom");
    reload_module();
    recovery_expect_fired();
    agent_expect(agent_kernel_said("Invalid EEPROM"), "the driver did not report the EEPROM");
    agent_expect(exists(NODE_MPEG), "the driver did not fall back on the card's PCI identity");
    if (!mistaken)
        expect_some_recording();
    probe_without_fault();
}

void check_unload_reload(void)
{
    /* So that there is running firmware to stop. */
    close(capture_open(NODE_MPEG));
    probe_without_fault();
    recovery_expect_recording();
}
