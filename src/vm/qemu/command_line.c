/* SPDX-License-Identifier: MIT */
#include "vm/qemu/command_line.h"

#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/error.h"
#include "base/files.h"
#include "vm/process.h"
#include "vm/qemu/version.h"

#define DEFAULT_QEMU "qemu-system-x86_64"
#define RAM_SIZE "1G"
#define CONSOLE_PIPE_SIZE 0x100000
#define TSC_SAMPLE_MICROSECONDS 20000
#define TSC_SAMPLE_TRIES 8

/*
 * A crash must end QEMU. Without preemption, a thread that is busy on the slow I2C bus makes
 * ivtv miss a vertical sync, and warn. KASAN would otherwise report only its first finding. The
 * rest spares an emulated processor needless work.
 */
#define KERNEL_OPTIONS                                                                    \
    "rdinit=" VPVR_GUEST_INIT " console=ttyS0,115200 oops=panic panic=-1 reboot=t "       \
    "no_timer_check mitigations=off cryptomgr.notests init_on_alloc=0 printk.devkmsg=on " \
    "apic=verbose preempt=full ivtvfb.force_pat=1 kasan_multi_shot log_buf_len=4M"

/*
 * x86-64-v3, which the host's programs may take for granted. With SMEP and SMAP, a driver that
 * follows a user's pointer directly faults, as it would on a real machine. Without xsaveopt,
 * QEMU 7.2 hangs as Linux enables XSAVE.
 */
#define CPU_MODEL                                                                             \
    "qemu64,+ssse3,+sse4.1,+sse4.2,+popcnt,+rdrand,+xsave,+avx,+avx2,+bmi1,+bmi2,+f16c,+fma," \
    "+xsaveopt,+abm,+movbe,+smep,+smap"

char *vpvr_vm_find_qemu(const char *name, struct vpvr_error *error)
{
    char *path = vpvr_find_program(name ? name : DEFAULT_QEMU);
    if (!path && name)
        vpvr_error_set(error, "cannot run the QEMU %s: %s", name, strerror(errno));
    else if (!path)
        vpvr_error_set(error, "cannot find " DEFAULT_QEMU "; install QEMU (Debian's package is "
                              "qemu-system-x86) or give --qemu");
    if (path && !vpvr_qemu_check_version(path, error)) {
        free(path);
        return NULL;
    }
    return path;
}

int vpvr_qemu_give(struct vpvr_qemu_line *line, int descriptor)
{
    assert(line->descriptor_count < VPVR_QEMU_DESCRIPTORS);
    if (descriptor < 0)
        line->failure = errno;
    else
        line->descriptors[line->descriptor_count++] = descriptor;
    return descriptor;
}

int vpvr_qemu_lend(struct vpvr_qemu_line *line, int descriptor)
{
    return vpvr_qemu_give(line, fcntl(descriptor, F_DUPFD_CLOEXEC, STDERR_FILENO + 1));
}

int vpvr_qemu_connect(struct vpvr_qemu_line *line, int *our_end)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        ends[0] = ends[1] = -1;
    *our_end = ends[0];
    return vpvr_qemu_give(line, ends[1]);
}

void vpvr_qemu_line_free(struct vpvr_qemu_line *line)
{
    while (line->descriptor_count > 0)
        close(line->descriptors[--line->descriptor_count]);
    vpvr_list_free(&line->arguments);
}

#ifdef __x86_64__
/* Reads both clocks, keeping the try in which they were read closest together. */
static void sample_clocks(uint64_t *time, uint64_t *ticks)
{
    uint64_t best = UINT64_MAX;
    for (int i = 0; i < TSC_SAMPLE_TRIES; i++) {
        const uint64_t before = __builtin_ia32_rdtsc();
        const uint64_t now = vpvr_wall_time();
        const uint64_t spread = __builtin_ia32_rdtsc() - before;
        if (spread < best) {
            best = spread;
            *time = now;
            *ticks = before;
        }
    }
}

/*
 * The guest's time-stamp counter is the host's. Linux would measure it against an emulated
 * timer, which fails on a busy host and can hang the boot, so it is told the rate.
 */
