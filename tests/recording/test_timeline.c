/* SPDX-License-Identifier: MIT */
/* Cuts and spoils recordings by the card and by FFmpeg, whose VBI data numbers their frames. */
#include <inttypes.h>
#include <stdio.h>

#include "../support/recording.h"
#include "../support/test.h"
#include "base/bytes.h"
#include "format/vbi/itv0.h"
#include "recording/reader.h"

#define ROUNDS 50
#define MAX_PACKS 1024
#define HOLES 3
#define PTS_AT 9 /* in a packet */
#define DTS_AT 14

struct pack {
    size_t offset, packet; /* of the pack, and of its video, audio or VBI packet */
    uint8_t stream;
    uint32_t stamps;
    uint32_t pictures, start_codes;
};

struct sample {
    struct vpvr_buffer bytes;
    struct pack packs[MAX_PACKS + 1];
    size_t count;
    uint32_t frames;
    uint64_t frame; /* its duration */
};

struct reading {
    uint32_t frames, misplaced, parts;
    uint64_t length;
    size_t count;
    struct {
        uint64_t offset;
        char text[200];
    } damage[16];
};

static void move_stamp(uint8_t *at, int64_t ticks)
{
    const uint64_t time = ((uint64_t)(at[0] & 0x0e) << 29 | vpvr_get_be16(at + 1) >> 1 << 15 |
                           vpvr_get_be16(at + 3) >> 1) +
                          (uint64_t)ticks;
    at[0] = (uint8_t)((at[0] & 0xf1) | (time >> 29 & 0x0e));
    vpvr_put_be16(at + 1, (uint16_t)(time >> 14 | 1));
    vpvr_put_be16(at + 3, (uint16_t)(time << 1 | 1));
}

static struct pack *add_pack(struct sample *sample)
{
    require(sample->count < MAX_PACKS);
    sample->packs[sample->count].offset = sample->bytes.length;
    return &sample->packs[sample->count++];
}

static void add_vbi(struct sample *sample, uint64_t first_pts)
{
    struct pack *pack = add_pack(sample);
    *pack = (struct pack){pack->offset, pack->offset + 16, VPVR_CODE_PRIVATE_1, 1, 0, 0};
    struct vpvr_vbi_frame frame = {{{VPVR_VBI_CAPTION, 0, 21, {0}}}, 1};
    vpvr_put_be16(frame.lines[0].data, sample->frames);
    vpvr_put_itv0_pack(&sample->bytes, &frame,
                       (uint32_t)(first_pts + sample->frames++ * sample->frame));
}

/* Puts a VBI pack after the start of each picture, and leaves out the end code. */
static struct sample *new_sample(const struct vpvr_buffer *stream, uint64_t frame)
{
    struct sample *sample = calloc(1, sizeof *sample);
    require(sample);
    sample->frame = frame;
    struct pack *pack = sample->packs;
    uint64_t first_pts = VPVR_NO_PTS;
    uint32_t pictures = 0, word = UINT32_MAX;
    struct vpvr_item item;
    for (size_t at = 0; at < stream->length; at += item.length) {
        item = vpvr_demux(stream->data + at, stream->length - at, true);
        while (item.kind != VPVR_ITEM_PACKET && sample->frames < pictures)
            add_vbi(sample, first_pts);
        if (item.kind == VPVR_ITEM_PACK)
            pack = add_pack(sample);
        if (vpvr_is_media_stream(item.stream))
            *pack = (struct pack){pack->offset,
                                  sample->bytes.length,
                                  item.stream,
                                  (item.pts != VPVR_NO_PTS) + (item.dts != VPVR_NO_PTS),
                                  0,
                                  0};
        for (size_t i = 0; item.stream == VPVR_CODE_VIDEO && i < item.size; i++) {
            first_pts = VPVR_MIN(first_pts, item.pts);
            word = word << 8 | item.payload[i];
            pack->start_codes += word >> 8 == 1 && i >= 3;
            pack->pictures += word == 0x100;
            pictures += word == 0x100;
        }
        if (item.kind != VPVR_ITEM_END)
            vpvr_buffer_append(&sample->bytes, stream->data + at, item.length);
    }
    while (sample->frames < pictures)
        add_vbi(sample, first_pts);
    sample->packs[sample->count].offset = sample->bytes.length;
    require(sample->frames && sample->bytes.data);
    return sample;
}

static void free_sample(struct sample *sample)
{
    vpvr_buffer_free(&sample->bytes);
    free(sample);
}

static void note_damage(void *opaque, uint64_t offset, const char *text)
{
    struct reading *reading = opaque;
    require(reading->count < VPVR_COUNT(reading->damage));
    reading->damage[reading->count].offset = offset;
    snprintf(reading->damage[reading->count++].text, sizeof reading->damage->text, "%s", text);
}

static void ignore_item(void *opaque, const struct vpvr_item *item)
{
    (void)opaque;
    (void)item;
}

