/* SPDX-License-Identifier: MIT */
#include "check/known_faults.h"

#include <fnmatch.h>

#include "base/util.h"

static const struct {
    const char *pattern;
    const char *entry;
} known_faults[] = {
    {"a blocking read() spins: *", "read-blocks"},
    {"oops: * in ivtvfb_*init*", "fb-load-headless"},
    {"UBSAN: array-index-out-of-bounds of yuv_frame_info in ivtv_irq_*", "vsync-index"},
    {"DMA-API: device driver failed to check map error in ivtv_stream_alloc", "unchecked-mapping"},
    {"lockdep: possible circular locking dependency detected in ivtv_s_std_dec",
     "firmware-lock-cycle"},
};

const char *vpvr_known_fault_entry(const char *text)
{
    for (size_t i = 0; i < VPVR_COUNT(known_faults); i++)
        if (fnmatch(known_faults[i].pattern, text, 0) == 0)
            return known_faults[i].entry;
    return NULL;
}
