/* SPDX-License-Identifier: MIT */
/* Records MPEG from a bench into the scratch directory, and asks FFmpeg's programs about it. */
#ifndef TESTS_SUPPORT_RECORDING_H
#define TESTS_SUPPORT_RECORDING_H

#include "bench.h"
#include "chip/encoder.h"
#include "clips.h"

#define RECORDING "recording"

/* A call that the card must log and ignore. It logs only the first few of one command. */
#define REFUSED(bench, name, ...) \
    (CALL(bench, name, __VA_ARGS__), assert_logged(bench, #name " is ignored"))

/* The test signal from its start. */
void start_recording(struct bench *bench);
void keep_recording(struct bench *bench, uint32_t milliseconds);
/* Stops at the end of the GOP and writes RECORDING. The bytes last until the next start. */
const struct vpvr_buffer *end_recording(struct bench *bench);
/* Starts, keeps and ends a recording. */
const struct vpvr_buffer *record(struct bench *bench, uint32_t milliseconds);

/* FFmpeg decodes all of the recording without a complaint. */
void assert_decodes(void);
/* The same through ffprobe, for a change of rate: ffmpeg would keep its output at the first. */
void assert_changes_decode(void);
/* ffprobe's values, with a space after each. They last until the next call. */
const char *probe(const char *streams, const char *entries);
/* The recording's video ("v") or audio ("a") without the multiplex. */
struct vpvr_buffer elementary_stream(const char *stream);

struct packet {
    int64_t pts, dts; /* negative if unknown */
    size_t size;
    bool key;
};

/* Pictures or audio frames in coding order. They last until the next call. */
const struct packet *packets_of(const char *stream, size_t *count);

size_t occurrences(const struct vpvr_buffer *data, const void *pattern, size_t size);

#endif
