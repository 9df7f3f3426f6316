/* Chooses the few modules that the guest needs from a kernel's thousands. */
#ifndef VPVR_VM_KERNEL_MODULES_H
#define VPVR_VM_KERNEL_MODULES_H

#include "vm/kernel/tree.h"

/* Makes a cpio archive of them, with their order of loading and modprobe's index. */
bool vpvr_modules_pack(struct vpvr_kernel_tree *tree, const char *scratch, int cancel,
                       struct vpvr_buffer *archive, struct vpvr_error *error);

/* A text to free() that changes whenever the same kernel would give another archive. */
char *vpvr_modules_recipe(void);

#endif
