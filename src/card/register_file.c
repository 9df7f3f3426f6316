/* SPDX-License-Identifier: MIT */
#include "card/register_file.h"

#include "card/state.h"

#define PENDING_FLAG VPVR_BIT(6)
#define VPU_HOLD VPVR_BIT(0)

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

/* Registers of which only one value is known, and so only that one is modelled. */
static const struct known_value {
    uint32_t offset;
    uint32_t value;
} known_values[] = {
    {VPVR_REG_DMA_UNKNOWN_14, UINT32_MAX},
    {VPVR_REG_DMA_UNKNOWN_1C, 0x20},
    {VPVR_REG_DMA_UNKNOWN_20, 0x780a010a},
    {VPVR_REG_IRQ_MASK_SPU, UINT32_MAX},
    {VPVR_REG_IRQ_MASK_APU, UINT32_MAX},
    {VPVR_REG_ENC_SDRAM_REFRESH, VPVR_SDRAM_REFRESH},
    {VPVR_REG_ENC_SDRAM_PRECHARGE, VPVR_SDRAM_PRECHARGE},
    {VPVR_REG_DEC_SDRAM_REFRESH, VPVR_SDRAM_REFRESH},
    {VPVR_REG_DEC_SDRAM_PRECHARGE, VPVR_SDRAM_PRECHARGE},
    {VPVR_REG_H_UNKNOWN_2840, VPVR_USUAL_2840},
    {VPVR_REG_H_UNKNOWN_2848, VPVR_USUAL_2848},
    {VPVR_REG_H_UNKNOWN_284C, VPVR_USUAL_284C},
    {VPVR_REG_H_UNKNOWN_2850, VPVR_USUAL_284C},
    {VPVR_REG_RESET_BLOCKS, UINT32_MAX},
    {VPVR_REG_APU_COMMAND, 0},
};

static void note_unknown_value(struct vpvr_card *card, uint32_t offset, uint32_t value)
{
    for (size_t i = 0; i < VPVR_COUNT(known_values); i++) {
        const struct known_value *known = &known_values[i];
        if (known->offset == offset && known->value != value)
            vpvr_log_kind(&card->log, known,
                          VPVR_NOTE_PREFIX "a real card may act on a value other than 0x%X in %s "
                                           "(0x%04X); this one does not",
                          known->value, vpvr_register_at(offset)->name, offset);
    }
    if (offset == VPVR_REG_VPU_CONTROL && value & VPU_HOLD)
        vpvr_note(&card->log, "bit 0 of VPU_CONTROL (0x9058) might keep a real card's VPU stopped");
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
    note_unknown_value(card, offset, value);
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
