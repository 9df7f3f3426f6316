/* SPDX-License-Identifier: MIT */
/* Stops the chip, uploads the firmware and starts it, in the order that Linux has proven. */
#include "driver/driver.h"
#include "format/firmware.h"

#define SEARCHED_MEMORY (8u << 20)
#define SIGNATURE_ALIGNMENT 256

static void stop(struct vpvr_driver *driver)
{
    VPVR_SET_REG(driver, IRQ_MASK, UINT32_MAX);
    VPVR_SET_REG(driver, DISPLAY_ENABLE, 0);
    VPVR_SET_REG(driver, AUDIO_OUT_CONTROL, VPVR_AUDIO_OUT_STOP);
    VPVR_SET_REG(driver, APU_COMMAND, 0);
    VPVR_SET_REG(driver, VPU_CONTROL, vpvr_driver_has_decoder(driver) ? 0xfffffffe : 0xffffffee);
    VPVR_SET_REG(driver, RESET_BLOCKS, UINT32_MAX);
    VPVR_SET_REG(driver, SPU_CONTROL, VPVR_SPU_STOP);
    vpvr_driver_sleep(driver, 10 * VPVR_MS);

    VPVR_SET_REG(driver, ENC_SDRAM_PRECHARGE, VPVR_SDRAM_PRECHARGE);
    VPVR_SET_REG(driver, ENC_SDRAM_REFRESH, VPVR_SDRAM_REFRESH);
    if (vpvr_driver_has_decoder(driver)) {
        VPVR_SET_REG(driver, DEC_SDRAM_PRECHARGE, VPVR_SDRAM_PRECHARGE);
        VPVR_SET_REG(driver, DEC_SDRAM_REFRESH, VPVR_SDRAM_REFRESH);
    }
    vpvr_driver_sleep(driver, 600 * VPVR_MS);
}

static bool upload(struct vpvr_driver *driver, enum vpvr_unit unit, const uint8_t *image,
                   size_t size, struct vpvr_error *error)
{
    struct vpvr_buffer stand_in = {0};
    if (!image) {
        vpvr_firmware_build(
            unit == VPVR_UNIT_ENCODER ? VPVR_FIRMWARE_ENCODER : VPVR_FIRMWARE_DECODER, &stand_in);
        image = stand_in.data;
        size = stand_in.length;
    }
    const bool fits = size >= VPVR_IMAGE_SIZE && size <= 2 * VPVR_IMAGE_SIZE && size % 4 == 0;
    if (fits)
        driver->bus.write(driver->bus.opaque, vpvr_unit_memory(unit), image, size);
    vpvr_buffer_free(&stand_in);
    return fits || vpvr_fail_as(error, DATA, "%zu bytes are no firmware image for the %s", size,
                                vpvr_unit_name(unit));
}

static void start(struct vpvr_driver *driver)
{
    const uint32_t vpu_stop =
        vpvr_driver_has_decoder(driver) ? VPVR_VPU_STOP : VPVR_VPU_STOP_CX23416;
    VPVR_SET_REG(driver, SPU_CONTROL, VPVR_GET_REG(driver, SPU_CONTROL) & ~VPVR_SPU_STOP);
    vpvr_driver_sleep(driver, 100 * VPVR_MS);
    VPVR_SET_REG(driver, VPU_CONTROL, VPVR_GET_REG(driver, VPU_CONTROL) & ~vpu_stop);
    vpvr_driver_sleep(driver, 100 * VPVR_MS);
    if (!vpvr_driver_has_decoder(driver))
        VPVR_SET_REG(driver, DMA_ENABLE, VPVR_DMA_READ | VPVR_DMA_WRITE);
}

static bool find_mailboxes(struct vpvr_driver *driver, enum vpvr_unit unit,
                           struct vpvr_error *error)
{
    for (uint32_t at = 0; at < SEARCHED_MEMORY; at += SIGNATURE_ALIGNMENT) {
        uint8_t bytes[sizeof vpvr_mailbox_signature];
        driver->bus.read(driver->bus.opaque, vpvr_unit_memory(unit) + at, bytes, sizeof bytes);
        if (memcmp(bytes, vpvr_mailbox_signature, sizeof bytes) == 0) {
            driver->mailboxes[unit] = vpvr_unit_memory(unit) + at + sizeof bytes;
            const uint32_t ping = unit == VPVR_UNIT_ENCODER ? VPVR_ENC_PING_FW : VPVR_DEC_PING_FW;
            return vpvr_driver_call(driver, ping, NULL, 0, NULL, error);
        }
    }
    return vpvr_fail_as(error, CARD,
                        "the %s's firmware did not start: its memory has no mailbox signature",
                        vpvr_unit_name(unit));
}

bool vpvr_driver_boot(struct vpvr_driver *driver, const struct vpvr_driver_settings *settings,
                      struct vpvr_error *error)
{
    const bool decoder = vpvr_driver_has_decoder(driver);
    stop(driver);
    if (!upload(driver, VPVR_UNIT_ENCODER, settings->encoder_firmware,
                settings->encoder_firmware_size, error) ||
        (decoder && !upload(driver, VPVR_UNIT_DECODER, settings->decoder_firmware,
                            settings->decoder_firmware_size, error)))
        return false;
    start(driver);
    return find_mailboxes(driver, VPVR_UNIT_ENCODER, error) &&
           (!decoder || find_mailboxes(driver, VPVR_UNIT_DECODER, error));
}
