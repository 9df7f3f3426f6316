/* SPDX-License-Identifier: MIT */
/* A card whose firmware runs, in a small part of the time that a driver's boot takes. */
#ifndef FUZZ_BOOTED_H
#define FUZZ_BOOTED_H

#include "driver/driver.h"
#include "fuzz.h"

/*
 * Each call gives the same state, whatever was done to the card before. `driver` gets a bus that
 * can read and write, but not wait.
 */
struct vpvr_card *booted_card(struct supply *supply, struct vpvr_driver *driver);

#endif
