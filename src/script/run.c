/* SPDX-License-Identifier: MIT */
/* Runs statements. Only `frame` needs the virtual card; the rest use the driver and its bus. */
#include <stdio.h>
#include <stdlib.h>

#include "base/input_stream.h"
#include "base/output_file.h"
#include "chip/standard.h"
#include "driver/driver.h"
#include "media/output/writer.h"
#include "script/script.h"

/* How often a long wait looks for Ctrl-C. */
#define WAIT_STEP (100 * VPVR_MS)
#define FRAME_TIMEOUT VPVR_SECOND
/* Frames begin and end on whole nanoseconds, so their lengths differ by this. */
#define ROUNDING 1

struct runner {
    const struct vpvr_script *script;
    const struct vpvr_script_host *host;

    /* For `frame`. */
    bool watching;
    uint64_t watching_since;
    struct vpvr_writer *awaiting_frame;
};

/* Flushes, so that results and error messages come in order. */
static void print_words(FILE *output, const uint32_t *words, size_t count)
{
    for (size_t i = 0; i < count; i++)
        fprintf(output, "0x%08x%c", words[i], i + 1 < count ? ' ' : '\n');
    fflush(output);
}

static bool run_call(const struct runner *runner, const struct vpvr_statement *statement,
                     struct vpvr_error *error)
{
    uint32_t results[VPVR_CALL_WORDS];
    const enum vpvr_answer answer =
        vpvr_driver_ask(runner->host->driver, statement->command, statement->values,
                        statement->value_count, results, error);
    if (answer != VPVR_ANSWER_NONE)
        print_words(runner->host->output, results, VPVR_CALL_WORDS);
    return answer == VPVR_ANSWER_DONE;
}

static uint32_t memory_end(const struct runner *runner)
{
    return vpvr_driver_has_decoder(runner->host->driver) ? VPVR_MEMORY_SIZE : VPVR_DECODER_MEMORY;
}

static bool check_in_memory(const struct runner *runner, uint32_t address, size_t length,
                            const char *what, struct vpvr_error *error)
{
    const uint32_t end = memory_end(runner);
    if (address < end && length <= end - address)
        return true;
    return vpvr_fail(error, "%s at 0x%08x does not fit in card memory, which ends at 0x%08x", what,
                     address, end);
}

/* A range of bytes widened to whole aligned words, which are all that the bus takes. */
struct aligned_range {
    uint32_t address;
    size_t length;
    uint8_t *data;
};

static struct aligned_range align_range(uint32_t address, size_t length)
{
    const size_t whole = vpvr_round_up(address % 4 + length, 4);
    return (struct aligned_range){address - address % 4, whole, vpvr_alloc(VPVR_MAX(whole, 1))};
}

static void write_bytes(const struct vpvr_bus *bus, uint32_t address,
                        const struct vpvr_input_stream *bytes)
{
    if (!bytes->size)
        return;
    const struct aligned_range run = align_range(address, bytes->size);
    const uint32_t last = (uint32_t)run.length - 4;
    bus->read(bus->opaque, run.address, run.data, 4);
    bus->read(bus->opaque, run.address + last, run.data + last, 4);
    memcpy(run.data + address % 4, bytes->data, bytes->size);
    bus->write(bus->opaque, run.address, run.data, run.length);
    free(run.data);
}

static bool run_load(const struct runner *runner, const struct vpvr_statement *statement,
                     struct vpvr_error *error)
{
    struct vpvr_input_stream bytes;
    const bool fits =
        vpvr_input_stream_open(&bytes, statement->file, error) &&
        vpvr_input_stream_fill(&bytes, memory_end(runner) + 1, error) &&
        check_in_memory(runner, statement->address, bytes.size, statement->file, error);
    /* A signal ends the read of a pipe early, and a part of a file must not be loaded. */
    if (fits && !runner->host->must_stop(runner->host->opaque))
        write_bytes(&runner->host->driver->bus, statement->address, &bytes);
    vpvr_input_stream_close(&bytes);
    return fits;
}

static bool may_write(const struct runner *runner, const char *path, struct vpvr_error *error)
{
    return vpvr_check_distinct(runner->script->path, path, error) &&
           runner->host->may_write(runner->host->opaque, path, error);
}

