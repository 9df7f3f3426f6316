/* SPDX-License-Identifier: MIT */
/* The guest's first file system: init, the modules, the firmware and the job. */
#ifndef VPVR_VM_INITRAMFS_H
#define VPVR_VM_INITRAMFS_H

#include "base/string_list.h"
#include "vm/vm.h"

/* Returns the descriptor of a file in memory, or -1. */
int vpvr_initramfs_build(const struct vpvr_vm_job *job, const char *directory,
                         const struct vpvr_string_list *traps, struct vpvr_error *error);

#endif
