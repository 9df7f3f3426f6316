/* SPDX-License-Identifier: MIT */
/* T42 files: teletext packets end to end, without their clock run-in and framing code. */
#ifndef VPVR_FORMAT_VBI_T42_H
#define VPVR_FORMAT_VBI_T42_H

#include <vpvr/common.h>

#define VPVR_T42_PACKET 42

struct vpvr_t42;

/* Only a regular file: its length is checked here, and it is read as it is needed. */
struct vpvr_t42 *vpvr_t42_open(const char *path, struct vpvr_error *error);
void vpvr_t42_close(struct vpvr_t42 *t42);

uint64_t vpvr_t42_packets(const struct vpvr_t42 *t42);

bool vpvr_t42_read(struct vpvr_t42 *t42, uint64_t first, size_t count, uint8_t *packets,
                   struct vpvr_error *error);

#endif
