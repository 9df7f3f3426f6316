#include "cli/interrupt.h"

#include <signal.h>
#include <stdatomic.h>

#include "media/input.h"

static atomic_int received;
static struct vpvr_input *_Atomic waiting_input;

static void note(int number)
{
    received = number;
    struct vpvr_input *input = waiting_input;
    if (input)
        vpvr_input_cancel(input);
}

void cli_catch_interrupts(struct vpvr_input *input)
{
    waiting_input = input;
    const struct sigaction action = {.sa_handler = note};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
}

int cli_interrupted(void)
{
    return received;
}
