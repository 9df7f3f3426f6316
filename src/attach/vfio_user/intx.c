/* SPDX-License-Identifier: MIT */
#include "attach/vfio_user/intx.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/vfio.h>
#include <poll.h>
#include <stdio.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "base/files.h"

static bool is_eventfd(int descriptor)
{
    char path[32], target[32] = "";
    snprintf(path, sizeof path, "/proc/self/fd/%d", descriptor);
    return readlink(path, target, sizeof target - 1) > 0 &&
           strcmp(target, "anon_inode:[eventfd]") == 0;
}

/* Polls before each read or write, because the client shares O_NONBLOCK and may clear it. */
static bool is_ready(int descriptor, short event)
{
    struct pollfd watch = {descriptor, event, 0};
    return descriptor >= 0 && poll(&watch, 1, 0) == 1 && watch.revents & event;
}

static void signal_client(const struct vpvr_intx *intx)
{
    if (is_ready(intx->trigger, POLLOUT))
        eventfd_write(intx->trigger, 1);
}

static bool wants_to_fire(const struct vpvr_intx *intx)
{
    return intx->level && !intx->masked && intx->trigger >= 0;
}

static void fire(struct vpvr_intx *intx)
{
    signal_client(intx);
    intx->masked = intx->signalled = true;
    intx->repeat_at = 0;
}

void vpvr_intx_open(struct vpvr_intx *intx)
{
    *intx = (struct vpvr_intx){.trigger = -1, .resample = -1};
}

void vpvr_intx_disable(struct vpvr_intx *intx)
{
    vpvr_close(&intx->trigger);
    vpvr_close(&intx->resample);
    intx->masked = intx->signalled = false;
}

void vpvr_intx_set_level(struct vpvr_intx *intx, bool level)
{
    intx->level = level;
    intx->signalled = false;
    if (wants_to_fire(intx))
        fire(intx);
}

void vpvr_intx_run(struct vpvr_intx *intx, uint64_t now)
{
    eventfd_t count;
    if (is_ready(intx->resample, POLLIN) && eventfd_read(intx->resample, &count) == 0)
        intx->masked = intx->signalled = false; /* the guest's handler has truly ended */
    if (!wants_to_fire(intx))
        intx->repeat_at = 0;
    else if (!intx->signalled || (intx->repeat_at && now >= intx->repeat_at))
        fire(intx);
    else if (!intx->repeat_at)
        intx->repeat_at = now + VPVR_INTX_REPEAT_DELAY;
}

int vpvr_intx_describe(struct vpvr_vfio_exchange *exchange)
{
    struct vfio_irq_info info;
    if (!vpvr_vfio_take(exchange, &info, sizeof info) || info.argsz < sizeof info ||
        info.index >= VPVR_VFIO_NUM_IRQS)
        return EINVAL;
    info = (struct vfio_irq_info){.argsz = sizeof info, .index = info.index};
    if (info.index == VFIO_PCI_INTX_IRQ_INDEX) {
        info.flags = VFIO_IRQ_INFO_EVENTFD | VFIO_IRQ_INFO_MASKABLE | VFIO_IRQ_INFO_AUTOMASKED;
        info.count = 1;
    }
    vpvr_buffer_append(&exchange->reply, &info, sizeof info);
    return 0;
}

/* A request without a descriptor takes the old one away. */
static int assign(struct vpvr_intx *intx, uint32_t action, struct vpvr_vfio_exchange *exchange)
{
    if (action == VFIO_IRQ_SET_ACTION_MASK)
        return ENOTSUP; /* as in Linux's own VFIO */
    const int given = exchange->descriptors.count ? exchange->descriptors.items[0] : -1;
    if (given >= 0 && (!is_eventfd(given) || fcntl(given, F_SETFL, O_NONBLOCK) != 0))
        return EINVAL;
    exchange->descriptors.items[0] = -1;
    int *slot = action == VFIO_IRQ_SET_ACTION_TRIGGER ? &intx->trigger : &intx->resample;
    vpvr_close(slot);
    *slot = given;
    intx->signalled = false;
    return 0;
}

static bool is_one_bit(uint32_t bits)
{
    return bits && !(bits & (bits - 1));
}

int vpvr_intx_configure(struct vpvr_intx *intx, struct vpvr_vfio_exchange *exchange)
{
    struct vfio_irq_set set;
    if (!vpvr_vfio_take(exchange, &set, sizeof set))
        return EINVAL;
    const uint32_t data = set.flags & VFIO_IRQ_SET_DATA_TYPE_MASK;
    const uint32_t action = set.flags & VFIO_IRQ_SET_ACTION_TYPE_MASK;
    const uint32_t lines = set.index == VFIO_PCI_INTX_IRQ_INDEX ? 1 : 0;
    if (set.argsz < sizeof set || set.flags != (data | action) || !is_one_bit(data) ||
        !is_one_bit(action) || set.index >= VPVR_VFIO_NUM_IRQS || set.start || set.count > lines ||
        exchange->descriptors.count > (data == VFIO_IRQ_SET_DATA_EVENTFD ? set.count : 0))
        return EINVAL;
    if (set.count == 0) {
        if (set.flags != (VFIO_IRQ_SET_DATA_NONE | VFIO_IRQ_SET_ACTION_TRIGGER))
            return EINVAL;
        if (lines)
            vpvr_intx_disable(intx);
        return 0;
    }
    if (data == VFIO_IRQ_SET_DATA_EVENTFD)
        return assign(intx, action, exchange);

    uint8_t chosen = 1;
    if (data == VFIO_IRQ_SET_DATA_BOOL && !vpvr_vfio_take(exchange, &chosen, sizeof chosen))
        return EINVAL;
    if (chosen && action == VFIO_IRQ_SET_ACTION_TRIGGER)
        signal_client(intx);
    else if (chosen)
        intx->masked = action == VFIO_IRQ_SET_ACTION_MASK;
    return 0;
}
