/* SPDX-License-Identifier: MIT */
#include "recording/damage.h"

#include <stdarg.h>
#include <stdio.h>

#include "base/util.h"

/* A report waits for so many pictures, which may give the hole's length or show it to be a join. */
#define HELD_PICTURES 3

struct vpvr_sign vpvr_sign(enum vpvr_sign_kind kind, uint64_t from, uint64_t offset,
                           const char *format, ...)
{
    struct vpvr_sign sign = {.kind = kind, .offset = offset, .from = from, .to = offset};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(sign.text, sizeof sign.text, format, arguments);
    va_end(arguments);
    return sign;
}

void vpvr_damage_flush(struct vpvr_damage *damage)
{
    const bool bytes = damage->bytes.kind, loss = damage->loss.kind;
    char text[2 * VPVR_SIGN_TEXT_SIZE + 2];
    snprintf(text, sizeof text, "%s%s%s", bytes ? damage->bytes.text : "",
             bytes && loss ? "; " : "", loss ? damage->loss.text : "");
    damage->bytes.kind = damage->loss.kind = VPVR_SIGN_NONE;
    if ((bytes || loss) && damage->warn)
        damage->warn(damage->opaque, damage->offset, text);
}

void vpvr_damage_add(struct vpvr_damage *damage, const struct vpvr_sign *sign)
{
    const bool is_bytes = sign->kind == VPVR_SIGN_BYTES;
    const bool held = damage->bytes.kind || damage->loss.kind;
    const bool same_place = !is_bytes && sign->from < damage->explained;
    if (same_place && (held || sign->kind != VPVR_SIGN_PICTURES)) {
        if (held && sign->kind > damage->loss.kind)
            damage->loss = *sign;
        return;
    }
    vpvr_damage_flush(damage);
    *(is_bytes ? &damage->bytes : &damage->loss) = *sign;
    damage->offset = sign->offset;
    /* What a cut packet lacks comes after its offset. */
    damage->explained = VPVR_MAX(damage->explained, sign->offset + is_bytes);
    damage->age = 0;
}

void vpvr_damage_join(struct vpvr_damage *damage, uint64_t from, uint64_t offset)
{
    if (damage->loss.to > from && damage->loss.from < damage->loss.to)
        damage->loss.kind = VPVR_SIGN_NONE;
    vpvr_damage_flush(damage);
    damage->explained = VPVR_MAX(damage->explained, offset);
}

void vpvr_damage_pass(struct vpvr_damage *damage, uint64_t offset)
{
    if (!damage->bytes.kind && !damage->loss.kind)
        return;
    if ((!damage->loss.kind || offset >= damage->loss.to) && ++damage->age == HELD_PICTURES)
        vpvr_damage_flush(damage);
}
