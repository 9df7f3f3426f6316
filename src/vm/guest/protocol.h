/* SPDX-License-Identifier: MIT */
/* What the host and the guest's init agree on. */
#ifndef VPVR_VM_GUEST_PROTOCOL_H
#define VPVR_VM_GUEST_PROTOCOL_H

#include <stdint.h>

/* Files in the initramfs. Each is a list of strings that end with a zero byte. */
#define VPVR_GUEST_FILES "/.vpvr"
#define VPVR_GUEST_ARGUMENTS VPVR_GUEST_FILES "/arguments"
#define VPVR_GUEST_ENVIRONMENT VPVR_GUEST_FILES "/environment"
#define VPVR_GUEST_SETTINGS VPVR_GUEST_FILES "/settings" /* see enum vpvr_guest_setting */
#define VPVR_GUEST_MODULES VPVR_GUEST_FILES "/modules"   /* paths, in the order of loading */
#define VPVR_GUEST_TRAPS VPVR_GUEST_FILES "/traps"       /* offsets in BAR0, in decimal */
#define VPVR_GUEST_INIT VPVR_GUEST_FILES "/init"

/* If no traps are listed, the ivshmem device shows only this part of BAR0. */
#define VPVR_GUEST_OSD_VIEW 0x1400000u
#define VPVR_GUEST_OSD_VIEW_SIZE 0x400000u

/* Another ivshmem device shows the two registers that give the levels of the I2C lines. */
#define VPVR_GUEST_I2C_VIEW 0x2007008u
#define VPVR_GUEST_I2C_VIEW_SIZE 8u

enum vpvr_guest_setting {
    VPVR_SETTING_DIRECTORY,
    VPVR_SETTING_UMASK,  /* in decimal */
    VPVR_SETTING_MERGED, /* "1" if output and errors go to one place, and so must keep order */
    VPVR_SETTINGS
};

/* 9p mount tags. */
#define VPVR_TAG_HOST "host"
#define VPVR_TAG_DIRECTORY "directory"

/* PCI slots. Slots four apart share an interrupt pin, and the card's must be its own. */
enum vpvr_slot {
    VPVR_SLOT_HOST = 2,
    VPVR_SLOT_DIRECTORY = 3,
    VPVR_SLOT_PORTS = 4,
    VPVR_SLOT_CARD = 5,
    VPVR_SLOT_CARD_MEMORY = 6, /* and the next, for a second unit */
    VPVR_SLOT_FIRST_UNIT = 8,  /* a PVR-500 has this and the next in the place of the card's */
    VPVR_SLOT_I2C_LEVELS = 10, /* and the next */
};

/*
 * Virtio serial ports, numbered on the bus from 1.
 *
 * The first three carry chunks: a uint32_t length and that many bytes. An empty chunk is the
 * end. A byte sent back on an output port says that nobody reads that output any more.
 *
 * On the control port the guest sends a byte as the command starts, and later its exit status.
 * Each byte from the host is a signal for the command.
 */
enum vpvr_port {
    VPVR_PORT_INPUT,
    VPVR_PORT_OUTPUT,
    VPVR_PORT_ERRORS,
    VPVR_PORT_CONTROL,
    VPVR_PORTS
};

struct vpvr_chunk {
    uint32_t length;
    uint8_t data[0x8000 - sizeof(uint32_t)]; /* Linux sends 32 KiB to a port at a time */
};

/* Starts the line in the kernel's log with which init gives up. */
#define VPVR_GUEST_FAILURE "vpvr-init failed: "

#endif
