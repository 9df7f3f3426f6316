/* SPDX-License-Identifier: MIT */
/* Meets each kind of failure through the installed headers, and then prints both versions. */
#include <errno.h>
#include <stdio.h>
#include <vpvr/capture.h>
#include <vpvr/playback.h>
#include <vpvr/recording.h>
#include <vpvr/slot.h>

#define DECODER_PING 0x00
#define ENCODER_PING 0x80

static struct vpvr_error error;
static int status;

static void expect(bool succeeded, enum vpvr_error_kind kind, int cause)
{
    if (!succeeded && vpvr_error_kind(&error) == kind && vpvr_error_errno(&error) == cause)
        return;
    printf("kind %d, not %d: %s\n", vpvr_error_kind(&error), kind, error.text);
    status = 1;
}

int main(void)
{
    expect(vpvr_recording_open("absent", NULL, NULL, &error), VPVR_ERROR_SYSTEM, ENOENT);
    expect(vpvr_input_open("absent", &error), VPVR_ERROR_SYSTEM, ENOENT);
    struct vpvr_recording *recording = vpvr_recording_open("/dev/null", NULL, NULL, NULL);
    const struct vpvr_recorded_vbi *frame;
    expect(vpvr_recording_next_vbi(recording, &frame, &error), VPVR_ERROR_DATA, 0);
    vpvr_recording_close(recording);

    const struct vpvr_card_settings settings = {.size = sizeof settings,
                                                .board = VPVR_BOARD_PVR150};
    struct vpvr_card *card = vpvr_card_new(&settings, NULL);
    struct vpvr_slot *slot = vpvr_slot_new(card);
    struct vpvr_driver *driver = vpvr_driver_open(vpvr_slot_bus(slot), NULL, NULL);
    expect(vpvr_card_add_fault(card, "nonsense", &error), VPVR_ERROR_ARGUMENT, 0);
    expect(vpvr_driver_call(driver, DECODER_PING, NULL, 0, NULL, &error), VPVR_ERROR_UNSUPPORTED,
           0);
    vpvr_card_add_fault(card, "silent-mailbox", NULL);
    expect(vpvr_driver_call(driver, ENCODER_PING, NULL, 0, NULL, &error), VPVR_ERROR_CARD, 0);
    vpvr_driver_close(driver);
    vpvr_slot_free(slot);
    vpvr_card_free(card);

    printf("%s %d.%d.%d\n", vpvr_version(), VPVR_VERSION_MAJOR, VPVR_VERSION_MINOR,
           VPVR_VERSION_PATCH);
    return status;
}
