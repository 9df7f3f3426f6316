/* SPDX-License-Identifier: MIT */
#include "recording/json_builder.h"

#include <inttypes.h>
#include <stdio.h>

#include "base/error.h"

static json_object *checked(json_object *value)
{
    if (!value)
        vpvr_out_of_memory();
    return value;
}

static json_object *add(json_object *to, const char *key, json_object *value)
{
    checked(value);
    if (key ? json_object_object_add(to, key, value) : json_object_array_add(to, value))
        vpvr_out_of_memory();
    return value;
}

json_object *vpvr_json_new(void)
{
    return checked(json_object_new_object());
}

json_object *vpvr_json_object(json_object *to, const char *key)
{
    return add(to, key, json_object_new_object());
}

json_object *vpvr_json_array(json_object *to, const char *key)
{
    return add(to, key, json_object_new_array());
}

void vpvr_json_text(json_object *to, const char *key, const char *text)
{
    if (text)
        add(to, key, json_object_new_string(text));
}

void vpvr_json_count(json_object *to, const char *key, uint64_t count)
{
    add(to, key, json_object_new_uint64(count));
}

void vpvr_json_flag(json_object *to, const char *key, bool flag)
{
    add(to, key, json_object_new_boolean(flag));
}

void vpvr_json_ratio(json_object *to, const char *key, uint64_t dividend, uint64_t divisor)
{
    const uint64_t thousandths = (dividend * 1000 + divisor / 2) / divisor;
    char text[32];
    snprintf(text, sizeof text, "%" PRIu64 ".%03" PRIu64, thousandths / 1000, thousandths % 1000);
    add(to, key, json_object_new_double_s((double)thousandths / 1000, text));
}

char *vpvr_json_print(json_object *object)
{
    const char *text = json_object_to_json_string_ext(
        object, JSON_C_TO_STRING_PRETTY | JSON_C_TO_STRING_SPACED | JSON_C_TO_STRING_NOSLASHESCAPE);
    if (!text)
        vpvr_out_of_memory();
    return vpvr_format("%s", text);
}
