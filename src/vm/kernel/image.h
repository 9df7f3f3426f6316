/* SPDX-License-Identifier: MIT */
/* The kernel's own file, a bzImage. */
#ifndef VPVR_VM_KERNEL_IMAGE_H
#define VPVR_VM_KERNEL_IMAGE_H

#include <vpvr/common.h>

#include "base/buffer.h"

/* What `uname -r` will say, to free(). */
char *vpvr_kernel_image_release(const char *path, struct vpvr_error *error);

/*
 * The image in the form that QEMU boots fastest, and the vermagic that its modules must have, to
 * free(). If the image cannot be decompressed here, that is just the release.
 */
bool vpvr_kernel_image_load(const char *path, const char *release, const char *scratch, int cancel,
                            struct vpvr_buffer *image, char **vermagic, struct vpvr_error *error);

#endif
