/* Runs checks against a kernel's driver, in as few boots as their failures allow. */
#ifndef VPVR_VM_CHECK_SUITE_H
#define VPVR_VM_CHECK_SUITE_H

#include "vm/check/catalogue.h"
#include "vm/check/protocol.h"
#include "vm/vm.h"

struct vpvr_check_report {
    const struct vpvr_check *check;
    enum vpvr_check_result result;
    const char *why;     /* one line; empty for a pass */
    const char *details; /* whole lines: figures, and what the kernel and the card said */
    double seconds;
};

struct vpvr_suite {
    enum vpvr_board board;
    const struct vpvr_vm_machine *machine;
    int cancel;          /* as in struct vpvr_vm_job */
    uint32_t time_limit; /* for each check, in seconds */

    const struct vpvr_check *const *checks; /* in the catalogue's order */
    size_t count;
    /* Hears of each check once, in that order. */
    void (*report)(void *opaque, const struct vpvr_check_report *report);
    void *opaque;
};

/* False if it could not test them all, which says nothing about the driver. */
bool vpvr_suite_run(const struct vpvr_suite *suite, struct vpvr_error *error);

#endif
