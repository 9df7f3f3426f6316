/* SPDX-License-Identifier: MIT */
/* vpvr info: the text for VBI data. */
#include <stdio.h>

#include "base/util.h"
#include "cli/info.h"

#define PAGES_IN_A_ROW 16

static void print_service(json_object *vbi, const char *name, const char *key, json_object *list)
{
    if (!count(vbi, key))
        return;
    printf("    %s: %s line%s", name, text(vbi, key), plural(count(vbi, key)));
    const size_t length = list ? json_object_array_length(list) : 0;
    if (list)
        fputs(length ? ", with data in" : ", with no text", stdout);
    for (size_t i = 0; i < length; i++)
        printf("%s%s", length > PAGES_IN_A_ROW && i % PAGES_IN_A_ROW == 0 ? "\n        " : " ",
               json_object_get_string(json_object_array_get_idx(list, i)));
    putchar('\n');
}

static void print_subtitle_page(json_object *page)
{
    printf("    Subtitles: page %s", text(page, "page"));
    if (member(page, "language"))
        printf(", %s", text(page, "language"));
    json_object *others = member(page, "other_languages");
    const size_t length = json_object_array_length(others);
    for (size_t i = 0; i < length; i++)
        printf("%s%s", i ? " or " : " (in other regions ",
               json_object_get_string(json_object_array_get_idx(others, i)));
    puts(length ? ")" : "");
}

static void print_programme(json_object *vbi)
{
    static const char *const lines[][2] = {
        {"title", "Title"},
        {"network", "Network"},
        {"call_letters", "Call letters"},
        {"network_code", "Network code"},
        {"date", "Date"},
        {"local_date", "Local date"},
        {"label", "Announced start"},
    };
    for (size_t i = 0; i < VPVR_COUNT(lines); i++)
        if (member(vbi, lines[i][0]))
            printf("    %s: %s\n", lines[i][1], text(vbi, lines[i][0]));
}

static void print_services(json_object *vbi)
{
    print_service(vbi, "Captions", "caption_lines", member(vbi, "caption_channels"));
    print_service(vbi, "Teletext", "teletext_lines", member(vbi, "teletext_pages"));
    print_service(vbi, "WSS", "wss_lines", NULL);
    print_service(vbi, "VPS", "vps_lines", NULL);
    json_object *pages = member(vbi, "subtitle_pages");
    for (size_t i = 0; i < json_object_array_length(pages); i++)
        print_subtitle_page(json_object_array_get_idx(pages, i));
    print_programme(vbi);
}

void cli_print_vbi(json_object *vbi)
{
    if (!vbi) {
        puts("VBI: none");
        return;
    }
    printf("VBI: %s frame%s\n", text(vbi, "frames"), plural(count(vbi, "frames")));
    print_services(vbi);
}

void cli_print_vbi_file(json_object *info)
{
    if (is(info, "kind", "scc"))
        printf("SCC captions: %s bytes, up to %s s\n", text(info, "bytes"), text(info, "seconds"));
    else
        printf("T42 teletext: %s bytes\n", text(info, "bytes"));
    print_services(member(info, "vbi"));
}
