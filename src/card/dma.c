/* SPDX-License-Identifier: MIT */
#include "card/state.h"

#define SHOWN_WRITE_ELEMENTS 8

static const struct direction {
    const char *name;
    uint32_t flag; /* in DMA_CONTROL, DMA_ENABLE and DMA_STATUS */
    uint32_t error;
    enum vpvr_fault_kind fault;
} directions[VPVR_DMA_DIRECTIONS] = {
    [VPVR_FROM_HOST] = {"from the host", VPVR_DMA_READ, VPVR_DMA_READ_ERROR,
                        VPVR_FAULT_DMA_READ_ERROR},
    [VPVR_TO_HOST] = {"to the host", VPVR_DMA_WRITE, VPVR_DMA_WRITE_ERROR,
                      VPVR_FAULT_DMA_WRITE_ERROR},
};

struct element {
    uint32_t card;
    uint32_t host;
    uint32_t count;
    bool last;
};

static void cancel(struct vpvr_card *card)
{
    card->dma = (struct vpvr_dma){0};
    VPVR_REG(card, DMA_STATUS) |= VPVR_DMA_READ | VPVR_DMA_WRITE;
}

void vpvr_dma_reset(struct vpvr_card *card)
{
    VPVR_REG(card, DMA_STATUS) = 0;
    cancel(card);
}

static void start(struct vpvr_card *card, enum vpvr_dma_direction direction, uint32_t list,
                  bool by_command)
{
    vpvr_trace(card, VPVR_TRACE_DMA, "%s: start, list=0x%08x", directions[direction].name, list);
    card->dma.channel[direction] = (struct vpvr_dma_channel){true, by_command, list};
    VPVR_REG(card, DMA_STATUS) &= ~directions[direction].flag;
    /* A transfer takes no card time, so it can finish while the clock waits for a codec. */
    card->clock.due[VPVR_TIMER_DMA] = card->clock.now;
}

void vpvr_dma_schedule(struct vpvr_card *card, enum vpvr_dma_direction direction, uint32_t list)
{
    start(card, direction, list, true);
}

void vpvr_dma_control(struct vpvr_card *card, uint32_t value)
{
    if (value == 0 || value & VPVR_DMA_STOP) {
        vpvr_trace(card, VPVR_TRACE_DMA, "cancel");
        cancel(card);
        return;
    }
    if (value & VPVR_DMA_READ)
        start(card, VPVR_FROM_HOST, VPVR_REG(card, DMA_READ_LIST), false);
    if (value & VPVR_DMA_WRITE)
        start(card, VPVR_TO_HOST, VPVR_REG(card, DMA_WRITE_LIST), false);
}

void vpvr_dma_judge_status(struct vpvr_card *card, uint32_t value)
{
    for (enum vpvr_dma_direction direction = 0; direction < VPVR_DMA_DIRECTIONS; direction++)
        if (VPVR_REG(card, DMA_STATUS) & ~value & directions[direction].flag)
            vpvr_log(&card->log,
                     "DMA %s had finished and DMA_STATUS was written as busy, which stops a real "
                     "chip's DMA engine",
                     directions[direction].name);
}

static bool host_access(struct vpvr_card *card, enum vpvr_dma_direction direction, uint64_t address,
                        uint8_t *data, uint32_t length)
{
    const struct vpvr_host *host = &card->host;
    if (address + length > UINT64_C(1) << 32)
        return false;
    if (direction == VPVR_FROM_HOST)
        return host->dma_read && host->dma_read(host->opaque, (uint32_t)address, data, length);
    return host->dma_write && host->dma_write(host->opaque, (uint32_t)address, data, length);
}

static bool fetch(struct vpvr_card *card, enum vpvr_dma_direction direction,
                  const struct vpvr_dma_channel *channel, uint32_t index, struct element *element)
{
    uint8_t bytes[VPVR_DMA_ELEMENT_SIZE];
    const uint64_t address = channel->list + (uint64_t)index * sizeof bytes;
    if (!host_access(card, VPVR_FROM_HOST, address, bytes, sizeof bytes))
        return false;

    const bool to_host = direction == VPVR_TO_HOST;
    uint32_t *shown = to_host ? card->registers + VPVR_REG_DMA_WRITE_ELEMENTS / 4 +
                                    index % SHOWN_WRITE_ELEMENTS * 3
                              : card->registers + VPVR_REG_DMA_READ_ELEMENT / 4;
    for (size_t i = 0; i < 3; i++)
        shown[i] = vpvr_get_le32(bytes + 4 * i);
    *element = (struct element){
        .card = shown[!to_host],
        .host = shown[to_host],
        .count = shown[2] & VPVR_DMA_COUNT_MASK,
        .last = shown[2] & VPVR_DMA_LAST,
    };
    /* Decoder requests give offsets in decoder memory, and DEC_SCHED_DMA_FROM_HOST accepts them. */
    if (!to_host && channel->by_command && element->card < VPVR_DECODER_MEMORY)
        element->card += VPVR_DECODER_MEMORY;
    return true;
}

