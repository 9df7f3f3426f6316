/* SPDX-License-Identifier: MIT */
/* Builds json-c objects. Like vpvr_alloc(), these abort if memory runs out. */
#ifndef VPVR_RECORDING_JSON_BUILDER_H
#define VPVR_RECORDING_JSON_BUILDER_H

#include <json.h>
#include <stdbool.h>
#include <stdint.h>

json_object *vpvr_json_new(void);

/* Each adds a member to an object or, with no key, an element to an array. */
json_object *vpvr_json_object(json_object *to, const char *key);
json_object *vpvr_json_array(json_object *to, const char *key);
void vpvr_json_text(json_object *to, const char *key, const char *text); /* NULL adds nothing */
void vpvr_json_count(json_object *to, const char *key, uint64_t count);
void vpvr_json_flag(json_object *to, const char *key, bool flag);
/* To three decimal places, whatever the locale. */
void vpvr_json_ratio(json_object *to, const char *key, uint64_t dividend, uint64_t divisor);

/* A string to free(). */
char *vpvr_json_print(json_object *object);

#endif