static uint64_t tsc_kilohertz(void)
{
    uint64_t time[2] = {0}, ticks[2] = {0};
    sample_clocks(&time[0], &ticks[0]);
    while (vpvr_wall_time() - time[0] < TSC_SAMPLE_MICROSECONDS * VPVR_US)
        usleep(TSC_SAMPLE_MICROSECONDS);
    sample_clocks(&time[1], &ticks[1]);
    return (ticks[1] - ticks[0]) * VPVR_MS / VPVR_MAX(time[1] - time[0], 1);
}
#else
/* To Linux this means "measure it". */
static uint64_t tsc_kilohertz(void)
{
    return 0;
}
#endif

static void add_kernel(struct vpvr_qemu_line *line, const struct vpvr_vm_job *job, int initramfs)
{
    vpvr_qemu_option(line, "-kernel", "/proc/self/fd/%d",
                     vpvr_qemu_lend(line, job->machine->kernel->image));
    vpvr_qemu_option(line, "-initrd", "/proc/self/fd/%d", vpvr_qemu_lend(line, initramfs));
    /* The console is slow, so once init runs it carries only warnings, unless somebody wants the
     * log. */
    vpvr_qemu_option(line, "-append", KERNEL_OPTIONS " tsc=reliable tsc_early_khz=%ju %s%s %s",
                     (uintmax_t)tsc_kilohertz(),
                     job->kernel_log && !job->quiet_console ? "ignore_loglevel" : "loglevel=7",
                     job->fbcon ? "" : " fbcon=map:9",
                     job->machine->append ? job->machine->append : "");
}

/* The serial port writes single bytes, which would soon fill a socket. */
static void add_console(struct vpvr_qemu_line *line, int *console)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC | O_NONBLOCK) == 0)
        fcntl(ends[0], F_SETPIPE_SZ, CONSOLE_PIPE_SIZE);
    else
        ends[0] = ends[1] = -1;
    *console = ends[0];
    vpvr_qemu_option(line, "-serial", "file:/proc/self/fd/%d", vpvr_qemu_give(line, ends[1]));
}

static void add_ports(struct vpvr_qemu_line *line, int ports[VPVR_PORTS])
{
    vpvr_qemu_option(line, "-device", "virtio-serial-pci,max_ports=%d,addr=%x", VPVR_PORTS + 1,
                     VPVR_SLOT_PORTS);
    for (int i = 0; i < VPVR_PORTS; i++) {
        vpvr_qemu_option(line, "-chardev", "socket,id=port%d,fd=%d", i,
                         vpvr_qemu_connect(line, &ports[i]));
        vpvr_qemu_option(line, "-device", "virtserialport,chardev=port%d,nr=%d", i, i + 1);
    }
}

static void add_share(struct vpvr_qemu_line *line, const char *tag, enum vpvr_slot slot,
                      const char *path, bool writable)
{
    /* In an option's value, a comma is written twice. */
    struct vpvr_buffer escaped = {0};
    for (; *path; path++)
        vpvr_buffer_fill(&escaped, (uint8_t)*path, *path == ',' ? 2 : 1);
    vpvr_qemu_option(line, "-fsdev",
                     "local,id=%s,security_model=none,multidevs=remap,readonly=%s,path=%s", tag,
                     writable ? "off" : "on", vpvr_buffer_text(&escaped));
    vpvr_qemu_option(line, "-device", "virtio-9p-pci,fsdev=%s,mount_tag=%s,addr=%x", tag, tag,
                     slot);
    vpvr_buffer_free(&escaped);
}

void vpvr_qemu_add_guest(struct vpvr_qemu_line *line, const struct vpvr_vm_job *job,
                         const char *directory, int initramfs, int *console, int ports[VPVR_PORTS])
{
    if (job->machine->kvm)
        vpvr_qemu_option(line, "-accel", "kvm"); /* QEMU takes the first that it can start */
    /* With a thread for each processor, QEMU drops an access to the card that overlaps another. */
    vpvr_qemu_option(line, "-accel", "tcg,thread=single");
    vpvr_qemu_option(line, "-smp", "%u", job->machine->cpus);
    vpvr_list_add_words(&line->arguments,
                        "-nodefaults -no-user-config -display none -no-reboot -cpu " CPU_MODEL " "
                        "-m " RAM_SIZE " -machine memory-backend=ram "
                        "-object memory-backend-memfd,id=ram,share=on,size=" RAM_SIZE);
    add_kernel(line, job, initramfs);
    add_console(line, console);
    add_ports(line, ports);
    add_share(line, VPVR_TAG_HOST, VPVR_SLOT_HOST, "/", false);
    add_share(line, VPVR_TAG_DIRECTORY, VPVR_SLOT_DIRECTORY, directory, true);
}
