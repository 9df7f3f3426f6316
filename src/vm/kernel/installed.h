/* SPDX-License-Identifier: MIT */
/* Chooses among the kernels that are installed, or unpacked, under a directory. */
#ifndef VPVR_VM_KERNEL_INSTALLED_H
#define VPVR_VM_KERNEL_INSTALLED_H

#include <stdbool.h>

/* Each is to free(). */
struct vpvr_installed_kernel {
    char *image;
    char *module_directory; /* it may not exist */
};

/* `directory` is a root or a lib/modules/RELEASE, with links resolved. False if it has no image. */
bool vpvr_find_installed_kernel(const char *directory, struct vpvr_installed_kernel *kernel);

#endif
