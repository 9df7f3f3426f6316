/* SPDX-License-Identifier: MIT */
/* The driver's line counts. Each boot has a directory of its own, and gcovr or lcov adds them up.
 */
#ifndef VPVR_CHECK_COVERAGE_H
#define VPVR_CHECK_COVERAGE_H

#include "check/protocol.h"

/* Makes the directory, and removes an earlier run's counts from it. */
bool vpvr_coverage_prepare(const char *directory, struct vpvr_error *error);

/* Stores the file of a VPVR_CHECK_SAVE_COVERAGE message, which is in `shared`. */
bool vpvr_coverage_save(const char *directory, uint32_t boot, const char *shared,
                        const struct vpvr_check_message *message, struct vpvr_error *error);

bool vpvr_coverage_is_empty(const char *directory);

#endif
