/* SPDX-License-Identifier: MIT */
/* Scenes in which a setting can show, and a digest of all that the card gives out in them. */
#ifndef TESTS_SUPPORT_SCENES_H
#define TESTS_SUPPORT_SCENES_H

#include "bench.h"

/* The bus addresses of DMA lists that every scene has. */
#define SCENE_READ_LIST 0x10001000u
#define SCENE_WRITE_LIST 0x10002000u

/* What goes on before a setting is made, and after it. Pictures are 64x48, or a little more. */
enum scene {
    CORE,      /* a DMA each way follows */
    PENDING,   /* every interrupt has happened */
    IDLE,      /* the encoder is set up, and only its input is refreshed */
    RECORD,    /* MPEG is recorded afterwards */
    CAPTURING, /* MPEG, YUV, PCM and VBI run */
    OFFERED,   /* a block of PCM waits for the host */
    VBI,       /* raw VBI is captured afterwards, with captions on line 21 */
    PLAY,      /* a clip is played afterwards: stereo and then dual, with VBI packets */
    PLAYING,   /* that clip plays */
    ASKING,    /* the decoder asks for data, and the clip is in place */
    /* These can be set up again on the same card. */
    SCREEN,  /* noise as video in a window, and as an OSD of 32 bits with alpha and a key */
    PALETTE, /* the same with an indexed OSD, and one entry is set afterwards */
    FILTERS, /* the same with a phase in each bank's registers, which is loaded afterwards */
};

struct stage {
    struct bench *bench;
    enum scene scene;
    uint64_t digest;
    uint32_t frames; /* of the signal */
};

/* For the whole group of tests. */
int scenes_set_up(void **state);
int scenes_tear_down(void **state);

/* A new NTSC PVR-350. */
void stage_open(struct stage *stage, enum scene scene);
/* Unlike bench_free(), it does not mind what has been logged. */
void stage_close(struct stage *stage);

/* Empties the digest and the log, and sets the scene up. */
void stage_begin(struct stage *stage);
/* Plays the rest of the scene. */
void stage_finish(struct stage *stage);

void stage_digest(struct stage *stage, const void *data, size_t size);

#endif
