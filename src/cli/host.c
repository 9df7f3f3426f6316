#include "cli/host.h"

bool cli_host_open(struct cli_host *host, struct vpvr_error *error)
{
    if (!cli_rig_open(&host->rig, error))
        return false;
    host->slot = vpvr_slot_new(host->rig.card);
    const bool held = host->rig.tv_held;
    host->rig.tv_held = true; /* the boot is no part of the show */
    host->driver = vpvr_driver_open(vpvr_slot_bus(host->slot), NULL, error);
    host->rig.tv_held = held;
    if (!host->driver) {
        host->rig.abandoned = true;
        vpvr_slot_free(host->slot);
        cli_rig_close(&host->rig, NULL);
    }
    return host->driver != NULL;
}

int cli_host_close(struct cli_host *host, bool went_well, const struct vpvr_error *error)
{
    if (!went_well)
        cli_report(error);
    vpvr_driver_close(host->driver);
    vpvr_slot_free(host->slot);
    host->rig.abandoned = !went_well;
    struct vpvr_error closing;
    if (!cli_rig_close(&host->rig, &closing))
        return cli_report(&closing);
    return went_well ? CLI_DONE : CLI_FAILED;
}
