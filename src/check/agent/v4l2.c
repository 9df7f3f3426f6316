/* SPDX-License-Identifier: MIT */
#include "check/agent/v4l2.h"

#include <errno.h>

#include "media/input/test_signal.h"

#define FEWEST_PICTURES 3
#define WORST_PSNR 30
#define WORST_SCALED_PSNR 24 /* each field is scaled apart, which moves edges by part of a line */
#define TONE_TOLERANCE 30

int agent_open(const char *path, int flags)
{
    const int node = open(path, flags | O_CLOEXEC);
    agent_expect(node >= 0, "cannot open %s: %s", path, strerror(errno));
    return node;
}

void agent_named_ioctl(int node, unsigned long request, const char *name, void *argument)
{
    agent_expect(ioctl(node, request, argument) >= 0, "%s failed: %s", name, strerror(errno));
}

int32_t agent_poll(int node, short events, int milliseconds)
{
    struct pollfd wait = {.fd = node, .events = events};
    return poll(&wait, 1, milliseconds) == 1 ? wait.revents : 0;
}

void agent_set_control(int node, uint32_t id, int32_t value)
{
    struct v4l2_ext_control control = {.id = id, .value = value};
    struct v4l2_ext_controls list = {.count = 1, .controls = &control};
    agent_expect(ioctl(node, VIDIOC_S_EXT_CTRLS, &list) == 0, "cannot set control 0x%08x to %d: %s",
                 id, value, strerror(errno));
}

int64_t agent_get_control(int node, uint32_t id)
{
    struct v4l2_query_ext_ctrl query = {.id = id};
    struct v4l2_ext_control control = {.id = id};
    struct v4l2_ext_controls list = {.count = 1, .controls = &control};
    agent_expect(ioctl(node, VIDIOC_QUERY_EXT_CTRL, &query) == 0 &&
                     ioctl(node, VIDIOC_G_EXT_CTRLS, &list) == 0,
                 "cannot get control 0x%08x: %s", id, strerror(errno));
    return query.type == V4L2_CTRL_TYPE_INTEGER64 ? control.value64 : control.value;
}

v4l2_std_id agent_standard_id(enum vpvr_standard standard)
{
    return standard == VPVR_STANDARD_PAL ? V4L2_STD_PAL_BG : V4L2_STD_NTSC_M;
}

void agent_set_standard(int node, enum vpvr_standard standard)
{
    v4l2_std_id id = agent_standard_id(standard);
    agent_ioctl(node, VIDIOC_S_STD, &id);
}

void agent_read(int node, size_t size, struct vpvr_buffer *data)
{
    uint8_t *to = vpvr_buffer_extend(data, size);
    for (size_t done = 0; done < size;) {
        const ssize_t count = read(node, to + done, size - done);
        agent_expect(count > 0, "read() stopped after %zu of %zu bytes: %s", done, size,
                     count ? strerror(errno) : "end of file");
        done += (size_t)count;
    }
}

void agent_write(int node, const void *data, size_t size)
{
    for (size_t done = 0; done < size;) {
        const ssize_t count = write(node, (const uint8_t *)data + done, size - done);
        agent_expect(count > 0, "write() stopped after %zu of %zu bytes: %s", done, size,
                     strerror(errno));
        done += (size_t)count;
    }
}

struct vpvr_buffer agent_capture(const char *path, size_t size)
{
    struct vpvr_buffer data = {0};
    const int node = agent_open(path, O_RDONLY);
    agent_read(node, size, &data);
    close(node);
    return data;
}

struct vpvr_mpeg_stats agent_expect_intact(const struct vpvr_buffer *capture)
{
    return agent_expect_intact_from(0, capture);
}

struct vpvr_mpeg_stats agent_expect_intact_from(uint32_t unit, const struct vpvr_buffer *capture)
{
    const int32_t first = (int32_t)unit * VPVR_TEST_UNIT_FRAMES;
    const uint32_t tone_hz = (unit + 1) * VPVR_TEST_TONE_HZ;
    const struct vpvr_mpeg_stats stats = agent_analyze_mpeg(capture);
    agent_expect(!stats.damage, "the program stream is broken in %u places", stats.damage);
    agent_expect(stats.pictures >= FEWEST_PICTURES, "%zu bytes hold only %u pictures",
                 capture->length, stats.pictures);
    agent_expect(
        stats.first_number >= 0,
        "the capture should show the test signal, but its first picture is something else");
    agent_expect(stats.first_number == first, "the capture starts at the signal's frame %d, not %d",
                 stats.first_number, first);
    agent_expect(!stats.breaks, "%u of %u pictures are out of sequence", stats.breaks,
                 stats.pictures);
    agent_expect(stats.luma_psnr >= (stats.width < VPVR_TV_WIDTH ? WORST_SCALED_PSNR : WORST_PSNR),
                 "a picture is damaged: %u dB against the signal", stats.luma_psnr);
    /* Audio lies behind its pictures in the stream, so a short capture may have none. */
    agent_expect(!stats.audio_frames ||
                     stats.tone_hz + TONE_TOLERANCE - tone_hz <= 2 * TONE_TOLERANCE,
                 "the audio is %u Hz, not the signal's %u Hz tone", stats.tone_hz, tone_hz);
    return stats;
}
