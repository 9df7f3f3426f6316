/* SPDX-License-Identifier: MIT */
/* A list of strings that it owns, such as a command line. All zeros is an empty one. */
#ifndef VPVR_BASE_STRING_LIST_H
#define VPVR_BASE_STRING_LIST_H

#include <stdbool.h>

#include "base/util.h"

struct vpvr_string_list {
    char **items; /* followed by NULL, unless empty */
    size_t count;
};

VPVR_PRINTF(2, 3) void vpvr_list_add(struct vpvr_string_list *list, const char *format, ...);
/* Adds each run of characters that are not among the separators. */
void vpvr_list_add_split(struct vpvr_string_list *list, const char *text, const char *separators);
/* Adds each of the words, which are separated by spaces. Never for a user's text. */
void vpvr_list_add_words(struct vpvr_string_list *list, const char *words);
bool vpvr_list_has(const struct vpvr_string_list *list, const char *text);
void vpvr_list_free(struct vpvr_string_list *list);

#endif