static bool run_save(const struct runner *runner, const struct vpvr_statement *statement,
                     struct vpvr_error *error)
{
    const uint32_t address = statement->address, length = statement->values[0];
    char what[32];
    snprintf(what, sizeof what, "a length of %u", length);
    if (!check_in_memory(runner, address, length, what, error) ||
        !may_write(runner, statement->file, error))
        return false;
    const struct vpvr_bus *bus = &runner->host->driver->bus;
    const struct aligned_range run = align_range(address, length);
    bus->read(bus->opaque, run.address, run.data, run.length);
    const bool saved = vpvr_write_file(statement->file, run.data + address % 4, length, error);
    free(run.data);
    return saved;
}

static void run_wait(const struct runner *runner, uint64_t duration)
{
    while (duration && !runner->host->must_stop(runner->host->opaque)) {
        const uint64_t step = VPVR_MIN(duration, WAIT_STEP);
        vpvr_driver_sleep(runner->host->driver, step);
        duration -= step;
    }
}

static void take_frame(void *opaque, const struct vpvr_tv_frame *frame)
{
    struct runner *runner = opaque;
    const uint64_t watched = vpvr_card_now(runner->host->card) - runner->watching_since;
    const uint64_t length = vpvr_ticks_to_ns(vpvr_frame_ticks(frame->standard));
    if (runner->awaiting_frame && watched > length + ROUNDING) {
        vpvr_writer_put(runner->awaiting_frame, frame, NULL);
        runner->awaiting_frame = NULL;
    }
}

/* The TV stays watched between consecutive `frame` statements, so that they miss no frame. */
static void set_watching(struct runner *runner, bool watching)
{
    if (watching == runner->watching || !runner->host->card)
        return;
    runner->watching = watching;
    runner->watching_since = vpvr_card_now(runner->host->card);
    runner->host->watch_tv(runner->host->opaque, watching ? take_frame : NULL, runner);
}

static bool run_frame(struct runner *runner, const char *path, struct vpvr_error *error)
{
    if (!runner->host->card)
        return vpvr_fail(error, "cannot write %s: a real card's TV output cannot be read", path);
    if (!vpvr_driver_has_decoder(runner->host->driver))
        return vpvr_fail(error, "cannot write %s: only the pvr350 has a TV output", path);
    struct vpvr_writer *writer =
        may_write(runner, path, error) ? vpvr_writer_open(path, error) : NULL;
    if (!writer)
        return false;

    /* From event to event, so that the clock stops where the frame ends. */
    const struct vpvr_card *card = runner->host->card;
    const uint64_t deadline = vpvr_card_now(card) + FRAME_TIMEOUT;
    runner->awaiting_frame = writer;
    while (runner->awaiting_frame && vpvr_card_now(card) < deadline)
        vpvr_driver_sleep(runner->host->driver,
                          VPVR_MIN(vpvr_card_next_event(card), deadline) - vpvr_card_now(card));
    runner->awaiting_frame = NULL;
    return vpvr_writer_close(writer, error);
}

static bool run_statement(struct runner *runner, const struct vpvr_statement *statement,
                          struct vpvr_error *error)
{
    set_watching(runner, statement->kind == VPVR_SCRIPT_FRAME);
    switch (statement->kind) {
    case VPVR_SCRIPT_WRITE:
        vpvr_driver_write(runner->host->driver, statement->address, statement->values[0]);
        return true;
    case VPVR_SCRIPT_READ:
        print_words(runner->host->output,
                    &(uint32_t){vpvr_driver_read(runner->host->driver, statement->address)}, 1);
        return true;
    case VPVR_SCRIPT_CALL:
        return run_call(runner, statement, error);
    case VPVR_SCRIPT_LOAD:
        return run_load(runner, statement, error);
    case VPVR_SCRIPT_SAVE:
        return run_save(runner, statement, error);
    case VPVR_SCRIPT_WAIT:
        run_wait(runner, statement->duration);
        return true;
    case VPVR_SCRIPT_FRAME:
        return run_frame(runner, statement->file, error);
    }
    return false;
}

bool vpvr_script_run(const struct vpvr_script *script, const struct vpvr_script_host *host)
{
    struct runner runner = {.script = script, .host = host};
    bool all_ok = true;
    for (size_t i = 0; i < script->count && !host->must_stop(host->opaque); i++) {
        const struct vpvr_statement *statement = &script->statements[i];
        struct vpvr_error error;
        const bool ok = run_statement(&runner, statement, &error);
        host->statement_done(host->opaque, statement->line, ok ? NULL : &error);
        all_ok &= ok;
    }
    set_watching(&runner, false);
    return all_ok;
}
