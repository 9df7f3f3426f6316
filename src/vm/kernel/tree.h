/* Where things are in an unpacked kernel package or a kernel's build tree. */
#ifndef VPVR_VM_KERNEL_TREE_H
#define VPVR_VM_KERNEL_TREE_H

#include <vpvr/common.h>

#include "base/buffer.h"
#include "vm/string_list.h"

/* Start from all zeros, and free it even after a failure. */
struct vpvr_kernel_tree {
    char *name; /* for messages */
    char *image;
    char *release;
    char *module_folder;
    struct vpvr_string_list modules;  /* the paths of all of them */
    struct vpvr_buffer built_in;      /* modules.builtin, if there is one */
    struct vpvr_buffer configuration; /* .config, likewise */
};

bool vpvr_kernel_tree_scan(struct vpvr_kernel_tree *tree, const char *folder, const char *name,
                           struct vpvr_error *error);
void vpvr_kernel_tree_free(struct vpvr_kernel_tree *tree);

/* The path of a module, or NULL. In names, '-' equals '_'. */
const char *vpvr_kernel_tree_module(const struct vpvr_kernel_tree *tree, const char *name);

/* `option` is the module's name in the configuration, such as CONFIG_9P_FS. */
bool vpvr_kernel_tree_built_in(struct vpvr_kernel_tree *tree, const char *name, const char *option);

#endif
