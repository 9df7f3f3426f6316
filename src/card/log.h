/* Tells a driver's author of their mistakes, each once, and never without limit. */
#ifndef VPVR_CARD_LOG_H
#define VPVR_CARD_LOG_H

#include <stdint.h>

#include "base/util.h"

#define VPVR_LOG_LIMIT 256 /* lines in a card's life */

struct vpvr_log {
    void (*write)(void *opaque, const char *text);
    void *opaque;
    struct {
        const char *format;
        uint32_t text_hash;
    } seen[VPVR_LOG_LIMIT];
    uint32_t count;
};

VPVR_PRINTF(2, 3) void vpvr_log(struct vpvr_log *log, const char *format, ...);

#endif
