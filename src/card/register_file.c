/* SPDX-License-Identifier: MIT */
#include "card/register_file.h"

#include "card/state.h"

#define PENDING_FLAG VPVR_BIT(6)

void vpvr_registers_reset(struct vpvr_card *card)
{
    memset(card->registers, 0, sizeof card->registers);
    for (const struct vpvr_register *row = vpvr_registers; row->name; row++)
        card->registers[row->offset / 4] = row->reset;
    if (!vpvr_is_cx23415(card))
        VPVR_REG(card, DMA_ENABLE) = 0;
}

static uint32_t value_of(struct vpvr_card *card, uint32_t offset)
{
    switch (offset) {
    case VPVR_REG_GPIO_IN:
        return VPVR_REG(card, GPIO_OUT) & VPVR_REG(card, GPIO_DIRECTION);
    case VPVR_REG_IRQ_PENDING:
        return (VPVR_REG(card, IRQ_PENDING) & ~PENDING_FLAG) | (card->irq_level ? PENDING_FLAG : 0);
    default:
        return vpvr_parts.read_register(card, offset);
    }
}

uint32_t vpvr_register_read(struct vpvr_card *card, uint32_t offset)
{
    const uint32_t value = value_of(card, offset);
    vpvr_trace_register(card, "read", offset, value);
    return value;
}

void vpvr_register_write(struct vpvr_card *card, uint32_t offset, uint32_t value)
{
    vpvr_trace_register(card, "write", offset, value);
    if (offset == VPVR_REG_DMA_STATUS)
        vpvr_dma_judge_status(card, value);
    /* These three act on the value, and do not store it. */
    switch (offset) {
    case VPVR_REG_DMA_CONTROL:
        vpvr_dma_control(card, value);
        return;
    case VPVR_REG_IRQ_STATUS:
        vpvr_irq_clear(card, value);
        return;
    case VPVR_REG_IRQ_FORCE:
        vpvr_irq_raise(card, value);
        return;
    default:
        break;
    }
    card->registers[offset / 4] = value;
    switch (offset) {
    case VPVR_REG_IRQ_MASK:
        vpvr_irq_update(card);
        break;
    case VPVR_REG_SPU_CONTROL:
    case VPVR_REG_VPU_CONTROL:
        vpvr_firmware_update(card);
        break;
    case VPVR_REG_RESET_BLOCKS:
        if (value == UINT32_MAX) {
            vpvr_dma_reset(card);
            vpvr_irq_clear(card, UINT32_MAX);
        }
        break;
    default:
        vpvr_parts.register_written(card, offset);
    }
}
