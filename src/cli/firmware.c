/* SPDX-License-Identifier: MIT */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <vpvr/firmware.h>

#include "base/error.h"
#include "base/files.h"
#include "base/input_stream.h"
#include "base/output_file.h"
#include "chip/memory_map.h"
#include "cli/commands.h"
#include "cli/common/options.h"
#include "format/firmware.h"

#define WINDOW ((size_t)4 * VPVR_FIRMWARE_REACH)
#define UNITS 2 /* the first two kinds of firmware */

/* What a search has found of one unit's image. */
struct find {
    const char *unit;
    char *path;
    struct vpvr_buffer best; /* the first of the longest */
    uint64_t offset;
    uint64_t whole_copies;
};

static bool write_stand_in(const char *directory, enum vpvr_firmware_kind kind,
                           struct vpvr_error *error)
{
    struct vpvr_buffer image = {0};
    vpvr_firmware_build(kind, &image);
    char *path = vpvr_format("%s/%s", directory, vpvr_firmware_name(kind));
    const bool written = vpvr_write_file(path, image.data, image.length, error);
    if (written)
        printf("%s: %zu bytes\n", path, image.length);
    free(path);
    vpvr_buffer_free(&image);
    return written;
}

static bool make(const char *directory, struct vpvr_error *error)
{
    bool done = vpvr_make_directory(directory, error);
    for (enum vpvr_firmware_kind kind = 0; done && kind < VPVR_FIRMWARE_KINDS; kind++)
        done = write_stand_in(directory, kind, error);
    return done;
}

static void consider(struct find finds[UNITS], const struct vpvr_input_stream *input,
                     const struct vpvr_firmware_image *image)
{
    struct find *find = &finds[image->is_decoder ? VPVR_FIRMWARE_DECODER : VPVR_FIRMWARE_ENCODER];
    find->whole_copies += image->is_whole;
    if (image->length <= find->best.length)
        return;
    find->best.length = 0;
    vpvr_buffer_append(&find->best, input->data + image->offset, image->length);
    find->offset = input->offset + image->offset;
}

static bool search(struct vpvr_input_stream *input, struct find finds[UNITS],
                   struct vpvr_error *error)
{
    do {
        if (!vpvr_input_stream_fill(input, WINDOW, error))
            return false;
        /* What starts later is judged in the next window, with all that follows it. */
        const size_t settled = input->at_end ? input->size : input->size - VPVR_FIRMWARE_REACH;
        struct vpvr_firmware_image image;
        size_t from = 0;
        while (vpvr_firmware_find(input->data, input->size, from, &image) &&
               image.offset < settled) {
            consider(finds, input, &image);
            from = image.offset + image.length;
        }
        vpvr_input_stream_skip(input, VPVR_MAX(from, settled));
    } while (!input->at_end);
    return true;
}

static bool check_finds(const char *name, const struct find finds[UNITS], struct vpvr_error *error)
{
    for (const struct find *find = finds; find < finds + UNITS; find++)
        if (find->best.length && !find->whole_copies)
            return vpvr_fail(error,
                             "%s: the %s image at offset %" PRIu64
                             " is truncated: %zu of %u bytes; nothing was written",
                             name, find->unit, find->offset, find->best.length, VPVR_IMAGE_SIZE);
    return finds[0].whole_copies || finds[1].whole_copies ||
           vpvr_fail(error,
                     "found no firmware image in %s; if it is an archive or an installer, "
                     "unpack it first",
                     name);
}

static bool write_find(const char *name, const struct find *find, size_t linux_size,
                       struct vpvr_error *error)
{
    if (!find->whole_copies) {
        cli_say("%s has no %s image, so %s was not written", name, find->unit, find->path);
        return true;
    }
    if (!vpvr_write_file(find->path, find->best.data, find->best.length, error))
        return false;
    printf("%s: %zu bytes from offset %" PRIu64 ", ", find->path, find->best.length, find->offset);
    if (find->best.length == linux_size)
        puts("the size that Linux loads");
    else
        printf("the documented 256 KiB; Linux wants %zu and will refuse it\n", linux_size);
    if (find->whole_copies > 1)
        cli_say("%s has %" PRIu64 " %s images; took the first of the longest", name,
                find->whole_copies, find->unit);
    return true;
}

static bool extract(const char *path, const char *directory, struct vpvr_error *error)
{
    struct vpvr_input_stream input;
    if (!vpvr_input_stream_open(&input, path, error))
        return false;
    struct find finds[UNITS] = {0};
    struct find *encoder = &finds[VPVR_FIRMWARE_ENCODER], *decoder = &finds[VPVR_FIRMWARE_DECODER];
    encoder->unit = vpvr_unit_name(VPVR_UNIT_ENCODER);
    decoder->unit = vpvr_unit_name(VPVR_UNIT_DECODER);
    for (enum vpvr_firmware_kind kind = 0; kind < UNITS; kind++)
        finds[kind].path = vpvr_format("%s/%s", directory, vpvr_firmware_name(kind));

    const bool done = vpvr_check_distinct(path, encoder->path, error) &&
                      vpvr_check_distinct(path, decoder->path, error) &&
                      search(&input, finds, error) && check_finds(input.name, finds, error) &&
                      vpvr_make_directory(directory, error) &&
                      write_find(input.name, encoder, VPVR_LINUX_ENCODER_IMAGE_SIZE, error) &&
                      write_find(input.name, decoder, VPVR_IMAGE_SIZE, error);
    for (size_t i = 0; i < UNITS; i++) {
        free(finds[i].path);
        vpvr_buffer_free(&finds[i].best);
    }
    vpvr_input_stream_close(&input);
    return done;
}

int cli_firmware(int argc, char **argv)
{
    const struct cli_syntax syntax = {
        .command = "firmware",
        .usage = "make DIR | extract FILE DIR",
        .about = "Writes firmware under the names that Linux's ivtv asks for.\n"
                 "make writes stand-ins, which work with the virtual card only.\n"
                 "extract finds the encoder's and the decoder's image in a Windows driver file.",
        .example = "vpvr firmware make guest/lib/firmware",
        .min_operands = 2,
        .max_operands = 3,
    };
    const struct cli_operands operands = cli_parse(&syntax, argc, argv);
    const bool extracting = cli_choice("firmware", operands.values[0], "make|extract") == 1;
    if (operands.count != (extracting ? 3 : 2))
        cli_wrong_usage("firmware takes %s", syntax.usage);
    struct vpvr_error error;
    const bool done = extracting ? extract(operands.values[1], operands.values[2], &error)
                                 : make(operands.values[1], &error);
    return done ? CLI_DONE : cli_report(&error);
}
