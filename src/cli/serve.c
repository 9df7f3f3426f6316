/* SPDX-License-Identifier: MIT */
#include <json.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "attach/vfio_user/listener.h"
#include "attach/vfio_user/server.h"
#include "cli/commands.h"
#include "cli/common/interrupt.h"
#include "cli/common/setup.h"

struct serve_command {
    const char *path;
    struct cli_setup setup;
    struct vpvr_card_memory *memory;
};

static void print_log(const char *text)
{
    cli_say("%s", text);
}

/* One line, quoted for a shell. A script may take it as the sign that we are listening. */
static void print_qemu_options(const char *path)
{
    char *absolute = realpath(path, NULL);
    json_object *name = json_object_new_string(
        absolute && strlen(absolute) <= VPVR_MAX_SOCKET_PATH ? absolute : path);
    fputs("-m 1G -object memory-backend-memfd,id=ram,size=1G,share=on -machine memory-backend=ram "
          "-device '{\"driver\":\"vfio-user-pci\",\"socket\":{\"type\":\"unix\",\"path\":",
          stdout);
    for (const char *text = json_object_to_json_string_ext(name, JSON_C_TO_STRING_NOSLASHESCAPE);
         *text; text++) {
        if (*text == '\'')
            fputs("'\\''", stdout);
        else
            putchar(*text);
    }
    puts("}}'");
    fflush(stdout);
    json_object_put(name);
    free(absolute);
}

static void serve_until_stopped(struct serve_command *serve, int listener, int signals)
{
    const struct vpvr_vfio_settings settings = {
        .card = serve->setup.card,
        .memory = serve->memory,
        .log = print_log,
    };
    struct vpvr_vfio_server *server = vpvr_vfio_server_new(&settings, listener);
    struct pollfd watches[VPVR_VFIO_WATCHES + 1] = {[VPVR_VFIO_WATCHES] = {signals, POLLIN, 0}};
    while (!cli_interrupted() && !cli_setup_failed(&serve->setup)) {
        const uint64_t delay = vpvr_vfio_server_watch(server, watches);
        const struct timespec wait = {(time_t)(delay / VPVR_SECOND), (long)(delay % VPVR_SECOND)};
        if (ppoll(watches, VPVR_COUNT(watches), delay == VPVR_NEVER ? NULL : &wait, NULL) < 0)
            continue;
        if (serve->setup.keys)
            cli_keys_send(serve->setup.keys, serve->setup.card);
        struct vpvr_error error;
        if (!vpvr_vfio_server_serve(server, watches, &error))
            print_log(error.text);
    }
    vpvr_vfio_server_free(server);
}

static bool listen_and_serve(struct serve_command *serve, struct vpvr_error *error)
{
    struct vpvr_listener listener;
    const int signals = cli_catch_interrupts_in_pipe(false, error);
    if (signals < 0 || !cli_setup_check_output(&serve->setup, serve->path, error) ||
        !vpvr_listener_open(&listener, serve->path, error))
        return false;
    cli_say("listening on %s; give these options to QEMU 10.1 or later", serve->path);
    print_qemu_options(serve->path);
    serve_until_stopped(serve, listener.socket, signals);
    vpvr_listener_close(&listener);
    return true;
}

static void parse(struct serve_command *serve, int argc, char **argv)
{
    const struct cli_option options[] = {
        {"socket", "PATH", "where to listen", &serve->path, 0},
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
    serve.memory = vpvr_card_memory_share(serve.setup.card);

    int status = listen_and_serve(&serve, &error) ? CLI_DONE : cli_report(&error);
    serve.setup.abandoned = status != CLI_DONE;
    if (!cli_setup_close(&serve.setup, &error) && status == CLI_DONE)
        status = cli_report(&error);
    vpvr_card_memory_free(serve.memory);
    return status;
}
