/* SPDX-License-Identifier: MIT */
#include "check/catalogue.h"

#include <string.h>

#define TV_OUT VPVR_NEEDS_TV_OUT
#define FBCON VPVR_NEEDS_FBCON
#define LONG VPVR_NEEDS_LONG
#define STRICT VPVR_NEEDS_STRICT
#define FEW_MAPPINGS VPVR_NEEDS_FEW_MAPPINGS
#define SMP VPVR_NEEDS_SMP
#define RADIO VPVR_NEEDS_RADIO
#define REMOTE VPVR_NEEDS_REMOTE
#define DUAL VPVR_NEEDS_DUAL
#define NEW_BOOT VPVR_NEEDS_NEW_BOOT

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

const char *vpvr_check_lacks(const struct vpvr_check *check, enum vpvr_board board)
{
    if (check->needs & TV_OUT && board != VPVR_BOARD_PVR350)
        return "the pvr350's TV output";
    if (check->needs & RADIO && !vpvr_board_has_radio(board))
        return "the radio of a pvr350 or pvr500";
    if (check->needs & REMOTE && board == VPVR_BOARD_PVR500)
        return "a remote control, which the pvr500 lacks";
    if (check->needs & DUAL && vpvr_board_units(board) < 2)
        return "the pvr500's two units";
    return NULL;
}
