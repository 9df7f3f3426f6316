/* SPDX-License-Identifier: MIT */
#include "cli/script.h"

#include "attach/pci_device.h"
#include "base/error.h"
#include "cli/commands.h"
#include "cli/common/interrupt.h"

#define STATUS_SIGNAL 128 /* as the shell has it */

static const char *parse(struct cli_setup *setup, const char **device, int argc, char **argv)
{
    const struct cli_syntax syntax = {
        .command = "script",
        .usage = "FILE [OPTION...]",
        .about =
            "Runs one statement a line on a card whose firmware is booted. - reads standard\n"
            "input. An address is an offset in BAR0 or a register's name; # starts a comment.\n"
            "\n"
            "  write ADDRESS VALUE        write 32 bits\n"
            "  read ADDRESS               print a word\n"
            "  call COMMAND [ARG...]      make a mailbox call and print its 16 results\n"
            "  load ADDRESS FILE          copy a file to card memory\n"
            "  save ADDRESS LENGTH FILE   copy card memory to a file\n"
            "  wait 40ms                  advance the clock (ns, us, ms or s)\n"
            "  frame FILE                 save the next whole TV frame",
        .example = "echo 'call ENC_GET_VERSION' | vpvr script -",
        .options =
            (const struct cli_option[]){{"device", "PCI-ADDRESS",
                                         "run on this card of the machine, not a virtual one",
                                         device, 0},
                                        {0}},
        .card_options = cli_setup_options(setup),
        .min_operands = 1,
        .max_operands = 1,
    };
    const char *path = cli_parse(&syntax, argc, argv).values[0];
    if (strcmp(path, "-") == 0 && setup->given.input && strcmp(setup->given.input, "-") == 0)
        cli_wrong_usage("the script and --input cannot both come from standard input");
    if (*device && !vpvr_is_pci_address(*device))
        cli_wrong_usage("--device takes an address such as 0000:03:05.0, not '%s'", *device);
    for (const struct cli_option *option = setup->options; *device && option->name; option++)
        if (*option->text)
            cli_wrong_usage("--%s is for the virtual card, so it cannot go with --device",
                            option->name);
    return path;
}

/* The setup's outputs must not replace what the script reads, nor mix with what it prints. */
static bool check_files(const struct cli_script *script, const struct cli_setup *setup,
                        struct vpvr_error *error)
{
    for (size_t i = 0; i < script->count; i++) {
        const struct cli_statement *statement = &script->statements[i];
        const bool prints = statement->verb == CLI_READ || statement->verb == CLI_CALL;
        struct vpvr_error cause;
        if ((prints && !cli_setup_check_output(setup, "-", &cause)) ||
            (statement->verb == CLI_LOAD && !cli_setup_check_input(setup, statement->file, &cause)))
            return vpvr_fail(error, "%s: line %u: %s", script->name, statement->line, cause.text);
    }
    return cli_setup_check_input(setup, script->path, error);
}

static int run(const struct cli_script *script, struct cli_host *host)
{
    struct vpvr_error error;
    if (!check_files(script, &host->setup, &error) || !cli_host_open(host, &error))
        return cli_report(&error);
    cli_catch_interrupts(host->setup.input);
    const bool all_ok = cli_script_run(script, host);
    cli_catch_interrupts(NULL);

    const int status = cli_host_close(host, true, NULL);
    if (cli_interrupted())
        return STATUS_SIGNAL + cli_interrupted();
    return all_ok ? status : CLI_FAILED;
}

static int run_on_device(const struct cli_script *script, const char *device)
{
    cli_catch_interrupts(NULL);
    const bool all_ok = cli_script_run_on_device(script, device);
    if (cli_interrupted())
        return STATUS_SIGNAL + cli_interrupted();
    return all_ok ? CLI_DONE : CLI_FAILED;
}

int cli_script(int argc, char **argv)
{
    struct cli_host host = {0};
    struct cli_script script = {0};
    struct vpvr_error error;
    const char *device = NULL;
    const char *path = parse(&host.setup, &device, argc, argv);
    const int status = !cli_script_read(&script, path, &error) ? cli_report(&error)
                       : device                                ? run_on_device(&script, device)
                                                               : run(&script, &host);
    cli_script_free(&script);
    return status;
}
