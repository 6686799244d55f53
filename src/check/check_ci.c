/* JUnit XML and GitHub's workflow commands. */
#include "base/text.h"
#include "check/check_text.h"

enum { SHOWN_NAME_BYTES = 200 };

/* What stands for a character, or NULL if it stands for itself. */
typedef const char *const escapes[128];

static escapes xml = {
    ['#'] = "&#35;", /* so that a CI runner finds no "##[" */
    ['&'] = "&amp;", ['<'] = "&lt;", ['>'] = "&gt;", ['"'] = "&quot;", ['\''] = "&apos;"
};
static escapes annotation_message = { ['%'] = "%25" };
static escapes annotation_property = { ['%'] = "%25", [':'] = "%3A", [','] = "%2C" };

/* Line breaks, and all else that XML cannot hold, become \xNN. */
static void add_escaped(struct buffer *out, escapes table, struct slice text)
{
    struct buffer printable = { 0 };
    text_add_printable(&printable, text);
    for (size_t i = 0; i < printable.len; i++) {
        uint8_t byte = printable.data[i];
        if (byte < 128 && table[byte])
            buffer_add_text(out, table[byte]);
        else
            buffer_add_byte(out, byte);
    }
    out->failed |= printable.failed;
    buffer_free(&printable);
}

static void add_member(struct buffer *out, escapes table, const json_t *object, const char *name)
{
    add_escaped(out, table, doc_slice(json_object_get(object, name)));
}

static void add_warning(struct buffer *out, escapes table, const json_t *warning)
{
    add_member(out, table, warning, "file");
    buffer_add_text(out, *doc_string(warning, "file") ? ": " : "");
    add_member(out, table, warning, "text");
}

static void add_name(struct buffer *out, escapes table, const json_t *row, const char *member)
{
    struct slice name = doc_slice(json_object_get(row, member));
    size_t len = min_u64(name.len, SHOWN_NAME_BYTES);
    while (len < name.len && (name.data[len] & 0xc0) == 0x80)
        len++;
    add_escaped(out, table, (struct slice){ name.data, len });
    buffer_add_text(out, len < name.len ? "..." : "");
}

/* The result's sentence, and a line for each group that grew and each of its worst keys. */
static void add_story(struct buffer *out, escapes table, const char *line_break,
                      const struct check_walk *walk)
{
    const json_t *grew = json_object_get(walk->result, "grew");
    const json_t *keys = json_object_get(walk->result, "worst_keys");
    add_member(out, table, walk->result, "text");
    for (size_t i = 0; i < json_array_size(grew); i++) {
        buffer_printf(out, "%sgrew %s: ", line_break, check_growth(json_array_get(grew, i)).text);
        add_name(out, table, json_array_get(grew, i), "prefix");
    }
    for (size_t i = 0; walk->is_over && i < min_u64(json_array_size(keys), CHECK_SHOWN_KEYS); i++) {
        const json_t *key = json_array_get(keys, i);
        buffer_printf(out, "%s%s %s, db %lld, %s: ", line_break, check_amount_title(walk->limit),
                      check_amount(walk->limit, key).text, (long long)doc_integer(key, "db"),
                      doc_string(key, "type"));
        add_name(out, table, key, "key");
    }
}

static void add_test_case(struct buffer *out, const struct check_walk *walk)
{
    /* Numbered, since GitLab keeps only one of the cases that share their names. */
    buffer_printf(out, "    <testcase classname=\"rdblens.rule-%zu\" name=\"%s of ",
                  walk->rule_at + 1, walk->limit);
    add_member(out, xml, walk->rule, "name");
    buffer_add_text(out, "\">\n      ");
    if (strcmp(walk->status, "failed") == 0) {
        buffer_printf(out, "<failure type=\"%s\" message=\"", walk->limit);
        add_member(out, xml, walk->result, "text");
        buffer_add_text(out, "\">");
        add_story(out, xml, "\n", walk);
        buffer_add_text(out, "</failure>");
    } else if (strcmp(walk->status, "unknown") == 0) {
        buffer_add_text(out, "<skipped message=\"the dump is damaged\"/>");
    } else {
        buffer_printf(out, "<system-out>%s", walk->is_over ? "warning: " : "");
        add_story(out, xml, "\n", walk);
        buffer_add_text(out, "</system-out>");
    }
    buffer_add_text(out, "\n    </testcase>\n");
}

/* A test case of its own, since GitLab and most viewers hide a suite's output. */
static void add_warning_case(struct buffer *out, const json_t *warning, size_t number)
{
    buffer_printf(out, "    <testcase classname=\"rdblens.warning-%zu\" name=\"warning: ", number);
    add_member(out, xml, warning, "id");
    buffer_add_text(out, "\">\n      <system-out>warning: ");
    add_warning(out, xml, warning);
    buffer_add_text(out, "</system-out>\n    </testcase>\n");
}

void check_add_junit(struct buffer *out, const json_t *check)
{
    size_t errors = *doc_string(check, "failure") != 0;
    const json_t *warnings = json_object_get(check, "warnings");
    size_t tests = errors + json_array_size(warnings);
    size_t failures = 0;
    size_t skipped = 0;
    for (struct check_walk walk = { 0 }; check_next_result(check, &walk); tests++) {
        failures += strcmp(walk.status, "failed") == 0;
        skipped += strcmp(walk.status, "unknown") == 0;
    }
    buffer_printf(out,
                  "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n  <testsuite "
                  "name=\"rdblens\" tests=\"%zu\" failures=\"%zu\" errors=\"%zu\" "
                  "skipped=\"%zu\">\n",
                  tests, failures, errors, skipped);
    if (errors) {
        buffer_add_text(out, "    <testcase classname=\"rdblens\" name=\"the whole check\">\n"
                             "      <error message=\"");
        add_member(out, xml, check, "failure");
        buffer_add_text(out, "\"/>\n    </testcase>\n");
    }
    for (struct check_walk walk = { 0 }; check_next_result(check, &walk);)
        add_test_case(out, &walk);
    for (size_t i = 0; i < json_array_size(warnings); i++)
        add_warning_case(out, json_array_get(warnings, i), i + 1);
    buffer_add_text(out, "  </testsuite>\n</testsuites>\n");
}

void check_add_annotations(struct buffer *out, const json_t *check)
{
    const json_t *warnings = json_object_get(check, "warnings");
    if (*doc_string(check, "failure")) {
        buffer_add_text(out, "::error title=rdblens::");
        add_member(out, annotation_message, check, "failure");
        buffer_add_byte(out, '\n');
    }
    for (struct check_walk walk = { 0 }; check_next_result(check, &walk);) {
        if (!walk.is_over)
            continue;
        buffer_printf(out, "::%s title=", doc_string(walk.rule, "level"));
        add_member(out, annotation_property, walk.rule, "name");
        /* A job's log shows the message and not the title. */
        buffer_add_text(out, "::");
        add_member(out, annotation_message, walk.rule, "name");
        buffer_add_text(out, " - ");
        add_story(out, annotation_message, "%0A", &walk);
        buffer_add_byte(out, '\n');
    }
    for (size_t i = 0; i < json_array_size(warnings); i++) {
        buffer_add_text(out, "::warning title=rdblens::");
        add_warning(out, annotation_message, json_array_get(warnings, i));
        buffer_add_byte(out, '\n');
    }
    buffer_printf(out, "%s\n", check_headline(check).text);
}
