/* SPDX-License-Identifier: MIT */
/*
 * DMA through bounce buffers, where a wrong direction or a missing sync loses the data, and DMA
 * whose mapping fails because those buffers have run out.
 */
#include <inttypes.h>
#include <linux/ivtv.h>
#include <linux/ivtvfb.h>
#include <stdio.h>

#include "check/agent/calls/calls.h"
#include "check/agent/recovery/recovery.h"
#include "check/agent/resources.h"

#define LARGE_DRAWING (1 << 20)

static void need_bounce_buffers(void)
{
    if (resources_bounce_slots() == 0)
        agent_skip("this kernel does not use bounce buffers, even with swiotlb=force");
}

void check_bounce_capture(void)
{
    need_bounce_buffers();
    const int yuv = capture_open(NODE_YUV);
    for (int32_t i = 0; i < 2; i++)
        capture_expect_signal(capture_read_picture(yuv), "in raw video");
    close(yuv);
    const int pcm = capture_open(NODE_PCM), vbi = capture_open(NODE_VBI);
    capture_await_audio(pcm, FULL_TONE, "in raw audio");
    close(pcm);
    capture_choose_sliced_vbi(vbi, agent_standard());
    capture_expect_sliced_vbi(vbi, agent_standard());
    close(vbi);
    const int idle = capture_open(NODE_VBI);
    capture_choose_raw_vbi(idle);
    close(idle);
    recovery_expect_recording();
}

static void use_output(void)
{
    close(tv_play_intact());
    check_yuv_out_pieces();
    close(tv_show_video());
    check_fb_dma();
}

void check_bounce_output(void)
{
    need_bounce_buffers();
    close(agent_open(NODE_YUV_OUT, O_WRONLY)); /* maps the list for DMA from user memory, once */
    const int64_t before = resources_bounce_slots();
    use_output();
    calls_dma_from_bad_pointers();
    agent_expect(resources_bounce_slots() == before,
                 "output leaves %" PRId64 " KiB of DMA mappings behind",
                 2 * (resources_bounce_slots() - before));
}

/* The boot's few bounce buffers suffice for a small picture, but not for a whole PAL frame. */
void check_dma_map_fails(void)
{
    need_bounce_buffers();
    agent_allow("swiotlb buffer is full");
    agent_allow("Error in ivtv_udma_setup");
    uint8_t *memory = calls_end_of_memory() - LARGE_DRAWING;
    const struct v4l2_rect whole = {0, 0, TV_WIDTH, TV_PAL_HEIGHT};
    struct ivtv_dma_frame frame = {V4L2_BUF_TYPE_VIDEO_OUTPUT,
                                   V4L2_PIX_FMT_HM12,
                                   memory,
                                   memory + LARGE_DRAWING / 2,
                                   whole,
                                   TV_SCREEN,
                                   TV_WIDTH,
                                   TV_PAL_HEIGHT};
    const int video = agent_open(NODE_YUV_OUT, O_WRONLY);
    const bool refused = ioctl(video, IVTV_IOC_DMA_FRAME, &frame) != 0;
    if (!agent_kernel_said("swiotlb buffer is full"))
        agent_skip("this kernel has more bounce buffers than it was asked for");
    agent_expect(refused, "IVTV_IOC_DMA_FRAME succeeds although dma_map_sg() failed");
    tv_show_small_video(video);
    close(video);

    const int screen = tv_load_framebuffer();
    struct ivtvfb_dma_frame drawing = {memory, 0, LARGE_DRAWING};
    agent_expect(ioctl(screen, IVTVFB_IOC_DMA_FRAME, &drawing) != 0,
                 "IVTVFB_IOC_DMA_FRAME succeeds although dma_map_sg() failed");
    drawing.count = LARGE_DRAWING / 16;
    agent_ioctl(screen, IVTVFB_IOC_DMA_FRAME, &drawing);
    tv_unload_framebuffer(screen);
}

/* A picture takes a transfer for each of several buffers, and the faults strike in their midst. */
void check_dma_retry_yuv(void)
{
    static const char *const faults[] = {"dma-list-error=write@5", "dma-write-error@7",
                                         "dma-list-error=write@12,times=3"};
    for (size_t i = 0; i < VPVR_COUNT(faults); i++) {
        const int node = capture_open(NODE_YUV);
        agent_add_fault(faults[i]);
        char when[80];
        snprintf(when, sizeof when, "after the fault %s", faults[i]);
        const int32_t number = capture_expect_signal(capture_read_picture(node), when);
        agent_expect(number == 0, "%s, the first picture is lost", when);
        capture_expect_signal(capture_read_picture(node), when);
        close(node);
        recovery_expect_fired();
    }
}

void check_dma_gives_up(void)
{
    static const char *const faults[] = {"dma-write-error@2,times=4", "dma-list-error@2,times=4"};
    agent_allow("MPEG data is lost");
    for (size_t i = 0; i < VPVR_COUNT(faults); i++) {
        agent_add_fault(faults[i]);
        struct vpvr_buffer stream = recovery_record(RECOVERY_PICTURES);
        vpvr_buffer_free(&stream);
        recovery_expect_fired();
    }
    recovery_expect_recording();
}

void check_dma_retry_output(void)
{
    agent_add_fault("dma-list-error=read,times=2");
    close(tv_play_intact());
    recovery_expect_fired();
    agent_add_fault("dma-list-error=read,times=2");
    close(tv_show_video());
    recovery_expect_fired();
    agent_add_fault("dma-read-error@3,times=2");
    check_yuv_out_pieces();
    recovery_expect_fired();
}
