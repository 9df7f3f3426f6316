/* SPDX-License-Identifier: MIT */
#include "attach/vfio_user/session.h"

#include <errno.h>
#include <json.h>
#include <linux/vfio.h>
#include <stdlib.h>

#include "attach/guest_ram.h"
#include "attach/vfio_user/intx.h"
#include "attach/vfio_user/regions.h"
#include "base/error.h"

/* Flags of DMA_MAP. With neither, a descriptor is mapped. */
#define ACCESS_BY_MMAP VPVR_BIT(2)
#define ACCESS_BY_FILE_IO VPVR_BIT(3)
#define ACCESS_MODES (ACCESS_BY_MMAP | ACCESS_BY_FILE_IO)

#define MAJOR_VERSION 0
#define MINOR_VERSION 1
#define MAX_CAPABILITIES 0x10000

struct vpvr_vfio_session {
    struct vpvr_vfio_settings settings;
    struct vpvr_vfio_wire wire;
    struct vpvr_intx intx;
    struct vpvr_guest_ram ram;
    uint64_t deadline; /* of VPVR_VFIO_TIMEOUT, or VPVR_NEVER while idle */
    bool negotiated;
    bool logged_unshared;
};

/*
 * DMA to unshared memory fails. VFIO_USER_DMA_READ and _WRITE could reach it, but QEMU answers them
 * under the lock that it holds while it waits for a register access, so both would hang.
 */
static bool explain_failed_dma(struct vpvr_vfio_session *session, uint32_t address)
{
    const struct vpvr_ram_section *section = vpvr_guest_ram_find(&session->ram, address);
    if (section && !vpvr_ram_is_shared(section) && !session->logged_unshared) {
        session->logged_unshared = true;
        vpvr_vfio_log(&session->settings,
                      "DMA fails because the guest's memory is not shared; give QEMU "
                      "-object memory-backend-memfd,id=ram,size=SIZE,share=on "
                      "-machine memory-backend=ram");
    }
    return false;
}

static bool dma_read(void *opaque, uint32_t address, void *data, size_t length)
{
    struct vpvr_vfio_session *session = opaque;
    return vpvr_guest_ram_read(&session->ram, address, data, length) ||
           explain_failed_dma(session, address);
}

static bool dma_write(void *opaque, uint32_t address, const void *data, size_t length)
{
    struct vpvr_vfio_session *session = opaque;
    return vpvr_guest_ram_write(&session->ram, address, data, length) ||
           explain_failed_dma(session, address);
}

static void set_irq(void *opaque, bool level)
{
    struct vpvr_vfio_session *session = opaque;
    vpvr_intx_set_level(&session->intx, level);
}

/* The reply: our value for each limit that the client names. NULL if `text` is no JSON object. */
static json_object *negotiate_capabilities(struct vpvr_vfio_session *session, const char *text)
{
    static const struct {
        const char *name;
        int32_t value;
    } limits[] = {
        {"max_msg_fds", VPVR_MAX_DESCRIPTORS},
        {"max_data_xfer_size", VPVR_VFIO_MAX_DATA},
        {"max_dma_maps", VPVR_RAM_SECTIONS},
    };
    json_object *proposal = json_tokener_parse(text);
    json_object *agreed = NULL, *theirs = NULL, *value = NULL;
    if (json_object_is_type(proposal, json_type_object)) {
        json_object *ours = json_object_new_object();
        agreed = json_object_new_object();
        if (!ours || !agreed)
            vpvr_out_of_memory();
        json_object_object_add(agreed, "capabilities", ours);
        json_object_object_get_ex(proposal, "capabilities", &theirs);
        for (size_t i = 0; i < VPVR_COUNT(limits); i++)
            if (json_object_object_get_ex(theirs, limits[i].name, NULL))
                json_object_object_add(ours, limits[i].name, json_object_new_int(limits[i].value));
        if (json_object_object_get_ex(theirs, "max_msg_fds", &value) &&
            json_object_get_int(value) < 1)
            session->settings.memory = NULL;
    }
    json_object_put(proposal);
    return agreed;
}

