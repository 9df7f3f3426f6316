#include "chip/registers.h"

#include <strings.h>

const struct vpvr_register vpvr_registers[] = {
#define DOC VPVR_BY_DOCUMENT
#define LINUX VPVR_BY_LINUX
#define OURS VPVR_BY_CHOICE
#define REGISTER(name, offset, reset, basis, effect) {#name, effect, offset, reset, basis},
#include "chip/registers.def"
    {0},
};

const struct vpvr_register *vpvr_register_at(uint32_t offset)
{
    for (const struct vpvr_register *row = vpvr_registers; row->name; row++)
        if (row->offset == offset)
            return row;
    return NULL;
}

const struct vpvr_register *vpvr_register_named(const char *name)
{
    for (const struct vpvr_register *row = vpvr_registers; row->name; row++)
        if (strcasecmp(row->name, name) == 0)
            return row;
    return NULL;
}
