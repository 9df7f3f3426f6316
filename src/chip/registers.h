/* SPDX-License-Identifier: MIT */
/* The registers, by their offset in register space, and the interrupt and DMA bits. */
#ifndef VPVR_CHIP_REGISTERS_H
#define VPVR_CHIP_REGISTERS_H

#include "base/util.h"
#include "chip/basis.h"

enum vpvr_register_offset {
#define REGISTER(name, offset, reset, basis, effect) VPVR_REG_##name = (offset),
#include "chip/registers.def"
#undef REGISTER
};

struct vpvr_register {
    const char *name;
    const char *effect;
    uint32_t offset;
    uint32_t reset;
    enum vpvr_basis basis;
};

/* Ends with an entry of zeros. */
extern const struct vpvr_register vpvr_registers[];

/* NULL if there is none. The name may be in any case. */
const struct vpvr_register *vpvr_register_at(uint32_t offset);
const struct vpvr_register *vpvr_register_named(const char *name);

#define VPVR_IRQ_CAPTURE VPVR_BIT(31)
#define VPVR_IRQ_END_OF_STREAM VPVR_BIT(30)
#define VPVR_IRQ_VBI_CAPTURE VPVR_BIT(29)
#define VPVR_IRQ_DMA_TO_HOST VPVR_BIT(27)
#define VPVR_IRQ_DATA_REQUEST VPVR_BIT(22)
#define VPVR_IRQ_DECODER_DMA VPVR_BIT(20)
#define VPVR_IRQ_VBI_REINSERT VPVR_BIT(19)
#define VPVR_IRQ_DMA_ERROR VPVR_BIT(18)
#define VPVR_IRQ_DMA_WRITE VPVR_BIT(17)
#define VPVR_IRQ_DMA_FROM_HOST VPVR_BIT(16)
#define VPVR_IRQ_VSYNC VPVR_BIT(10)
#define VPVR_IRQ_BITS 32

/* One of the names above, without VPVR_IRQ_; NULL if the bit has none. */
const char *vpvr_irq_name(uint32_t bit);

/* DMA_CONTROL, DMA_ENABLE and DMA_STATUS. The card reads from the host and writes to it. */
enum {
    VPVR_DMA_READ = 1,
    VPVR_DMA_WRITE = 2,
    VPVR_DMA_STOP = 4,
    VPVR_DMA_READ_ERROR = 4,
    VPVR_DMA_WRITE_ERROR = 8,
    VPVR_DMA_LIST_ERROR = 16,
};

/* A list element: source, destination, and byte count with a flag. */
#define VPVR_DMA_ELEMENT_SIZE 12
#define VPVR_DMA_COUNT_MASK 0x3ffffu
#define VPVR_DMA_LAST VPVR_BIT(31)

#define VPVR_SDRAM_PRECHARGE 0x1au
#define VPVR_SDRAM_REFRESH 0x80000640u

/* Values that real cards hold in the scaler. Their meaning is unknown. */
#define VPVR_USUAL_2840 0x00080514u
#define VPVR_USUAL_2848 0x00100514u
#define VPVR_USUAL_284C 0x00200020u /* and in 0x2850 */

#define VPVR_SPU_STOP VPVR_BIT(0)
#define VPVR_VPU_STOP VPVR_BIT(3)
#define VPVR_VPU_STOP_CX23416 VPVR_BIT(2)
#define VPVR_AUDIO_OUT_STOP 5u

#endif
