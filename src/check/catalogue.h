/* SPDX-License-Identifier: MIT */
/* The checks, as the host knows them. */
#ifndef VPVR_CHECK_CATALOGUE_H
#define VPVR_CHECK_CATALOGUE_H

#include "chip/board.h"

/* The check to which the reports of every boot belong. */
#define VPVR_BOOT_CHECK "boot"

/* What a check needs. */
enum {
    VPVR_NEEDS_TV_OUT = 1 << 0, /* a PVR-350 */
    VPVR_NEEDS_FBCON = 1 << 1,  /* the kernel's console on the framebuffer */
    VPVR_NEEDS_LONG = 1 << 2,   /* several times the usual timeout */

    /* Only neighbours that agree in these share a boot. */
    VPVR_NEEDS_STRICT = 1 << 3,       /* bounce buffers, and slab memory that is checked */
    VPVR_NEEDS_FEW_MAPPINGS = 1 << 4, /* too few bounce buffers */
    VPVR_NEEDS_SMP = 1 << 5,          /* two processors or more */
    VPVR_NEEDS_OF_BOOT = VPVR_NEEDS_STRICT | VPVR_NEEDS_FEW_MAPPINGS | VPVR_NEEDS_SMP,
    VPVR_NEEDS_RADIO = 1 << 6,
    VPVR_NEEDS_REMOTE = 1 << 7,
    VPVR_NEEDS_DUAL = 1 << 8, /* a PVR-500 */
    /* In a long run it shares no boot with those before it, so that they can run side by side. */
    VPVR_NEEDS_NEW_BOOT = 1 << 9,
};

struct vpvr_check {
    const char *name;
    const char *about;
    uint32_t needs;
};

/* In the order in which they run. Ends with an entry of zeros. */
extern const struct vpvr_check vpvr_checks[];

/* NULL if there is none of that name. */
const struct vpvr_check *vpvr_find_check(const char *name);
/* What the check needs and the board lacks, in words, or NULL. */
const char *vpvr_check_lacks(const struct vpvr_check *check, enum vpvr_board board);

#endif
