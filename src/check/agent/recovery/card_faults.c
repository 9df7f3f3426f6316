/* SPDX-License-Identifier: MIT */
/* Checks of faults that strike while the card is in use. */
#include "check/agent/recovery/recovery.h"

#include <errno.h>
#include <inttypes.h>

#include "check/agent/tv.h"

#define PTS_PER_FRAME vpvr_frame_ticks(agent_standard())
#define PTS_WRAP (UINT64_C(1) << 33)
#define FIRST_PTS (PTS_WRAP - 45000) /* under pts-wrap */
#define PICTURES_PAST_WRAP 24
#define ASPECT_CODE_16_9 3
#define VIDIOC_INT_RESET _IOW('d', 102, uint32_t)
#define RESET_IR 1

void recovery_expect_fired(void)
{
    agent_expect(agent_end_faults(), "the driver never did what the fault was waiting for");
}

struct vpvr_buffer recovery_record(uint32_t pictures)
{
    struct vpvr_buffer stream = {0};
    const int node = capture_open(NODE_MPEG);
    capture_read_mpeg(node, pictures, &stream);
    close(node);
    return stream;
}

struct vpvr_mpeg_stats recovery_expect_recording(void)
{
    struct vpvr_buffer stream = recovery_record(RECOVERY_PICTURES);
    const struct vpvr_mpeg_stats stats = agent_expect_intact(&stream);
    vpvr_buffer_free(&stream);
    return stats;
}

static void record_through(const char *fault)
{
    agent_add_fault(fault);
    recovery_expect_recording();
    recovery_expect_fired();
}

/* Three in a row are the most that the driver retries. */
void check_dma_write_error(void)
{
    record_through("dma-write-error@2,times=3");
}

void check_dma_list_error(void)
{
    record_through("dma-list-error@2,times=3");
}

void check_lost_irq(void)
{
    record_through("lost-irq=capture@2");
}

void check_dma_read_error(void)
{
    agent_add_fault("dma-read-error,times=3");
    close(tv_play_intact());
    recovery_expect_fired();
}

/* The driver gives that block up, so only what follows is judged. */
void check_dma_hang(void)
{
    agent_allow("DMA TIMEOUT");
    agent_allow("MPEG data is lost");
    agent_add_fault("dma-hang@2");
    struct vpvr_buffer stream = recovery_record(RECOVERY_PICTURES);
    vpvr_buffer_free(&stream);
    recovery_expect_fired();
    agent_expect(agent_kernel_said("DMA TIMEOUT"), "the driver did not report the time-out");
    recovery_expect_recording();
}

static bool can_set_bit_rate(int node)
{
    struct v4l2_ext_control rate = {
        .id = V4L2_CID_MPEG_VIDEO_BITRATE,
        .value = (int32_t)agent_get_control(node, V4L2_CID_MPEG_VIDEO_BITRATE),
    };
    struct v4l2_ext_controls list = {.count = 1, .controls = &rate};
    if (ioctl(node, VIDIOC_S_EXT_CTRLS, &list) == 0)
        return true;
    agent_expect(errno == EBUSY, "cannot set the bit rate: %s", strerror(errno));
    return false;
}

static bool idle_card_is_busy(void)
{
    const int node = capture_open(NODE_MPEG);
    const bool busy = !can_set_bit_rate(node);
    close(node);
    return busy;
}

void check_silent_mailbox(void)
{
    const int node = capture_open(NODE_MPEG);
    agent_add_fault("silent-mailbox=ENC_START_CAPTURE");
    uint8_t byte;
    const ssize_t count = read(node, &byte, 1);
    close(node);
    recovery_expect_fired();
    agent_expect(count < 0, "read() gave %zd, not an error, from a capture that never began",
                 count);

    const bool left_busy = idle_card_is_busy();
    recovery_expect_recording();
    agent_expect(!idle_card_is_busy(), "the bit rate cannot be set even after a good capture");
    if (left_busy)
        agent_known_fault("after a capture fails to start, setting the bit rate gives EBUSY until "
                          "another capture has ended");
}

