/* SPDX-License-Identifier: MIT */
/*
 * The virtual PCI card. It knows no host: whoever embeds it passes on bus accesses, supplies
 * DMA and an interrupt line, and advances its clock. The same accesses at the same card times
 * give the same bytes. Callbacks run on the caller's thread, inside these functions. A write
 * or a reset from inside one, as by DMA aimed back at the card, is ignored.
 */
#ifndef VPVR_CARD_H
#define VPVR_CARD_H

#include <vpvr/common.h>
#include <vpvr/signal.h>

#define VPVR_BAR_SIZE 0x4000000u    /* BAR0 */
#define VPVR_MEMORY_SIZE 0x2000000u /* its first half: encoder and decoder memory */
#define VPVR_NEVER UINT64_MAX

struct vpvr_card;

struct vpvr_card_settings {
    size_t size;
    enum vpvr_board board;
    enum vpvr_standard standard; /* of the tuner, and so of Linux's first settings */
    /*
     * Optional. Called once for each mistake of the driver, with one line of text. A line that
     * starts with "note: " is no mistake: it names a setting that only a real card would act on.
     */
    void (*log)(void *opaque, const char *text);
    void *log_opaque;
};

/* The slot that the card sits in. Each callback is optional. */
struct vpvr_host {
    size_t size;
    void *opaque;
    /* False unless the whole range is RAM; the card then reports a DMA error. */
    bool (*dma_read)(void *opaque, uint32_t address, void *data, size_t length);
    bool (*dma_write)(void *opaque, uint32_t address, const void *data, size_t length);
    /* Called when the level of the interrupt line changes. */
    void (*set_irq)(void *opaque, bool level);
};

enum vpvr_trace_kind {
    VPVR_TRACE_REGISTER = 1 << 0, /* except those of the I2C lines */
    VPVR_TRACE_CALL = 1 << 1,
    VPVR_TRACE_DMA = 1 << 2,
    VPVR_TRACE_IRQ = 1 << 3,
    VPVR_TRACE_I2C = 1 << 4, /* whole messages */
    VPVR_TRACE_FAULT = 1 << 5,
    VPVR_TRACE_I2C_LINE = 1 << 6,
};

VPVR_API struct vpvr_card *vpvr_card_new(const struct vpvr_card_settings *settings,
                                         struct vpvr_error *error);
VPVR_API void vpvr_card_free(struct vpvr_card *card);

/* Each copies its struct. NULL unplugs. */
VPVR_API void vpvr_card_set_host(struct vpvr_card *card, const struct vpvr_host *host);
VPVR_API void vpvr_card_set_signal(struct vpvr_card *card, const struct vpvr_signal *signal);
VPVR_API void vpvr_card_set_tv(struct vpvr_card *card, const struct vpvr_tv *tv);

/*
 * Reports what happens, of the kinds in a mask, as lines for people to read, without a newline.
 * The callback must not call into the card. NULL stops.
 */
VPVR_API void vpvr_card_set_trace(struct vpvr_card *card, uint32_t kinds,
                                  void (*write)(void *opaque, const char *line), void *opaque);

/*
 * Adds a fault such as "dma-write-error@3" or "no-signal@2s,for=500ms", as for --fault. Counts
 * and times start now. Faults outlast a reset.
 */
VPVR_API bool vpvr_card_add_fault(struct vpvr_card *card, const char *spec,
                                  struct vpvr_error *error);

/* Removes them all, and returns how many times they fired. Dead firmware stays dead. */
VPVR_API uint32_t vpvr_card_clear_faults(struct vpvr_card *card);

/*
 * Presses and releases a key of the remote control. The code is an RC-5 address (0 to 31) times
 * 256, plus a command (0 to 127). Keys wait in order until the driver polls the receiver. False
 * if there is no such code or no receiver, or too many keys are waiting.
 */
VPVR_API bool vpvr_card_press_key(struct vpvr_card *card, uint32_t rc5_code);

/*
 * Draws a whole frame of the TV output as things stand, without audio and in no card time. It
 * lasts until the next call into the card. NULL if the board has no TV output.
 */
VPVR_API const struct vpvr_tv_frame *vpvr_card_snapshot(struct vpvr_card *card);

/*
 * Moves card memory to VPVR_MEMORY_SIZE zeroed bytes of the caller's, which must outlive the
 * card, and resets the card. The caller may then map that memory into its guest, except for
 * the pages for which vpvr_card_traps() is true.
 */
VPVR_API void vpvr_card_use_memory(struct vpvr_card *card, uint8_t *memory);

/* Whether accesses to the 4 KiB page around this offset in BAR0 must reach vpvr_card_write(). */
VPVR_API bool vpvr_card_traps(const struct vpvr_card *card, uint32_t offset);

/* A PCI reset: the state at power-on. The clock goes on. */
VPVR_API void vpvr_card_reset(struct vpvr_card *card);

/* PCI configuration space. `size` is 1, 2 or 4. */
VPVR_API uint32_t vpvr_card_config_read(struct vpvr_card *card, uint32_t offset, uint32_t size);
VPVR_API void vpvr_card_config_write(struct vpvr_card *card, uint32_t offset, uint32_t value,
                                     uint32_t size);

/* BAR0, as little-endian bytes. Memory takes any length; registers take whole aligned words. */
VPVR_API void vpvr_card_read(struct vpvr_card *card, uint32_t offset, void *data, size_t length);
VPVR_API void vpvr_card_write(struct vpvr_card *card, uint32_t offset, const void *data,
                              size_t length);

/* Card time, in nanoseconds since vpvr_card_new(). */
VPVR_API uint64_t vpvr_card_now(const struct vpvr_card *card);

/* The card time of the card's next timed event, or VPVR_NEVER. */
VPVR_API uint64_t vpvr_card_next_event(const struct vpvr_card *card);

/* Runs the card up to a card time. */
VPVR_API void vpvr_card_advance(struct vpvr_card *card, uint64_t until);

/*
 * The same, for a host that must stay responsive: rather than wait for a codec or the signal,
 * it stops short and returns false. Call it again in a millisecond or so.
 */
VPVR_API bool vpvr_card_try_advance(struct vpvr_card *card, uint64_t until);

#endif
