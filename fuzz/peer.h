/* SPDX-License-Identifier: MIT */
/* QEMU's end of a connection to the card. */
#ifndef FUZZ_PEER_H
#define FUZZ_PEER_H

#include "base/buffer.h"
#include "fuzz.h"

struct peer {
    int socket;
    int cards_socket; /* for the card's side to take over */
};

struct peer peer_connect(void);

/* Some of the fields of a message, each a word that the chip or a protocol may find special. */
void peer_take_words(struct supply *supply, struct vpvr_buffer *payload, size_t count);

/* Sends bytes, with descriptors of the input's choice: RAM that may shrink, events, and others. */
void peer_send(const struct peer *peer, struct supply *supply, const void *data, size_t length);

/* Throws away what the card has sent. */
void peer_drain(const struct peer *peer);

/* The lowest that is free, which rises if one is leaked. */
int first_free_descriptor(void);

#endif
