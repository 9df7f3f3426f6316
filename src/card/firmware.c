/* SPDX-License-Identifier: MIT */
#include "card/state.h"

/*
 * Written over the first and last word of the image at reset and at halt. An upload overwrites
 * both, so a boot can tell whether there was one. The upload itself cannot be watched, because card
 * memory may be mapped straight into the guest.
 */
#define STALE_MARK 0xdeadc0deu
#define LAST_WORD (VPVR_IMAGE_SIZE - 4)

#define ENCODER_VERSION 0x02060039u
#define DECODER_VERSION 0x02020023u

static enum vpvr_unit unit_count(const struct vpvr_card *card)
{
    return vpvr_is_cx23415(card) ? VPVR_UNITS : VPVR_UNIT_DECODER;
}

static void mark_image_stale(struct vpvr_card *card, enum vpvr_unit unit)
{
    uint8_t *image = card->memory + vpvr_unit_memory(unit);
    vpvr_put_le32(image, STALE_MARK);
    vpvr_put_le32(image + LAST_WORD, STALE_MARK);
}

void vpvr_firmware_reset(struct vpvr_card *card)
{
    for (enum vpvr_unit unit = 0; unit < VPVR_UNITS; unit++) {
        card->firmware[unit].state = VPVR_FIRMWARE_HELD;
        vpvr_mailbox_remove(card, unit);
        mark_image_stale(card, unit);
    }
}

void vpvr_firmware_halt(struct vpvr_card *card, enum vpvr_unit unit)
{
    if (card->firmware[unit].state != VPVR_FIRMWARE_RUNNING)
        return;
    card->firmware[unit].state = VPVR_FIRMWARE_DEAD;
    mark_image_stale(card, unit);
    vpvr_parts.halt[unit](card);
}

void vpvr_firmware_hang(struct vpvr_card *card, enum vpvr_unit unit)
{
    if (unit == VPVR_UNIT_DECODER && card->decoder) {
        uint8_t *heartbeat = card->memory + VPVR_DECODER_MEMORY + VPVR_HEARTBEAT;
        vpvr_put_le32(heartbeat, vpvr_get_le32(heartbeat + 4) + 1);
    }
    vpvr_firmware_halt(card, unit);
}

static const char *boot_error(const struct vpvr_card *card, enum vpvr_unit unit)
{
    const uint8_t *image = card->memory + vpvr_unit_memory(unit);
    const bool memory_ready =
        unit == VPVR_UNIT_ENCODER
            ? VPVR_REG(card, ENC_SDRAM_REFRESH) && VPVR_REG(card, ENC_SDRAM_PRECHARGE)
            : VPVR_REG(card, DEC_SDRAM_REFRESH) && VPVR_REG(card, DEC_SDRAM_PRECHARGE);
    if (!memory_ready)
        return "its SDRAM pre-charge and refresh registers were never set";
    if (vpvr_get_le32(image) == STALE_MARK)
        return "no image was uploaded since it last stopped";
    if (vpvr_get_le32(image + LAST_WORD) == STALE_MARK)
        return "the uploaded image is shorter than 256 KiB";
    return NULL;
}

static void boot(struct vpvr_card *card, enum vpvr_unit unit)
{
    const char *cause = boot_error(card, unit);
    card->firmware[unit].state = cause ? VPVR_FIRMWARE_DEAD : VPVR_FIRMWARE_RUNNING;
    if (cause) {
        vpvr_log(&card->log, "the %s's firmware cannot start: %s", vpvr_unit_name(unit), cause);
        return;
    }
    vpvr_mailbox_install(card, unit);
    vpvr_parts.boot[unit](card);
}

static bool processors_run(const struct vpvr_card *card)
{
    const uint32_t vpu_stop = VPVR_VPU_STOP | (vpvr_is_cx23415(card) ? 0 : VPVR_VPU_STOP_CX23416);
    return !(VPVR_REG(card, SPU_CONTROL) & VPVR_SPU_STOP) &&
           (VPVR_REG(card, VPU_CONTROL) & vpu_stop) != vpu_stop;
}

void vpvr_firmware_update(struct vpvr_card *card)
{
    const bool run = processors_run(card);
    for (enum vpvr_unit unit = 0; unit < unit_count(card); unit++) {
        const bool held = card->firmware[unit].state == VPVR_FIRMWARE_HELD;
        if (run && held) {
            boot(card, unit);
        } else if (!run && !held) {
            vpvr_firmware_halt(card, unit);
            vpvr_mailbox_remove(card, unit);
            card->firmware[unit].state = VPVR_FIRMWARE_HELD;
        }
    }
}

/* Nothing to do: the driver only checks that the mailbox call completes. */
void vpvr_ping_fw(struct vpvr_card *card, struct vpvr_call *call)
{
    (void)card;
    (void)call;
}

void vpvr_halt_fw(struct vpvr_card *card, struct vpvr_call *call)
{
    vpvr_firmware_halt(card, vpvr_command_unit(call->code));
}

void vpvr_get_version(struct vpvr_card *card, struct vpvr_call *call)
{
    (void)card;
    call->result[0] = call->code == VPVR_ENC_GET_VERSION ? ENCODER_VERSION : DECODER_VERSION;
}
