/* SPDX-License-Identifier: MIT */
#include "base/duration.h"

#include <ctype.h>
#include <strings.h>

#include "base/util.h"

#define HUGE_DURATION 1e19

/* By hand, since strtod() follows the locale of the program that embeds the card. */
bool vpvr_parse_duration(const char *text, uint64_t *duration)
{
    static const struct {
        const char *name;
        uint64_t length;
    } units[] = {{"ns", 1}, {"us", VPVR_US}, {"µs", VPVR_US}, {"ms", VPVR_MS}, {"s", VPVR_SECOND}};
    if (!isdigit((unsigned char)text[*text == '.']))
        return false;
    double count = 0, place = 1;
    for (; isdigit((unsigned char)*text); text++)
        count = count * 10 + (*text - '0');
    if (*text == '.')
        for (text++; isdigit((unsigned char)*text); text++)
            count += (*text - '0') * (place /= 10);
    for (size_t i = 0; i < VPVR_COUNT(units); i++) {
        if (strcasecmp(text + (*text == ' '), units[i].name) == 0) {
            const double length = count * (double)units[i].length + 0.5;
            *duration = length < HUGE_DURATION ? (uint64_t)length : UINT64_MAX;
            return true;
        }
    }
    return false;
}
