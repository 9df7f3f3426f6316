/* SPDX-License-Identifier: MIT */
#include <vpvr/common.h>

const char *vpvr_version(void)
{
    return VPVR_VERSION;
}
