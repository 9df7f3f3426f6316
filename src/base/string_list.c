/* SPDX-License-Identifier: MIT */
#include "base/string_list.h"

#include <stdlib.h>

#include "base/error.h"

void vpvr_list_add(struct vpvr_string_list *list, const char *format, ...)
{
    list->items = vpvr_grow((void *)list->items, list->count + 1, sizeof *list->items);
    va_list arguments;
    va_start(arguments, format);
    list->items[list->count++] = vpvr_vformat(format, arguments);
    va_end(arguments);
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
