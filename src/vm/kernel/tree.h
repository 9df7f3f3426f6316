/* SPDX-License-Identifier: MIT */
/* Where things are in a kernel's build tree, or in one that is installed or unpacked. */
#ifndef VPVR_VM_KERNEL_TREE_H
#define VPVR_VM_KERNEL_TREE_H

#include <vpvr/common.h>

#include "base/buffer.h"
#include "base/string_list.h"

/* Start from all zeros, and free it even after a failure. */
struct vpvr_kernel_tree {
    char *image; /* NULL if the directory holds no kernel */
    char *release;
    char *module_directory;
    bool is_build_tree;
    bool lacks_order;                      /* a build tree has modules but no modules.order */
    struct vpvr_string_list modules;       /* paths; of two with one name, the first counts */
    struct vpvr_string_list leftovers;     /* a build tree's modules from earlier configurations */
    struct vpvr_string_list built_in;      /* the lines of modules.builtin */
    struct vpvr_string_list configuration; /* the lines of .config */
};

/* `directory` has its links resolved, and `name` is for messages. */
bool vpvr_kernel_tree_scan(struct vpvr_kernel_tree *tree, const char *directory, const char *name,
                           struct vpvr_error *error);
void vpvr_kernel_tree_free(struct vpvr_kernel_tree *tree);

#endif