/* The driver does not wait for the answer to this call, so two of them fill its mailboxes. */
void check_full_mailboxes(void)
{
    const int node = capture_open(NODE_MPEG);
    const int32_t aspect = (int32_t)agent_get_control(node, V4L2_CID_MPEG_VIDEO_ASPECT);
    agent_add_fault("silent-mailbox=ENC_SET_ASPECT_RATIO,always");
    agent_set_control(node, V4L2_CID_MPEG_VIDEO_ASPECT, V4L2_MPEG_VIDEO_ASPECT_1x1);
    agent_set_control(node, V4L2_CID_MPEG_VIDEO_ASPECT, V4L2_MPEG_VIDEO_ASPECT_221x100);
    recovery_expect_fired();
    agent_set_control(node, V4L2_CID_MPEG_VIDEO_ASPECT, V4L2_MPEG_VIDEO_ASPECT_16x9);
    agent_expect(recovery_expect_recording().aspect_code == ASPECT_CODE_16_9,
                 "after the mailboxes were full, a new aspect ratio does not reach the firmware");
    agent_set_control(node, V4L2_CID_MPEG_VIDEO_ASPECT, aspect);
}

/* ivtv-ctl resets a PVR-150's IR chip, through a GPIO pin, with this call. */
void check_ir_reset(void)
{
    const int node = capture_open(NODE_MPEG);
    agent_ioctl(node, VIDIOC_INT_RESET, &(uint32_t){RESET_IR});
    recovery_expect_recording();
}

static bool reports_signal(int node)
{
    struct v4l2_tuner tuner = {0};
    agent_ioctl(node, VIDIOC_G_TUNER, &tuner);
    return tuner.signal != 0;
}

void check_no_signal(void)
{
    const int node = capture_open(NODE_YUV);
    capture_expect_signal(capture_read_picture(node), "before the signal is lost");
    agent_add_fault("no-signal");
    agent_expect(!reports_signal(node), "VIDIOC_G_TUNER reports a signal that is lost");
    for (uint32_t i = 0; capture_picture_number(capture_read_picture(node)) >= 0; i++)
        agent_expect(i < CAPTURE_MAX_DELAY_FRAMES, "pictures go on without a signal");
    recovery_expect_fired();
    agent_expect(reports_signal(node), "VIDIOC_G_TUNER does not report that the signal is back");
    capture_await_look(node, PLAIN_LOOK, "when the signal is back");
    close(node);
}

static void expect_index_to_wrap(const struct v4l2_enc_idx *index)
{
    uint32_t wrapped = 0;
    for (uint32_t i = 0; i < index->entries; i++) {
        const uint64_t pts = index->entry[i].pts, age = (pts - FIRST_PTS) % PTS_WRAP;
        agent_expect(pts < PTS_WRAP && age % PTS_PER_FRAME == 0 && age < PTS_WRAP / 4,
                     "index entry %u has the timestamp 0x%" PRIx64 ", which no picture has", i,
                     pts);
        wrapped += pts < FIRST_PTS;
    }
    agent_expect(wrapped && wrapped < index->entries,
                 "%u of the index's %u entries lie after the wrap", wrapped, index->entries);
}

void check_pts_wrap(void)
{
    struct vpvr_buffer stream = {0};
    struct v4l2_enc_idx index = {0};
    agent_add_fault("pts-wrap");
    const int node = capture_open(NODE_MPEG);
    capture_read_mpeg(node, PICTURES_PAST_WRAP, &stream);
    agent_ioctl(node, VIDIOC_G_ENC_INDEX, &index);
    close(node);
    recovery_expect_fired();
    agent_expect_intact(&stream);
    expect_index_to_wrap(&index);
    vpvr_buffer_free(&stream);
}

/* Closing makes a call, so the firmware is dead by then if no frame came first. */
static void kill_firmware(int node, const char *fault)
{
    agent_allow("has died");
    agent_add_fault(fault);
    close(node);
    recovery_expect_fired();
}

void check_dead_encoder(void)
{
    struct vpvr_buffer stream = {0};
    int node = capture_open(NODE_MPEG);
    const int32_t aspect = (int32_t)agent_get_control(node, V4L2_CID_MPEG_VIDEO_ASPECT);
    agent_set_control(node, V4L2_CID_MPEG_VIDEO_ASPECT, V4L2_MPEG_VIDEO_ASPECT_16x9);
    capture_read_mpeg(node, 1, &stream);
    vpvr_buffer_free(&stream);
    kill_firmware(node, "dead-encoder");

    agent_expect(recovery_expect_recording().aspect_code == ASPECT_CODE_16_9,
                 "the new firmware was not told the aspect ratio that was set before");
    node = capture_open(NODE_MPEG);
    agent_set_control(node, V4L2_CID_MPEG_VIDEO_ASPECT, aspect);
    close(node);
}

void check_dead_decoder(void)
{
    const int node = agent_open(NODE_MPEG_OUT, O_WRONLY);
    struct v4l2_decoder_cmd start = {.cmd = V4L2_DEC_CMD_START};
    agent_ioctl(node, VIDIOC_DECODER_CMD, &start);
    kill_firmware(node, "dead-decoder");
    close(tv_play_intact());
}
