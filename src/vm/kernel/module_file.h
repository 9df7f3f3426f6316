/* SPDX-License-Identifier: MIT */
/* One module: the name of its file, and what it says of itself in its .modinfo section. */
#ifndef VPVR_VM_KERNEL_MODULE_FILE_H
#define VPVR_VM_KERNEL_MODULE_FILE_H

#include <vpvr/common.h>

#include "base/buffer.h"
#include "base/string_list.h"

/* Whether it ends in .ko, .ko.xz, .ko.zst or .ko.gz. */
bool vpvr_is_module_file(const char *path);

/* Each argument is a module's name or its path. In names, '-' equals '_'. */
bool vpvr_same_module(const char *one, const char *other);

/* The first of the paths that is this module's, or NULL. */
const char *vpvr_find_module(const struct vpvr_string_list *paths, const char *name);

/* The value of a key, such as "depends", or NULL. It points into the module. */
const char *vpvr_modinfo(const struct vpvr_buffer *module, const char *key);

#endif
