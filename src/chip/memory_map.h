/* SPDX-License-Identifier: MIT */
/* Where things are in BAR0. */
#ifndef VPVR_CHIP_MEMORY_MAP_H
#define VPVR_CHIP_MEMORY_MAP_H

#include "base/util.h"

/* Fixed by the chip. */
#define VPVR_ENCODER_MEMORY 0x00000000u
#define VPVR_DECODER_MEMORY 0x01000000u
#define VPVR_UNIT_MEMORY_SIZE 0x01000000u
#define VPVR_REGISTERS 0x02000000u
#define VPVR_REGISTERS_SIZE 0x10000u

#define VPVR_PCI_VENDOR 0x4444
#define VPVR_PCI_CX23415 0x0803
#define VPVR_PCI_CX23416 0x0016

/* The chip's two halves, each with its own memory, firmware and mailboxes. */
enum vpvr_unit {
    VPVR_UNIT_ENCODER,
    VPVR_UNIT_DECODER,
    VPVR_UNITS
};

static inline uint32_t vpvr_unit_memory(enum vpvr_unit unit)
{
    return unit == VPVR_UNIT_DECODER ? VPVR_DECODER_MEMORY : VPVR_ENCODER_MEMORY;
}

static inline const char *vpvr_unit_name(enum vpvr_unit unit)
{
    return unit == VPVR_UNIT_DECODER ? "decoder" : "encoder";
}

/* Firmware images, which go to the start of their unit's memory. */
#define VPVR_IMAGE_SIZE 0x40000u
#define VPVR_LINUX_ENCODER_IMAGE_SIZE 376836u
#define VPVR_FIRST_PICTURE_SIZE 155648u
#define VPVR_ENCODER_IMAGE_MAGIC 0x00000da7u
#define VPVR_DECODER_IMAGE_MAGIC 0x000003a7u
#define VPVR_IMAGE_MAGIC_2 0xaa55bb66u

/* In decoder memory, where Linux looks without asking. */
#define VPVR_HEARTBEAT 0x100u /* two words, equal unless the decoder has crashed */
#define VPVR_HORIZONTAL_FILTERS 0x25d8u
#define VPVR_VERTICAL_FILTERS 0x3358u
#define VPVR_YUV_BUFFER_SIZE 0x97e00u
#define VPVR_YUV_BUFFER_CHROMA 0x65400u
#define VPVR_YUV_BUFFERS 0x1a8600u /* four in a row */
#define VPVR_OSD_BASE 0x510000u
#define VPVR_OSD_SIZE 0x1a0400u

/*
 * Our firmware's choices, which a driver learns by searching or asking.
 * Linux maps only 8 MiB of each memory.
 */
#define VPVR_SIGNATURE_OFFSET 0x200u /* in both */
#define VPVR_INDEX_TABLE 0x080000u   /* in encoder memory */
#define VPVR_VBI_OFFSET 0x090004u    /* the word before it points to the announced frame */
#define VPVR_CAPTURE_BUFFERS 0x100000u
#define VPVR_STREAM_WINDOW 0x410000u /* in decoder memory */
#define VPVR_PCM_BUFFERS 0x160000u
#define VPVR_VBI_TABLE 0x7e0000u

#endif