/* As `info` reads it if `thorough`, and otherwise as `vbi` does. */
static struct reading read_back(const struct sample *sample, const struct vpvr_buffer *stream,
                                bool thorough)
{
    FILE *file = fopen("a.mpg", "wb");
    require(file && fwrite(stream->data, stream->length, 1, file) == 1 && fclose(file) == 0);
    struct reading reading = {0};
    struct vpvr_recording *recording = vpvr_recording_open("a.mpg", note_damage, &reading, NULL);
    if (thorough)
        vpvr_recording_watch(recording, ignore_item, NULL);
    const struct vpvr_recorded_vbi *frame;
    for (; vpvr_recording_next_vbi(recording, &frame, NULL) && frame; reading.frames++) {
        const uint32_t part = reading.frames / sample->frames;
        const uint32_t number = part * sample->frames + vpvr_get_be16(frame->lines[0].data);
        reading.misplaced += frame->time != number * sample->frame;
    }
    reading.length = vpvr_recording_time(recording);
    reading.parts = vpvr_recording_timeline(recording)->parts;
    vpvr_recording_close(recording);
    return reading;
}

/* Appends some packs, with all their stamps moved. */
static void copy_packs(struct vpvr_buffer *out, const struct sample *sample, size_t first,
                       size_t end, int64_t ticks)
{
    for (const struct pack *pack = &sample->packs[first]; pack < &sample->packs[end]; pack++) {
        const size_t size = pack[1].offset - pack->offset;
        uint8_t *copy =
            memcpy(vpvr_buffer_extend(out, size), sample->bytes.data + pack->offset, size);
        for (uint32_t i = 0; i < pack->stamps; i++)
            move_stamp(copy + (pack->packet - pack->offset) + (i ? DTS_AT : PTS_AT), ticks);
    }
}

static int64_t random_start(uint64_t *seed)
{
    return ((int64_t)random_between(seed, 0, 2) << 32) - random_between(seed, 0, 300000);
}

static void expect(bool good, const char *what, uint32_t round, const struct reading *reading)
{
    if (good)
        return;
    for (size_t i = 0; i < reading->count; i++)
        print_message("%" PRIu64 ": %s\n", reading->damage[i].offset, reading->damage[i].text);
    fail_msg("round %" PRIu32 ": %s", round, what);
}

/* Sound may start and stop at any time, so a fault in its first or last pack need not show. */
static bool is_outer_sound(const struct sample *sample, const struct pack *pack)
{
    bool before = false, after = false;
    for (const struct pack *other = sample->packs; other < sample->packs + sample->count; other++) {
        before |= other->stream == VPVR_CODE_AUDIO && other < pack;
        after |= other->stream == VPVR_CODE_AUDIO && other > pack;
    }
    return pack->stream == VPVR_CODE_AUDIO && !(before && after);
}

struct hole {
    uint64_t place;
    uint32_t pictures, vbi_frames;
    bool shows; /* it takes more than the inside of a slice */
};

static void check_holes(const struct sample *sample, const struct hole *holes,
                        const struct reading *reading, uint32_t round, bool thorough)
{
    size_t next = 0;
    for (size_t i = 0; i < HOLES; i++) {
        const uint64_t end = i + 1 < HOLES ? holes[i + 1].place : UINT64_MAX;
        const bool found = next < reading->count && reading->damage[next].offset < end &&
                           reading->damage[next].offset >= holes[i].place;
        expect(found || !(thorough ? holes[i].shows : holes[i].vbi_frames), "a hole is missed",
               round, reading);
        const uint32_t lost =
            thorough && holes[i].pictures ? holes[i].pictures : holes[i].vbi_frames;
        char length[32];
        snprintf(length, sizeof length, "%.2f s of", (double)(lost * sample->frame) / VPVR_TICKS);
        expect(!found || !lost || strstr(reading->damage[next].text, length),
               "a hole's length is wrong", round, reading);
        next += found;
    }
    expect(next == reading->count, "there is damage outside the holes", round, reading);
}

static void cut_holes(const struct sample *sample, uint64_t *seed, uint32_t round)
{
    const int64_t start = random_start(seed);
    const uint32_t margin = 40, share = ((uint32_t)sample->count - margin) / HOLES;
    struct vpvr_buffer stream = {0};
    struct hole holes[HOLES] = {0};
    size_t done = 0;
    uint32_t frames = sample->frames;
    for (uint32_t i = 0; i < HOLES; i++) {
        const uint32_t length = random_between(seed, 1, round % 2 ? 4 : share - margin);
        const size_t first =
            (i ? margin : 8) + i * share + random_between(seed, 0, share - margin - length);
        copy_packs(&stream, sample, done, first, start);
        done = first + length;
        holes[i].place = stream.length;
        for (const struct pack *pack = &sample->packs[first]; pack < &sample->packs[done]; pack++) {
            holes[i].pictures += pack->pictures;
            holes[i].vbi_frames += pack->stream == VPVR_CODE_PRIVATE_1;
            holes[i].shows |= pack->stream == VPVR_CODE_VIDEO ? pack->start_codes > 0
                                                              : !is_outer_sound(sample, pack);
        }
        frames -= holes[i].vbi_frames;
    }
    copy_packs(&stream, sample, done, sample->count, start);
    for (uint32_t thorough = 0; thorough < 2; thorough++) {
        const struct reading reading = read_back(sample, &stream, thorough);
        expect(reading.frames == frames && !reading.misplaced, "frames moved", round, &reading);
        expect(reading.parts == 1 && reading.length == sample->frames * sample->frame,
               "the length changed", round, &reading);
        check_holes(sample, holes, &reading, round, thorough);
    }
    vpvr_buffer_free(&stream);
}