static int negotiate(struct vpvr_vfio_session *session, struct vpvr_vfio_exchange *exchange)
{
    struct vpvr_vfio_version version;
    if (!vpvr_vfio_take(exchange, &version, sizeof version) ||
        exchange->length > MAX_CAPABILITIES ||
        (exchange->length && exchange->payload[exchange->length - 1] != '\0'))
        return EINVAL;
    if (version.major != MAJOR_VERSION)
        return ENOTSUP;
    json_object *agreed =
        negotiate_capabilities(session, exchange->length ? (const char *)exchange->payload : "{}");
    if (!agreed)
        return EINVAL;
    const char *text = json_object_to_json_string_ext(agreed, JSON_C_TO_STRING_PLAIN);
    version.minor = VPVR_MIN(version.minor, MINOR_VERSION);
    vpvr_buffer_append(&exchange->reply, &version, sizeof version);
    vpvr_buffer_append(&exchange->reply, text, strlen(text) + 1);
    json_object_put(agreed);
    session->negotiated = true;
    vpvr_vfio_log(&session->settings, "a client has connected");
    return 0;
}

static int map_dma(struct vpvr_vfio_session *session, struct vpvr_vfio_exchange *exchange)
{
    struct vpvr_vfio_dma_map map;
    if (!vpvr_vfio_take(exchange, &map, sizeof map) || map.argsz < sizeof map ||
        map.flags & ~(uint32_t)(VFIO_DMA_MAP_FLAG_READ | VFIO_DMA_MAP_FLAG_WRITE | ACCESS_MODES))
        return EINVAL;
    if (map.flags & ACCESS_MODES && !exchange->descriptors.count)
        return EINVAL;
    const struct vpvr_ram_section section = {
        .address = map.address,
        .size = map.size,
        .readable = map.flags & VFIO_DMA_MAP_FLAG_READ,
        .writable = map.flags & VFIO_DMA_MAP_FLAG_WRITE,
        .by_file_io = (map.flags & ACCESS_MODES) == ACCESS_BY_FILE_IO,
    };
    /* DMA aimed back at the card's own memory is an error. */
    const bool shared =
        exchange->descriptors.count &&
        !vpvr_is_card_memory(session->settings.memory, exchange->descriptors.items[0]);
    return vpvr_guest_ram_add(&session->ram, section, shared ? exchange->descriptors.items[0] : -1,
                              map.offset);
}

static int unmap_dma(struct vpvr_vfio_session *session, struct vpvr_vfio_exchange *exchange)
{
    struct vpvr_vfio_dma_unmap unmap;
    if (!vpvr_vfio_take(exchange, &unmap, sizeof unmap) || unmap.argsz < sizeof unmap)
        return EINVAL;
    if (unmap.flags == VFIO_DMA_UNMAP_FLAG_ALL && !unmap.address && !unmap.size)
        vpvr_guest_ram_clear(&session->ram);
    else if (unmap.flags)
        return EINVAL;
    else if (!vpvr_guest_ram_remove(&session->ram, unmap.address, unmap.size))
        return ENOENT;
    vpvr_buffer_append(&exchange->reply, &unmap, sizeof unmap);
    return 0;
}

/* Returns 0 or an errno. */
static int dispatch(struct vpvr_vfio_session *session, struct vpvr_vfio_exchange *exchange)
{
    struct vpvr_card *card = session->settings.card;
    const uint16_t command = exchange->header.command;
    const bool takes_descriptor = command == VPVR_VFIO_DMA_MAP || command == VPVR_VFIO_SET_IRQS;
    if (exchange->descriptors.count > (takes_descriptor ? 1 : 0) ||
        session->negotiated == (command == VPVR_VFIO_VERSION))
        return EINVAL;
    switch (command) {
    case VPVR_VFIO_VERSION:
        return negotiate(session, exchange);
    case VPVR_VFIO_DMA_MAP:
        return map_dma(session, exchange);
    case VPVR_VFIO_DMA_UNMAP:
        return unmap_dma(session, exchange);
    case VPVR_VFIO_DEVICE_INFO:
        return vpvr_vfio_describe_device(exchange);
    case VPVR_VFIO_REGION_INFO:
        return vpvr_vfio_describe_region(card, session->settings.memory, exchange);
    case VPVR_VFIO_IRQ_INFO:
        return vpvr_intx_describe(exchange);
    case VPVR_VFIO_SET_IRQS:
        return vpvr_intx_configure(&session->intx, exchange);
    case VPVR_VFIO_REGION_READ:
        return vpvr_vfio_read_region(card, exchange);
    case VPVR_VFIO_REGION_WRITE:
        return vpvr_vfio_write_region(card, exchange);
    case VPVR_VFIO_RESET:
        vpvr_card_reset(card);
        session->intx.masked = false;
        return 0;
    default:
        return ENOTSUP;
    }
}

