/* SPDX-License-Identifier: MIT */
/* QEMU's command line, and the descriptors that it names. All zeros is an empty one. */
#ifndef VPVR_VM_QEMU_COMMAND_LINE_H
#define VPVR_VM_QEMU_COMMAND_LINE_H

#include "base/string_list.h"
#include "vm/guest/protocol.h"
#include "vm/vm.h"

#define VPVR_QEMU_DESCRIPTORS 22

struct vpvr_qemu_line {
    struct vpvr_string_list arguments;
    int descriptors[VPVR_QEMU_DESCRIPTORS];
    size_t descriptor_count;
    int failure; /* an errno, if a descriptor could not be made */
};

/* Adds an option and its value. */
#define vpvr_qemu_option(line, name, ...) \
    (vpvr_list_add(&(line)->arguments, name), vpvr_list_add(&(line)->arguments, __VA_ARGS__))

/* Gives a descriptor to QEMU and returns it. -1 is noted as a failure. */
int vpvr_qemu_give(struct vpvr_qemu_line *line, int descriptor);
/* The same with a copy; the original stays the caller's. */
int vpvr_qemu_lend(struct vpvr_qemu_line *line, int descriptor);
/* Makes a socket pair, and returns QEMU's end. */
int vpvr_qemu_connect(struct vpvr_qemu_line *line, int *our_end);

/* All but the card. It sets our ends of the kernel's console and of the ports, or -1. */
void vpvr_qemu_add_guest(struct vpvr_qemu_line *line, const struct vpvr_vm_job *job,
                         const char *directory, int initramfs, int *console, int ports[VPVR_PORTS]);

/* Closes our copies of QEMU's descriptors. */
void vpvr_qemu_line_free(struct vpvr_qemu_line *line);

#endif
