/* SPDX-License-Identifier: MIT */
/* Tells whether make would build a module again, from the records that Kbuild leaves beside it. */
#ifndef VPVR_VM_KERNEL_STALE_H
#define VPVR_VM_KERNEL_STALE_H

/* The path of an object, source or header that is newer than the module, to free(), or NULL. */
char *vpvr_newer_than_module(const char *module);

#endif
