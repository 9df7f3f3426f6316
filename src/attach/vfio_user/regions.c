/* SPDX-License-Identifier: MIT */
#include "attach/vfio_user/regions.h"

#include <errno.h>
#include <linux/pci_regs.h>
#include <linux/vfio.h>
#include <unistd.h>

#include "base/bytes.h"
#include "base/util.h"

#define CARD_PAGE 0x1000u
#define WORD 4u
#define SPARSE_MMAP_VERSION 1

static uint32_t region_size(uint32_t index)
{
    if (index == VFIO_PCI_BAR0_REGION_INDEX)
        return VPVR_BAR_SIZE;
    return index == VFIO_PCI_CONFIG_REGION_INDEX ? PCI_CFG_SPACE_SIZE : 0;
}

int vpvr_vfio_describe_device(struct vpvr_vfio_exchange *exchange)
{
    struct vpvr_vfio_device_info info;
    if (!vpvr_vfio_take(exchange, &info, sizeof info) || info.argsz < sizeof info)
        return EINVAL;
    info = (struct vpvr_vfio_device_info){
        .argsz = sizeof info,
        .flags = VFIO_DEVICE_FLAGS_PCI | VFIO_DEVICE_FLAGS_RESET,
        .num_regions = VFIO_PCI_NUM_REGIONS,
        .num_irqs = VPVR_VFIO_NUM_IRQS,
    };
    vpvr_buffer_append(&exchange->reply, &info, sizeof info);
    return 0;
}

/* Whether any card page in a host page, which may be larger, must trap. */
static bool traps(const struct vpvr_card *card, uint32_t page, uint32_t page_size)
{
    for (uint32_t at = page; at < page + page_size; at += CARD_PAGE)
        if (vpvr_card_traps(card, at))
            return true;
    return false;
}

/* Builds the sparse mmap capability: the runs of pages that need not trap. */
static void list_areas(const struct vpvr_card *card, struct vpvr_buffer *capability)
{
    const uint32_t page_size = (uint32_t)sysconf(_SC_PAGESIZE);
    struct vfio_region_info_cap_sparse_mmap list = {
        .header = {.id = VFIO_REGION_INFO_CAP_SPARSE_MMAP, .version = SPARSE_MMAP_VERSION},
    };
    vpvr_buffer_extend(capability, sizeof list);
    for (uint32_t page = 0; page < VPVR_MEMORY_SIZE; page += page_size) {
        struct vfio_region_sparse_mmap_area area = {.offset = page};
        for (; page < VPVR_MEMORY_SIZE && !traps(card, page, page_size); page += page_size)
            area.size += page_size;
        if (area.size) {
            vpvr_buffer_append(capability, &area, sizeof area);
            list.nr_areas++;
        }
    }
    memcpy(capability->data, &list, sizeof list);
}

int vpvr_vfio_describe_region(const struct vpvr_card *card, const struct vpvr_card_memory *memory,
                              struct vpvr_vfio_exchange *exchange)
{
    struct vfio_region_info asked;
    if (!vpvr_vfio_take(exchange, &asked, sizeof asked) || asked.argsz < sizeof asked ||
        asked.index >= VFIO_PCI_NUM_REGIONS)
        return EINVAL;
    struct vfio_region_info info = {
        .argsz = sizeof info,
        .index = asked.index,
        .size = region_size(asked.index),
    };
    if (info.size)
        info.flags = VFIO_REGION_INFO_FLAG_READ | VFIO_REGION_INFO_FLAG_WRITE;
    struct vpvr_buffer capability = {0};
    if (memory && info.index == VFIO_PCI_BAR0_REGION_INDEX) {
        list_areas(card, &capability);
        info.flags |= VFIO_REGION_INFO_FLAG_MMAP | VFIO_REGION_INFO_FLAG_CAPS;
        info.argsz += (uint32_t)capability.length;
        info.cap_offset = sizeof info; /* QEMU wants it even in a reply too short for the list */
        exchange->reply_descriptor = memory->descriptor;
    }
    vpvr_buffer_append(&exchange->reply, &info, sizeof info);
    if (capability.length && info.argsz <= asked.argsz)
        vpvr_buffer_append(&exchange->reply, capability.data, capability.length);
    vpvr_buffer_free(&capability);
    return 0;
}

/* Checks an access, and starts the reply with it. */
static bool begin_access(struct vpvr_vfio_exchange *exchange, struct vpvr_vfio_access *access)
{
    if (!vpvr_vfio_take(exchange, access, sizeof *access))
        return false;
    vpvr_buffer_append(&exchange->reply, access, sizeof *access);
    const uint32_t size = region_size(access->region);
    return access->count > 0 && access->count <= VPVR_VFIO_MAX_DATA && access->offset < size &&
           access->count <= size - access->offset;
}

/* A client may take all of configuration space at once, but the card takes a word at most. */
static uint32_t config_piece(const struct vpvr_vfio_access *access, uint32_t done)
{
    return VPVR_MIN(access->count - done, WORD - ((uint32_t)access->offset + done) % WORD);
}

int vpvr_vfio_read_region(struct vpvr_card *card, struct vpvr_vfio_exchange *exchange)
{
    struct vpvr_vfio_access access;
    if (!begin_access(exchange, &access) || exchange->length)
        return EINVAL;
    uint8_t *data = vpvr_buffer_extend(&exchange->reply, access.count);
    if (access.region == VFIO_PCI_BAR0_REGION_INDEX) {
        vpvr_card_read(card, (uint32_t)access.offset, data, access.count);
        return 0;
    }
    for (uint32_t done = 0, size; done < access.count; done += size) {
        uint8_t word[WORD];
        size = config_piece(&access, done);
        vpvr_put_le32(word, vpvr_card_config_read(card, (uint32_t)access.offset + done, size));
        memcpy(data + done, word, size);
    }
    return 0;
}

int vpvr_vfio_write_region(struct vpvr_card *card, struct vpvr_vfio_exchange *exchange)
{
    struct vpvr_vfio_access access;
    if (!begin_access(exchange, &access) || exchange->length != access.count)
        return EINVAL;
    if (access.region == VFIO_PCI_BAR0_REGION_INDEX) {
        vpvr_card_write(card, (uint32_t)access.offset, exchange->payload, access.count);
        return 0;
    }
    for (uint32_t done = 0, size; done < access.count; done += size) {
        uint8_t word[WORD] = {0};
        size = config_piece(&access, done);
        memcpy(word, exchange->payload + done, size);
        vpvr_card_config_write(card, (uint32_t)access.offset + done, vpvr_get_le32(word), size);
    }
    return 0;
}
