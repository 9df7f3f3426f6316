/* SPDX-License-Identifier: MIT */
/* The .deb files that together make one kernel. */
#ifndef VPVR_VM_KERNEL_PACKAGES_H
#define VPVR_VM_KERNEL_PACKAGES_H

#include <vpvr/common.h>

#include "base/string_list.h"

/* Each is named linux-KIND-RELEASE. */
enum vpvr_package_kind {
    VPVR_PACKAGE_BINARY, /* Debian's image, since it split its packages */
    VPVR_PACKAGE_IMAGE,  /* a whole kernel, Ubuntu's image, or only dependencies */
    VPVR_PACKAGE_MODULES,
    VPVR_PACKAGE_EXTRA, /* Ubuntu's rarer modules, with ivtv */
    VPVR_PACKAGE_BASE,  /* Debian's modules.builtin and configuration */
    VPVR_PACKAGE_OTHER,
};

/* Start from all zeros, and free it even after a failure. */
struct vpvr_packages {
    struct vpvr_string_list paths;
    char *absent; /* optional: a package that is not there, and may hold modules that are lacking */
};

enum vpvr_package_kind vpvr_package_kind(const char *name);

/*
 * `path` is one package, whose siblings are beside it, or a directory with one kernel's.
 * A directory without any gives no paths. `name` is for messages.
 */
bool vpvr_packages_find(struct vpvr_packages *packages, const char *path, const char *name,
                        int cancel, struct vpvr_error *error);
bool vpvr_packages_unpack(const struct vpvr_packages *packages, const char *directory, int cancel,
                          struct vpvr_error *error);
void vpvr_packages_free(struct vpvr_packages *packages);

#endif
