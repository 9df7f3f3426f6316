/* SPDX-License-Identifier: MIT */
#include <stdio.h>

#include "chip/commands.h"
#include "chip/registers.h"
#include "cli/commands.h"
#include "cli/common/options.h"

#define FIRST_OSD_COMMAND 0x40
#define FIRST_ENCODER_COMMAND 0x80

static const char introduction[] =
    "# Commands and registers\n\n"
    "What the card does for each. `vpvr reference` prints this page from the tables in "
    "`src/chip`,\n"
    "and `make docs` stores it.\n\n"
    "The last column says what a row rests on: the chip's **documentation**, which was worked out\n"
    "by trial; **Linux**'s driver, which has run on real cards and wins where the two differ; or\n"
    "**our choice**, where both are silent. None of it has been compared with a physical card.\n\n"
    "A parameter out of range is logged, and leaves the earlier setting in force. An undefined\n"
    "command returns -1. A register that is not listed has no known meaning, and only reads "
    "back.\n\n"
    "Each parameter and each explained bit has the effect that its row gives, unless the row says\n"
    "that it is unused, or that it gives a [note](card.md#notes) because only a real card would "
    "act\n"
    "on it.\n";

static void print_text(const char *text)
{
    for (; *text; text++)
        printf(*text == '|' ? "\\%c" : "%c", *text);
}

static void print_names(const char *names)
{
    int length;
    for (uint32_t i = 0;; i++) {
        const char *name = vpvr_nth_name(names, i, &length);
        if (!length)
            break;
        printf("%s%.*s", i ? ", " : "", length, name);
    }
    fputs(" | ", stdout);
}

static void end_row(const char *effect, enum vpvr_basis basis)
{
    static const char *const sources[] = {"documentation", "Linux", "our choice"};
    print_text(effect);
    const char *separator = " | ";
    for (uint32_t i = 0; i < VPVR_COUNT(sources); i++) {
        if (basis & VPVR_BIT(i)) {
            printf("%s%s", separator, sources[i]);
            separator = ", ";
        }
    }
    puts(" |");
}

static void print_commands(const char *heading, uint32_t first, uint32_t end)
{
    printf("\n## %s commands\n\n| Code | Name | Parameters | Results | The card | Rests on |\n"
           "|---|---|---|---|---|---|\n",
           heading);
    for (uint32_t code = first; code < end; code++) {
        const struct vpvr_command *command = vpvr_command_of(code);
        if (!command)
            continue;
        printf("| 0x%02X | `%s` | ", code, command->name);
        print_names(command->parameters);
        print_names(command->results);
        end_row(command->effect, command->basis);
    }
}

static void print_registers(void)
{
    puts("\n## Registers\n\nOffsets count from 0x02000000 in BAR0.\n\n"
         "| Offset | Name | At power-on | The card | Rests on |\n|---|---|---|---|---|");
    for (uint32_t offset = 0; offset < VPVR_REGISTERS_SIZE; offset += 4) {
        const struct vpvr_register *row = vpvr_register_at(offset);
        if (!row)
            continue;
        printf("| 0x%04X | `%s` | %#x | ", offset, row->name, row->reset);
        end_row(row->effect, row->basis);
    }
}

int cli_reference(int argc, char **argv)
{
    const struct cli_syntax syntax = {
        .command = "reference",
        .usage = "[--help]",
        .about = "Prints every command and register of the card, with what it does, as Markdown.",
        .example = "vpvr reference | grep OSD_BLT",
    };
    cli_parse(&syntax, argc, argv);
    fputs(introduction, stdout);
    print_commands("Encoder", FIRST_ENCODER_COMMAND, VPVR_COMMAND_CODES);
    print_commands("Decoder", 0, FIRST_OSD_COMMAND);
    print_commands("OSD", FIRST_OSD_COMMAND, FIRST_ENCODER_COMMAND);
    print_registers();
    return CLI_DONE;
}
