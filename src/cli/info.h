/* SPDX-License-Identifier: MIT */
/* What the files of `vpvr info` share. */
#ifndef VPVR_CLI_INFO_H
#define VPVR_CLI_INFO_H

#include <json.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

/* A member that is absent reads as NULL, 0 or "". */
static inline json_object *member(json_object *object, const char *key)
{
    return json_object_object_get(object, key);
}

static inline uint64_t count(json_object *object, const char *key)
{
    return json_object_get_uint64(member(object, key));
}

static inline const char *text(json_object *object, const char *key)
{
    const char *value = json_object_get_string(member(object, key));
    return value ? value : "";
}

static inline bool is(json_object *object, const char *key, const char *value)
{
    return strcmp(text(object, key), value) == 0;
}

static inline const char *plural(uint64_t number)
{
    return number == 1 ? "" : "s";
}

/* `vbi` is that member of a recording's description, or NULL. */
void cli_print_vbi(json_object *vbi);
/* For a T42 or SCC file: all but the list of damage. */
void cli_print_vbi_file(json_object *info);

#endif
