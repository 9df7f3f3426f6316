/* SPDX-License-Identifier: MIT */
#include "check/catalogue.h"

#include <string.h>

#define TV_OUT 1
#define FBCON 2

const struct vpvr_check vpvr_checks[] = {
#define CHECK(name, function, needs, about) \
    {name, about, (TV_OUT & (needs)) != 0, (FBCON & (needs)) != 0},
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
