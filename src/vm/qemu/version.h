/* SPDX-License-Identifier: MIT */
#ifndef VPVR_VM_QEMU_VERSION_H
#define VPVR_VM_QEMU_VERSION_H

#include <vpvr/common.h>

#define VPVR_QEMU_VERSION(major, minor) ((major)*1000u + (minor))

/* What the program answers to --version, or 0 if it does not say. It is asked only once. */
uint32_t vpvr_qemu_version(const char *path);

/* Fails if it says that it is too old for either route. */
bool vpvr_qemu_check_version(const char *path, struct vpvr_error *error);

#endif
