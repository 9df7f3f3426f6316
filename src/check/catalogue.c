/* SPDX-License-Identifier: MIT */
#include "check/catalogue.h"

#include <string.h>

#define TV_OUT VPVR_NEEDS_TV_OUT
#define FBCON VPVR_NEEDS_FBCON
#define LONG VPVR_NEEDS_LONG
#define STRICT VPVR_NEEDS_STRICT
#define FEW_MAPPINGS VPVR_NEEDS_FEW_MAPPINGS
#define SMP VPVR_NEEDS_SMP

const struct vpvr_check vpvr_checks[] = {
#define CHECK(name, function, needs, about) {name, about, needs},
#include "check/checks.def"
    {0},
};

const struct vpvr_check *vpvr_find_check(const char *name)
{
    for (const struct vpvr_check *check = vpvr_checks; check->name; check++)
        if (strcmp(check->name, name) == 0)
            return check;
    return NULL;
}