static bool copy(struct vpvr_card *card, enum vpvr_dma_direction direction,
                 const struct element *element)
{
    uint8_t *memory = vpvr_memory_at(card, element->card, element->count);
    if (!memory) {
        vpvr_log(&card->log, "DMA %s: %u bytes at card address 0x%08x are not in card memory",
                 directions[direction].name, element->count, element->card);
        return false;
    }
    if (element->count && !host_access(card, direction, element->host, memory, element->count)) {
        vpvr_log(&card->log, "DMA %s: %u bytes at bus address 0x%08x are not in the host's RAM",
                 directions[direction].name, element->count, element->host);
        return false;
    }
    if (direction == VPVR_TO_HOST && card->encoder)
        vpvr_parts.encoder_dma_copied(card, element->card, element->count);
    return true;
}

/* Returns the error bits. */
static uint32_t transfer(struct vpvr_card *card, enum vpvr_dma_direction direction,
                         const struct vpvr_dma_channel *channel)
{
    const struct direction *way = &directions[direction];
    if (!vpvr_pci_is_bus_master(card) || !(VPVR_REG(card, DMA_ENABLE) & way->flag)) {
        vpvr_log(&card->log, "DMA %s needs PCI bus mastering and its bit in register 0x0010",
                 way->name);
        return way->error;
    }
    uint32_t total = 0;
    for (uint32_t index = 0; index < VPVR_DMA_MAX_ELEMENTS && total < VPVR_DMA_MAX_BYTES; index++) {
        struct element element;
        if (!fetch(card, direction, channel, index, &element)) {
            vpvr_log(&card->log,
                     "DMA %s: element %u of the list at 0x%08x is not in the host's RAM", way->name,
                     index, channel->list);
            return VPVR_DMA_LIST_ERROR;
        }
        vpvr_trace(card, VPVR_TRACE_DMA, "%s: element %u, card=0x%08x host=0x%08x bytes=%u%s",
                   way->name, index, element.card, element.host, element.count,
                   element.last ? " last" : "");
        if (!copy(card, direction, &element))
            return way->error;
        if (element.last)
            return 0;
        total += element.count;
    }
    vpvr_log(&card->log, "DMA %s: the list at 0x%08x has no last flag within %d elements or %u MiB",
             way->name, channel->list, VPVR_DMA_MAX_ELEMENTS, VPVR_DMA_MAX_BYTES >> 20);
    return VPVR_DMA_LIST_ERROR;
}

/* Returns the error bits. */
static uint32_t injected_errors(struct vpvr_card *card, enum vpvr_dma_direction direction)
{
    const bool list = vpvr_fault_fires(card, VPVR_FAULT_DMA_LIST_ERROR, direction);
    const bool data = vpvr_fault_fires(card, directions[direction].fault, 0);
    return list ? VPVR_DMA_LIST_ERROR : data ? directions[direction].error : 0;
}

static const char *result_name(uint32_t errors)
{
    if (errors & VPVR_DMA_LIST_ERROR)
        return "list error";
    return errors & VPVR_DMA_READ_ERROR ? "read error" : errors ? "write error" : "done";
}

/* Linux retries on the error interrupt and on the done one, so a failure raises only one. */
static uint32_t interrupts_for(const struct vpvr_card *card, enum vpvr_dma_direction direction,
                               const struct vpvr_dma_result *result)
{
    if (result->status & VPVR_DMA_LIST_ERROR)
        return VPVR_IRQ_DMA_ERROR;
    if (direction == VPVR_TO_HOST)
        return VPVR_REG(card, IRQ_MASK_VPU) & VPVR_IRQ_DMA_WRITE ? 0 : VPVR_IRQ_DMA_TO_HOST;
    return VPVR_IRQ_DMA_FROM_HOST | (result->by_command ? VPVR_IRQ_DECODER_DMA : 0);
}

bool vpvr_dma_run(struct vpvr_card *card)
{
    for (enum vpvr_dma_direction direction = 0; direction < VPVR_DMA_DIRECTIONS; direction++) {
        struct vpvr_dma_channel *channel = &card->dma.channel[direction];
        if (!channel->pending)
            continue;
        channel->pending = false;
        if (vpvr_fault_fires(card, VPVR_FAULT_DMA_HANG, direction))
            continue;
        const uint32_t injected = injected_errors(card, direction);
        const uint32_t errors = injected ? injected : transfer(card, direction, channel);
        vpvr_trace(card, VPVR_TRACE_DMA, "%s: %s", directions[direction].name, result_name(errors));
        const struct vpvr_dma_result result = {
            .status = errors | directions[direction].flag,
            .by_command = channel->by_command,
            .failed = errors != 0,
        };
        VPVR_REG(card, DMA_STATUS) |= result.status;
        if (direction == VPVR_TO_HOST && card->encoder)
            vpvr_parts.encoder_dma_ended(card, &result);
        if (direction == VPVR_FROM_HOST && card->decoder)
            vpvr_parts.decoder_dma_ended(card, &result);
        vpvr_irq_raise(card, interrupts_for(card, direction, &result));
    }
    return true;
}
