#include "cli/check_report.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/output_file.h"

static void put(struct vpvr_buffer *out, char *text)
{
    vpvr_buffer_append(out, text, strlen(text));
    free(text);
}

/* A kernel can log any byte, and XML takes no control character, so all but ASCII becomes '?'. */
static void put_escaped(struct vpvr_buffer *out, const char *text)
{
    for (const uint8_t *at = (const uint8_t *)text; *at; at++) {
        if (strchr("<>&\"'", *at))
            put(out, vpvr_format("&#%u;", *at));
        else
            vpvr_buffer_fill(out, (*at >= ' ' && *at <= '~') || *at == '\n' ? *at : '?', 1);
    }
}

static void put_element(struct vpvr_buffer *out, const char *name, const char *message,
                        const char *text)
{
    put(out, vpvr_format("<%s", name));
    if (message) {
        put(out, vpvr_format(" message=\""));
        put_escaped(out, message);
        put(out, vpvr_format("\""));
    }
    put(out, vpvr_format(">"));
    put_escaped(out, text);
    put(out, vpvr_format("</%s>", name));
}

static void add_case(struct cli_check_report *report, const struct vpvr_check_report *check)
{
    struct vpvr_buffer *out = &report->cases;
    put(out, vpvr_format("  <testcase classname=\"%s\" name=\"%s\" time=\"%.2f\">", report->board,
                         check->check->name, check->seconds));
    char *why =
        vpvr_format("%s%s", check->result == VPVR_CHECK_KNOWN ? "known fault: " : "", check->why);
    if (check->result == VPVR_CHECK_FAILED)
        put_element(out, "failure", why, check->details);
    else if (check->result != VPVR_CHECK_PASSED)
        put_element(out, "skipped", why, check->details);
    else if (check->details[0])
        put_element(out, "system-out", NULL, check->details);
    free(why);
    put(out, vpvr_format("</testcase>\n"));
}

static void print_comments(const char *text)
{
    while (*text) {
        const size_t length = strcspn(text, "\n");
        if (length)
            printf("#   %.*s\n", (int)length, text);
        text += length + (text[length] == '\n');
    }
}

void cli_check_report_add(void *opaque, const struct vpvr_check_report *check)
{
    struct cli_check_report *report = opaque;
    report->results[check->result]++;
    report->seconds += check->seconds;
    const bool wrong = check->result == VPVR_CHECK_FAILED || check->result == VPVR_CHECK_KNOWN;
    printf("%s %u - %s", wrong ? "not ok" : "ok", ++report->count, check->check->name);
    if (check->result == VPVR_CHECK_KNOWN || check->result == VPVR_CHECK_SKIPPED)
        printf(" # %s %.*s", check->result == VPVR_CHECK_KNOWN ? "TODO known fault:" : "SKIP",
               (int)strcspn(check->why, "\n"), check->why);
    putchar('\n');
    if (check->result == VPVR_CHECK_FAILED) {
        printf("#   It checks: %s\n", check->check->about);
        print_comments(check->why);
    }
    print_comments(check->details);
    fflush(stdout);
    add_case(report, check);
}

bool cli_check_report_save(struct cli_check_report *report, const char *path, const char *trouble,
                           struct vpvr_error *error)
{
    const uint32_t *results = report->results;
    struct vpvr_buffer xml = {0};
    put(&xml,
        vpvr_format("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
                    "<testsuite name=\"vpvr check %s\" tests=\"%u\" failures=\"%u\" "
                    "errors=\"%d\" skipped=\"%u\" time=\"%.2f\">\n",
                    report->board, report->count + (trouble != NULL), results[VPVR_CHECK_FAILED],
                    trouble != NULL, results[VPVR_CHECK_KNOWN] + results[VPVR_CHECK_SKIPPED],
                    report->seconds));
    vpvr_buffer_append(&xml, report->cases.data, report->cases.length);
    if (trouble) {
        put(&xml, vpvr_format("  <testcase classname=\"%s\" name=\"could-test\">", report->board));
        put_element(&xml, "error", trouble, "");
        put(&xml, vpvr_format("</testcase>\n"));
    }
    put(&xml, vpvr_format("</testsuite>\n"));
    const bool saved = vpvr_write_file(path, xml.data, xml.length, error);
    vpvr_buffer_free(&xml);
    return saved;
}
