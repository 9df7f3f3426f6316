/* SPDX-License-Identifier: MIT */
#include "attach/vfio_user/wire.h"

#include <errno.h>
#include <sys/socket.h>
#include <unistd.h>

#include "base/error.h"

#define HEADER_SIZE sizeof(struct vpvr_vfio_header)
#define MAX_MESSAGE (HEADER_SIZE + sizeof(struct vpvr_vfio_access) + VPVR_VFIO_MAX_DATA)

void vpvr_vfio_wire_open(struct vpvr_vfio_wire *wire, int socket)
{
    *wire = (struct vpvr_vfio_wire){.socket = socket, .exchange.reply_descriptor = -1};
}

void vpvr_vfio_wire_close(struct vpvr_vfio_wire *wire)
{
    vpvr_descriptors_close(&wire->exchange.descriptors);
    vpvr_buffer_free(&wire->exchange.reply);
    vpvr_buffer_free(&wire->body);
    close(wire->socket);
}

/* Never reads past a request's end, or it could take the next request's descriptors. */
static enum vpvr_vfio_progress receive_part(struct vpvr_vfio_wire *wire, void *to, size_t length,
                                            struct vpvr_error *error)
{
    const ssize_t got = vpvr_receive(wire->socket, to, length, &wire->exchange.descriptors);
    if (got <= 0)
        return got < 0 && errno == EAGAIN ? VPVR_VFIO_WAITING : VPVR_VFIO_CLOSED;
    wire->received += (size_t)got;
    if (wire->exchange.descriptors.overflowed) {
        vpvr_error_set(error, "sent too many descriptors with one message");
        return VPVR_VFIO_BROKEN;
    }
    return (size_t)got == length ? VPVR_VFIO_DONE : VPVR_VFIO_WAITING;
}

static enum vpvr_vfio_progress receive_header(struct vpvr_vfio_wire *wire, struct vpvr_error *error)
{
    struct vpvr_vfio_header *header = &wire->exchange.header;
    const enum vpvr_vfio_progress progress =
        receive_part(wire, (uint8_t *)header + wire->received, HEADER_SIZE - wire->received, error);
    if (progress != VPVR_VFIO_DONE)
        return progress;
    if (header->size < HEADER_SIZE || header->size > MAX_MESSAGE) {
        vpvr_error_set(error, "sent a message that claims to have %u bytes", header->size);
        return VPVR_VFIO_BROKEN;
    }
    if (header->flags & VPVR_VFIO_TYPE) {
        vpvr_error_set(error, "sent a message that is not a request");
        return VPVR_VFIO_BROKEN;
    }
    wire->body.length = 0;
    if (header->size > HEADER_SIZE)
        vpvr_buffer_extend(&wire->body, header->size - HEADER_SIZE);
    return VPVR_VFIO_DONE;
}

enum vpvr_vfio_progress vpvr_vfio_receive(struct vpvr_vfio_wire *wire, struct vpvr_error *error)
{
    struct vpvr_vfio_exchange *exchange = &wire->exchange;
    enum vpvr_vfio_progress progress =
        wire->received < HEADER_SIZE ? receive_header(wire, error) : VPVR_VFIO_DONE;
    if (progress == VPVR_VFIO_DONE && wire->received < exchange->header.size)
        progress = receive_part(wire, wire->body.data + (wire->received - HEADER_SIZE),
                                exchange->header.size - wire->received, error);
    if (progress == VPVR_VFIO_DONE) {
        exchange->payload = wire->body.data;
        exchange->length = wire->body.length;
        vpvr_buffer_extend(&exchange->reply, HEADER_SIZE);
    }
    return progress;
}

bool vpvr_vfio_take(struct vpvr_vfio_exchange *exchange, void *to, size_t size)
{
    if (exchange->length < size)
        return false;
    memcpy(to, exchange->payload, size);
    exchange->payload += size;
    exchange->length -= size;
    return true;
}

void vpvr_vfio_answer(struct vpvr_vfio_wire *wire, int failure)
{
    struct vpvr_vfio_exchange *exchange = &wire->exchange;
    const bool wanted = !(exchange->header.flags & VPVR_VFIO_NO_REPLY);
    if (failure || !wanted) {
        exchange->reply.length = wanted ? HEADER_SIZE : 0;
        exchange->reply_descriptor = -1;
    }
    const struct vpvr_vfio_header header = {
        .id = exchange->header.id,
        .command = exchange->header.command,
        .size = (uint32_t)exchange->reply.length,
        .flags = VPVR_VFIO_REPLY | (failure ? VPVR_VFIO_ERROR : 0),
        .error = (uint32_t)failure,
    };
    memcpy(exchange->reply.data, &header, sizeof header);
    vpvr_descriptors_close(&exchange->descriptors);
    wire->received = 0;
}

enum vpvr_vfio_progress vpvr_vfio_send(struct vpvr_vfio_wire *wire)
{
    struct vpvr_vfio_exchange *exchange = &wire->exchange;
    if (!vpvr_vfio_is_sending(wire))
        return VPVR_VFIO_DONE;
    union {
        struct cmsghdr header;
        uint8_t bytes[CMSG_SPACE(sizeof(int))];
    } control = {.bytes = {0}};
    struct iovec rest = {exchange->reply.data + wire->sent, exchange->reply.length - wire->sent};
    struct msghdr message = {.msg_iov = &rest, .msg_iovlen = 1};
    if (exchange->reply_descriptor >= 0) {
        control.header.cmsg_len = CMSG_LEN(sizeof(int));
        control.header.cmsg_level = SOL_SOCKET;
        control.header.cmsg_type = SCM_RIGHTS;
        memcpy(control.bytes + CMSG_LEN(0), &exchange->reply_descriptor, sizeof(int));
        message.msg_control = &control;
        message.msg_controllen = sizeof control.bytes;
    }
    const ssize_t sent = sendmsg(wire->socket, &message, MSG_DONTWAIT | MSG_NOSIGNAL);
    if (sent < 0)
        return errno == EAGAIN ? VPVR_VFIO_WAITING : VPVR_VFIO_CLOSED;
    exchange->reply_descriptor = -1;
    wire->sent += (size_t)sent;
    if (wire->sent < exchange->reply.length)
        return VPVR_VFIO_WAITING;
    wire->sent = exchange->reply.length = 0;
    return VPVR_VFIO_DONE;
}
