/* SPDX-License-Identifier: MIT */
/* Captures sliced VBI beside a program stream, and embeds it there as Linux does. */
#ifndef VPVR_DRIVER_VBI_H
#define VPVR_DRIVER_VBI_H

#include <vpvr/driver.h>

#include "base/buffer.h"

/* All zeros is an idle one. */
struct vpvr_embedder {
    bool running;
    enum vpvr_standard standard;
    uint32_t pointer;           /* offset of the word that points to the announced frame */
    struct vpvr_buffer frames;  /* that wait for their pictures */
    struct vpvr_buffer partial; /* the start of a packet whose end has yet to come */
    struct vpvr_buffer output;
    bool picture_begun; /* since the last pack header */
};

/* Before the MPEG stream starts. */
bool vpvr_embedder_start(struct vpvr_embedder *embedder, struct vpvr_driver *driver,
                         enum vpvr_standard standard, struct vpvr_error *error);
/* The last output of vpvr_embed() stays valid. */
bool vpvr_embedder_stop(struct vpvr_embedder *embedder, struct vpvr_driver *driver,
                        struct vpvr_error *error);
void vpvr_embedder_free(struct vpvr_embedder *embedder);

/* Answers the VBI interrupt. */
bool vpvr_embedder_fetch(struct vpvr_embedder *embedder, struct vpvr_driver *driver,
                         struct vpvr_error *error);

/* Replaces a piece of the stream with one that has the VBI packs. It lasts until the next call. */
void vpvr_embed(struct vpvr_embedder *embedder, const uint8_t **data, size_t *size, bool at_end);

#endif
