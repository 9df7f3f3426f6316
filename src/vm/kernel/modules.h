/* SPDX-License-Identifier: MIT */
/* Chooses the few modules that the guest needs, from a kernel's thousands and the user's own. */
#ifndef VPVR_VM_KERNEL_MODULES_H
#define VPVR_VM_KERNEL_MODULES_H

#include "vm/kernel/entry.h"

struct vpvr_module {
    char *file;        /* NAME.ko */
    const char *given; /* the user's path; NULL for one of the kernel's own */
    struct vpvr_buffer contents;
};

/* All zeros is an empty one. Free it even after a failure. */
struct vpvr_modules {
    struct vpvr_module *items; /* each comes after those that it needs */
    size_t count;
    size_t at_boot;                 /* so many of the first are loaded at boot */
    size_t usual;                   /* the rest are there only because the user gave one */
    struct vpvr_string_list absent; /* names that were looked for in vain, or are built in */
};

/* Reads the user's modules. `paths` ends with NULL, or is NULL. */
bool vpvr_modules_read(struct vpvr_modules *given, const char *const *paths, int cancel,
                       struct vpvr_error *error);

bool vpvr_modules_choose(struct vpvr_modules *chosen, const struct vpvr_kernel_entry *entry,
                         const struct vpvr_modules *given, struct vpvr_error *error);
void vpvr_modules_free(struct vpvr_modules *modules);

#endif
