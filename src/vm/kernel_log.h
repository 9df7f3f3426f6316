/* SPDX-License-Identifier: MIT */
/* The guest's console, and what it tells of a guest that stopped by itself. */
#ifndef VPVR_VM_KERNEL_LOG_H
#define VPVR_VM_KERNEL_LOG_H

#include "vm/vm.h"

/* Passes on what has arrived, and keeps the latest in `recent`. False if there was nothing. */
bool vpvr_kernel_log_read(int console, struct vpvr_buffer *recent, const struct vpvr_vm_job *job);

/*
 * If the host holds QEMU up while Linux measures its only timer, Linux goes on without one, or
 * with one so fast that it does nothing else.
 */
bool vpvr_kernel_log_shows_bad_timer(struct vpvr_buffer *recent);

/* Sets the outcome if the log shows a failure of init or a crash. */
bool vpvr_kernel_log_explain(struct vpvr_buffer *recent, struct vpvr_vm_outcome *outcome);

#endif
