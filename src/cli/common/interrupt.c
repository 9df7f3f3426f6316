/* SPDX-License-Identifier: MIT */
#include "cli/common/interrupt.h"

#include <signal.h>
#include <stdatomic.h>

#include "media/input/input.h"

static atomic_int received;
static void (*_Atomic cancel_wait)(void *waiter);
static void *_Atomic current_waiter;

static void note(int number)
{
    received = number;
    void *waiter = current_waiter;
    if (waiter)
        cancel_wait(waiter);
}

static void cancel_input(void *input)
{
    vpvr_input_cancel(input);
}

void cli_catch_interrupts(struct vpvr_input *input)
{
    cli_catch_interrupts_with(cancel_input, input);
}

void cli_catch_interrupts_with(void (*cancel)(void *waiter), void *waiter)
{
    current_waiter = NULL;
    cancel_wait = cancel;
    current_waiter = waiter;
    const struct sigaction action = {.sa_handler = note};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    /* Under nohup it stays ignored. */
    struct sigaction before;
    if (sigaction(SIGHUP, NULL, &before) == 0 && before.sa_handler != SIG_IGN)
        sigaction(SIGHUP, &action, NULL);
}

int cli_interrupted(void)
{
    return received;
}
