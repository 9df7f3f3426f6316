/* SPDX-License-Identifier: MIT */
/*
 * A kernel as the cache has it: the image, the names of all its modules, and those modules that
 * have been needed so far. What is missing comes from the source, if the cache is locked.
 */
#ifndef VPVR_VM_KERNEL_ENTRY_H
#define VPVR_VM_KERNEL_ENTRY_H

#include "vm/kernel/source.h"

/* Start with `source` and `cache` set, and `image` -1. */
struct vpvr_kernel_entry {
    struct vpvr_kernel_source *source;
    const struct vpvr_cache *cache;
    int image;
    char *release;
    char *vermagic;                        /* see vpvr_kernel_image_load() */
    struct vpvr_string_list available;     /* NAME.ko for each module */
    struct vpvr_string_list built_in;      /* the lines of modules.builtin */
    struct vpvr_string_list configuration; /* the lines of .config */
};

/* Makes the entry anew from the source. It needs the lock. */
bool vpvr_kernel_entry_fill(const struct vpvr_kernel_entry *entry, struct vpvr_error *error);

bool vpvr_kernel_entry_load(struct vpvr_kernel_entry *entry, struct vpvr_error *error);

/* Reads one of `available`, decompressed. */
bool vpvr_kernel_entry_module(const struct vpvr_kernel_entry *entry, const char *file,
                              struct vpvr_buffer *contents, struct vpvr_error *error);

/* Leaves it ready to be loaded again. */
void vpvr_kernel_entry_unload(struct vpvr_kernel_entry *entry);

#endif
