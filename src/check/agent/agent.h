/* SPDX-License-Identifier: MIT */
/*
 * What a check can use. Each runs in a process of its own, so what it leaves open is closed for
 * it; what it changes in the driver, it puts back. It passes by returning. The host judges what
 * the kernel and the card log meanwhile; agent_allow() names the lines that a check provokes.
 *
 * The card's input is the test signal, from frame 0 at each first capture. On a PVR-500, "the
 * card" is unit #1.
 */
#ifndef VPVR_CHECK_AGENT_AGENT_H
#define VPVR_CHECK_AGENT_AGENT_H

#include <sys/types.h>

#include "base/buffer.h"
#include "base/util.h"
#include "check/protocol.h"

#define CHECK(name, function, needs, about) void function(void);
#include "check/checks.def"
#include "chip/board.h"
#include "chip/standard.h"
#undef CHECK

enum vpvr_board agent_board(void);
/* The one that the board starts in and its tuner takes, and the one that it does not. */
enum vpvr_standard agent_standard(void);
enum vpvr_standard agent_other_standard(void);

/* Both end the check. The text says what was seen, in words that a kernel developer can act on. */
VPVR_PRINTF(1, 2) _Noreturn void agent_fail(const char *format, ...);
VPVR_PRINTF(1, 2) _Noreturn void agent_skip(const char *format, ...);
#define agent_expect(condition, ...) ((condition) ? (void)0 : agent_fail(__VA_ARGS__))

/* Fails unless a system call's result is -1 with this errno. The text names what was tried. */
VPVR_PRINTF(3, 4) void agent_judge_errno(ssize_t result, int wanted, const char *format, ...);
/* The call comes first, so that `wanted` may depend on its errno. */
#define agent_expect_errno(call, ...)            \
    do {                                         \
        const ssize_t result_ = (call);          \
        agent_judge_errno(result_, __VA_ARGS__); \
    } while (0)

/* For a fault that docs/known-faults.md has under the check's name. The check goes on. */
VPVR_PRINTF(1, 2) void agent_known_fault(const char *format, ...);

/* Whatever the kernel reports from now on, even a crash, is this known fault. It ends the boot. */
void agent_expect_known_report(const char *text);

/* For a check that cannot put back what it changes: the next one gets a new boot. */
void agent_end_boot(void);

/* Notes a call before it is made. The last few are shown if the check fails, even by a crash. */
VPVR_PRINTF(1, 2) void agent_trail(const char *format, ...);

/* A line for the report, such as a measured figure. */
VPVR_PRINTF(1, 2) void agent_note(const char *format, ...);

/* Lines of the kernel or the card that hold this text are expected in this check. */
void agent_allow(const char *text);

/* How many lines with this text the kernel has logged since the check began. */
uint32_t agent_kernel_said(const char *text);

/* Runs a shell command, such as modprobe, and fails with its output unless it succeeds. */
VPVR_PRINTF(1, 2) void agent_run(const char *format, ...);

/* Monotonic, in seconds. */
double agent_time(void);

/* How many seconds to wait for what takes a few frames. It is longer on a slow guest. */
int32_t agent_timeout(void);

/* The host's services. The card stands still during the slow ones, so close streams first. */

/* Counts and times start now. Faults end with the check, or with the call that follows. */
void agent_add_fault(const char *spec);
void agent_add_unit_fault(uint32_t unit, const char *spec); /* counted from 0 */
uint32_t agent_end_faults(void);                            /* how many times they fired */

void agent_press_key(uint32_t rc5_code);

/* Slow. */
struct vpvr_mpeg_stats agent_analyze_mpeg(const struct vpvr_buffer *capture);

/*
 * Slow. So many frames of the test signal with its tone and VBI packs, recorded without
 * Linux, and padded so that the driver passes all of it on.
 */
struct vpvr_buffer agent_make_stream(uint32_t frames);

/* The TV output now, in 4:2:2. It lasts until the next call. */
const struct vpvr_picture *agent_screenshot(void);

/* The SAA7127's standard and VBI data now. */
struct vpvr_tv_encoder agent_tv_encoder(void);

/* Starts noting what the TV shows. It stops with the check. */
void agent_watch_tv(void);
const struct vpvr_tv_log *agent_watched(void);

#endif
