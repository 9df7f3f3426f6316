/* SPDX-License-Identifier: MIT */
#include <vpvr/common.h>

#define QUOTE(number) #number
#define TEXT(macro) QUOTE(macro)

const char *vpvr_version(void)
{
    return TEXT(VPVR_VERSION_MAJOR) "." TEXT(VPVR_VERSION_MINOR) "." TEXT(VPVR_VERSION_PATCH);
}
