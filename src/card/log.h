/* SPDX-License-Identifier: MIT */
/* The log of a driver's mistakes. It drops repeated lines, and limits the rate of the others. */
#ifndef VPVR_CARD_LOG_H
#define VPVR_CARD_LOG_H

#include <stdint.h>

#include "base/util.h"

#define VPVR_LOG_LIMIT 256 /* lines until the next restart */

struct vpvr_log {
    void (*write)(void *opaque, const char *text);
    void *opaque;
    struct {
        const void *kind;
        uint64_t text_hash;
    } seen[VPVR_LOG_LIMIT];
    uint32_t count;
    uint64_t left_out;   /* new lines that were over a limit */
    uint64_t limited_at; /* the card time of the first of them */
    const uint64_t *now; /* optional: card time, by which a limit ends */
};

/* Says how many lines were left out, if any, and forgets which ones it has seen. */
void vpvr_log_restart(struct vpvr_log *log);

/* Lines with the same `kind` are one mistake with other numbers, and only the first few show. */
VPVR_PRINTF(3, 4)
void vpvr_log_kind(struct vpvr_log *log, const void *kind, const char *format, ...);

/* Uses the format string as the kind. */
#define vpvr_log(log, ...) vpvr_log_kind(log, NULL, __VA_ARGS__)

/*
 * A note is no mistake. It tells of a setting that a real card would act on, and this one does not.
 * Its text should hold no varying number, so that it shows once.
 */
#define VPVR_NOTE_PREFIX "note: "
#define vpvr_note(log, ...) vpvr_log(log, VPVR_NOTE_PREFIX __VA_ARGS__)

#endif
