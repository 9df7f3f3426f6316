/* SPDX-License-Identifier: MIT */
/* The checks, as the host knows them. */
#ifndef VPVR_CHECK_CATALOGUE_H
#define VPVR_CHECK_CATALOGUE_H

#include <vpvr/common.h>

/* The check to which the reports of every boot belong. */
#define VPVR_BOOT_CHECK "boot"

struct vpvr_check {
    const char *name;
    const char *about;
    bool needs_tv_out;
    bool needs_fbcon;
};

/* In the order in which they run. Ends with an entry of zeros. */
extern const struct vpvr_check vpvr_checks[];

/* NULL if there is none of that name. */
const struct vpvr_check *vpvr_find_check(const char *name);

#endif
