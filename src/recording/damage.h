/* SPDX-License-Identifier: MIT */
/* One hole shows in several streams. This gathers its signs into one report. */
#ifndef VPVR_RECORDING_DAMAGE_H
#define VPVR_RECORDING_DAMAGE_H

#include <vpvr/recording.h>

#define VPVR_SIGN_TEXT_SIZE 80

/* Of the signs in one place, a report gives the bytes and the last of the others in this list. */
enum vpvr_sign_kind {
    VPVR_SIGN_NONE,
    VPVR_SIGN_BYTES, /* that are no whole packet */
    VPVR_SIGN_STAMP,
    VPVR_SIGN_COUNTER, /* of a transport stream */
    VPVR_SIGN_PART,    /* of a picture or a sound frame */
    VPVR_SIGN_SOUND,
    VPVR_SIGN_VBI,
    VPVR_SIGN_PICTURES,
};

struct vpvr_sign {
    enum vpvr_sign_kind kind;
    uint64_t offset;   /* where it shows */
    uint64_t from, to; /* its cause lies after the packet at `from`, and not after that at `to` */
    char text[VPVR_SIGN_TEXT_SIZE];
};

/* Zero it to start, and set `warn` if reports are wanted. */
struct vpvr_damage {
    vpvr_warning *warn;
    void *opaque;
    struct vpvr_sign bytes, loss; /* of the report that is held back */
    uint64_t offset;              /* of that report */
    uint64_t explained;           /* the place of the last report or join */
    uint32_t age;                 /* the pictures since the report's last sign */
};

__attribute__((format(printf, 4, 5))) struct vpvr_sign
vpvr_sign(enum vpvr_sign_kind kind, uint64_t from, uint64_t offset, const char *format, ...);

/* Call these in the order of the file. */
void vpvr_damage_add(struct vpvr_damage *damage, const struct vpvr_sign *sign);
/* Two recordings meet between these offsets, which explains any break in a stream there. */
void vpvr_damage_join(struct vpvr_damage *damage, uint64_t from, uint64_t offset);
/* A picture at this offset has been timed. */
void vpvr_damage_pass(struct vpvr_damage *damage, uint64_t offset);
void vpvr_damage_flush(struct vpvr_damage *damage);

#endif
