/* SPDX-License-Identifier: MIT */
/*
 * vfio-user's messages, and a connection that carries them without ever blocking. Numbers are in
 * the host's byte order, and most payloads are the structs of <linux/vfio.h>.
 */
#ifndef VPVR_ATTACH_VFIO_USER_WIRE_H
#define VPVR_ATTACH_VFIO_USER_WIRE_H

#include <vpvr/common.h>

#include "attach/descriptors.h"
#include "base/buffer.h"

#define VPVR_VFIO_MAX_DATA 0x100000u /* in one access to a region */
/* INTx, MSI and MSI-X. If the error IRQ were listed too, QEMU would warn that it has no line. */
#define VPVR_VFIO_NUM_IRQS 3

enum vpvr_vfio_command {
    VPVR_VFIO_VERSION = 1,
    VPVR_VFIO_DMA_MAP = 2,
    VPVR_VFIO_DMA_UNMAP = 3,
    VPVR_VFIO_DEVICE_INFO = 4,
    VPVR_VFIO_REGION_INFO = 5,
    VPVR_VFIO_IRQ_INFO = 7,
    VPVR_VFIO_SET_IRQS = 8,
    VPVR_VFIO_REGION_READ = 9,
    VPVR_VFIO_REGION_WRITE = 10,
    VPVR_VFIO_RESET = 13,
};

enum vpvr_vfio_flag {
    VPVR_VFIO_TYPE = 0x0f, /* 0 in a request */
    VPVR_VFIO_REPLY = 0x01,
    VPVR_VFIO_NO_REPLY = 0x10,
    VPVR_VFIO_ERROR = 0x20,
};

struct vpvr_vfio_header {
    uint16_t id;
    uint16_t command;
    uint32_t size; /* with this header */
    uint32_t flags;
    uint32_t error;
};

struct vpvr_vfio_version {
    uint16_t major;
    uint16_t minor; /* JSON may follow, ending with a zero byte */
};

struct vpvr_vfio_device_info {
    uint32_t argsz;
    uint32_t flags;
    uint32_t num_regions;
    uint32_t num_irqs;
};

struct vpvr_vfio_dma_map {
    uint32_t argsz;
    uint32_t flags;
    uint64_t offset;
    uint64_t address;
    uint64_t size;
};

struct vpvr_vfio_dma_unmap {
    uint32_t argsz;
    uint32_t flags;
    uint64_t address;
    uint64_t size;
};

struct vpvr_vfio_access {
    uint64_t offset;
    uint32_t region;
    uint32_t count; /* of the bytes that follow a write, or the reply to a read */
};

/* A request, and the reply that its handler builds. */
struct vpvr_vfio_exchange {
    struct vpvr_vfio_header header;
    const uint8_t *payload; /* the part not yet taken */
    size_t length;
    struct vpvr_descriptors descriptors;

    struct vpvr_buffer reply; /* append to it */
    int reply_descriptor;     /* sent with the reply and not closed; or -1 */
};

struct vpvr_vfio_wire {
    int socket;
    struct vpvr_vfio_exchange exchange;
    struct vpvr_buffer body; /* of the request */
    size_t received;         /* of the request, with its header */
    size_t sent;             /* of the reply */
};

enum vpvr_vfio_progress {
    VPVR_VFIO_DONE,
    VPVR_VFIO_WAITING,
    VPVR_VFIO_CLOSED, /* by the client */
    VPVR_VFIO_BROKEN, /* the error says how */
};

/* The socket becomes the wire's. */
void vpvr_vfio_wire_open(struct vpvr_vfio_wire *wire, int socket);
void vpvr_vfio_wire_close(struct vpvr_vfio_wire *wire);

/* Takes what has come of the next request. Call it only once the last reply has gone. */
enum vpvr_vfio_progress vpvr_vfio_receive(struct vpvr_vfio_wire *wire, struct vpvr_error *error);

/* Moves the payload's next bytes to `to`. False if there are too few. */
bool vpvr_vfio_take(struct vpvr_vfio_exchange *exchange, void *to, size_t size);

/* Ends the request with 0 or an errno, and closes the descriptors that nobody kept. */
void vpvr_vfio_answer(struct vpvr_vfio_wire *wire, int failure);

/* Sends what the socket takes of the reply. DONE if nothing is left. */
enum vpvr_vfio_progress vpvr_vfio_send(struct vpvr_vfio_wire *wire);

static inline bool vpvr_vfio_is_sending(const struct vpvr_vfio_wire *wire)
{
    return wire->exchange.reply.length > 0;
}

#endif
