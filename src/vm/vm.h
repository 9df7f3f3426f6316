/* SPDX-License-Identifier: MIT */
/* Runs a command in a Linux guest that has the card. */
#ifndef VPVR_VM_VM_H
#define VPVR_VM_VM_H

#include "attach/card_memory.h"
#include "chip/board.h"
#include "vm/kernel/kernel.h"

/* The guest's hardware and kernel. */
struct vpvr_vm_machine {
    const struct vpvr_kernel *kernel;
    const char *qemu;   /* from vpvr_vm_find_qemu() */
    const char *append; /* optional: more of the kernel's command line */
    uint32_t cpus;
    bool kvm; /* only if vpvr_vm_kvm_usable() */
};

struct vpvr_vm_unit {
    struct vpvr_card *card;
    struct vpvr_card_memory *memory; /* optional; makes the card's memory much faster */
};

struct vpvr_vm_job {
    const struct vpvr_vm_machine *machine;
    struct vpvr_vm_unit units[VPVR_MAX_UNITS]; /* the second has no card, except on a PVR-500 */
    bool fbcon; /* lets the kernel's console take the card's framebuffer */

    char *const *command;  /* ends with NULL; it gets our environment and umask */
    const char *directory; /* the writable, current directory; NULL for ours */
    int stdio[3];          /* they stay open, and their flags are left alone */

    uint64_t timeout; /* nanoseconds from QEMU's start; 0 for none */
    /*
     * -1, or a descriptor that ends the run by becoming readable. One byte is read from it,
     * and sent to the command as a signal.
     */
    int cancel;

    /* Optional. Receives all of the kernel's log, in pieces, as it is written. */
    void (*kernel_log)(void *opaque, const char *text, size_t length);
    bool quiet_console; /* give that only the warnings, which is faster */
    /* Optional. Runs after each wake-up of the event loop, and may call into the card. */
    void (*on_event)(void *opaque);
    const int *event_source; /* optional: run it only while this descriptor is readable */
    void *opaque;
};

enum vpvr_vm_end {
    VPVR_VM_EXITED,
    VPVR_VM_TIMED_OUT,
    VPVR_VM_CANCELLED,
    VPVR_VM_CRASHED, /* the guest's kernel */
    VPVR_VM_BOOT_HUNG,
    VPVR_VM_FAILED, /* we or QEMU */
};

struct vpvr_vm_outcome {
    enum vpvr_vm_end end;
    int status;              /* after EXITED: as a shell gives it */
    struct vpvr_error error; /* unless EXITED or CANCELLED */
    char crash_report[8192]; /* after CRASHED: the kernel's own lines */
};

/* The path of this program, or of the default for NULL, to free(). */
char *vpvr_vm_find_qemu(const char *name, struct vpvr_error *error);

/* Fails if this user, or the card's route into this QEMU, cannot use KVM. */
bool vpvr_vm_kvm_usable(const char *qemu, struct vpvr_error *error);

/* When it returns, QEMU is gone and the card is unplugged. */
void vpvr_vm_run(const struct vpvr_vm_job *job, struct vpvr_vm_outcome *outcome);

#endif
