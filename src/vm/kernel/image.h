/* The kernel's own file, a bzImage, and the ELF files that it and the modules are. */
#ifndef VPVR_VM_KERNEL_IMAGE_H
#define VPVR_VM_KERNEL_IMAGE_H

#include <vpvr/common.h>

#include "base/buffer.h"

/* What `uname -r` will say, to free(). */
char *vpvr_kernel_image_release(const char *path, struct vpvr_error *error);

/* The image in the form that QEMU boots fastest. */
bool vpvr_kernel_image_load(const char *path, const char *scratch, int cancel,
                            struct vpvr_buffer *image, struct vpvr_error *error);

/* Appends a file, decompressed if it is in the format of xz, zstd or gzip. */
bool vpvr_read_decompressed(const char *path, int cancel, struct vpvr_buffer *contents,
                            struct vpvr_error *error);

/* The bytes of a section of a 64-bit ELF file, or NULL. */
const uint8_t *vpvr_elf_section(const struct vpvr_buffer *file, const char *name, size_t *length);

#endif