static enum vpvr_vfio_progress serve(struct vpvr_vfio_session *session, struct vpvr_error *error)
{
    struct vpvr_vfio_wire *wire = &session->wire;
    if (vpvr_vfio_is_sending(wire))
        return vpvr_vfio_send(wire);
    const enum vpvr_vfio_progress received = vpvr_vfio_receive(wire, error);
    if (received != VPVR_VFIO_DONE)
        return received;
    vpvr_vfio_answer(wire, dispatch(session, &wire->exchange));
    const enum vpvr_vfio_progress sent = vpvr_vfio_send(wire);
    if (session->negotiated)
        return sent;
    vpvr_error_set(error, "did not begin by proposing version %d of vfio-user", MAJOR_VERSION);
    return VPVR_VFIO_BROKEN;
}

enum vpvr_vfio_progress vpvr_vfio_session_step(struct vpvr_vfio_session *session, uint64_t now,
                                               struct vpvr_error *error)
{
    const enum vpvr_vfio_progress progress = serve(session, error);
    const bool sending = vpvr_vfio_is_sending(&session->wire);
    vpvr_intx_run(&session->intx, now);
    if (session->negotiated && !sending && !session->wire.received) {
        session->deadline = VPVR_NEVER;
    } else if (session->deadline == VPVR_NEVER) {
        session->deadline = now + VPVR_VFIO_TIMEOUT;
    } else if (progress == VPVR_VFIO_WAITING && now >= session->deadline) {
        vpvr_error_set(error, "took more than %ju s to %s",
                       (uintmax_t)(VPVR_VFIO_TIMEOUT / VPVR_SECOND),
                       sending ? "read a reply" : "send a message");
        return VPVR_VFIO_BROKEN;
    }
    return progress;
}

uint64_t vpvr_vfio_session_watch(const struct vpvr_vfio_session *session,
                                 struct pollfd watches[VPVR_VFIO_SESSION_WATCHES])
{
    const struct vpvr_vfio_wire *wire = &session->wire;
    const uint64_t repeat_at = session->intx.repeat_at;
    watches[0] = (struct pollfd){wire->socket, vpvr_vfio_is_sending(wire) ? POLLOUT : POLLIN, 0};
    watches[1] = (struct pollfd){session->intx.resample, POLLIN, 0};
    return repeat_at ? VPVR_MIN(repeat_at, session->deadline) : session->deadline;
}

bool vpvr_vfio_session_negotiated(const struct vpvr_vfio_session *session)
{
    return session->negotiated;
}

struct vpvr_vfio_session *vpvr_vfio_session_new(const struct vpvr_vfio_settings *settings,
                                                int socket, uint64_t now)
{
    struct vpvr_vfio_session *session = vpvr_alloc(sizeof *session);
    session->settings = *settings;
    session->deadline = now + VPVR_VFIO_TIMEOUT;
    vpvr_vfio_wire_open(&session->wire, socket);
    vpvr_intx_open(&session->intx);
    const struct vpvr_host host = {sizeof host, session, dma_read, dma_write, set_irq};
    vpvr_card_set_host(settings->card, &host);
    return session;
}

void vpvr_vfio_session_free(struct vpvr_vfio_session *session)
{
    if (!session)
        return;
    vpvr_card_set_host(session->settings.card, NULL);
    vpvr_guest_ram_clear(&session->ram);
    vpvr_intx_disable(&session->intx);
    vpvr_vfio_wire_close(&session->wire);
    free(session);
}
