/* SPDX-License-Identifier: MIT */

#include "script/script.h"
#include "attach/pci_device.h"
#include "base/error.h"
#include "cli/commands.h"
#include "cli/common/host.h"
#include "cli/common/interrupt.h"

struct script_command {
    struct cli_host host;
    struct vpvr_script script;
};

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
static bool check_files(const struct vpvr_script *script, const struct cli_setup *setup,
                        struct vpvr_error *error)
{
    for (size_t i = 0; i < script->count; i++) {
        const struct vpvr_statement *statement = &script->statements[i];
        const bool prints =
            statement->kind == VPVR_SCRIPT_READ || statement->kind == VPVR_SCRIPT_CALL;
        struct vpvr_error cause;
        if ((prints && !cli_setup_check_output(setup, "-", &cause)) ||
            (statement->kind == VPVR_SCRIPT_LOAD &&
             !cli_setup_check_input(setup, statement->file, &cause)))
            return vpvr_fail(error, "%s: line %u: %s", script->name, statement->line, cause.text);
    }
    return cli_setup_check_input(setup, script->path, error);
}

static bool must_stop(void *opaque)
{
    const struct script_command *job = opaque;
    return cli_interrupted() || cli_setup_failed(&job->host.setup);
}

static bool may_write(void *opaque, const char *path, struct vpvr_error *error)
{
    const struct script_command *job = opaque;
    return cli_setup_check_new_output(&job->host.setup, path, error);
}

static void watch_tv(void *opaque, void (*show)(void *, const struct vpvr_tv_frame *),
                     void *show_opaque)
{
    struct script_command *job = opaque;
    cli_setup_watch(&job->host.setup, show, show_opaque);
}

static void statement_done(void *opaque, uint32_t line, const struct vpvr_error *error)
{
    const struct script_command *job = opaque;
    const char *problem = cli_interrupted() ? "interrupted" : error ? error->text : NULL;
    if (problem)
        cli_say("%s: line %u: %s", job->script.name, line, problem);
}

static int run(struct script_command *job, struct vpvr_driver *driver)
{
    const struct vpvr_script_host host = {
        driver, job->host.setup.card, stdout, job, must_stop, may_write, watch_tv, statement_done};
    return vpvr_script_run(&job->script, &host) ? CLI_DONE : CLI_FAILED;
}

static int run_on_card(struct script_command *job)
{
    struct vpvr_error error;
    if (!check_files(&job->script, &job->host.setup, &error) || !cli_host_open(&job->host, &error))
        return cli_report(&error);
    cli_catch_interrupts(job->host.setup.input);
    const int status = run(job, job->host.driver);
    cli_catch_interrupts(NULL);
    return cli_host_close(&job->host, true, NULL) == CLI_DONE ? status : CLI_FAILED;
}

static int run_on_device(struct script_command *job, const char *address)
{
    struct vpvr_error error;
    cli_catch_interrupts(NULL);
    struct vpvr_pci_device *device = vpvr_pci_device_open(address, &error);
    struct vpvr_driver *driver =
        device ? vpvr_script_boot_device(vpvr_pci_device_bus(device), &error) : NULL;
    const int status = driver ? run(job, driver) : cli_report(&error);
    vpvr_driver_close(driver);
    vpvr_pci_device_close(device);
    return status;
}

int cli_script(int argc, char **argv)
{
    struct script_command job = {0};
    struct vpvr_error error;
    const char *device = NULL;
    const char *path = parse(&job.host.setup, &device, argc, argv);
    const int status = !vpvr_script_read(&job.script, path, &error) ? cli_report(&error)
                       : device                                     ? run_on_device(&job, device)
                                                                    : run_on_card(&job);
    vpvr_script_free(&job.script);
    return cli_interrupted() ? CLI_STATUS_SIGNAL + cli_interrupted() : status;
}
