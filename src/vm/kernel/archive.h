/* SPDX-License-Identifier: MIT */
/* The kernel's part of the guest's initramfs. */
#ifndef VPVR_VM_KERNEL_ARCHIVE_H
#define VPVR_VM_KERNEL_ARCHIVE_H

#include "vm/kernel/modules.h"

/*
 * Makes a cpio archive of the modules, their order of loading and modprobe's index. It needs the
 * cache's lock, unless the cache has the index of just these modules.
 */
bool vpvr_archive_modules(const struct vpvr_kernel_entry *entry, const struct vpvr_modules *modules,
                          struct vpvr_buffer *archive, struct vpvr_error *error);

#endif
