#include "vm/check/catalogue.h"

#define TV_OUT 1
#define FBCON 2

const struct vpvr_check vpvr_checks[] = {
#define CHECK(name, function, needs, about) \
    {name, about, (TV_OUT & (needs)) != 0, (FBCON & (needs)) != 0},
#include "vm/check/checks.def"
    {0},
};
