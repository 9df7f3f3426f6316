#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "base/error.h"
#include "base/output_file.h"
#include "cli/commands.h"
#include "cli/options.h"
#include "format/firmware.h"

static bool write_image(const char *folder, enum vpvr_firmware_kind kind, struct vpvr_error *error)
{
    struct vpvr_buffer image = {0};
    vpvr_firmware_build(kind, &image);
    char *path = vpvr_format("%s/%s", folder, vpvr_firmware_name(kind));
    const bool written = vpvr_write_file(path, image.data, image.length, error);
    if (written)
        printf("%s: %zu bytes\n", path, image.length);
    free(path);
    vpvr_buffer_free(&image);
    return written;
}

int cli_firmware(int argc, char **argv)
{
    const struct cli_syntax syntax = {
        .command = "firmware",
        .usage = "make DIR",
        .about = "Writes stand-in firmware under the names and sizes that Linux's ivtv asks for.\n"
                 "It works with the virtual card only.",
        .example = "vpvr firmware make guest/lib/firmware",
        .min_operands = 2,
        .max_operands = 2,
    };
    const struct cli_operands operands = cli_parse(&syntax, argc, argv);
    cli_choice("firmware", operands.values[0], "make");
    const char *folder = operands.values[1];
    if (mkdir(folder, 0777) != 0 && errno != EEXIST) {
        cli_say("cannot make the folder %s: %s", folder, strerror(errno));
        return CLI_FAILED;
    }
    struct vpvr_error error;
    for (enum vpvr_firmware_kind kind = 0; kind < VPVR_FIRMWARE_KINDS; kind++)
        if (!write_image(folder, kind, &error))
            return cli_report(&error);
    return CLI_DONE;
}
