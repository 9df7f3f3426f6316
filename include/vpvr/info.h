/* SPDX-License-Identifier: MIT */
/* Tells what a file is: a recording, HM12 pictures or firmware. */
#ifndef VPVR_INFO_H
#define VPVR_INFO_H

#include <vpvr/common.h>

/*
 * Reads a file, a pipe or "-" (standard input) to its end, and describes it as a JSON object, in a
 * string to free(). docs/files.md lists the members; later versions may add more. A file of no
 * known kind is described as such: only one that cannot be read is a failure.
 */
VPVR_API char *vpvr_describe_file(const char *path, struct vpvr_error *error);

#endif
