/* Philips FM1236 MK3 (NTSC boards) and FM1216ME MK3 (PAL boards): the tuner's synthesizer. */
#include "card/board/chips.h"

enum {
    CONTROL_PAIR = 0x80, /* in a pair's first byte; without it the pair is the divider */
    CONTROL_TV = 0x8e,   /* steps of 1/16 MHz */
};

enum {
    BAND_LOW = 0x01,
    BAND_MIDDLE = 0x02,
    BAND_RADIO = 0x19,
};

enum {
    STATUS_ON_FREQUENCY = 0x02, /* TV */
    STATUS_STEREO = 0x04,       /* radio */
    STATUS_LOCKED = 0x40,
};

/* Where Linux tunes first. A divider is the carrier plus the intermediate frequency, in steps. */
static const struct vpvr_tuner first_tuning[] = {
    [VPVR_STANDARD_NTSC] = {.divider = 1076 + 732, .control = CONTROL_TV, .band = BAND_LOW},
    [VPVR_STANDARD_PAL] = {.divider = 6400 + 623, .control = CONTROL_TV, .band = BAND_MIDDLE},
};

static void tuner_power_on(void *opaque, const struct vpvr_chip_setup *setup)
{
    struct vpvr_tuner *chip = opaque;
    *chip = first_tuning[setup->standard];
}

/* Pairs come in either order: Linux sends the control pair first when it tunes downwards. */
static bool tuner_write(void *opaque, uint8_t byte, struct vpvr_log *log)
{
    struct vpvr_tuner *chip = opaque;
    (void)log;
    if (!chip->in_pair) {
        chip->first_of_pair = byte;
    } else if (chip->first_of_pair & CONTROL_PAIR) {
        chip->control = chip->first_of_pair;
        chip->band = byte;
    } else {
        chip->divider = (uint16_t)(chip->first_of_pair << 8 | byte);
    }
    chip->in_pair = !chip->in_pair;
    return true;
}

static uint8_t tuner_read(void *opaque)
{
    const struct vpvr_tuner *chip = opaque;
    return STATUS_LOCKED | (chip->band == BAND_RADIO ? STATUS_STEREO : STATUS_ON_FREQUENCY);
}

static void tuner_stop(void *opaque, struct vpvr_log *log)
{
    struct vpvr_tuner *chip = opaque;
    if (chip->in_pair)
        vpvr_log(log, "tuner: a message ended after half a pair; send 2 or 4 bytes");
    chip->in_pair = false;
}

const struct vpvr_chip_model vpvr_tuner_model = {
    .power_on = tuner_power_on,
    .i2c = {.write = tuner_write, .read = tuner_read, .stop = tuner_stop},
};
