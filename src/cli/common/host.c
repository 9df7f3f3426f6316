/* SPDX-License-Identifier: MIT */
#include "cli/common/host.h"

bool cli_host_open(struct cli_host *host, struct vpvr_error *error)
{
    if (!cli_setup_open(&host->setup, error))
        return false;
    host->slot = vpvr_slot_new(host->setup.card);
    const bool paused = host->setup.tv_paused;
    host->setup.tv_paused = true; /* --tv-out leaves out the boot */
    host->driver = vpvr_driver_open(vpvr_slot_bus(host->slot), NULL, error);
    host->setup.tv_paused = paused;
    if (!host->driver) {
        host->setup.abandoned = true;
        vpvr_slot_free(host->slot);
        cli_setup_close(&host->setup, NULL);
    }
    return host->driver != NULL;
}

int cli_host_close(struct cli_host *host, bool succeeded, const struct vpvr_error *error)
{
    if (!succeeded)
        cli_report(error);
    vpvr_driver_close(host->driver);
    vpvr_slot_free(host->slot);
    host->setup.abandoned = !succeeded;
    struct vpvr_error closing;
    if (!cli_setup_close(&host->setup, &closing))
        return cli_report(&closing);
    return succeeded ? CLI_DONE : CLI_FAILED;
}
