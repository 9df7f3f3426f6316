/* SPDX-License-Identifier: MIT */
/* Where a kernel comes from: a directory, packages, or a download. */
#ifndef VPVR_VM_KERNEL_SOURCE_H
#define VPVR_VM_KERNEL_SOURCE_H

#include "vm/kernel/cache.h"
#include "vm/kernel/kernel.h"
#include "vm/kernel/packages.h"
#include "vm/kernel/tree.h"

struct vpvr_kernel_source {
    const struct vpvr_kernel_request *request;
    const char *name;   /* for messages */
    const char *origin; /* its main file; NULL for the default kernel */
    uint64_t state;     /* changes whenever its files do */
    struct vpvr_packages packages;
    struct vpvr_kernel_tree tree; /* of packages, empty until they are unpacked */
};

/* Unpacks and downloads nothing, and so is quick. Free it after a failure too. */
bool vpvr_kernel_source_find(struct vpvr_kernel_source *source,
                             const struct vpvr_kernel_request *request, struct vpvr_error *error);

/* Makes sure of the tree. It needs the cache's lock, and lasts as long as that is held. */
bool vpvr_kernel_source_unpack(struct vpvr_kernel_source *source, const struct vpvr_cache *cache,
                               struct vpvr_error *error);
void vpvr_kernel_source_free(struct vpvr_kernel_source *source);

#endif
