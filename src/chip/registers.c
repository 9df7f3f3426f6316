/* SPDX-License-Identifier: MIT */
#include "chip/registers.h"

#include <strings.h>

const struct vpvr_register vpvr_registers[] = {
#define DOC VPVR_BY_DOCUMENT
#define LINUX VPVR_BY_LINUX
#define OURS VPVR_BY_CHOICE
#define REGISTER(name, offset, reset, basis, effect) {#name, effect, offset, reset, basis},
#include "chip/registers.def"
    {0},
};

const struct vpvr_register *vpvr_register_at(uint32_t offset)
{
    for (const struct vpvr_register *row = vpvr_registers; row->name; row++)
        if (row->offset == offset)
            return row;
    return NULL;
}

const struct vpvr_register *vpvr_register_named(const char *name)
{
    for (const struct vpvr_register *row = vpvr_registers; row->name; row++)
        if (strcasecmp(row->name, name) == 0)
            return row;
    return NULL;
}

const char *vpvr_irq_name(uint32_t bit)
{
    static const struct {
        uint32_t mask;
        const char *name;
    } interrupts[] = {
#define IRQ(name) {VPVR_IRQ_##name, #name}
        IRQ(CAPTURE),      IRQ(END_OF_STREAM), IRQ(VBI_CAPTURE),  IRQ(DMA_TO_HOST),
        IRQ(DATA_REQUEST), IRQ(DECODER_DMA),   IRQ(VBI_REINSERT), IRQ(DMA_ERROR),
        IRQ(DMA_WRITE),    IRQ(DMA_FROM_HOST), IRQ(VSYNC),
    };
    for (size_t i = 0; i < VPVR_COUNT(interrupts); i++)
        if (interrupts[i].mask == VPVR_BIT(bit))
            return interrupts[i].name;
    return NULL;
}
