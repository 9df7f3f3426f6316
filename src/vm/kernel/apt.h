/* SPDX-License-Identifier: MIT */
/* Debian's or Ubuntu's generic kernel, from the package sources that the machine is set up with. */
#ifndef VPVR_VM_KERNEL_APT_H
#define VPVR_VM_KERNEL_APT_H

#include <vpvr/common.h>

/* Makes the directory and downloads the kernel's packages into it, as any user. */
bool vpvr_apt_download_kernel(const char *directory, const char *scratch, int cancel,
                              struct vpvr_error *error);

#endif
