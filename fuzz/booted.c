/* SPDX-License-Identifier: MIT */
#include "booted.h"

#include <linux/pci_regs.h>
#include <sys/mman.h>
#include <vpvr/signal.h>

#include "card/state.h"

#define PAGE 4096u
#define RAM_ADDRESS 0x10000000u
#define MEMORY_SIZE (VPVR_MEMORY_SIZE + VPVR_BUS_DMA_SIZE)
#define MAX_KEPT_PAGES 256

/* The card's memory, and then the host's. */
static uint8_t *memory;

/* A page fault costs as much as many a memset() of the page, so a few used pages are kept. */
__attribute__((no_sanitize("coverage", "address", "undefined"))) static void clear_memory(void)
{
    static uint64_t resident[MEMORY_SIZE / PAGE / 8];
    if (!memory)
        memory =
            mmap(NULL, MEMORY_SIZE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    EXPECT(memory != MAP_FAILED && mincore(memory, MEMORY_SIZE, (uint8_t *)resident) == 0);
    size_t kept = 0;
    for (size_t i = 0; i < VPVR_COUNT(resident) && kept <= MAX_KEPT_PAGES; i++)
        for (size_t page = 8 * i; resident[i] && page < 8 * i + 8; page++)
            if (((const uint8_t *)resident)[page] & 1) {
                memset(memory + page * PAGE, 0, PAGE);
                kept++;
            }
    if (kept > MAX_KEPT_PAGES)
        madvise(memory, MEMORY_SIZE, MADV_DONTNEED);
}

static uint8_t *ram_at(uint32_t address, size_t length)
{
    const uint32_t offset = address - RAM_ADDRESS;
    const bool inside = offset <= VPVR_BUS_DMA_SIZE && length <= VPVR_BUS_DMA_SIZE - offset;
    return inside ? memory + VPVR_MEMORY_SIZE + offset : NULL;
}

static bool dma_read(void *opaque, uint32_t address, void *data, size_t length)
{
    (void)opaque;
    const uint8_t *ram = ram_at(address, length);
    return ram && memcpy(data, ram, length);
}

static bool dma_write(void *opaque, uint32_t address, const void *data, size_t length)
{
    (void)opaque;
    uint8_t *ram = ram_at(address, length);
    return ram && memcpy(ram, data, length);
}

static void bus_read(void *card, uint32_t offset, void *data, size_t length)
{
    vpvr_card_read(card, offset, data, length);
}

static void bus_write(void *card, uint32_t offset, const void *data, size_t length)
{
    vpvr_card_write(card, offset, data, length);
}

/* The test signal's first frame, again and again. */
static bool read_still(void *opaque, struct vpvr_signal_frame *frame)
{
    (void)opaque;
    static struct vpvr_input *inputs[VPVR_STANDARD_PAL + 1];
    static struct vpvr_signal_frame stills[VPVR_STANDARD_PAL + 1];
    if (!inputs[frame->standard]) {
        inputs[frame->standard] = vpvr_input_open(NULL, NULL);
        const struct vpvr_signal *signal = vpvr_input_signal(inputs[frame->standard]);
        EXPECT(signal->read(signal->opaque, frame));
        stills[frame->standard] = *frame;
    }
    memset(frame->sound, 0x11, frame->sound_count * 2 * sizeof *frame->sound);
    const struct vpvr_signal_frame *still = &stills[frame->standard];
    frame->picture = still->picture;
    frame->interlaced = still->interlaced;
    frame->vbi = still->vbi;
    frame->vbi_count = still->vbi_count;
    return true;
}

struct vpvr_card *booted_card(struct supply *supply, struct vpvr_driver *driver)
{
    struct vpvr_card *card = fresh_card(supply);
    /* Zeros pass for a firmware image. */
    clear_memory();
    card->memory = memory;
    vpvr_card_set_signal(card, &(struct vpvr_signal){sizeof card->signal, .read = read_still});
    vpvr_card_set_host(card,
                       &(struct vpvr_host){sizeof card->host, NULL, dma_read, dma_write, NULL});
    vpvr_card_config_write(card, PCI_COMMAND, PCI_COMMAND_MEMORY | PCI_COMMAND_MASTER, 2);

    *driver = (struct vpvr_driver){
        .bus = {.opaque = card,
                .read = bus_read,
                .write = bus_write,
                .dma_memory = ram_at(RAM_ADDRESS, 0),
                .dma_address = RAM_ADDRESS},
    };
    VPVR_SET_REG(driver, ENC_SDRAM_PRECHARGE, VPVR_SDRAM_PRECHARGE);
    VPVR_SET_REG(driver, ENC_SDRAM_REFRESH, VPVR_SDRAM_REFRESH);
    VPVR_SET_REG(driver, DEC_SDRAM_PRECHARGE, VPVR_SDRAM_PRECHARGE);
    VPVR_SET_REG(driver, DEC_SDRAM_REFRESH, VPVR_SDRAM_REFRESH);
    VPVR_SET_REG(driver, SPU_CONTROL, 0);
    VPVR_SET_REG(driver, VPU_CONTROL, 0);
    VPVR_SET_REG(driver, DMA_ENABLE, VPVR_DMA_READ | VPVR_DMA_WRITE);
    EXPECT(card->encoder && (card->decoder || !vpvr_is_cx23415(card)));
    driver->mailboxes[VPVR_UNIT_ENCODER] = VPVR_FIRST_MAILBOX;
    if (card->decoder)
        driver->mailboxes[VPVR_UNIT_DECODER] = VPVR_DECODER_MEMORY + VPVR_FIRST_MAILBOX;
    return card;
}
