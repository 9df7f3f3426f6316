/* SPDX-License-Identifier: MIT */
/* The guest's init: a static program that prepares the machine and runs one command. */
#ifndef VPVR_VM_GUEST_GUEST_H
#define VPVR_VM_GUEST_GUEST_H

#include <stdbool.h>

#include "base/util.h"
#include "vm/guest/protocol.h"

/* support.c. Init lives as long as the machine, so it frees nothing. */

/* Logs the text with errno's meaning, and stops the machine. */
VPVR_PRINTF(1, 2) _Noreturn void vpvr_guest_die(const char *format, ...);
__attribute__((returns_nonnull)) VPVR_PRINTF(1, 2) char *vpvr_guest_format(const char *format, ...);
/* The strings in one of the host's files, followed by NULL. */
char **vpvr_guest_read_list(const char *path);
bool vpvr_guest_write(int descriptor, const void *data, size_t length);
bool vpvr_guest_write_text(const char *path, const char *text);
void vpvr_guest_pause(void);

/* mounts.c */
void vpvr_guest_mount_system(void);
void vpvr_guest_mount_host(const char *directory);

/* modules.c */
void vpvr_guest_load_modules(void);
/* What this program does when the kernel or modprobe starts it. Returns its status. */
int vpvr_guest_module_helper(char **arguments);

/* card.c */
void vpvr_guest_map_card_memory(void);
bool vpvr_guest_card_has_driver(void);

/* streams.c */
int vpvr_guest_open_port(enum vpvr_port port);
/* False when the host is gone. */
bool vpvr_guest_read_port(int port, void *data, size_t length);
/* Gives the command's ends of three pipes. */
void vpvr_guest_start_streams(int command_ends[3]);
/* Returns when all that the command wrote is on its way. */
void vpvr_guest_finish_streams(void);

#endif