/* In two joined recordings, and often at an end of one. Every tenth round spoils nothing. */
static void spoil_a_stamp(const struct sample *sample, uint64_t *seed, uint32_t round)
{
    struct vpvr_buffer stream = {0};
    const int64_t start = random_start(seed);
    copy_packs(&stream, sample, 0, sample->count, start);
    copy_packs(&stream, sample, 0, sample->count, round % 3 ? start : start + 100 * VPVR_TICKS);
    const uint32_t last = (uint32_t)sample->count - 1;
    const struct pack *pack;
    do {
        const uint32_t index = random_between(seed, 0, round % 2 ? 8 : last);
        pack = &sample->packs[random_word(seed) % 2 ? index : last - index];
    } while (!pack->stamps);
    const size_t at = pack->packet + random_word(seed) % 2 * sample->bytes.length;
    const int64_t size = random_between(seed, 4 * (uint32_t)sample->frame,
                                        UINT32_C(1) << random_between(seed, 16, 30));
    const int64_t ticks = round % 10 == 0 ? 0 : random_word(seed) % 2 ? size : -size;
    const uint32_t which = pack->stamps == 2 ? random_between(seed, 1, 3) : 1;
    move_stamp(stream.data + at + PTS_AT, which & 1 ? ticks : 0);
    if (which & 2)
        move_stamp(stream.data + at + DTS_AT, ticks);
    char what[100];
    snprintf(what, sizeof what,
             "stream %x, pack %td of %zu, stamps %" PRIu32 ", at %zu, by %" PRId64, pack->stream,
             pack - sample->packs, sample->count, which, at, ticks);
    for (uint32_t thorough = 0; thorough < 2; thorough++) {
        const struct reading reading = read_back(sample, &stream, thorough);
        expect(reading.frames == 2 * sample->frames && !reading.misplaced && reading.parts == 2 &&
                   reading.length == reading.frames * sample->frame,
               what, round, &reading);
        const bool named = reading.count == 1 && reading.damage->offset == at &&
                           strstr(reading.damage->text, "time stamp is");
        /* `vbi` does not count every picture, and at a join a stamp may go with either side. */
        const bool may_pass =
            !thorough || pack < sample->packs + 3 || pack > sample->packs + last - 8;
        expect(ticks ? named || (may_pass && !reading.count) || is_outer_sound(sample, pack)
                     : !reading.count,
               what, round, &reading);
    }
    vpvr_buffer_free(&stream);
}

static void try_sample(const struct vpvr_buffer *stream, uint64_t frame)
{
    struct sample *sample = new_sample(stream, frame);
    uint64_t seed = sample->bytes.length;
    for (uint32_t round = 0; round < ROUNDS; round++) {
        cut_holes(sample, &seed, round);
        spoil_a_stamp(sample, &seed, round);
    }
    free_sample(sample);
}

static void recordings_by_the_card(void **state)
{
    static const struct {
        uint32_t gop, anchor_distance, bit_rate, dropped;
    } shapes[] = {{15, 3, 900000, 0},
                  {12, 1, 400000, 0},
                  {8, 4, 64000, 0},
                  {1, 1, 600000, 0},
                  {6, 3, 400000, 1}};
    struct bench *bench = *state;
    CALL(bench, ENC_SET_FRAME_SIZE, 96, 128);
    for (size_t i = 0; i < VPVR_COUNT(shapes); i++) {
        CALL(bench, ENC_SET_GOP_PROPERTIES, shapes[i].gop, shapes[i].anchor_distance);
        CALL(bench, ENC_SET_BIT_RATE, 1, shapes[i].bit_rate, 0, 0);
        CALL(bench, ENC_SET_FRAME_DROP_RATE, shapes[i].dropped);
        try_sample(record(bench, 4000), UINT64_C(3003) * (shapes[i].dropped + 1));
    }
}

static void recordings_by_ffmpeg(void **state)
{
    (void)state;
    static const char *const options[] = {"-bf 2 -q 2", "-bf 2 -q 20", "-bf 0 -q 4"};
    for (size_t i = 0; i < VPVR_COUNT(options); i++) {
        struct vpvr_buffer stream =
            shell_output(FFMPEG "-f lavfi -i testsrc2=s=160x128:d=6 -f lavfi -i sine=r=48000:d=6 "
                                "-c:v mpeg2video %s -b:a 192k -f vob -",
                         options[i]);
        try_sample(&stream, 3600);
        vpvr_buffer_free(&stream);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        bench_test(recordings_by_the_card),
        cmocka_unit_test(recordings_by_ffmpeg),
    };
    return cmocka_run_group_tests(tests, enter_scratch_directory, leave_scratch_directory);
}
