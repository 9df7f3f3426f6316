/* SPDX-License-Identifier: MIT */
/*
 * Records a video file, once through, with the driver library and a virtual card.
 *
 *     cc record.c $(pkg-config --cflags --libs vpvr) && ./a.out clip.mp4 > clip.mpg
 */
#include <stdio.h>
#include <vpvr/capture.h>
#include <vpvr/slot.h>

#define TIMEOUT 10000000 /* nanoseconds; less than a frame, so as to end on the right one */

static bool record(struct vpvr_capture *capture, const struct vpvr_input *input,
                   struct vpvr_error *error)
{
    vpvr_capture_set(capture, VPVR_CAPTURE_BIT_RATE, 4000000);
    bool ok = vpvr_capture_start(capture, error), finishing = false;
    while (ok && !vpvr_capture_ended(capture)) {
        const uint8_t *data;
        size_t size;
        ok = vpvr_capture_read(capture, TIMEOUT, &data, &size, error);
        if (ok && size)
            fwrite(data, 1, size, stdout);
        if (ok && !finishing && vpvr_input_played_through(input))
            ok = finishing = vpvr_capture_finish(capture, error);
    }
    return ok;
}

int main(int argc, char **argv)
{
    struct vpvr_error error = {"usage: record FILE > OUT.mpg"};
    const struct vpvr_card_settings settings = {.size = sizeof settings};
    struct vpvr_input *input = argc == 2 ? vpvr_input_open(argv[1], &error) : NULL;
    struct vpvr_card *card = input ? vpvr_card_new(&settings, &error) : NULL;
    if (card)
        vpvr_card_set_signal(card, vpvr_input_signal(input));
    struct vpvr_slot *slot = card ? vpvr_slot_new(card) : NULL;
    struct vpvr_driver *driver = slot ? vpvr_driver_open(vpvr_slot_bus(slot), NULL, &error) : NULL;
    struct vpvr_capture *capture = driver ? vpvr_capture_new(driver, VPVR_STANDARD_NTSC) : NULL;

    const bool recorded = capture && record(capture, input, &error);
    if (!recorded)
        fprintf(stderr, "%s\n", error.text);
    vpvr_capture_free(capture);
    vpvr_driver_close(driver);
    vpvr_slot_free(slot);
    vpvr_card_free(card);
    vpvr_input_close(input);
    return !recorded || fflush(stdout) != 0 || ferror(stdout);
}
