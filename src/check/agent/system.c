/* SPDX-License-Identifier: MIT */
#include "check/agent/system.h"

#include <errno.h>
#include <glob.h>
#include <stdlib.h>
#include <sys/syscall.h>

#include "base/error.h"
#include "base/files.h"
#include "check/agent/v4l2.h"

#define MODULE_HELPER "/proc/sys/kernel/modprobe"

bool system_has(const char *pattern)
{
    glob_t found;
    if (glob(pattern, 0, NULL, &found) != 0)
        return false;
    globfree(&found);
    return true;
}

const char *system_read(const char *path)
{
    static struct vpvr_buffer text;
    text.length = 0;
    vpvr_read_file(path, &text, NULL);
    return vpvr_buffer_text(&text);
}

int64_t system_number(const char *path, const char *key)
{
    const char *found = strstr(system_read(path), key);
    return found && *found ? strtoll(found + strlen(key), NULL, 10) : -1;
}

bool system_write(const char *path, const char *text)
{
    int file = open(path, O_WRONLY | O_CLOEXEC);
    const bool written = file >= 0 && write(file, text, strlen(text)) > 0;
    vpvr_close(&file);
    return written;
}

bool system_loads(const char *arguments)
{
    char *command = vpvr_format("modprobe %s </dev/null >/dev/null 2>&1", arguments);
    const bool loaded = system(command) == 0; /* NOLINT(cert-env33-c) */
    free(command);
    return loaded;
}

void system_unload_ivtv(void)
{
    if (!system_has("/sys/module/ivtv/refcnt"))
        agent_skip("ivtv is built in, or the kernel cannot unload modules");
    agent_expect(syscall(SYS_delete_module, "ivtv", O_NONBLOCK) == 0, "cannot unload ivtv: %s",
                 strerror(errno));
    agent_expect(!system_has("/dev/video*") && !system_has("/dev/vbi*") &&
                     !system_has("/dev/radio*") && !system_has("/sys/bus/i2c/devices/*"),
                 "device nodes or I2C devices are left after ivtv has been unloaded");
    agent_expect(!strstr(system_read("/proc/iomem"), "ivtv") &&
                     !strstr(system_read("/proc/interrupts"), "ivtv"),
                 "a memory region or the interrupt is still claimed after ivtv has been unloaded");
}

void system_load_ivtv(const char *options)
{
    /* The chips' modules are all loaded, and starting modprobe for each would take seconds. */
    char *helper = vpvr_format("%s", system_read(MODULE_HELPER));
    system_write(MODULE_HELPER, "\n");
    agent_run("modprobe ivtv %s", options);
    system_write(MODULE_HELPER, helper);
    free(helper);
}
