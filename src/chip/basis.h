/* SPDX-License-Identifier: MIT */
#ifndef VPVR_CHIP_BASIS_H
#define VPVR_CHIP_BASIS_H

/* What a behaviour of the card rests on. Rows of the tables combine these. */
enum vpvr_basis {
    VPVR_BY_DOCUMENT = 1,
    VPVR_BY_LINUX = 2,
    VPVR_BY_CHOICE = 4,
};

#endif
