/* SPDX-License-Identifier: MIT */
/* The sound card of ivtv-alsa, through the kernel's own interface. */
#include <glob.h>
#include <limits.h>
#include <sound/asound.h>

#include "check/agent/capturing.h"
#include "chip/standard.h"

#define PERIOD_PAIRS 2400
#define PERIODS 40 /* two seconds, for a slow reader */
#define RECORDED_PAIRS (VPVR_SOUND_RATE / 2)

static int open_sound_card(void)
{
    glob_t found;
    agent_expect(glob("/dev/snd/pcmC*D0c", 0, NULL, &found) == 0,
                 "ivtv-alsa has made no capture device");
    const int device = capture_open(found.gl_pathv[0]);
    globfree(&found);
    return device;
}

static void choose(struct snd_pcm_hw_params *params, int32_t name, uint32_t value)
{
    if (name <= SNDRV_PCM_HW_PARAM_LAST_MASK)
        params->masks[name - SNDRV_PCM_HW_PARAM_FIRST_MASK] = (struct snd_mask){{VPVR_BIT(value)}};
    else
        params->intervals[name - SNDRV_PCM_HW_PARAM_FIRST_INTERVAL] =
            (struct snd_interval){.min = value, .max = value};
}

static void set_format(int device)
{
    struct snd_pcm_hw_params params = {.rmask = UINT_MAX};
    memset(params.masks, 0xff, sizeof params.masks);
    for (size_t i = 0; i < VPVR_COUNT(params.intervals); i++)
        params.intervals[i].max = UINT_MAX;
    choose(&params, SNDRV_PCM_HW_PARAM_ACCESS, SNDRV_PCM_ACCESS_RW_INTERLEAVED);
    choose(&params, SNDRV_PCM_HW_PARAM_FORMAT, SNDRV_PCM_FORMAT_S16_LE);
    choose(&params, SNDRV_PCM_HW_PARAM_CHANNELS, 2);
    choose(&params, SNDRV_PCM_HW_PARAM_RATE, VPVR_SOUND_RATE);
    choose(&params, SNDRV_PCM_HW_PARAM_PERIOD_SIZE, PERIOD_PAIRS);
    choose(&params, SNDRV_PCM_HW_PARAM_PERIODS, PERIODS);
    agent_ioctl(device, SNDRV_PCM_IOCTL_HW_PARAMS, &params);
}

void check_alsa(void)
{
    agent_run("modprobe ivtv-alsa");
    const int device = open_sound_card();
    set_format(device);
    agent_ioctl(device, SNDRV_PCM_IOCTL_PREPARE, NULL);
    struct vpvr_buffer audio = {0};
    agent_read(device, RECORDED_PAIRS * VPVR_PAIR_SIZE, &audio);
    close(device);
    agent_run("rmmod ivtv-alsa");
    agent_expect(capture_is_tone(audio.data, audio.length, FULL_TONE),
                 "ALSA's audio is not the signal's unbroken tone");
}
