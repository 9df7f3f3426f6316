/* SPDX-License-Identifier: MIT */
/* The format of modules, and of a decompressed kernel. */
#ifndef VPVR_VM_KERNEL_ELF_H
#define VPVR_VM_KERNEL_ELF_H

#include <stdbool.h>

#include "base/buffer.h"

/* The bytes of a section of a 64-bit ELF file, or NULL. */
const uint8_t *vpvr_elf_section(const struct vpvr_buffer *file, const char *name, size_t *length);

#endif
