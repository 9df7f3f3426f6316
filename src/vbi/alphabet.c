/* SPDX-License-Identifier: MIT */
#include "vbi/alphabet.h"

#include <libzvbi.h>

#define OPTION 7
#define WEST 0x10
#define SERBIAN_LATIN 0x1d
#define ROMANIAN 0x1f
#define UKRAINIAN 0x25
#define ANY 0xff
#define BALTIC_OPTIONS 0x4e
#define CYRILLIC_OPTIONS 0x73
#define TRIPLET_SIZE 3
#define ALTERNATE_DESIGNATION 4

/* The code that an option has in a region. Two regions share a row of the table. */
static uint8_t regional_code(uint8_t option, uint32_t region)
{
    static const struct {
        uint8_t row, options;
    } regions[VPVR_REGIONS] = {{WEST, ANY},
                               {0x00, ANY},
                               {0x08, ANY},
                               {0x18, ANY},
                               {0x20, BALTIC_OPTIONS},
                               {0x20, CYRILLIC_OPTIONS},
                               {0x30, ANY},
                               {0x40, ANY},
                               {0x50, ANY}};
    const uint8_t code = regions[region].row | option;
    return regions[region].options >> option & 1 && vpvr_alphabet_language(code) ? code
                                                                                 : WEST | option;
}

bool vpvr_designation_take(struct vpvr_designation *designation, const uint8_t *data)
{
    const int number = vbi_unham8(data[0]);
    const uint8_t rank = number == 0 ? 2 : number == ALTERNATE_DESIGNATION;
    const int low = vbi_unham24p(data + 1), high = vbi_unham24p(data + 1 + TRIPLET_SIZE);
    /* The first four bits are the page's function, which is 0 for text. */
    if (!rank || rank < designation->rank || low < 0 || high < 0 || vpvr_bits(low, 0, 4))
        return false;
    *designation = (struct vpvr_designation){rank, vpvr_bits(low, 7, 7),
                                             vpvr_bits(low, 14, 4) | vpvr_bits(high, 0, 3) << 4};
    return true;
}

const char *vpvr_alphabet_language(uint8_t code)
{
    static const struct {
        const char *language;
        uint8_t count, codes[4];
    } rows[] = {
        {"English", 3, {0x00, 0x10, 0x40}},
        {"German", 4, {0x01, 0x09, 0x11, 0x21}},
        {"Swedish/Finnish/Hungarian", 3, {0x02, 0x0a, 0x12}},
        {"Italian", 3, {0x03, 0x0b, 0x13}},
        {"French", 4, {0x04, 0x0c, 0x14, 0x44}},
        {"Portuguese/Spanish", 2, {0x05, 0x15}},
        {"Czech/Slovak", 3, {0x06, 0x0e, 0x26}},
        {"Polish", 1, {0x08}},
        {"Turkish", 2, {0x16, 0x36}},
        {"Serbian/Croatian/Slovenian", 1, {SERBIAN_LATIN}},
        {"Romanian", 1, {ROMANIAN}},
        {"Serbian in Cyrillic", 1, {0x20}},
        {"Estonian", 1, {0x22}},
        {"Latvian/Lithuanian", 1, {0x23}},
        {"Russian/Bulgarian", 1, {0x24}},
        {"Ukrainian", 1, {UKRAINIAN}},
        {"Greek", 1, {0x37}},
        {"Arabic", 2, {0x47, 0x57}},
        {"Hebrew", 1, {0x55}},
    };
    for (size_t i = 0; i < VPVR_COUNT(rows); i++)
        if (memchr(rows[i].codes, code, rows[i].count))
            return rows[i].language;
    return NULL;
}

uint8_t vpvr_alphabet_code(uint8_t option, struct vpvr_designation designation, uint32_t region)
{
    /* The header's option comes first, since one packet 29 serves pages in several languages. */
    const uint8_t named = (designation.first & ~OPTION) | option;
    if (designation.rank && vpvr_alphabet_language(named))
        return named;
    if (designation.rank && vpvr_alphabet_language(designation.first))
        return designation.first;
    return regional_code(option, region);
}

const char *vpvr_other_language(uint8_t option, uint32_t region)
{
    const char *language = vpvr_alphabet_language(regional_code(option, region));
    for (uint32_t earlier = 0; earlier < region; earlier++)
        if (vpvr_alphabet_language(regional_code(option, earlier)) == language)
            return NULL;
    return region ? language : NULL;
}

void vpvr_print_region(struct vpvr_buffer *out, uint32_t region)
{
    const char *name = VPVR_REGION_NAMES;
    for (; region; region--)
        name += strcspn(name, "|") + 1;
    vpvr_buffer_append(out, name, strcspn(name, "|"));
}

static bool is_national(uint8_t character)
{
    return character && strchr("#$@[\\]^_`{|}~", character);
}

static bool is_letter(uint8_t character)
{
    return (character >= 'A' && character <= 'Z') || (character >= 'a' && character <= 'z');
}

bool vpvr_has_national_word(const uint8_t *row, size_t length)
{
    bool in_mosaics = false;
    for (size_t i = 0; i + 1 < length; i++) {
        const uint8_t one = row[i] & 0x7f, next = row[i + 1] & 0x7f;
        if (one < ' ' && one % 16 < 8) /* a colour, for letters or from 0x10 for mosaics */
            in_mosaics = one >= 0x10;
        if (!in_mosaics &&
            ((is_national(one) && is_letter(next)) || (is_letter(one) && is_national(next))))
            return true;
    }
    return false;
}

uint16_t vpvr_alphabet_correct(uint8_t code, uint16_t unicode)
{
    static const struct {
        uint8_t code;
        uint16_t given, meant;
    } corrections[] = {
        {ANY, 0x20a0, 0x20ac},                                  /* the euro */
        {ANY, 0xe800, 0x20ba},                                  /* the Turkish lira */
        {ANY, 0x01b5, 0x017b},                                  /* Polish Z with a dot */
        {ANY, 0x0229, 0x0119},                                  /* Lithuanian e with an ogonek */
        {ANY, 0x040d, 0x0419},                                  /* Cyrillic short I */
        {ANY, 0x045d, 0x0439},        {UKRAINIAN, 0xef, 0x457}, /* yi, not a Latin letter */
        {SERBIAN_LATIN, 0xd0, 0x110},                           /* D with a stroke, not eth */
        {SERBIAN_LATIN, 0xf0, 0x111}, {ROMANIAN, 0x1cd, 0x102}, /* A with a breve */
        {ROMANIAN, 0x1ce, 0x103},     {ROMANIAN, 0xcd, 0xce},   /* I with a circumflex */
    };
    for (size_t i = 0; unicode > 0x7f && i < VPVR_COUNT(corrections); i++)
        if (corrections[i].given == unicode &&
            (corrections[i].code == ANY || corrections[i].code == code))
            return corrections[i].meant;
    return unicode;
}
