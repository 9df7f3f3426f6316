/* SPDX-License-Identifier: MIT */
#include "base/string_list.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/error.h"

void vpvr_list_add(struct vpvr_string_list *list, const char *format, ...)
{
    char **items = reallocarray(list->items, list->count + 2, sizeof *items);
    va_list arguments;
    va_start(arguments, format);
    if (!items || vasprintf(&items[list->count], format, arguments) < 0)
        vpvr_out_of_memory();
    va_end(arguments);
    items[++list->count] = NULL;
    list->items = items;
}

void vpvr_list_add_split(struct vpvr_string_list *list, const char *text, const char *separators)
{
    while (*(text += strspn(text, separators))) {
        const size_t length = strcspn(text, separators);
        vpvr_list_add(list, "%.*s", (int)length, text);
        text += length;
    }
}

void vpvr_list_add_words(struct vpvr_string_list *list, const char *words)
{
    vpvr_list_add_split(list, words, " ");
}

bool vpvr_list_has(const struct vpvr_string_list *list, const char *text)
{
    for (size_t i = 0; i < list->count; i++)
        if (strcmp(list->items[i], text) == 0)
            return true;
    return false;
}

void vpvr_list_free(struct vpvr_string_list *list)
{
    for (size_t i = 0; i < list->count; i++)
        free(list->items[i]);
    free(list->items);
    *list = (struct vpvr_string_list){0};
}
