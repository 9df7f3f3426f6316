/* SPDX-License-Identifier: MIT */
#include <json.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "attach/vfio_user/listener.h"
#include "attach/vfio_user/server.h"
#include "base/error.h"
#include "chip/board.h"
#include "cli/commands.h"
#include "cli/common/interrupt.h"
#include "cli/common/setup.h"
#include "vm/guest/protocol.h"

struct serve_command {
    const char *path;
    struct cli_setup setup;
    struct served_unit {
        char *path;
        struct vpvr_card_memory *memory;
        struct vpvr_listener listener;
        struct vpvr_vfio_server *server; /* NULL until it listens */
    } units[VPVR_MAX_UNITS];
    uint32_t unit_count;
};

static void print_log(const char *text)
{
    cli_say("%s", text);
}

static void print_device(const char *path, uint32_t slot)
{
    char *absolute = realpath(path, NULL);
    json_object *name = json_object_new_string(
        absolute && strlen(absolute) <= VPVR_MAX_SOCKET_PATH ? absolute : path);
    fputs(" -device '{\"driver\":\"vfio-user-pci\",", stdout);
    if (slot)
        printf("\"addr\":\"%x\",", slot);
    fputs("\"socket\":{\"type\":\"unix\",\"path\":", stdout);
    for (const char *text = json_object_to_json_string_ext(name, JSON_C_TO_STRING_NOSLASHESCAPE);
         *text; text++) {
        if (*text == '\'')
            fputs("'\\''", stdout);
        else
            putchar(*text);
    }
    fputs("}}'", stdout);
    json_object_put(name);
    free(absolute);
}

/* One line, quoted for a shell. A script may take it as the sign that we are listening. */
static void print_qemu_options(const struct serve_command *serve)
{
    fputs("-m 1G -object memory-backend-memfd,id=ram,size=1G,share=on -machine memory-backend=ram",
          stdout);
    for (uint32_t i = 0; i < serve->unit_count; i++)
        print_device(serve->units[i].path, serve->unit_count > 1 ? VPVR_SLOT_FIRST_UNIT + i : 0);
    putchar('\n');
    fflush(stdout);
}

static void serve_until_stopped(struct serve_command *serve, int signals)
{
    struct pollfd watches[1 + VPVR_MAX_UNITS * VPVR_VFIO_WATCHES] = {{signals, POLLIN, 0}};
    while (!cli_interrupted() && !cli_setup_failed(&serve->setup)) {
        uint64_t delay = VPVR_NEVER;
        for (size_t i = 0; i < serve->unit_count; i++) {
            const uint64_t own =
                vpvr_vfio_server_watch(serve->units[i].server, &watches[1 + i * VPVR_VFIO_WATCHES]);
            delay = VPVR_MIN(delay, own);
        }
        const struct timespec wait = {(time_t)(delay / VPVR_SECOND), (long)(delay % VPVR_SECOND)};
        if (ppoll(watches, 1 + serve->unit_count * VPVR_VFIO_WATCHES,
                  delay == VPVR_NEVER ? NULL : &wait, NULL) < 0)
            continue;
        if (serve->setup.keys)
            cli_keys_send(serve->setup.keys, serve->setup.card);
        struct vpvr_error error;
        for (size_t i = 0; i < serve->unit_count; i++)
            if (!vpvr_vfio_server_serve(serve->units[i].server, &watches[1 + i * VPVR_VFIO_WATCHES],
                                        &error))
                print_log(error.text);
    }
}

static bool listen_for_unit(struct serve_command *serve, uint32_t index, struct vpvr_error *error)
{
    struct served_unit *unit = &serve->units[index];
    struct vpvr_card *card = index ? serve->setup.second_card : serve->setup.card;
    unit->path = vpvr_format("%s%s", serve->path, index ? ".2" : "");
    unit->memory = vpvr_card_memory_share(card);
    if (!cli_setup_check_output(&serve->setup, unit->path, error) ||
        !vpvr_listener_open(&unit->listener, unit->path, error))
        return false;
    const struct vpvr_vfio_settings settings = {
        .card = card, .memory = unit->memory, .log = print_log};
    unit->server = vpvr_vfio_server_new(&settings, unit->listener.socket);
    return true;
}

static bool listen_and_serve(struct serve_command *serve, struct vpvr_error *error)
{
    const int signals = cli_catch_interrupts_in_pipe(false, error);
    bool listening = signals >= 0;
    serve->unit_count = vpvr_board_units(serve->setup.board);
    for (uint32_t i = 0; listening && i < serve->unit_count; i++)
        listening = listen_for_unit(serve, i, error);
    if (listening) {
        cli_say("listening on %s; give these options to QEMU 10.1 or later", serve->path);
        print_qemu_options(serve);
        serve_until_stopped(serve, signals);
    }
    for (size_t i = 0; i < serve->unit_count && serve->units[i].server; i++) {
        vpvr_vfio_server_free(serve->units[i].server);
        vpvr_listener_close(&serve->units[i].listener);
    }
    return listening;
}

static void parse(struct serve_command *serve, int argc, char **argv)
{
    const struct cli_option options[] = {
        {"socket", "PATH", "where to listen; a pvr500's unit #2 gets PATH.2", &serve->path, 0},
        {0},
    };
    const struct cli_syntax syntax = {
        .command = "serve",
        .usage = "[OPTION...] --socket PATH",
        .about = "Serves the card as a vfio-user device to your own QEMU, 10.1 or later, and\n"
                 "prints the options that QEMU needs. It serves one QEMU after another, until\n"
                 "Ctrl-C or SIGTERM.",
        .example = "vpvr serve --input clip.mp4 --socket card.sock",
        .options = options,
        .card_options = cli_setup_options(&serve->setup),
    };
    cli_parse(&syntax, argc, argv);
    if (!serve->path)
        cli_wrong_usage("serve needs --socket PATH; see 'vpvr serve --help'");
}

int cli_serve(int argc, char **argv)
{
    struct serve_command serve = {.setup.sends_keys = true};
    parse(&serve, argc, argv);
    struct vpvr_error error;
    if (!cli_setup_open(&serve.setup, &error))
        return cli_report(&error);

    int status = listen_and_serve(&serve, &error) ? CLI_DONE : cli_report(&error);
    serve.setup.abandoned = status != CLI_DONE;
    if (!cli_setup_close(&serve.setup, &error) && status == CLI_DONE)
        status = cli_report(&error);
    for (size_t i = 0; i < VPVR_MAX_UNITS; i++) {
        vpvr_card_memory_free(serve.units[i].memory);
        free(serve.units[i].path);
    }
    return status;
}
